// Package gain designs state feedback, with MATLAB's arguments and signs: every gain K
// is for u = −Kx. It works in floating point, and proves nothing. A loop is proved for
// the gain that comes out, whatever that is.
package gain

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
)

// MaxStates bounds the states and the inputs of a design, as they are for a loop.
const MaxStates = 32

// square checks and copies the matrix A of a design.
func square(m mat.Matrix) (*mat.Dense, int, error) {
	if dense.Missing(m) {
		return nil, 0, badinput.Errorf("A is missing")
	}
	n, cols := m.Dims()
	switch {
	case n != cols:
		return nil, 0, badinput.Errorf("A is %d × %d, but must be square", n, cols)
	case n > MaxStates:
		return nil, 0, badinput.Errorf("A has %d states, but a design can have at most %d", n, MaxStates)
	}
	a, err := sized("A", m, n, n)
	return a, n, err
}

// sized checks and copies a matrix.
func sized(name string, m mat.Matrix, rows, cols int) (*mat.Dense, error) {
	if dense.Missing(m) {
		return nil, badinput.Errorf("%s is missing", name)
	}
	if r, c := m.Dims(); r != rows || c != cols {
		return nil, badinput.Errorf("%s is %d × %d, but must be %d × %d", name, r, c, rows, cols)
	}
	d := mat.DenseCopyOf(m)
	if !finite(d) {
		return nil, badinput.Errorf("%s has an entry that is not a finite number", name)
	}
	return d, nil
}

// A plant is A and B in balanced units: x = Dz for a diagonal D of powers of two.
type plant struct {
	a, b *mat.Dense
	n, m int
	d    *mat.DiagDense
}

func newPlant(A, B mat.Matrix) (p plant, err error) {
	if p.a, p.n, err = square(A); err != nil {
		return p, err
	}
	if B = dense.Upright(B, p.n); !dense.Missing(B) {
		_, p.m = B.Dims()
	}
	if p.m > MaxStates {
		return p, badinput.Errorf("B has %d inputs, but a design can have at most %d", p.m, MaxStates)
	}
	if p.b, err = sized("B", B, p.n, p.m); err != nil {
		return p, err
	}
	p.d = balance(p.a, p.b)
	return p, nil
}

// balance changes the units of a and b, which may be nil, until each state acts about
// as strongly as it is acted on. It returns D.
func balance(a, b *mat.Dense) *mat.DiagDense {
	const sweeps = 50
	n := a.RawMatrix().Rows
	d := slices.Repeat([]float64{1}, n)
	for sweep, changed := 0, true; changed && sweep < sweeps; sweep++ {
		changed = false
		for i := range n {
			var acts, actedOn float64
			for j := range n {
				if j != i {
					acts, actedOn = acts+math.Abs(a.At(j, i)), actedOn+math.Abs(a.At(i, j))
				}
			}
			f := math.Exp2(math.Trunc(math.Log2(actedOn/acts) / 2))
			if f == 1 || !(d[i]*f > 1e-30 && d[i]*f < 1e30) {
				continue
			}
			for j := range n {
				a.Set(j, i, a.At(j, i)*f)
				a.Set(i, j, a.At(i, j)/f)
			}
			d[i], changed = d[i]*f, true
		}
	}
	if b != nil {
		b.Apply(func(i, _ int, x float64) float64 { return x / d[i] }, b)
	}
	return mat.NewDiagDense(n, d)
}

// outward returns a gain on z as one on x.
func (p plant) outward(k *mat.Dense) *mat.Dense {
	k.Apply(func(_, j int, x float64) float64 { return x / p.d.At(j, j) }, k)
	return k
}

// closed returns A − BK.
func (p plant) closed(k mat.Matrix) *mat.Dense { return sum(p.a, -1, product(p.b, k)) }

// negligible is the share of a matrix below which a direction counts as rounding.
const negligible = 1e-12

// unreached returns the eigenvalues of a on the states that the columns of b do not
// reach, the least stable first. It peels off what is reached in orthogonal steps.
func unreached(a, b *mat.Dense) []complex128 {
	b = unitColumns(b)
	for size, floor := mat.Norm(a, 1), negligible; ; floor = negligible * size {
		var svd mat.SVD
		var u mat.Dense
		if !svd.Factorize(b, mat.SVDFull) {
			return nil
		}
		svd.UTo(&u)
		n, rank := a.RawMatrix().Rows, 0
		for _, value := range svd.Values(nil) {
			if value > floor {
				rank++
			}
		}
		if rank == n {
			return nil
		}
		if rank == 0 {
			return eigenvalues(a)
		}
		reached, rest := u.Slice(0, n, 0, rank), u.Slice(0, n, rank, n)
		a, b = product(rest.T(), a, rest), product(rest.T(), a, reached)
	}
}

func unitColumns(b *mat.Dense) *mat.Dense {
	var unit mat.Dense
	unit.Apply(func(_, j int, x float64) float64 { return x / columnSize(b, j) }, b)
	return &unit
}

// columnSize is 1 for a column of zeros.
func columnSize(b *mat.Dense, j int) float64 { return cmp.Or(mat.Norm(b.ColView(j), math.Inf(1)), 1) }

// eigenvalues returns those of m by falling real part, or none if they cannot be found.
func eigenvalues(m *mat.Dense) []complex128 {
	var eigen mat.Eigen
	if !finite(m) || !eigen.Factorize(m, mat.EigenNone) {
		return nil
	}
	values := eigen.Values(nil)
	slices.SortStableFunc(values, func(a, b complex128) int { return cmp.Compare(real(b), real(a)) })
	return values
}

// mode words an eigenvalue of a matrix of the given size, without its rounding.
func mode(value complex128, size float64) string {
	clean := func(x float64) float64 {
		if math.Abs(x) <= 1e-7*cmplx.Abs(value) || math.Abs(x) <= negligible*size {
			return 0
		}
		return x
	}
	if clean(imag(value)) == 0 {
		return fmt.Sprintf("%.6g", clean(real(value)))
	}
	return fmt.Sprintf("%.6g ± %.6gi", clean(real(value)), math.Abs(imag(value)))
}
