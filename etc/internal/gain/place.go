package gain

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// Place returns a K for which A − BK has the given eigenvalues, which may repeat.
//
// It builds the Schur form of A − BK, one pole or pair at a time, in orthogonal steps.
// With several inputs each step has a choice, and takes the direction that needs the
// least gain and couples least to the earlier ones.
func Place(A, B mat.Matrix, poles []complex128) (*mat.Dense, error) {
	p, err := newPlant(A, B)
	if err != nil {
		return nil, err
	}
	upper, err := upperPoles(poles, p.n)
	if err != nil {
		return nil, err
	}
	if modes := unreached(p.a, p.b); modes != nil {
		return nil, badinput.Errorf("the mode of A at %s cannot be controlled through B, so no gain moves it", mode(modes[0], mat.Norm(p.a, 1)))
	}
	sensitive := badinput.Errorf("the poles are so sensitive that rounding moves them by over a tenth; choose poles further apart and nearer to those of A, or use lqr")
	s := placement{a: p.a, b: unitColumns(p.b), basis: mat.DenseCopyOf(identity(p.n)), k: mat.NewDense(p.m, p.n, nil)}
	for _, pole := range upper {
		if !s.assign(pole) {
			return nil, sensitive
		}
	}
	s.k.Apply(func(i, _ int, x float64) float64 { return x / columnSize(p.b, i) }, s.k)
	if !near(eigenvalues(p.closed(s.k)), poles, mat.Norm(p.a, 1)) || !finite(p.outward(s.k)) {
		return nil, sensitive
	}
	return s.k, nil
}

// upperPoles returns the real poles, and the upper one of each pair.
func upperPoles(poles []complex128, n int) ([]complex128, error) {
	if len(poles) != n {
		return nil, badinput.Errorf("the list has %s, but A has %s", wording.Count(len(poles), "pole"), wording.Count(n, "state"))
	}
	var upper []complex128
	for left := slices.Clone(poles); len(left) > 0; {
		pole := left[0]
		switch left = left[1:]; {
		case !(cmplx.Abs(pole) < math.Inf(1)):
			return nil, badinput.Errorf("the pole %v is not finite", pole)
		case math.Abs(imag(pole)) <= negligible*cmplx.Abs(pole):
			pole = complex(real(pole), 0)
		default:
			i := slices.IndexFunc(left, func(v complex128) bool { return cmplx.Abs(v-cmplx.Conj(pole)) <= negligible*cmplx.Abs(pole) })
			if i < 0 {
				return nil, badinput.Errorf("the pole %.6g needs its conjugate %.6g in the list", pole, cmplx.Conj(pole))
			}
			left = slices.Delete(left, i, i+1)
		}
		upper = append(upper, complex(real(pole), math.Abs(imag(pole))))
	}
	// In a fixed order, the gain does not depend on that of the list.
	slices.SortFunc(upper, func(a, b complex128) int {
		return cmp.Or(cmp.Compare(real(b), real(a)), cmp.Compare(imag(a), imag(b)))
	})
	return upper, nil
}

// near reports whether each pole has a value of its own within a tenth of its size. A
// pole near 0 is measured by the largest, and if all are 0 by the size of A.
func near(values, poles []complex128, size float64) bool {
	largest := cmp.Or(cmplx.Abs(slices.MaxFunc(poles, func(a, b complex128) int { return cmp.Compare(cmplx.Abs(a), cmplx.Abs(b)) })), 10*size, 1)
	for _, pole := range poles {
		if len(values) == 0 {
			return false
		}
		slices.SortFunc(values, func(a, b complex128) int { return cmp.Compare(cmplx.Abs(a-pole), cmplx.Abs(b-pole)) })
		if cmplx.Abs(values[0]-pole) > max(cmplx.Abs(pole), largest/10)/10 {
			return false
		}
		values = values[1:]
	}
	return true
}

// A placement has an orthogonal basis whose first columns span a space that a − bk
// keeps, with the poles so far. k is still 0 on the other columns.
type placement struct {
	a, b, basis, k *mat.Dense
	done           int
}

// assign adds a real pole or a pair, and reports whether it could.
//
// With Z the free columns, a new direction Zz, its input f and its coupling t to the
// earlier columns satisfy basisᵀ(aZz − bf) = (t, λz). A complex vector is held as its
// real part above its imaginary one.
func (s *placement) assign(pole complex128) bool {
	n, m := s.b.Dims()
	free := s.basis.Slice(0, n, s.done, n)
	equations := mat.NewDense(n, n+m, nil) // in (z, f, t)
	equations.Copy(beside(product(s.basis.T(), s.a, free), scaled(-1, product(s.basis.T(), s.b))))
	own := mat.NewDense(n, n+m, nil)
	for i := range n {
		if i < s.done {
			equations.Set(i, n-s.done+m+i, -1)
		} else {
			own.Set(i, i-s.done, 1)
		}
	}
	equations, width := sum(equations, -real(pole), own), 1
	if imag(pole) != 0 {
		equations, width = above(beside(equations, scaled(imag(pole), own)), beside(scaled(-imag(pole), own), equations)), 2
	}
	var best step
	for _, v := range s.candidates(equations, width) {
		if next := s.step(v, width); next.inputs != nil && (best.inputs == nil || next.cost < best.cost*(1-1e-9)) {
			best = next
		}
	}
	if best.inputs == nil {
		return false
	}
	turned := product(free, best.turn)
	free.(*mat.Dense).Copy(turned)
	s.k = sum(s.k, 1, product(best.inputs, turned.Slice(0, n, 0, width).T()))
	s.done += width
	return true
}

// candidates returns solutions of the equations. The first has the largest share of z.
// For a pair its two parts may be parallel, so it is also mixed with the next best.
func (s *placement) candidates(equations *mat.Dense, width int) []*mat.Dense {
	if !finite(equations) {
		return nil
	}
	rows, cols := equations.Dims()
	var qr mat.QR
	var q, mixes mat.Dense
	qr.Factorize(equations.T())
	qr.QTo(&q)
	solutions := q.Slice(0, cols, rows, cols)
	shares := mat.DenseCopyOf(solutions)
	shares.Apply(func(i, _ int, x float64) float64 {
		if i%(cols/width) >= rows/width-s.done {
			return 0
		}
		return x
	}, shares)
	var svd mat.SVD
	if !finite(shares) || !svd.Factorize(shares, mat.SVDThinV) {
		return nil
	}
	svd.VTo(&mixes)
	sorted := product(solutions, &mixes)
	list := []*mat.Dense{mat.DenseCopyOf(sorted.ColView(0))}
	if width == 1 || cols-rows < 4 {
		return list
	}
	for _, weight := range []float64{0.25, 0.5, 1} {
		for phase := range 8 {
			sin, cos := math.Sincos(float64(phase) * math.Pi / 4)
			// The values come in equal twos, whose vectors may be mixed up if all four are equal.
			list = append(list, sum(sum(list[0], weight*cos, sorted.ColView(2)), weight*sin, sorted.ColView(3)))
		}
	}
	return append(list, sum(list[0], 1, sorted.ColView(1)))
}

// A step turns the free columns so that the new directions come first, and gives their inputs.
type step struct {
	turn, inputs *mat.Dense
	cost         float64
}

// step makes the directions of a solution orthonormal. It has no inputs if it fails.
func (s *placement) step(solution *mat.Dense, width int) step {
	n, m := s.b.Dims()
	free := n - s.done
	parts := mat.DenseCopyOf(mat.NewDense(width, n+m, solution.RawMatrix().Data).T())
	var qr mat.QR
	var turn, r mat.Dense
	qr.Factorize(parts.Slice(0, free, 0, width))
	qr.QTo(&turn)
	qr.RTo(&r)
	inverse := solve(r.Slice(0, width, 0, width), identity(width))
	if inverse == nil {
		return step{}
	}
	rest := product(parts.Slice(free, n+m, 0, width), inverse)
	return step{&turn, mat.DenseCopyOf(rest.Slice(0, m, 0, width)), mat.Norm(rest, 2)}
}
