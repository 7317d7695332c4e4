package ball

import "gonum.org/v1/gonum/mat"

// InvariantSubspace proves that each member of the square ball a has an
// invariant subspace near the span of the columns of guess, on which it is
// invertible. It encloses a basis, or reports false if it finds no proof.
//
// In a basis T whose first p columns span the guess, the span of [I; X] is
// invariant when S(X) = X·A₁₁ − A₂₂·X equals A₂₁ − X·A₁₂·X. With s ≥ ‖S⁻¹‖ and
// 4s²‖A₂₁‖‖A₁₂‖ < 1, the map X ↦ S⁻¹(A₂₁ − X·A₁₂·X) sends the ball
// ‖X‖ ≤ 2s‖A₂₁‖ into itself, and so has a fixed point there.
func (a Matrix) InvariantSubspace(guess *mat.Dense) (Matrix, bool) {
	n, p := guess.Dims()
	if p == n {
		_, ok := a.Inverse()
		return Identity(n), ok
	}
	var qr mat.QR
	var q mat.Dense
	qr.Factorize(guess)
	qr.QTo(&q)
	basis := Exact(&q)
	back, ok := basis.Inverse()
	if !ok {
		return Matrix{}, false
	}
	b := back.Mul(a.Mul(basis))
	a11, a12 := b.Block(0, 0, p, p), b.Block(0, p, p, n-p)
	a21, a22 := b.Block(p, 0, n-p, p), b.Block(p, p, n-p, n-p)
	solve, ok := sylvester(a11, a22).Inverse()
	if !ok {
		return Matrix{}, false
	}
	s := solve.Norm()
	radius := Up(2 * s * a21.Norm())
	if !(Up(2*s*radius*a12.Norm()) < 1) {
		return Matrix{}, false
	}
	x := Zero(n-p, p)
	for i := range x.Rad {
		x.Rad[i] = radius
	}
	// On the subspace, a acts as A₁₁ + A₁₂·X.
	if _, ok := a11.Sub(a12.Mul(x).Neg()).Inverse(); !ok {
		return Matrix{}, false
	}
	return basis.Mul(Identity(p).Stack(x)), true
}

// sylvester returns the matrix of X ↦ X·right − left·X, for X stored by rows.
func sylvester(right, left Matrix) Matrix {
	p, size := right.Rows, right.Rows*left.Rows
	first, second := Zero(size, size), Zero(size, size)
	for row := range size {
		i, j := row/p, row%p
		for k := range p {
			first.Mid[row*size+i*p+k], first.Rad[row*size+i*p+k] = right.Mid[k*p+j], right.Rad[k*p+j]
		}
		for k := range left.Rows {
			second.Mid[row*size+k*p+j], second.Rad[row*size+k*p+j] = left.Mid[i*left.Cols+k], left.Rad[i*left.Cols+k]
		}
	}
	return first.Sub(second)
}
