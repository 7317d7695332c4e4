package quadratic

import "github.com/etcetera-go/etcetera/etc/internal/proof/square"

// A relaxation solves the semidefinite relaxation of a few forms, and its dual:
//
//	maximise t  with ⟨Fᵢ, X⟩ − t = sᵢ ≥ 0, trace X = 1, X ⪰ 0
//	minimise μ  with Z = μI − Σ λᵢFᵢ ⪰ 0, Σ λᵢ = 1, λ ≥ 0
//
// by a primal-dual interior-point method with the HKM direction. Every iterate
// is feasible, so μ < 0 offers a certificate, and t > 0 shows that none exists.
type relaxation struct {
	n      int
	forms  []*Form
	x, z   []float64
	s, lam []float64
	t, mu  float64

	minusIdentity, zInverse, dx, dz, left, work []float64
	products, schur, step, ones, ds             []float64
}

const (
	// maxNewtonSteps is about twice what a gap of smallestGap takes.
	maxNewtonSteps = 60
	// smallestGap is where rounding stops the method from making progress.
	smallestGap = 1e-14
)

func newRelaxation(n int) *relaxation {
	r := &relaxation{n: n}
	for _, m := range []*[]float64{&r.x, &r.z, &r.minusIdentity, &r.zInverse, &r.dx, &r.dz, &r.left, &r.work} {
		*m = make([]float64, n*n)
	}
	square.SetDiagonal(r.minusIdentity, n, -1)
	return r
}

// refute reports whether it proved the forms to have no common solution. If not,
// it stops once the relaxed margin r.t at r.x is some multiple of what it may yet gain.
func (r *relaxation) refute(forms []*Form, multiple float64) bool {
	r.start(forms)
	centring := 0.2
	for range maxNewtonSteps {
		if r.mu < 0 && refutes(forms, r.lam) {
			return true
		}
		gap := square.Dot(r.x, r.z) + square.Dot(r.s, r.lam)
		if gap < smallestGap || r.t > multiple*gap {
			break
		}
		length := r.newton(centring * gap / float64(r.n+len(forms)))
		if length == 0 {
			break
		}
		centring = max(0.05, 0.6*(1-length))
	}
	return refutes(forms, r.lam)
}

func (r *relaxation) start(forms []*Form) {
	m := len(forms)
	r.forms = forms
	r.s, r.lam = square.Resize(r.s, m), square.Resize(r.lam, m)
	square.SetDiagonal(r.x, r.n, 1/float64(r.n))
	clear(r.z)
	r.t = 0
	for i, f := range forms {
		r.lam[i] = 1 / float64(m)
		r.s[i] = square.Dot(f.mid, r.x)
		r.t = min(r.t, r.s[i])
		square.AddScaled(r.z, -r.lam[i], f.mid)
	}
	r.t -= 0.5
	for i := range r.s {
		r.s[i] -= r.t
	}
	r.mu = 0.5 + square.Dot(r.z, r.z) // above ‖Σ λᵢFᵢ‖, since v² + ½ > v
	square.AddScaled(r.z, -r.mu, r.minusIdentity)
}

// coefficient returns the matrix that the dual variable j multiplies in −Z: the
// forms, and after them −I for μ.
func (r *relaxation) coefficient(j int) []float64 {
	if j == len(r.forms) {
		return r.minusIdentity
	}
	return r.forms[j].mid
}

// newton steps towards the point with XZ = target·I and sᵢλᵢ = target. It returns
// the length of the step, which is 0 if rounding allows none.
func (r *relaxation) newton(target float64) float64 {
	t, ok := r.direction(target)
	if !ok {
		return 0
	}
	m := len(r.forms)
	primal, dual := r.reach(r.x, r.dx, r.s, r.ds), r.reach(r.z, r.dz, r.lam, r.step)
	square.AddScaled(r.x, primal, r.dx)
	square.AddScaled(r.s, primal, r.ds)
	r.t += primal * (t - r.t)
	square.AddScaled(r.z, dual, r.dz)
	square.AddScaled(r.lam, dual, r.step)
	r.mu += dual * r.step[m]
	return min(primal, dual)
}

// direction sets dx, ds, dz and step (for λ and μ), and returns the new t.
func (r *relaxation) direction(target float64) (t float64, ok bool) {
	n, m := r.n, len(r.forms)
	if !r.factor() {
		return 0, false
	}
	r.step, r.ones, r.ds = square.Resize(r.step, m+1), square.Resize(r.ones, m+1), square.Resize(r.ds, m)
	for i := range m + 1 {
		r.step[i] = -target * square.Dot(r.coefficient(i), r.zInverse)
		if i < m {
			r.step[i] += target / r.lam[i]
			r.ones[i] = 1
		}
	}
	r.step[m]--
	square.Solve(r.schur, r.step)
	square.Solve(r.schur, r.ones)
	var drift, response float64
	for i := range m {
		drift += r.step[i]
		response += r.ones[i]
	}
	t = -drift / response // keeps Σ λᵢ = 1
	square.AddScaled(r.step, t, r.ones)

	clear(r.dz)
	clear(r.work)
	for j, y := range r.step {
		square.AddScaled(r.dz, -y, r.coefficient(j))
		square.AddScaled(r.work, y, r.products[j*n*n:])
	}
	for i := range n {
		for j := range n {
			p := i*n + j
			r.dx[p] = target*r.zInverse[p] - r.x[p] + (r.work[p]+r.work[j*n+i])/2
		}
	}
	for i := range m {
		r.ds[i] = (target-r.s[i]*r.step[i])/r.lam[i] - r.s[i]
	}
	return t, true
}

// factor inverts Z and factors the Schur complement, whose entry (i, j) is
// ⟨Gᵢ, X·Gⱼ·Z⁻¹⟩ for the coefficients G, plus sᵢ/λᵢ on the diagonal.
func (r *relaxation) factor() bool {
	n, size := r.n, len(r.forms)+1
	copy(r.work, r.z)
	if !square.Cholesky(r.work, n) {
		return false
	}
	square.SetDiagonal(r.zInverse, n, 1)
	for i := range n {
		square.Solve(r.work, r.zInverse[i*n:i*n+n])
	}
	r.products, r.schur = square.Resize(r.products, size*n*n), square.Resize(r.schur, size*size)
	for i := range size {
		product := r.products[i*n*n : (i+1)*n*n]
		square.MulTransposed(r.left, r.x, r.coefficient(i), n)
		square.MulTransposed(product, r.left, r.zInverse, n)
		for j := range i + 1 {
			r.schur[i*size+j] = square.Dot(r.coefficient(j), product)
		}
		if i < size-1 {
			r.schur[i*size+i] += r.s[i] / r.lam[i]
		}
		r.schur[i*size+i] *= 1 + 1e-14 // keeps it definite near the optimum
	}
	return square.Cholesky(r.schur, size)
}

// reach returns a step length up to 1 that keeps the matrix definite and the
// vector positive.
func (r *relaxation) reach(matrix, dMatrix, vector, dVector []float64) float64 {
	const inside = 0.9 // the share of the way to the boundary
	length := 1 / inside
	for i, v := range vector {
		if dVector[i] < 0 {
			length = min(length, -v/dVector[i])
		}
	}
	for ; length > 1e-4; length *= 0.75 {
		copy(r.work, matrix)
		square.AddScaled(r.work, length, dMatrix)
		if square.Cholesky(r.work, r.n) {
			return inside * length
		}
	}
	return 0
}
