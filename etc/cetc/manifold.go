package cetc

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/progress"
	"github.com/etcetera-go/etcetera/etc/internal/proof/flow"
	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
	"github.com/etcetera-go/etcetera/etc/internal/proof/paving"
)

const (
	// manifoldWork is the number of steps of a pipe that the manifolds may take.
	manifoldWork = 100_000
	// manifoldShare is the width of a tile, for its range and as a multiple of the
	// precision, below which it is not split: at a jump of τ that would never end.
	manifoldShare = 1.0 / 64
	// originWork is the effort for the lower bound of a tile around a singular origin.
	originWork = 100
	// samplingWork is the number of simulated steps that choosing the times may take.
	samplingWork = 1_000_000
	// Chosen times make at least fewestBands, each at most widestBand times the last.
	fewestBands, widestBand = 8, 1.3
)

// pave splits tiles until each lies within one band, or has about one time.
//
// Each tile has a proved lower bound on τ, and belongs to the band of that bound.
// So the tiles from band k on lie inside the k-th isochronous manifold, and the
// bands always cover the box. A homogeneous loop is paved over directions only,
// at the edge of the box: see [builder.alongRadius].
func (b *builder) pave(ctx context.Context, open []tile) (tiles []tile, err error) {
	budget := b.budget(manifoldWork)
	bar := progress.Start(ctx, "manifolds", budget)
	defer bar.Finish()
	overtime, cancel := parallel.Extend(ctx, manifoldOvertime)
	defer cancel()
	for first := true; len(open) > 0; first = false {
		axes, spent := make([]int, len(open)), make([]int, len(open))
		err := parallel.For(len(open), func(i int) error {
			if axes[i] = noAxis; first || ctx.Err() == nil {
				t := open[i]
				spent[i] = b.with(overtime, func(w *worker) { axes[i] = b.assess(ctx, w, &t) })
				if first || overtime.Err() == nil { // or else it had better keep its parent's bounds
					open[i] = t
				}
			}
			bar.Add(spent[i])
			return parallel.Interrupted(ctx)
		})
		if err != nil {
			return nil, err
		}
		next := 0
		for i, work := range spent {
			if budget -= work; axes[i] != noAxis {
				next += 2 * work
			}
		}
		if next > max(budget, 0) || ctx.Err() != nil {
			b.warnings = append(b.warnings, ranOut(ctx.Err() != nil)+", so the manifolds are coarser than the precision asked for; all bounds are sound")
			return append(tiles, open...), nil
		}
		var halves []tile
		for i, t := range open {
			if axes[i] == noAxis {
				tiles = append(tiles, t)
			} else {
				halves = append(halves, b.split(t, axes[i])...)
			}
		}
		open = halves
	}
	return tiles, nil
}

// split cuts a tile in half. Until they are assessed the halves keep its bounds.
func (b *builder) split(t tile, axis int) (halves []tile) {
	*t.node = paving.Node{Axis: axis, Cut: t.piece.Box[axis].Mid(), Low: &paving.Node{}, High: &paving.Node{}}
	for i, piece := range t.piece.Halves(axis) {
		half := tile{seed{piece, t.lower, t.upper}, []*paving.Node{t.node.Low, t.node.High}[i], t.cell}
		halves = append(halves, half)
	}
	return halves
}

// assess bounds the times of a tile, and returns the axis to split it across, if any.
func (b *builder) assess(ctx context.Context, w *worker, t *tile) (axis int) {
	finest, heartbeat := manifoldShare*b.options.ManifoldPrecision, b.loop.Heartbeat()
	if b.cover(t.piece)[0].Chart != t.piece.Chart {
		e := b.newExtreme(1, []seed{t.seed})
		e.refine(ctx, w, originWork)
		t.lower = e.time()
		if axis, share := w.widest(t.piece); share > 8*finest && b.band(t.lower) < len(b.times) {
			return axis
		}
		return noAxis
	}
	degree := 0
	if t.piece.Chart == paving.Polar {
		degree, _ = b.loop.Degree()
		t.piece = t.piece.With(slices.Clone(t.piece.Box))
		t.piece.Box[0] = interval.Point(t.piece.Farthest(b.states))
		t.lower, t.upper = 0, heartbeat // those were for another radius
	}
	w.pipe.Start(t.piece, heartbeat, 1.0625*t.upper)
	timing := w.pipe.Timing(flow.Spread)
	if t.lower = max(t.lower, timing.Lower); !b.loop.flow.Disturbed() {
		t.upper = min(t.upper, timing.Upper)
	}
	// At a positive degree, each later manifold crosses these directions further in.
	settled := b.band(t.lower) == len(b.times) || degree == 0 && b.band(t.lower) == b.band(timing.Upper)
	if settled || timing.Upper <= t.lower*(1+b.options.ManifoldPrecision) {
		return noAxis
	}
	axis, _ = w.advise(t.piece, finest)
	return axis
}

// alongRadius turns a tile of directions, whose bounds hold at the radius R in
// its box, into tiles from the origin to R. Beyond R lies no state of the box.
//
// By homogeneity the trigger fires at τ(r) = τ(R)·(R/r)^α. So the bounds scale, and
// the manifold of the time t cuts the tile where the scaled lower bound is t.
func (b *builder) alongRadius(t tile) (tiles []tile) {
	degree, _ := b.loop.Degree()
	far, whole := t.piece.Box[0].Lo, b.tree.Whole().Box[0]
	var radii []float64
	for _, time := range slices.Backward(b.times) {
		if r := far * math.Pow(t.lower/time, 1/float64(degree)) * (1 - 1e-9); degree > 0 && t.lower < time && r > smallest*far {
			radii = append(radii, r)
		}
	}
	slices.Sort(radii) // math.Pow need not be monotone in its last place
	cuts := make([][]float64, len(t.piece.Box))
	if cuts[0] = slices.Compact(radii); far < whole.Hi {
		cuts[0] = append(cuts[0], far)
	}
	box := slices.Clone(t.piece.Box)
	box[0] = whole
	*t.node = *paving.Grid(box, cuts, func(part paving.Box) *paving.Node {
		piece, node := t.piece.With(part), &paving.Node{Region: paving.Outside}
		if len(cuts[0]) == 0 {
			node = t.node
		}
		if part[0].Lo < far && piece.Meets(b.states) {
			tiles = append(tiles, tile{b.scaled(t.seed, far, piece), node, t.cell})
		} else {
			node.Region = paving.Outside
		}
		return node
	})
	return tiles
}

// scaled carries the bounds at the radius far over to a piece of the same directions.
func (b *builder) scaled(s seed, far float64, piece paving.Piece) seed {
	degree, _ := b.loop.Degree()
	heartbeat, radius := b.loop.Heartbeat(), piece.Radius()
	// States of the box have r ≤ far, so the ratio is at least 1.
	least := max(interval.Point(far).Div(interval.Point(radius.Hi)).Lo, 1)
	most := interval.Point(far).Div(interval.Point(radius.Lo)) // undefined at the origin
	lower, upper := s.lower, s.upper
	for range degree {
		lower = min(interval.Point(lower).Scale(least).Lo, heartbeat)
		// An upper bound at the heartbeat proves no firing, and stays there.
		if upper = interval.Point(upper).Mul(most).Hi; !(upper < heartbeat) || s.upper == heartbeat {
			upper = heartbeat
		}
	}
	return seed{piece, lower, upper}
}

// chooseTimes spreads manifolds over the times of seeded random states.
func (b *builder) chooseTimes(ctx context.Context) (times []float64) {
	const samples = 400
	heartbeat := b.loop.Heartbeat()
	random, box := rand.New(rand.NewPCG(1, 2)), paving.Piece{Box: b.states}
	shortest, longest := heartbeat, 0.0
	overtime, cancel := parallel.Extend(ctx, manifoldOvertime/2)
	defer cancel()
	simulator := b.loop.flow.NewSimulator()
	for i := 0; i < samples && (i < 8 || ctx.Err() == nil && simulator.Work < samplingWork); i++ {
		toward := make([]float64, len(b.states))
		for j := range toward {
			toward[j] = (2*random.Float64() - 1) * float64(1+i%20) / 20
		}
		if soonest, latest := b.simulateExtremes(overtime, simulator, box.Point(toward).State(), box.Point(corner(i, len(toward), 1)).State()); latest > 0 {
			shortest, longest = min(shortest, soonest), max(longest, latest)
		}
	}
	shortest = max(shortest, longest/1000)
	if longest <= shortest*(1+2*b.options.ManifoldPrecision) {
		return nil
	}
	bands := max(math.Ceil(math.Log(longest/shortest)/math.Log(widestBand)), fewestBands)
	for k := 1.0; k < bands; k++ {
		t := shortest * math.Pow(longest/shortest, k/bands)
		t, _ = strconv.ParseFloat(strconv.FormatFloat(t, 'g', 3, 64), 64)
		times = append(times, min(t, heartbeat))
	}
	if longest == heartbeat {
		times = append(times, heartbeat)
	}
	return slices.Compact(times)
}
