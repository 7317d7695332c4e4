package gain

import (
	"math/cmplx"

	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
)

// Lyap returns the X with AX + XAᵀ + Q = 0.
func Lyap(A, Q mat.Matrix) (*mat.Dense, error) {
	a, n, err := square(A)
	if err != nil {
		return nil, err
	}
	q, err := sized("Q", Q, n, n)
	if err != nil {
		return nil, err
	}
	d := balance(a, nil)
	values, size := eigenvalues(a), mat.Norm(a, 1)
	for i, v := range values {
		for _, w := range values[:i+1] {
			if cmplx.Abs(v+w) <= negligible/100*size {
				return nil, badinput.Errorf("the equation has no single solution, since the modes of A at %s and %s add up to 0", mode(w, size), mode(v, size))
			}
		}
	}
	q.Apply(func(i, j int, x float64) float64 { return x / d.At(i, i) / d.At(j, j) }, q)
	x := lyapunov(a, q)
	if x != nil {
		x = product(d, x, d)
	}
	if !finite(x) {
		return nil, badinput.Errorf("the solution overflows: rescale A or Q")
	}
	if mat.Equal(Q, Q.T()) {
		x = symmetric(x)
	}
	return x, nil
}

// lyapunov solves ax + xaᵀ + q = 0, or returns nil. With a = UTUᵀ in Schur form, the
// columns of Y = UᵀxU follow from the last one back, one or two at a time.
func lyapunov(a, q *mat.Dense) *mat.Dense {
	t, u := schur(a)
	if t == nil {
		return nil
	}
	n := t.RawMatrix().Rows
	c, y := product(u.T(), q, u), mat.NewDense(n, n, nil)
	for end := n; end > 0; {
		start := end - 1
		if start > 0 && t.At(start, start-1) != 0 {
			start--
		}
		width := end - start
		known := sum(c.Slice(0, n, start, end), 1, product(y, t.Slice(start, end, 0, n).T()))
		var own, coupled mat.Dense
		own.Kronecker(t, identity(width))
		coupled.Kronecker(identity(n), t.Slice(start, end, start, end))
		columns := solve(sum(&own, 1, &coupled), mat.NewDense(n*width, 1, scaled(-1, known).RawMatrix().Data))
		if columns == nil {
			return nil
		}
		for i := range n * width {
			y.Set(i/width, start+i%width, columns.At(i, 0))
		}
		end = start
	}
	return product(u, y, u.T())
}

// schur returns the real Schur form of a and its basis, or nil.
func schur(a *mat.Dense) (t, u *mat.Dense) {
	if !finite(a) {
		return nil, nil
	}
	var l gonum.Implementation
	n, t := a.RawMatrix().Rows, mat.DenseCopyOf(a)
	h, tau, work := t.RawMatrix().Data, make([]float64, n-1), make([]float64, 64*n)
	l.Dgehrd(n, 0, n-1, h, n, tau, work, len(work))
	u = mat.DenseCopyOf(t)
	l.Dorghr(n, 0, n-1, u.RawMatrix().Data, n, tau, work, len(work))
	for i := 2; i < n; i++ {
		clear(h[i*n : i*n+i-1])
	}
	if l.Dhseqr(lapack.EigenvaluesAndSchur, lapack.SchurOrig, n, 0, n-1, h, n, make([]float64, n), make([]float64, n), u.RawMatrix().Data, n, work, len(work)) > 0 {
		return nil, nil
	}
	return t, u
}

// stein solves axaᵀ − x + q = 0 for a stable a, or returns nil. It doubles the terms
// of the series q + aqaᵀ + … in each step.
func stein(a, q *mat.Dense) *mat.Dense {
	const doublings = 64
	for range doublings {
		if mat.Norm(a, 1) < 1e-10 {
			return q
		}
		if q, a = sum(q, 1, product(a, q, a.T())), product(a, a); !finite(q) || !finite(a) {
			break
		}
	}
	return nil
}
