package petc

import (
	"math/big"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
)

// checkMatrix requires a finite matrix of the given size.
func checkMatrix(field, name string, m mat.Matrix, rows, cols int) error {
	if dense.Missing(m) {
		return badinput.Fieldf(field, "%s is missing", name)
	}
	if r, c := m.Dims(); r == cols && c == rows && r != c {
		return badinput.Fieldf(field, "%s is %d × %d, but must be %d × %d; transpose it", name, r, c, rows, cols)
	} else if r != rows || c != cols {
		return badinput.Fieldf(field, "%s is %d × %d, but must be %d × %d", name, r, c, rows, cols)
	}
	for i := range rows {
		for j := range cols {
			if x := m.At(i, j); !dense.Finite(x) {
				return badinput.Fieldf(field, "%s has %v in row %d, column %d", name, x, i+1, j+1)
			}
		}
	}
	return nil
}

func identity(n int) *mat.Dense { return ball.Identity(n).Dense() }

func scaled(factor float64, m mat.Matrix) *mat.Dense {
	var s mat.Dense
	s.Scale(factor, m)
	return &s
}

// blocks returns [a b; c d].
func blocks(a, b, c, d mat.Matrix) *mat.Dense {
	var top, bottom, all mat.Dense
	top.Augment(a, b)
	bottom.Augment(c, d)
	all.Stack(&top, &bottom)
	return &all
}

func symmetricPart(m mat.Matrix) *mat.SymDense {
	n, _ := m.Dims()
	s := mat.NewSymDense(n, nil)
	for i := range n {
		for j := i; j < n; j++ {
			s.SetSym(i, j, m.At(i, j)/2+m.At(j, i)/2)
		}
	}
	return s
}

// nearlySymmetric allows the asymmetry of a matrix printed to six digits.
func nearlySymmetric(m mat.Matrix) bool {
	var gap mat.Dense
	gap.Sub(m, m.T())
	return mat.Norm(&gap, 1) <= 1e-5*mat.Norm(m, 1)
}

func positiveDefinite(m mat.Matrix) bool {
	var c mat.Cholesky
	return c.Factorize(symmetricPart(m))
}

// neverPositive decides exactly whether xᵀQx ≤ 0 for all x, by symmetric
// elimination in rational arithmetic.
func neverPositive(q *mat.Dense) bool {
	n, _ := q.Dims()
	s := make([]big.Rat, n*n)
	var term big.Rat
	for i := range n {
		if q.At(i, i) > 0 {
			return false
		}
		for j := range n {
			s[i*n+j].SetFloat64(q.At(i, j))
			s[i*n+j].Add(&s[i*n+j], term.SetFloat64(q.At(j, i)))
		}
	}
	for k := range n {
		pivot := &s[k*n+k]
		if pivot.Sign() > 0 {
			return false
		}
		for i := k + 1; i < n; i++ {
			if s[i*n+k].Sign() == 0 {
				continue
			}
			if pivot.Sign() == 0 {
				return false
			}
			factor := new(big.Rat).Quo(&s[i*n+k], pivot)
			for j := k + 1; j <= i; j++ {
				s[i*n+j].Sub(&s[i*n+j], term.Mul(factor, &s[j*n+k]))
			}
		}
	}
	return true
}

// eigenvalues returns those of a finite matrix, or none if they cannot be found.
func eigenvalues(m mat.Matrix) []complex128 {
	var eigen mat.Eigen
	if !ball.Exact(m).Finite() || !eigen.Factorize(m, mat.EigenNone) {
		return nil
	}
	return eigen.Values(nil)
}

func spectralRadius(m mat.Matrix) float64 {
	var radius float64
	for _, v := range eigenvalues(m) {
		radius = max(radius, cmplx.Abs(v))
	}
	return radius
}
