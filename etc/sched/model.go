package sched

import (
	"context"
	"fmt"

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
	// traffic returns the deadlines, and the edges up to a number of checks past them.
	traffic(ctx context.Context, tick float64, late int) (*traffic, error)
	// rests reports whether a state in no region never needs a sample.
	rests(x []float64) bool
	// warnings tell the limits of a scheduler's guarantee for this loop.
	warnings() []string
	// model returns the model itself.
	model() Model
}

// traffic is a traffic model on a tick.
type traffic struct {
	names     []string
	check     int       // ticks from one check to the next
	deadlines []int     // of each region, in checks; 0 if not even one check is safe
	next      [][][]int // next[region][k-1] lists the regions after k checks, ascending
	mayBeLate bool
	safe      []petc.Choice // unless it is nil, next has only these times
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
		if m.Dim() > 0 {
			return linearSource{m}, nil
		}
	case *cetc.Model:
		if m != nil && m.Dim() > 0 {
			return nonlinearSource{m}, nil
		}
	}
	return nil, badinput.Errorf("there is no traffic model: make one with Build")
}

type linearSource struct{ *petc.Model }

func (s linearSource) model() Model                    { return s.Model }
func (s linearSource) timing() (period, lower float64) { return s.Loop().Period(), 0 }
func (s linearSource) rests([]float64) bool            { return true }

func (s linearSource) warnings() []string {
	warnings := s.Warnings()
	if !s.Exact() {
		warnings = append(warnings, "its model has undecided edges: a scheduler is safe, but a lost game may be due to them")
	}
	return warnings
}

func (s linearSource) traffic(_ context.Context, tick float64, late int) (*traffic, error) {
	t := newPeriodicTraffic(s.Loop().Period(), tick)
	for _, r := range s.Regions() {
		t.addRegion(r.String(), r.Deadline())
	}
	for _, e := range s.Edges() {
		t.addEdge(Edge{e.From, e.After, e.To}, late)
	}
	t.noteGaps(late)
	return t, nil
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
	if k > len(t.next[region]) {
		return nil
	}
	return t.next[region][k-1]
}

// noteGaps warns of a model that leaves the scheduler fewer choices than it could have.
func (t *traffic) noteGaps(late int) {
	for region, deadline := range t.deadlines {
		for k := 1; k <= deadline+late; k++ {
			if len(t.after(region, k)) == 0 {
				t.warnings = append(t.warnings, fmt.Sprintf("its model lacks some sampling times, such as check %d in region %s, so the scheduler cannot use them", k, t.names[region]))
				return
			}
		}
	}
}
