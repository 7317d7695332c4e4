package cetc

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/notebook/interrupt"
	"github.com/etcetera-go/etcetera/etc/internal/proof/paving"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

var errNoContext = badinput.Errorf("the context is nil")

// A builder holds a model while it is made.
type builder struct {
	*prover
	tree     *paving.Tree
	times    []float64
	regions  []Region
	edges    []Edge
	warnings []string
	// claimed, unless it is nil, has bounds that need only be proved, not improved.
	claimed []Region
	late    bool // time ran out for the bounds
}

// Build returns the traffic model of a loop, working on every core.
//
// A cancelled context gives its error. Past the deadline of the context it returns
// within about half a second. The result is then sound but wider, with a warning that
// says where. If it would have too many edges, the error matches
// [context.DeadlineExceeded]. Otherwise the result does not depend on time or on the
// cores.
func Build(ctx context.Context, loop *Loop, options Options) (*Model, error) {
	switch {
	case ctx == nil:
		return nil, errNoContext
	case !loop.valid():
		return nil, loop.refusal()
	case loop.system.Period > 0:
		return nil, badinput.Errorf("a nonlinear loop that samples by a clock has no traffic model: give it a trigger, or simulate it without a scheduler")
	}
	if err := options.validate(loop); err != nil {
		return nil, err
	}
	ctx, stop := interrupt.Watch(ctx)
	defer stop()
	options = options.clone()
	filled := options.withDefaults(loop.Dim())
	b := &builder{prover: newProver(loop, filled, filled.Precision)}
	b.warnOfIdle(options)
	seeds, err := b.partition(ctx)
	if err != nil {
		return nil, err
	}
	timing, cancel := stage(ctx, options.TimingTimeout, 0.6)
	defer cancel()
	if err := b.boundTimes(timing, seeds); err != nil {
		return nil, err
	}
	if err := b.connect(ctx); err != nil {
		return nil, err
	}
	b.warnOfRegions()
	return &Model{loop, options, b.tree, b.times, b.regions, b.edges, b.warnings}, nil
}

// warnOfRegions adds the warnings that follow from the finished regions alone, in
// place of any earlier ones of their kinds.
func (b *builder) warnOfRegions() {
	for _, kind := range []struct {
		has           func(Region) bool
		cause, format string
	}{
		{Region.Zeno, "possible Zeno behaviour", "%s: no positive lower bound is proved for %s"},
		{b.firesAtOnce, "the trigger holds already just after a sample", "%s, in %s: it should be negative where the errors e are zero"},
		{func(r Region) bool { return r.Leaves }, wording.MayLeave, "%s from %s; the model says nothing of them after that"},
	} {
		b.warnings = slices.DeleteFunc(b.warnings, func(w string) bool { return strings.HasPrefix(w, kind.cause) })
		b.warn(b.where(kind.has), kind.format, kind.cause)
	}
}

// firesAtOnce spots a trigger that was written the wrong way round.
func (b *builder) firesAtOnce(r Region) bool {
	x := middle(r.Box.intervals())
	return r.Zeno() && b.loop.flow.NewSimulator().Trigger(x, x) > 0
}

// partition makes the tree and the regions, and returns pieces that cover each region.
func (b *builder) partition(ctx context.Context) ([][]seed, error) {
	tiles, err := b.layCells()
	if err != nil {
		return nil, err
	}
	if !b.options.Manifolds {
		return b.gather(tiles)
	}
	ctx, cancel := stage(ctx, b.options.ManifoldTimeout, 0.4)
	defer cancel()
	if b.times = b.options.Times; len(b.times) == 0 {
		b.times = b.chooseTimes(ctx)
	}
	if tiles, err = b.pave(ctx, tiles); err != nil {
		return nil, err
	}
	if b.tree.Chart == paving.Polar {
		var radial []tile
		for _, t := range tiles {
			radial = append(radial, b.alongRadius(t)...)
		}
		tiles = radial
	}
	return b.gather(tiles)
}

// connect finds the edges: where each region's states can be within its bounds.
func (b *builder) connect(ctx context.Context) error {
	ctx, cancel := stage(ctx, b.options.EdgeTimeout, 1)
	defer cancel()
	windows := make([][]Window, len(b.regions))
	for i, r := range b.regions {
		windows[i] = []Window{{r.Lower, r.Upper}}
	}
	reached, late, err := reach(ctx, "edges", b.loop, b.options, b.tree, windows)
	if err == errTooManyEdges && b.late {
		return errOutOfTime
	}
	if err != nil {
		return err
	}
	total := 0
	for _, list := range reached {
		total += len(list[0].Regions)
	}
	b.edges = slices.Grow(b.edges, total)
	var coarse, lost []int
	for from, list := range reached {
		r := list[0]
		if b.regions[from].Leaves = r.Leaves; len(r.Regions) == 0 && !r.Leaves {
			// The region only grazes the box, and is now proved to have no state. A
			// needless edge is sound, and keeps the model from blocking.
			r.Regions = []int{from}
		}
		for _, to := range r.Regions {
			b.edges = append(b.edges, Edge{from, to})
		}
		if r.lost {
			lost = append(lost, from)
		} else if r.Coarse {
			coarse = append(coarse, from)
		}
	}
	b.warn(coarse, "%s, so %s may have more edges than needed", ranOut(late))
	b.warn(lost, "%s, so every edge is kept from %s", lostRuns)
	return nil
}

const lostRuns = "some runs could not be enclosed (they may escape, leave the domain of the dynamics, or be too stiff)"

func ranOut(time bool) string {
	if time {
		return "time ran out"
	}
	return "the budget ran out"
}

// warnOfIdle names the options that the partition does not read.
func (b *builder) warnOfIdle(given Options) {
	switch {
	case !given.Manifolds && len(given.Times)+len(given.Cones) > 0:
		b.warnings = append(b.warnings, "manifold times and cones have no effect on a grid partition")
	case b.usesCones() && len(given.Grid) > 0:
		b.warnings = append(b.warnings, "the grid has no effect: the loop is homogeneous, so its manifolds cut cones")
	case !b.usesCones() && len(given.Cones) > 0:
		b.warnings = append(b.warnings, "the cones have no effect: the loop is not homogeneous around an origin inside its box, so its manifolds cut grid cells")
	}
}

func (b *builder) where(has func(Region) bool) (regions []int) {
	for i, r := range b.regions {
		if has(r) {
			regions = append(regions, i)
		}
	}
	return regions
}

// warn adds a warning about some regions, if there are any. The format takes the
// cause and then the regions.
func (b *builder) warn(regions []int, format, cause string) {
	const listed = 8
	if len(regions) == 0 {
		return
	}
	var names []string
	for _, i := range regions[:min(len(regions), listed)] {
		names = append(names, b.regions[i].Name)
	}
	if len(regions) > listed {
		names = append(names, "…")
	}
	b.warnings = append(b.warnings, fmt.Sprintf(format, cause, wording.Count(len(regions), "region")+" ("+strings.Join(names, "; ")+")"))
}
