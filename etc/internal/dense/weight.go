package dense

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

const (
	// asymmetry is that of a matrix printed to six digits.
	asymmetry = 1e-5
	// indefiniteness is far more than rounding leaves in a computed CᵀC.
	indefiniteness = 1e-12
)

// Weight checks the weight Q or R of a cost, which has a row for each of n states or
// inputs, and returns its symmetric part. A missing weight gives nil. Errors blame the
// field "cost Q" or "cost R".
func Weight(symbol string, m mat.Matrix, n int, noun string) (*mat.Dense, error) {
	if Missing(m) {
		return nil, nil
	}
	refuse := func(format string, args ...any) (*mat.Dense, error) {
		return nil, badinput.Fieldf("cost "+symbol, "the cost's "+symbol+" "+format, args...)
	}
	switch r, c := m.Dims(); {
	case n == 0:
		return refuse("must be left out, since the loop has no %ss", noun)
	case r != n || c != n:
		return refuse("is %d × %d, but must be %d × %d for a loop of %s", r, c, n, n, wording.Count(n, noun))
	}
	w := mat.DenseCopyOf(m)
	if !Finite(w.RawMatrix().Data...) {
		return refuse("has an entry that is not a finite number")
	}
	// The tests are made at a unit diagonal, so that the units do not matter.
	unit, bounded := mat.NewSymDense(n, nil), true
	for i := range n {
		unit.SetSym(i, i, 1+indefiniteness)
		bounded = bounded && w.At(i, i) >= 0
		for j := range i {
			a, b := w.At(i, j), w.At(j, i)
			size := math.Sqrt(math.Abs(w.At(i, i))) * math.Sqrt(math.Abs(w.At(j, j)))
			if math.Abs(a-b) > asymmetry*max(size, math.Abs(a)) {
				return refuse("must be symmetric, but has %v in row %d, column %d, and %v in row %d, column %d", b, j+1, i+1, a, i+1, j+1)
			}
			mean := a + (b-a)/2
			w.Set(i, j, mean)
			w.Set(j, i, mean)
			if mean != 0 {
				bounded = bounded && math.Abs(mean)/2 <= size
				unit.SetSym(i, j, mean/size)
			}
		}
	}
	if !bounded || !new(mat.Cholesky).Factorize(unit) {
		return refuse("must be positive semidefinite, or some %ss would have a negative cost", noun)
	}
	return w, nil
}

// Cost returns a sum of semidefinite forms without what floats do to it: rounding can
// take 0 to just below it, and terms of both signs that overflow leave NaN or −Inf.
func Cost(cost float64) float64 {
	if math.IsNaN(cost) || math.IsInf(cost, 0) {
		return math.Inf(1)
	}
	return max(cost, 0)
}
