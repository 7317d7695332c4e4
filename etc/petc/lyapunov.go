package petc

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
)

// setLyapunov keeps the given P and Q, and derives what is missing from
// (A+BK)ᵀP + P(A+BK) = −Q, with Q = I if neither is given.
func (l *Loop) setLyapunov(p, q mat.Matrix) error {
	var err error
	if l.lyapunov, err = definiteMatrix("lyapunov", "the Lyapunov matrix P", p, l.n); err != nil {
		return err
	}
	if l.dissipation, err = definiteMatrix("dissipation", "the dissipation matrix Q", q, l.n); err != nil {
		return err
	}
	if !l.parts.stateFeedback() && (l.lyapunov != nil || l.dissipation != nil || l.trigger.needsLyapunov()) {
		return badinput.Fieldf("lyapunov", "a Lyapunov function is for state feedback in continuous time with no delay; name the matrix as a parameter, and write the trigger out")
	}
	l.derived = derived{l.lyapunov == nil, l.dissipation == nil}
	switch {
	case l.lyapunov != nil && l.dissipation == nil:
		l.dissipation = dissipationOf(l.closedLoop(), l.lyapunov)
	case l.lyapunov == nil && (l.dissipation != nil || l.trigger.needsLyapunov()):
		if l.dissipation == nil {
			l.dissipation = identity(l.n)
		}
		l.lyapunov, err = solveLyapunov(l.closedLoop(), l.dissipation)
	}
	if err == nil && l.lyapunov != nil && !ball.Exact(l.dissipation).Finite() {
		return badinput.Fieldf("lyapunov", "the derivative of the Lyapunov function overflows: rescale P")
	}
	return err
}

// definiteMatrix copies an optional matrix that must be positive definite.
func definiteMatrix(field, name string, m mat.Matrix, n int) (*mat.Dense, error) {
	if dense.Missing(m) {
		return nil, nil
	}
	if err := checkMatrix(field, name, m, n, n); err != nil {
		return nil, err
	}
	if !nearlySymmetric(m) || !positiveDefinite(m) {
		return nil, badinput.Fieldf(field, "%s must be symmetric and positive definite", name)
	}
	return mat.DenseCopyOf(symmetricPart(m)), nil
}

func (l *Loop) closedLoop() *mat.Dense {
	var closed mat.Dense
	closed.Mul(l.b, l.k)
	closed.Add(l.a, &closed)
	return &closed
}

// dissipationOf returns −(aᵀp + pa).
func dissipationOf(a, p *mat.Dense) *mat.Dense {
	var pa mat.Dense
	pa.Mul(p, a)
	return scaled(-2, symmetricPart(&pa))
}

// solveLyapunov solves aᵀP + Pa = −q as one linear system in the entries of P.
func solveLyapunov(a, q *mat.Dense) (*mat.Dense, error) {
	n, _ := a.Dims()
	unstable := badinput.Fieldf("K", "A + BK is not stable, so it has no Lyapunov function: change the gain, or give P")
	values := eigenvalues(a)
	if values == nil || slices.ContainsFunc(values, func(v complex128) bool { return real(v) >= 0 }) {
		return nil, unstable
	}
	var left, right mat.Dense
	left.Kronecker(a.T(), identity(n))
	right.Kronecker(identity(n), a.T())
	left.Add(&left, &right)
	p := mat.NewVecDense(n*n, nil)
	// A large condition number alone is no failure: bad scaling causes it.
	var condition mat.Condition
	if err := p.SolveVec(&left, mat.NewVecDense(n*n, scaled(-1, q).RawMatrix().Data)); err != nil && !errors.As(err, &condition) {
		return nil, unstable
	}
	solution := mat.DenseCopyOf(symmetricPart(mat.NewDense(n, n, p.RawVector().Data)))
	if !ball.Exact(solution).Finite() || !positiveDefinite(solution) {
		return nil, badinput.Fieldf("K", "A + BK is too close to unstable to solve for a Lyapunov function: give P")
	}
	return solution, nil
}
