package cetc

import (
	"cmp"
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
//
// At the deadline of the context it does as [Build] does.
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
	reached, _, err := reach(ctx, "early successors", m.loop, m.options.withDefaults(m.Dim()), m.tree, windows)
	return reached, err
}

// One search of all regions may take reachWork steps of a pipe, and reachWorkEach
// more for each region.
const reachWork, reachWorkEach = 200_000, 600

var errTooManyEdges = badinput.Fieldf("grid", "there would be more than %d edges: use fewer regions", maxEdges)

// A reachJob is the windows of all regions, and their answers so far.
type reachJob struct {
	tree    *paving.Tree
	boxes   []paving.Box // around each region
	all     []int        // the regions, as the answer for runs that are lost
	windows [][]Window
	results [][]Reach
	edges   atomic.Int64
}

// count refuses answers that grow too large.
func (j *reachJob) count(edges int) error {
	if j.edges.Add(int64(edges)) > maxEdges {
		return errTooManyEdges
	}
	return nil
}

// reach also reports whether time ran out.
func reach(ctx context.Context, name string, l *Loop, o Options, tree *paving.Tree, windows [][]Window) (_ [][]Reach, late bool, err error) {
	// The error of a pipe is relative to the distance moved, a small share of the box.
	p := newProver(l, o, 100*o.EdgePrecision)
	regions := len(windows)
	hulls, boxes := tree.Hulls(regions)
	j := &reachJob{tree: tree, boxes: boxes, all: make([]int, regions), windows: windows, results: make([][]Reach, regions)}
	total := 0
	for i := range j.all {
		j.all[i], total = i, total+len(windows[i])
	}
	bar := progress.Start(ctx, name, regions)
	defer bar.Finish()
	search, release := beforeBlocks(ctx, total)
	defer release()
	overtime, cancel := parallel.Extend(search, searchOvertime)
	defer cancel()
	err = parallel.For(regions, func(region int) error {
		if search.Err() != nil {
			return parallel.Interrupted(ctx)
		}
		p.with(overtime, func(w *worker) {
			s := reachSearch{worker: w, ctx: search, tree: tree, region: region, work: p.budget(reachWork/regions + reachWorkEach)}
			j.results[region] = s.run(hulls[region], windows[region], j.all)
		})
		bar.Add(1)
		for _, r := range j.results[region] {
			if err := j.count(len(r.Regions)); err != nil {
				return err
			}
		}
		return nil
	})
	late = search.Err() != nil
	if err == nil && late {
		err = j.finishInBlocks(ctx, p, hulls)
	}
	if err == errTooManyEdges && late {
		err = errOutOfTime
	}
	if err = cmp.Or(parallel.Interrupted(ctx), err); err != nil {
		return nil, late, err
	}
	return j.results, late, nil
}

// finishInBlocks answers for the regions that time has left without an answer.
func (j *reachJob) finishInBlocks(ctx context.Context, p *prover, hulls []paving.Piece) error {
	overtime, cancel := parallel.Extend(ctx, edgeOvertime)
	defer cancel()
	var open []int
	for region, windows := range j.windows {
		if len(j.results[region]) < len(windows) {
			open = append(open, region)
		}
	}
	return p.inBlocks(overtime, open, hulls, func(w *worker, b block) error { return sharedReach{w, j}.run(b) })
}
