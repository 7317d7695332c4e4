package petc

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
)

// HoldCost returns the S for which [x; u]ᵀ S [x; u] is the integral of xᵀQx + uᵀRu
// over t seconds, from the state x and with the input u held. It is exact but for
// rounding, which it does not enclose.
func (l *Loop) HoldCost(t float64) (*mat.Dense, error) {
	if err := l.checkTime(t); err != nil {
		return nil, err
	}
	if l.parts.Discrete {
		return nil, badinput.Errorf("a discrete plant has no state between its checks")
	}
	n, m := l.n, l.Inputs()
	q, r := l.weights()
	s := scaled(t, meanCost(l.heldField(), blocks(q, mat.NewDense(n, m, nil), mat.NewDense(m, n, nil), r), t))
	if !dense.Finite(s.RawMatrix().Data...) {
		return nil, badinput.Errorf("the cost overflows within %v s", t)
	}
	return s, nil
}

// meanCost returns the mean of EᵀWE over t seconds, where E is the flow of F. It finds
// Van Loan's integral in floats, since a simulation needs no enclosure and would spend
// most of its time on one.
//
// It halves t until ‖F‖t ≤ ½, sums the Taylor series, and doubles. It keeps E − I in place
// of E, so that a slow mode is not lost in the many halvings that a fast one needs.
func meanCost(f, w *mat.Dense, t float64) *mat.Dense {
	_, speed := math.Frexp(max(mat.Norm(f, 1), mat.Norm(f, math.Inf(1))))
	_, length := math.Frexp(t)
	halvings := max(0, speed+length+1)
	step := scaled(math.Ldexp(t, -halvings), f)

	// Term k is at most 1/k! of the first, but an entry may first appear in term 2·size.
	size, _ := f.Dims()
	eye, change, mean := identity(size), mat.NewDense(size, size, nil), mat.DenseCopyOf(w)
	flowTerm, costTerm := identity(size), mat.DenseCopyOf(w)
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
	return mean
}
