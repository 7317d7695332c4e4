package sim

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/instant"
)

// cost returns the integral of xᵀQx + uᵀRu over the trace. The input is held from each
// point to the next, so the integral between them is a quadratic form in [x; u]. The
// points are the checks, the samples that were queued, and the end of the run.
func (p *linearPlant) cost() float64 {
	total, first, last := 0.0, 0, len(p.Times)-1
	for i := range last {
		if !instant.Same(p.Times[i]+p.loop.Period(), p.Times[i+1]) {
			total, first = total+p.costOfHolds(first, i, p.loop.Period())+p.costOfHolds(i, i+1, p.Times[i+1]-p.Times[i]), i+1
		}
	}
	return dense.Cost(total + p.costOfHolds(first, last, p.loop.Period()))
}

// costOfHolds adds up the cost of span seconds after each of the points from first up
// to, but not at, end.
func (p *linearPlant) costOfHolds(first, end int, span float64) float64 {
	if first == end || norm(p.States[first]) == 0 && norm(p.Inputs[first]) == 0 {
		return 0
	}
	form, err := p.loop.HoldCost(span)
	if err != nil { // the loop and the span are valid, so the form overflows
		return math.Inf(1)
	}
	n, costs := p.loop.Dim(), make([]float64, 0, end-first)
	both := make([]float64, n+p.loop.Inputs())
	z := mat.NewVecDense(len(both), both)
	for i := first; i < end; i++ {
		copy(both, p.States[i])
		copy(both[n:], p.Inputs[i])
		costs = append(costs, mat.Inner(z, form, z))
	}
	return floats.SumCompensated(costs)
}
