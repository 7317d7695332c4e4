package lmi

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/proof/square"
)

// A frame is the coordinates y = Rx in which a positive definite P = RᵀR is the
// identity. Programs are posed in the frames of a guess, which scales them well.
type frame struct {
	n          int
	r, inverse []float64
}

func newFrame(p []float64, n int) (frame, bool) {
	l := slices.Clone(p)
	if !square.Cholesky(l, n) {
		return frame{}, false
	}
	f := frame{n, make([]float64, n*n), make([]float64, n*n)}
	for j := range n {
		for i := j; i >= 0; i-- {
			f.r[i*n+j] = l[j*n+i]
			sum := 0.0
			if i == j {
				sum = 1
			}
			for k := i + 1; k <= j; k++ {
				sum -= l[k*n+i] * f.inverse[k*n+j]
			}
			f.inverse[i*n+j] = sum / l[i*n+i]
		}
	}
	return f, true
}

// inward returns a form of x as one of y, and outward the reverse.
func (f frame) inward(form []float64) []float64  { return congruent(form, f.inverse, f.n) }
func (f frame) outward(form []float64) []float64 { return congruent(form, f.r, f.n) }

// conditions returns forms of x as forms of y, each of unit size.
func (f frame) conditions(forms [][]float64) (list [][]float64) {
	for _, form := range forms {
		if seen := f.inward(form); floats.Norm(seen, 2) > 0 {
			square.Normalize(seen)
			list = append(list, seen)
		}
	}
	return list
}

// to returns factor·m as a map from this frame to another.
func (f frame) to(other frame, factor float64, m []float64) []float64 {
	seen := product(other.r, product(m, f.inverse, f.n), f.n)
	floats.Scale(factor, seen)
	return seen
}

func transposed(a []float64, n int) []float64 {
	t := slices.Clone(a)
	for k, value := range a {
		t[k%n*n+k/n] = value
	}
	return t
}

func product(a, b []float64, n int) []float64 {
	c := make([]float64, n*n)
	for i := range n {
		for k := range n {
			square.AddScaled(c[i*n:i*n+n], a[i*n+k], b[k*n:])
		}
	}
	return c
}

// congruent returns mᵀ·form·m, exactly symmetric.
func congruent(form, m []float64, n int) []float64 {
	c := product(transposed(m, n), product(form, m, n), n)
	for i := range n {
		for j := range i {
			c[j*n+i] = c[i*n+j]
		}
	}
	return c
}

func diagonal(n int, value float64) []float64 {
	m := make([]float64, n*n)
	square.SetDiagonal(m, n, value)
	return m
}

// largestEigenvalue returns that of a symmetric matrix, or +Inf if it is not finite.
func largestEigenvalue(m []float64, n int) float64 {
	var eigen mat.EigenSym
	switch sum := floats.Sum(m); {
	case math.IsNaN(sum - sum):
		return math.Inf(1)
	case n == 2:
		return (m[0]+m[3])/2 + math.Hypot((m[0]-m[3])/2, m[1])
	case !eigen.Factorize(mat.NewSymDense(n, m), false):
		return math.Inf(1)
	}
	return eigen.Values(nil)[n-1]
}
