package gain

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
)

// LQR returns the K for which u = −Kx stabilises ẋ = Ax + Bu with the least integral of
// xᵀQx + uᵀRu + 2xᵀNu. N may be nil.
func LQR(A, B, Q, R, N mat.Matrix) (*mat.Dense, error) { return regulate(A, B, Q, R, N, false) }

// DLQR is [LQR] for x⁺ = Ax + Bu and a sum.
func DLQR(A, B, Q, R, N mat.Matrix) (*mat.Dense, error) { return regulate(A, B, Q, R, N, true) }

// A regulator is a problem without a cross term, and with R = I.
type regulator struct {
	plant
	q        *mat.Dense
	discrete bool
}

func regulate(A, B, Q, R, N mat.Matrix, discrete bool) (*mat.Dense, error) {
	p, err := newPlant(A, B)
	if err != nil {
		return nil, err
	}
	q, err := weight("Q", Q, p.n, "state")
	if err != nil {
		return nil, err
	}
	r, err := weight("R", R, p.m, "input")
	if err != nil {
		return nil, err
	}
	var cholesky mat.Cholesky
	var unit mat.TriDense // u = unit·v gives v the weight I
	if !cholesky.Factorize(mat.NewSymDense(p.m, r.RawMatrix().Data)) {
		return nil, badinput.Errorf("R must be positive definite, or some inputs would cost nothing")
	}
	_ = unit.InverseTri(cholesky.RawU()) // it only warns of the condition; the result is checked
	cross := mat.NewDense(p.n, p.m, nil)
	if N != nil {
		if cross, err = sized("N", dense.Upright(N, p.n), p.n, p.m); err != nil {
			return nil, err
		}
		if _, err := dense.Weight("", above(beside(q, cross), beside(cross.T(), r)), p.n+p.m, ""); err != nil {
			return nil, badinput.Errorf("[Q N; N' R] must be positive semidefinite, or some motions would have a negative cost")
		}
	}
	shift := product(p.d, cross, &unit) // v = w − shiftᵀz completes the square
	p.b = product(p.b, &unit)
	p.a = p.closed(shift.T())
	k, err := regulator{p, sum(product(p.d, q, p.d), -1, product(shift, shift.T())), discrete}.solve()
	if err != nil {
		return nil, err
	}
	if k = p.outward(product(&unit, sum(k, 1, shift.T()))); !finite(k) {
		return nil, errConditioned
	}
	return k, nil
}

func weight(symbol string, m mat.Matrix, n int, noun string) (*mat.Dense, error) {
	if dense.Missing(m) {
		return nil, badinput.Errorf("%s is missing", symbol)
	}
	w, err := dense.Weight(symbol, m, n, noun)
	if err != nil {
		return nil, badinput.Errorf("%v", err) // the field would blame a loop's own cost
	}
	return w, nil
}

var errConditioned = badinput.Errorf("no stabilising gain was found, since the problem is too ill-conditioned: rescale the states, or bring the weights closer together")

// growth is positive for a mode that is unstable.
func (r regulator) growth(value complex128) float64 {
	if r.discrete {
		return cmplx.Abs(value) - 1
	}
	return real(value)
}

func (r regulator) solve() (*mat.Dense, error) {
	if !finite(r.a) || !finite(r.b) || !finite(r.q) {
		return nil, errConditioned
	}
	size := mat.Norm(r.a, 1)
	for _, v := range unreached(r.a, r.b) {
		if r.growth(v) >= -negligible*size {
			return nil, badinput.Errorf("the mode of A at %s is not stable and cannot be controlled through B, so no gain stabilises the plant", mode(v, size))
		}
	}
	for _, v := range unreached(mat.DenseCopyOf(r.a.T()), r.q) {
		if math.Abs(r.growth(v)) <= negligible*size {
			return nil, badinput.Errorf("Q gives no weight to the undamped mode of A at %s, so the cheapest gain would not damp it; add some weight", mode(v, size))
		}
	}
	x := r.estimate()
	if x == nil {
		return nil, errConditioned
	}
	// Newton's steps on the residual take off the error of the estimate.
	const steps, accurate = 50, 1e-7
	k, last := r.gain(x), math.Inf(1)
	for step := 0; step < steps && k != nil; step++ {
		change := r.correction(x, k)
		if change == nil || !(mat.Norm(change, 1) < last) && last <= accurate*mat.Norm(x, 1) {
			break
		}
		x, last = symmetric(sum(x, 1, change)), mat.Norm(change, 1)
		if k = r.gain(x); last <= 1e-30 {
			last = 0
			break
		}
	}
	if k == nil || !(last <= accurate*mat.Norm(x, 1)) {
		return nil, errConditioned
	}
	if values := eigenvalues(r.closed(k)); values == nil || slices.ContainsFunc(values, func(v complex128) bool { return r.growth(v) >= 0 }) {
		return nil, errConditioned
	}
	return k, nil
}

// gain returns the best gain for the cost-to-go x, or nil.
func (r regulator) gain(x *mat.Dense) *mat.Dense {
	if r.discrete {
		return solve(sum(identity(r.m), 1, product(r.b.T(), x, r.b)), product(r.b.T(), x, r.a))
	}
	return product(r.b.T(), x)
}

// correction returns the true cost-to-go of the gain k less x, or nil.
func (r regulator) correction(x, k *mat.Dense) *mat.Dense {
	back := mat.DenseCopyOf(r.closed(k).T())
	cost := sum(r.q, 1, product(k.T(), k))
	if r.discrete {
		return stein(back, sum(cost, 1, sum(product(back, x, back.T()), -1, x)))
	}
	return lyapunov(back, sum(cost, 2, symmetric(product(back, x))))
}

// estimate returns the X for which [I; X] spans the stable subspace of the Hamiltonian
// matrix, or nil. That is the null space of its sign plus I. In discrete time the Cayley
// transform of the symplectic pencil has the same subspace.
func (r regulator) estimate() *mat.Dense {
	n, g := r.n, product(r.b, r.b.T())
	unit := math.Sqrt(mat.Norm(r.q, 1) / mat.Norm(g, 1)) // of X, in which both blocks are alike
	if !(unit > 0 && unit < math.Inf(1)) {
		unit = 1
	}
	g, q, zero := scaled(unit, g), scaled(-1/unit, r.q), mat.NewDense(n, n, nil)
	h := above(beside(r.a, scaled(-1, g)), beside(q, scaled(-1, r.a.T())))
	if r.discrete {
		now, next := above(beside(r.a, zero), beside(q, identity(n))), above(beside(identity(n), g), beside(zero, r.a.T()))
		h = solve(sum(now, 1, next), sum(now, -1, next))
	}
	if h = matrixSign(h); h == nil {
		return nil
	}
	h = sum(h, 1, identity(2*n))
	x := solve(h.Slice(0, 2*n, n, 2*n), h.Slice(0, 2*n, 0, n))
	if x == nil {
		return nil
	}
	return symmetric(scaled(-unit, x))
}

// matrixSign is Newton's iteration for z² = I, scaled by the determinant. It keeps nil.
func matrixSign(z *mat.Dense) *mat.Dense {
	const steps = 60
	for step := 0; step < steps && finite(z); step++ {
		n := z.RawMatrix().Rows
		inverse := solve(z, identity(n))
		if inverse == nil {
			return nil
		}
		log, _ := mat.LogDet(z)
		scale := math.Exp(log / float64(n))
		next := sum(scaled(0.5/scale, z), 0.5*scale, inverse)
		change := mat.Norm(sum(next, -1, z), 1)
		if z = next; change <= 1e-10*mat.Norm(z, 1) {
			break
		}
	}
	if !finite(z) {
		return nil
	}
	return z
}
