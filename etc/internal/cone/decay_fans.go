package cone

import (
	"context"
	"math"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/game/ratio"
	"github.com/etcetera-go/etcetera/etc/internal/progress"
	"github.com/etcetera-go/etcetera/etc/internal/proof/arc"
	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
)

const (
	// fanWork is the usual work of the search for weights, in microseconds.
	fanWork = 1.5e5
	// firstWidth is that of the widest blade at the start.
	firstWidth = 1.0 / 16
	// maxFanMoves keeps the search within about 500 MB.
	maxFanMoves = 4_000_000
)

// A fanSearch weighs a planar form on arcs. Each sample from a blade grows the form's
// root by at most some factor, so the cycle of blades with the most growth for its time
// bounds the rate, and the potentials of that graph are the weights. Blades near that
// cycle are split, and the cycle itself suggests a real run.
type fanSearch struct {
	*decaySearch
	p       ball.Matrix
	after   []ball.Matrix // p after each hold
	storage ratio.Graph
	out     fanOut
	blades  []blade
	sweeps  [][]sweep // of each blade, for each of its region's times
}

// A sweep is where a sample takes a blade, and the logarithm of its largest growth.
type sweep struct {
	image  arc.Set
	growth float64
}

func (s *decaySearch) searchFans(ctx context.Context, common []float64) {
	f := &fanSearch{decaySearch: s, p: ball.Matrix{Rows: 2, Cols: 2, Mid: common, Rad: make([]float64, 4)}}
	for _, h := range s.holds {
		f.after = append(f.after, f.p.Congruent(h.m))
	}
	for _, b := range s.firstBlades() {
		f.add(b, int(b.Width()/firstWidth)+1)
	}
	stage := progress.Start(ctx, "weighing arcs", 100)
	defer stage.Finish()
	var best *Certificate
	bestRate, work, shown := math.Inf(-1), 0.0, 0
	for ctx.Err() == nil {
		graph := f.graph()
		found := graph.Solve(ctx, min(f.goal(), f.ceiling()), 0.1*min(f.aim.Gap, 0.1))
		if found == nil {
			break
		}
		if found.Rate > bestRate {
			best, bestRate = f.certificate(found.Potentials), found.Rate
		}
		if found.Cycle != nil {
			work += f.pursue(ctx, found)
		}
		work += found.Work + 0.3*float64(len(graph.Moves))
		limit := f.limit(bestRate, fanWork)
		percent := max(shown, int(min(100, 100*work/limit)))
		if stage.Add(percent - shown); found.Cycle == nil || f.done(bestRate) || work > limit || len(graph.Moves) > maxFanMoves/2 || !f.split(graph.Near(found, f.goal())) {
			break
		}
		shown = percent
	}
	if best != nil {
		f.offer(ctx, best, bestRate)
	}
}

// pursue looks for a real run near the worst cycle, and returns the work that it took.
func (f *fanSearch) pursue(ctx context.Context, found *ratio.Solution) float64 {
	if f.try(ctx, found.Cycle); f.done(found.Rate) {
		return 0
	}
	size := byForms([][]float64{f.p.Mid})
	b := f.blades[found.Node/f.debts]
	start, steps := b.At(0.5), 100+4*len(found.Cycle)
	f.tryGreedy(ctx, unit(start[:]), steps, func(z []float64, debt int) float64 {
		at := arc.Arc{Lo: z[1] / z[0], Hi: z[1] / z[0]}
		if math.Abs(z[1]) > math.Abs(z[0]) {
			at = arc.Arc{Chart: 1, Lo: z[0] / z[1], Hi: z[0] / z[1]}
		}
		for i := range f.out.cover.Meeting(at) {
			return size(z, 0) + found.Potentials[i*f.debts+debt]
		}
		return math.Inf(-1)
	}, found.Rate)
	return float64(steps) * (2 + 0.1*float64(min(len(f.times[b.region]), greedyChoices)))
}

// ceiling returns a rate that no weights exceed.
func (f *fanSearch) ceiling() float64 {
	ceiling := math.Inf(-1)
	for i, b := range f.blades {
		for j, after := range f.times[b.region] {
			ceiling = max(ceiling, -f.sweeps[i][j].growth/float64(f.holds[after-1].checks))
		}
	}
	return ceiling
}

// add adds a blade, in equal parts.
func (f *fanSearch) add(whole blade, parts int) {
	for part := range whole.parts(parts) {
		times := f.times[part.region]
		sweeps, storage := make([]sweep, len(times)), make(arc.Set, 0, 2*len(times))
		for j, after := range times {
			h := f.holds[after-1]
			image := arc.Set{part.Arc}.Image(h.m, storage)
			sweeps[j] = sweep{image, math.Log(above(f.after[after-1], part.Chart).over(along(f.p.Mid, part.Chart), part.Arc))/2 + h.scale.Hi}
			if len(image) <= cap(storage) {
				storage = storage[len(image):len(image)]
			}
		}
		f.blades, f.sweeps = append(f.blades, part), append(f.sweeps, sweeps)
	}
}

// graph has a node for each blade at each debt, and moves labelled with their times.
func (f *fanSearch) graph() *ratio.Graph {
	f.out = f.fanOut(f.blades)
	g := &f.storage
	g.Reset()
	var targets []int32
	for i, b := range f.blades {
		for debt := range f.debts {
			for j, after := range f.times[b.region] {
				if next, ok := f.next(debt, b.region, after); ok {
					targets = f.out.appendNodes(targets[:0], f.sweeps[i][j].image, b.region, after, next)
					g.Add(after, f.sweeps[i][j].growth, float64(f.holds[after-1].checks), targets)
				}
			}
			g.EndNode()
		}
	}
	return g
}

// split halves the blades that have a marked node, and reports whether it could any.
func (f *fanSearch) split(marked []bool) bool {
	blades, sweeps := f.blades, f.sweeps
	f.blades, f.sweeps = nil, nil
	for i, b := range blades {
		if b.Width() > 100*fanMargin && slices.Contains(marked[i*f.debts:(i+1)*f.debts], true) {
			f.add(b, 2)
		} else {
			f.blades, f.sweeps = append(f.blades, b), append(f.sweeps, sweeps[i])
		}
	}
	return len(f.blades) > len(blades)
}

// certificate turns the potentials of the root of V into weights.
func (f *fanSearch) certificate(potentials []float64) *Certificate {
	weights := make([]float64, len(potentials))
	for i, potential := range potentials {
		weights[i] = math.Exp(2 * potential)
	}
	return f.fanCertificate(f.blades, f.p.Mid, weights)
}
