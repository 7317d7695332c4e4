package cone

import (
	"context"
	"math"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/proof/arc"
	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
)

const (
	// costMoves is about the number of samples from blades that a budget of 1 follows.
	costMoves = 2000
	// costUpdates bounds the updates of weights along them, at some 20 ns each.
	costUpdates = 4e5
	// weightSlack is the share of a weight that is added to it in each update, to cover the last change.
	weightSlack = 2e-5
)

// A costMove is a sample from a blade at a debt: its cost, the form after it, and where to.
type costMove struct {
	cost, after parabola
	targets     []int32
}

// searchWeights weighs a planar form on arcs by value iteration: each weight becomes the
// most that a sample costs, with the weight of where it may land.
func (c *costSearch) searchWeights(ctx context.Context, stable *Certificate) {
	form, updates := stable.Forms[0].P, 100*costUpdates*c.budget
	blades, _, err := c.unfold(stable.Fans)
	if c.best != nil || err != nil {
		blades = c.firstBlades()
	}
	if c.best != nil {
		form, updates = c.best.Forms[0].P, costUpdates*c.budget
	}
	p := ball.Matrix{Rows: 2, Cols: 2, Mid: form, Rad: make([]float64, 4)}
	blades = c.narrower(blades)
	moves := c.costMoves(blades, p)
	weights := make([]float64, len(moves))
	for change := 1.0; !(change < weightSlack/4); {
		if updates < 0 || ctx.Err() != nil {
			return
		}
		change = 0
		for node, list := range moves {
			b, weight := blades[node/c.debts], math.SmallestNonzeroFloat64
			for _, m := range list {
				heaviest := 0.0
				for _, to := range m.targets {
					heaviest = max(heaviest, weights[to])
				}
				weight = max(weight, m.cost.plus(heaviest, m.after).over(along(form, b.Chart), b.Arc))
			}
			weight *= 1 + weightSlack
			change, weights[node], updates = max(change, 1-weights[node]/weight), weight, updates-float64(len(list))
		}
	}
	ratio := 0.0
	for i, b := range blades {
		ratio = max(ratio, weights[i*c.debts]*along(form, b.Chart).over(along(c.cost.Floor.Mid, b.Chart), b.Arc)*(1+weightSlack))
	}
	c.offer(ctx, c.fanCertificate(blades, form, weights), ratio)
}

// narrower splits blades as far as the budget allows.
func (c *costSearch) narrower(blades []blade) (parts []blade) {
	moves := 0.0 // on blades of width 1
	for _, b := range blades {
		moves += b.Width() * float64(len(c.times[b.region])*c.debts)
	}
	width := min(max(moves/costMoves/c.budget, 1e-5), 1.0/64)
	for _, b := range blades {
		parts = slices.AppendSeq(parts, b.parts(int(b.Width()/width)+1))
	}
	return parts
}

// costMoves returns those of each blade at each debt.
func (c *costSearch) costMoves(blades []blade, p ball.Matrix) [][]costMove {
	after := make([]ball.Matrix, len(c.holds))
	for i, h := range c.holds {
		after[i] = p.Congruent(h.m).Times(h.gain(0))
	}
	out, moves := c.fanOut(blades), make([][]costMove, len(blades)*c.debts)
	var image arc.Set
	for i, b := range blades {
		for _, time := range c.times[b.region] {
			image = arc.Set{b.Arc}.Image(c.holds[time-1].m, image)
			m := costMove{cost: above(c.cost.Holds[time-1], b.Chart), after: above(after[time-1], b.Chart)}
			for debt := range c.debts {
				if next, ok := c.next(debt, b.region, time); ok {
					m.targets = out.appendNodes(nil, image, b.region, time, next)
					moves[i*c.debts+debt] = append(moves[i*c.debts+debt], m)
				}
			}
		}
	}
	return moves
}
