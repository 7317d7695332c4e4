package cetc

import (
	"context"
	"sync/atomic"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/notebook/interrupt"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/progress"
	"github.com/etcetera-go/etcetera/etc/internal/proof/paving"
)

// A Window is the times from From to To after a sample, both included.
type Window struct{ From, To float64 }

// A Reach is where the states of one region can be during a [Window].
type Reach struct {
	// Regions lists, in rising order, the regions that are not proved out of reach.
	Regions []int
	// Leaves tells that the states are not proved to be in the box.
	Leaves bool
	// Coarse tells that time or the budget ran out, or that runs were lost, so that
	// the answer is sound but may hold more than it needs to.
	Coarse bool

	lost bool // runs were lost, and not because their piece was left large
}

// Reach proves where the states of each region can be during each of its windows,
// if the input is held until then whatever the trigger says. These are the
// successors of an early sample. There is one list of windows for each region,
// which may be empty, and the result has the same shape. The windows of a region
// share their enclosures, so one call for all of them is much the cheapest.
func (m *Model) Reach(ctx context.Context, windows [][]Window) ([][]Reach, error) {
	switch {
	case !m.valid():
		return nil, errNoModel
	case ctx == nil:
		return nil, errNoContext
	case len(windows) != len(m.regions):
		return nil, badinput.Errorf("there are %d lists of windows, but %d regions", len(windows), len(m.regions))
	}
	total := 0
	for _, list := range windows {
		if total += len(list); total > maxWindows {
			return nil, badinput.Errorf("there can be at most %d windows in all: use a longer tick, or fewer regions", maxWindows)
		}
		for _, w := range list {
			if !(0 <= w.From && w.From <= w.To && w.To <= largest) {
				return nil, badinput.Errorf("a window needs finite times with 0 ≤ from ≤ to, but is from %v to %v", w.From, w.To)
			}
		}
	}
	ctx, stop := interrupt.Watch(ctx)
	defer stop()
	return reach(ctx, "early successors", m.loop, m.options.withDefaults(m.Dim()), m.tree, windows)
}

// One search of all regions may take reachWork steps of a pipe, and reachWorkEach
// more for each region.
const reachWork, reachWorkEach = 200_000, 600

var errTooManyEdges = badinput.Fieldf("grid", "there would be more than %d edges: use fewer regions", maxEdges)

func reach(ctx context.Context, name string, l *Loop, o Options, tree *paving.Tree, windows [][]Window) ([][]Reach, error) {
	// The error of a pipe is relative to the distance moved, a small share of the box.
	p := newProver(l, o, 100*o.EdgePrecision)
	regions := len(windows)
	hulls, _ := tree.Hulls(regions)
	results := make([][]Reach, regions)
	bar := progress.Start(ctx, name, regions)
	var edges atomic.Int64
	err := parallel.For(regions, func(region int) error {
		p.with(func(w *worker) {
			s := reachSearch{worker: w, ctx: ctx, tree: tree, region: region, work: p.budget(reachWork/regions + reachWorkEach)}
			results[region] = s.run(hulls[region], windows[region], regions)
		})
		bar.Add(1)
		for _, r := range results[region] {
			if edges.Add(int64(len(r.Regions))) > maxEdges {
				return errTooManyEdges
			}
		}
		return parallel.Interrupted(ctx)
	})
	if err != nil {
		return nil, err
	}
	return results, nil
}
