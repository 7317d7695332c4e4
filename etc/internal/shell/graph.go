package shell

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/big"
	"slices"
	"sync/atomic"

	"github.com/etcetera-go/etcetera/etc/internal/game/meanpayoff"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/progress"
	"github.com/etcetera-go/etcetera/etc/internal/proof/quadratic"
)

// An Edge says that a state of the region From may be in the region To when it is sampled After
// some checks. Under a trigger that is watched all the time, After is 0 for any time within
// the bounds of From.
type Edge struct{ From, After, To int }

// ErrTooManyEdges ends [Partition.Connect] at its limit.
var ErrTooManyEdges = errors.New("too many edges")

// Connect sets the bounds of the regions, and returns their edges in order. With early set,
// periodic checks also get those before the first alarm. What is not refuted before ctx
// passes its deadline is kept.
func (p *Partition) Connect(ctx context.Context, early bool, limit int64) ([]Edge, error) {
	p.ready(ctx)
	shells := len(p.Levels) + 1
	found := make([][]Edge, len(p.Regions))
	stage := progress.Start(ctx, "edges", shells*len(p.steps))
	defer stage.Finish()
	var count atomic.Int64
	timed := slices.Clone(p.Regions) // each walk reads all of the partition's, and sets its own bounds here
	err := parallel.For(shells, func(shell int) error {
		w := walk{Partition: p, shell: shell, timed: timed, landings: map[int]*landing{}, linked: map[int][]bool{}, passes: conditions(p.alarms, func(a Alarm) condition { return mayPass(a, p.radius(shell)) })}
		for i, r := range p.Regions {
			if r.Shell == shell {
				w.waiting, timed[i].Lower = append(w.waiting, i), math.Inf(1)
			}
		}
		for _, s := range p.steps {
			if count.Add(w.take(ctx, s, early, found)) > limit {
				return ErrTooManyEdges
			}
			if stage.Add(1); parallel.Interrupted(ctx) != nil {
				return ctx.Err()
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	p.Regions = timed
	for i := range found {
		found[i] = p.complete(i, found[i])
	}
	return slices.Concat(found...), nil
}

// A walk follows the regions of one shell through the steps.
type walk struct {
	*Partition
	shell   int
	timed   []Region
	passes  []*quadratic.Form // of each check
	waiting []int             // the regions that may not have been sampled yet
	// landings has that of each region so far, and linked its successors if all steps share their edges.
	landings map[int]*landing
	linked   map[int][]bool
}

// take adds the edges of a step to those found, and returns their number.
func (w *walk) take(ctx context.Context, s step, early bool, found [][]Edge) (added int64) {
	j := w.jump(s.next, w.shell)
	var fires []*quadratic.Form
	if s.alarm != nil {
		fires = []*quadratic.Form{formOf(raised(*s.alarm, w.radius(w.shell)))}
	}
	// Between two checks, a trigger may fire for states that raise no alarm at either.
	sudden := w.watch != nil && s.passed+1 < len(w.alarms) && !w.refutes(ctx, fires, w.silent[:s.passed+2])
	w.waiting = slices.DeleteFunc(w.waiting, func(i int) bool {
		r, forms := &w.timed[i], w.cells[i].forms
		var more []*quadratic.Form
		natural := s.alarm != nil || s.forced
		switch {
		case s.passed >= r.First:
			if more = few(w.passes[r.First-1:s.passed], 2); w.exact() || w.refutesQuickly(ctx, slices.Concat(w.cells[i].key, more)) {
				return true
			}
			more = append(more[max(len(more)-1, 0):], fires...)
		case w.watch == nil:
			natural = s.passed+1 == r.First
		default:
			natural = (sudden || s.passed+2 >= r.First) && !w.refutes(ctx, forms, fires)
			more = fires
		}
		if natural {
			r.Lower, r.Upper = min(r.Lower, s.from), s.to
		}
		if natural && !w.remembers() || early && w.watch == nil && s.next.Map.Rows > 0 && s.passed < r.First {
			// States land near where they did a check before, so most of that is kept unasked.
			if w.landings[i] == nil {
				w.landings[i], w.linked[i] = w.newLanding(), make([]bool, len(w.Regions))
			} else if w.watch == nil && s.passed%3 == 0 {
				w.landings[i].narrow(len(w.Levels))
			}
			for _, to := range orSelf(j.successors(ctx, i, more, w.landings[i]), i) {
				if !w.linked[i][to] {
					found[i], w.linked[i][to] = append(found[i], Edge{i, w.after(s), to}), w.watch != nil
					added++
				}
			}
		}
		return false
	})
	return added
}

// exact reports whether an alarm is the trigger itself.
func (d *Dynamics) exact() bool { return d.watch != nil && d.watch.Input.Cols == 0 }

func (d *Dynamics) remembers() bool { return d.watch != nil && d.watch.Memory != nil }

func (d *Dynamics) after(s step) int {
	if d.watch != nil {
		return 0
	}
	return s.passed + 1
}

// orSelf gives an action with no successor a self-loop. Its region is empty or its states reach
// the origin, but a game must never win or lose by being stuck.
func orSelf(targets []int, region int) []int {
	if len(targets) == 0 {
		return []int{region}
	}
	return targets
}

// complete orders the edges of a region, and finishes its bounds.
func (p *Partition) complete(i int, edges []Edge) []Edge {
	r := &p.Regions[i]
	if math.IsInf(r.Lower, 1) { // it is empty after all
		r.Lower, r.Upper = p.times[r.First-1], p.times[r.First-1]
		edges = append(edges, Edge{i, 0, i})
	}
	if p.remembers() { // it may put a sample off for any time
		r.Upper, edges = p.watch.Heartbeat, nil
		for to := range p.Regions {
			edges = append(edges, Edge{i, 0, to})
		}
	}
	slices.SortFunc(edges, func(a, b Edge) int { return cmp.Or(a.After-b.After, a.To-b.To) })
	return slices.Compact(edges)
}

// Means bounds the long-run average, in checks, of all runs of a periodic trigger that end
// at or below a level.
func (p *Partition) Means(ctx context.Context, edges []Edge, level float64) (least, most *big.Rat, _ error) {
	ctx, cancel := parallel.WithoutDeadline(ctx)
	defer cancel()
	inside := func(region int) bool {
		shell := p.Regions[region].Shell
		return shell == 0 || p.Levels[shell-1] <= level
	}
	graph := make(meanpayoff.Graph, len(p.Regions))
	for _, e := range edges {
		if e.After >= p.Regions[e.From].First && inside(e.From) && inside(e.To) {
			graph[e.From] = append(graph[e.From], meanpayoff.Edge{To: e.To, Weight: e.After})
		}
	}
	least, most = big.NewRat(int64(len(p.times)), 1), big.NewRat(1, 1)
	cheapest, err := meanpayoff.MinCycles(ctx, graph)
	if err != nil {
		return nil, nil, err
	}
	dearest, err := meanpayoff.MaxCycles(ctx, graph)
	for i := range graph {
		if low, ok := cheapest.Mean(i); ok && err == nil {
			high, _ := dearest.Mean(i)
			least, most = slices.MinFunc([]*big.Rat{least, low.Rat()}, (*big.Rat).Cmp), slices.MaxFunc([]*big.Rat{most, high.Rat()}, (*big.Rat).Cmp)
		}
	}
	return least, most, err
}
