package cone

import (
	"sync/atomic"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/headroom"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// MaxRegions and MaxEdges keep a planar model under about 1 GB while it is built,
// saved or loaded.
const (
	MaxRegions = 100_000
	MaxEdges   = 4_000_000
)

var errTooManyRegions = badinput.Fieldf("depth", "the model would have over %s: lower the depth", wording.Count(MaxRegions, "region"))

// ErrTooManyEdges refuses a model past MaxEdges.
var ErrTooManyEdges = badinput.Fieldf("depth", "the model would have over %s: lower the depth, check less often, or keep fewer sampling times (etc_only, early_trigger_only)", wording.Count(MaxEdges, "edge"))

// An edgeCount enforces MaxEdges, and the memory that is left, while several goroutines find edges.
type edgeCount struct{ atomic.Int64 }

func (c *edgeCount) add(n int) error {
	// An edge takes up to foundBytes while it is found, and keptBytes more in a model.
	const batch, foundBytes, keptBytes = 1 << 16, 256, 48
	switch total := int(c.Add(int64(n))); {
	case total > MaxEdges:
		return ErrTooManyEdges
	case total/batch > (total-n)/batch:
		return headroom.Need(batch*foundBytes+total*keptBytes, "the model")
	}
	return nil
}
