package cone

import (
	"sync/atomic"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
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

// An edgeCount enforces MaxEdges while several goroutines find edges.
type edgeCount struct{ atomic.Int64 }

func (c *edgeCount) add(n int) error {
	if c.Add(int64(n)) > MaxEdges {
		return ErrTooManyEdges
	}
	return nil
}
