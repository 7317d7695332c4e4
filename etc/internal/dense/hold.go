package dense

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Hold returns the flow E of F over t seconds, and the mean of EᵀWE over them. It finds
// Van Loan's integral in floats, since a simulation needs no enclosure and would spend
// most of its time on one.
//
// It halves t until ‖F‖t ≤ ½, sums the Taylor series, and doubles. It keeps E − I in place
// of E, so that a slow mode is not lost in the many halvings that a fast one needs.
func Hold(f, w *mat.Dense, t float64) (_, mean *mat.Dense) {
	_, speed := math.Frexp(max(mat.Norm(f, 1), mat.Norm(f, math.Inf(1))))
	_, length := math.Frexp(t)
	halvings := max(0, speed+length+1)
	step := new(mat.Dense)
	step.Scale(math.Ldexp(t, -halvings), f)

	// Term k is at most 1/k! of the first, but an entry may first appear in term 2·size.
	size, _ := f.Dims()
	eye, change, mean := mat.NewDiagDense(size, slices.Repeat([]float64{1}, size)), mat.NewDense(size, size, nil), mat.DenseCopyOf(w)
	flowTerm, costTerm := mat.DenseCopyOf(eye), mat.DenseCopyOf(w)
	var product, flow, later mat.Dense
	for k := 1; k <= 2*size+18; k++ {
		product.Mul(flowTerm, step)
		flowTerm.Scale(1/float64(k), &product)
		change.Add(change, flowTerm)
		product.Mul(costTerm, step)
		costTerm.Add(&product, product.T())
		costTerm.Scale(1/float64(k+1), costTerm)
		mean.Add(mean, costTerm)
	}
	for range halvings {
		flow.Add(eye, change)
		product.Mul(mean, &flow)
		later.Mul(flow.T(), &product)
		mean.Add(mean, &later)
		mean.Scale(0.5, mean)
		product.Mul(change, &flow)
		change.Add(change, &product)
	}
	flow.Add(eye, change)
	return &flow, mean
}
