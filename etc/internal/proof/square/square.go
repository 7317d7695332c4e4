// Package square has the kernels of small square matrices, stored by rows.
//
// They have a few dozen entries and are factored millions of times, so the kernels
// work in place on slices: at that size gonum's checks and allocations cost several
// times the arithmetic.
package square

import "math"

// Dot returns the inner product of y and the start of x.
func Dot(x, y []float64) float64 {
	x = x[:len(y)]
	var sum float64
	for i, v := range y {
		sum += x[i] * v
	}
	return sum
}

// AddScaled adds factor·x to dst.
func AddScaled(dst []float64, factor float64, x []float64) {
	x = x[:len(dst)]
	for i := range dst {
		dst[i] += factor * x[i]
	}
}

// Normalize scales x to unit length.
func Normalize(x []float64) {
	scale := 1 / math.Sqrt(Dot(x, x))
	for i := range x {
		x[i] *= scale
	}
}

// Cholesky overwrites the lower triangle of a with L, where a = LLᵀ. It reports
// false if it meets a pivot that is not positive.
func Cholesky(a []float64, n int) bool {
	for i := range n {
		row := a[i*n : i*n+n]
		for j := range i {
			row[j] = (row[j] - Dot(a[j*n:], row[:j])) / a[j*n+j]
		}
		pivot := row[i] - Dot(row, row[:i])
		if !(pivot > 0) {
			return false
		}
		row[i] = math.Sqrt(pivot)
	}
	return true
}

// Solve overwrites b with the solution of LLᵀx = b.
func Solve(l, b []float64) {
	n := len(b)
	for i := range n {
		b[i] = (b[i] - Dot(l[i*n:], b[:i])) / l[i*n+i]
	}
	for i := n - 1; i >= 0; i-- {
		b[i] /= l[i*n+i]
		AddScaled(b[:i], -b[i], l[i*n:])
	}
}

// MulTransposed sets dst to abᵀ, all n × n.
func MulTransposed(dst, a, b []float64, n int) {
	if n == 3 { // a planar loop with its constant, where the loops cost more than the sums
		dst, a, b := (*[9]float64)(dst), (*[9]float64)(a), (*[9]float64)(b)
		for i := 0; i < 7; i += 3 {
			x, y, z := a[i], a[i+1], a[i+2]
			dst[i], dst[i+1], dst[i+2] = b[0]*x+b[1]*y+b[2]*z, b[3]*x+b[4]*y+b[5]*z, b[6]*x+b[7]*y+b[8]*z
		}
		return
	}
	for i := range n {
		row := a[i*n : i*n+n]
		for j := range n {
			dst[i*n+j] = Dot(b[j*n:], row)
		}
	}
}

// SetDiagonal sets the n × n matrix a to value·I.
func SetDiagonal(a []float64, n int, value float64) {
	clear(a)
	for i := range n {
		a[i*n+i] = value
	}
}

// Resize returns a zeroed slice of length n, reusing the storage of s.
func Resize(s []float64, n int) []float64 {
	if cap(s) < n {
		return make([]float64, n, 2*n)
	}
	clear(s[:n])
	return s[:n]
}
