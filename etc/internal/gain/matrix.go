package gain

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/dense"
)

func finite(m *mat.Dense) bool { return m != nil && dense.Finite(m.RawMatrix().Data...) }

func identity(n int) mat.Matrix { return mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)) }

func product(first mat.Matrix, rest ...mat.Matrix) *mat.Dense {
	p := mat.DenseCopyOf(first)
	for _, m := range rest {
		next := new(mat.Dense)
		next.Mul(p, m)
		p = next
	}
	return p
}

func scaled(factor float64, m mat.Matrix) *mat.Dense {
	var s mat.Dense
	s.Scale(factor, m)
	return &s
}

// sum returns a + factor·b.
func sum(a mat.Matrix, factor float64, b mat.Matrix) *mat.Dense {
	s := scaled(factor, b)
	s.Add(a, s)
	return s
}

func symmetric(m mat.Matrix) *mat.Dense { return sum(scaled(0.5, m), 0.5, m.T()) }

func beside(a, b mat.Matrix) *mat.Dense {
	var both mat.Dense
	both.Augment(a, b)
	return &both
}

func above(a, b mat.Matrix) *mat.Dense {
	var both mat.Dense
	both.Stack(a, b)
	return &both
}

// solve returns the x that brings ax nearest to b, or nil if there is no finite one. A
// large condition number alone is no failure: bad scaling causes it.
func solve(a, b mat.Matrix) *mat.Dense {
	var x mat.Dense
	err := x.Solve(a, b)
	if condition, ok := errors.AsType[mat.Condition](err); err != nil && (!ok || math.IsInf(float64(condition), 0)) || !finite(&x) {
		return nil
	}
	return &x
}
