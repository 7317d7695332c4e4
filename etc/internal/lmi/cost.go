package lmi

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/etcetera-go/etcetera/etc/internal/proof/square"
)

const (
	// costShare is the share of a bound by which it may miss the best.
	costShare = 1e-4
	// costSlack, relative to the floor, is added to each cost. It makes that definite,
	// and leaves room for a checker's rounding.
	costSlack = 1e-7
	// unbounded is the multiple of the floor that bounds the P of other nodes than starts.
	unbounded = 100
)

// Cost returns a P for each node such that xᵀPx seems to fall along every step by that
// step's cost, and a small ratio with P ⪯ ratio·floor at the nodes where runs start. It
// returns nil if it finds none within a limit on the work.
func Cost(ctx context.Context, n int, starts []bool, steps []Step, costs [][]float64, floor []float64, limit float64) (_ [][]float64, ratio float64) {
	f, ok := newFrame(floor, n)
	if !ok {
		return nil, 0
	}
	var blocks []*block
	frames := make([]frame, len(starts))
	for i, s := range steps {
		margin := f.inward(costs[i])
		square.AddScaled(margin, costSlack*max(floats.Norm(margin, math.Inf(1)), 1), diagonal(n, 1))
		blocks = append(blocks, descending(s, f.to(f, math.Exp(s.LogScale), s.Map), f, margin))
		blocks[i].price *= margin[0]
	}
	for node, start := range starts {
		ceiling := &block{constant: unbounded, terms: []term{{node: node, sign: -1}}}
		if frames[node] = f; start {
			ceiling.constant = 1
		}
		blocks = append(blocks, ceiling, &block{terms: []term{{node: node, sign: 1}}})
	}
	p := newProgram(n, len(starts), blocks)
	if !p.start(1) {
		return nil, 0
	}
	t := p.solve(ctx, costShare, 1e-9, limit)
	if !(t > 0) {
		return nil, 0
	}
	found := p.matrices(frames)
	for _, m := range found {
		floats.Scale(1/t, m)
	}
	return found, (1 + costSlack) / t
}
