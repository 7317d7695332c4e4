package sched

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/petc"
)

// A Model is the traffic model of one loop: a [*petc.Model], a [*cetc.Model] or a
// [*Table]. Pass the same pointer for copies of a loop, and their work is shared.
type Model interface {
	// Dim returns the number of states of the plant.
	Dim() int
	// Locate returns the region of a state of the plant, or −1 if it has none.
	Locate(x []float64) (int, error)
}

// A source is what scheduling needs of each kind of model.
type source interface {
	Model
	// timing returns the checking period in seconds. A loop that checks all the time
	// returns 0, and its shortest positive lower bound on the time between samples.
	timing() (period, lower float64)
	// safePeriod returns the shortest deadline in seconds, which may be 0.
	safePeriod() float64
	// traffic returns the deadlines, and the edges up to a number of checks past them. It is
	// quick, so it may leave out edges that take long to find: see [detailer].
	traffic(tick float64, late int) (*traffic, error)
	// rests reports whether a state in no region never needs a sample.
	rests(x []float64) bool
	// warnings tell the limits of a scheduler's guarantee for this loop.
	warnings() []string
	// model returns the model itself.
	model() Model

	// draw returns a state at random, and inside one that is in a region if it can.
	draw(rng *rand.Rand) []float64
	inside(region int, rng *rand.Rand) []float64
	// follow returns the state at the next sample, and the seconds until then. That sample
	// comes after the given seconds, or if they are 0 when the trigger fires. The state is nil
	// if the loop cannot be followed.
	follow(x []float64, seconds float64, rng *rand.Rand) ([]float64, float64)
}

// A detailer is a source whose traffic lands anywhere until its edges are asked for.
type detailer interface {
	edges(ctx context.Context, tick float64) (*traffic, error)
	// deadlines returns the traffic without its edges, if it has at most some sampling times.
	deadlines(tick float64, most int) (*traffic, error)
}

// traffic is a traffic model on a tick.
type traffic struct {
	names     []string
	check     int       // ticks from one check to the next
	deadlines []int     // of each region, in checks; 0 if not even one check is safe
	next      [][][]int // next[region][k-1] lists the regions after k checks, ascending
	anywhere  []int     // all regions, in place of next, while the edges are not known
	mayBeLate bool
	safe      []petc.Choice // unless it is nil, next has only these times
	whole     *traffic      // and this has all
	warnings  []string
}

// sourcesOf gives copies of a model the same source.
func sourcesOf(models []Model) ([]source, error) {
	if len(models) == 0 || len(models) > maxLoops {
		return nil, badinput.Errorf("a network has 1 to %d loops, not %d", maxLoops, len(models))
	}
	sources, known := make([]source, len(models)), map[Model]source{}
	for i, model := range models {
		switch model.(type) {
		case *petc.Model, *cetc.Model, *Table:
		default:
			return nil, badinput.Errorf("loop %d is a %T, not a traffic model of petc or cetc, or a table", i+1, model)
		}
		if known[model] == nil {
			s, err := sourceOf(model)
			if err != nil {
				return nil, fmt.Errorf("loop %d: %w", i+1, err)
			}
			known[model] = s
		}
		sources[i] = known[model]
	}
	return sources, nil
}

func sourceOf(model Model) (source, error) {
	switch m := model.(type) {
	case *Table:
		return newTableSource(m)
	case *petc.Model:
		if m.Dim() > 0 && m.Loop().Period() == 0 {
			return newWatchedSource(m), nil
		} else if m.Dim() > 0 {
			return linearSource{linearPlant{m}}, nil
		}
	case *cetc.Model:
		if m != nil && m.Dim() > 0 {
			return newNonlinearSource(m), nil
		}
	}
	return nil, badinput.Errorf("there is no traffic model: make one with Build")
}

func newPeriodicTraffic(period, tick float64) *traffic {
	check, _ := wholeTicks(period, tick) // the tick was chosen or checked to divide it
	return &traffic{check: check, mayBeLate: true}
}

func (t *traffic) addRegion(name string, deadline int) {
	t.names, t.deadlines, t.next = append(t.names, name), append(t.deadlines, deadline), append(t.next, nil)
}

// addEdge takes edges in ascending order, and skips those that are too late.
func (t *traffic) addEdge(e Edge, late int) {
	if e.After > t.deadlines[e.From]+late {
		return
	}
	next := t.next[e.From]
	for len(next) < e.After {
		next = append(next, nil)
	}
	next[e.After-1] = append(next[e.After-1], e.To)
	t.next[e.From] = next
}

// after returns the regions in which a sample after k checks may land.
func (t *traffic) after(region, k int) []int {
	if t.anywhere != nil && k <= t.deadlines[region] {
		return t.anywhere
	}
	if k > len(t.next[region]) {
		return nil
	}
	return t.next[region][k-1]
}

// unrestricted returns the traffic with the times that stability has taken from it.
func (t *traffic) unrestricted() *traffic { return cmp.Or(t.whole, t) }

// noteGaps warns of a model that leaves the scheduler fewer choices than it could have.
func (t *traffic) noteGaps(soonest, late int) {
	for region, deadline := range t.deadlines {
		for k := soonest; k <= deadline+late; k++ {
			if len(t.after(region, k)) == 0 {
				t.warnings = append(t.warnings, fmt.Sprintf("its model lacks some sampling times, such as check %d in region %s, so the scheduler cannot use them", k, t.names[region]))
				return
			}
		}
	}
}
