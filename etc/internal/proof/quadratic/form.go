// Package quadratic decides whether homogeneous quadratic inequalities have a
// common nonzero solution.
//
// There are three answers: a witness that satisfies them all with a margin for
// rounding, a proof that none exists, or neither. The searches and the
// semidefinite solver only make suggestions. Soundness rests on [Holds], on the
// check of a certificate, and on the rule by which cones are split.
package quadratic

import (
	"math"

	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
	"github.com/etcetera-go/etcetera/etc/internal/proof/square"
)

// A Form is the condition xᵀFx ≥ 0, or xᵀFx > 0 if it is strict, for a matrix F
// that is known up to an error. It may instead [Join] other forms.
type Form struct {
	n   int
	mid []float64 // symmetric, by rows, with entries below 1
	// Σ slack[i]·x[i]² bounds the gap between xᵀFx and its value from mid,
	// rounding included. It is zero only for a variable that F does not involve.
	slack  []float64
	strict bool
	// parts, unless it is nil, are joined: all of them hold, or else any.
	parts []*Form
	all   bool
}

// NewForm returns the condition for the members of the square ball f.
func NewForm(f ball.Matrix, strict bool) *Form {
	f = f.Normalize()
	n := f.Rows
	data := make([]float64, n*n+n)
	form := &Form{n: n, mid: data[:n*n], slack: data[n*n:], strict: strict}
	for i := range n {
		var sum float64
		for j := range n {
			p, q := i*n+j, j*n+i
			form.mid[p] = (f.Mid[p] + f.Mid[q]) / 2
			// 2|xᵢxⱼ| ≤ xᵢ² + xⱼ² moves each entry's error to the diagonal.
			sum += (f.Rad[p]+f.Rad[q])/2 + float64(n+2)*ball.Epsilon*math.Abs(form.mid[p])
		}
		if sum != 0 {
			form.slack[i] = ball.Up(sum)
		}
	}
	return form
}

// Opposite returns the condition that holds exactly where f does not.
func (f *Form) Opposite() *Form {
	if f.parts != nil {
		parts := make([]*Form, len(f.parts))
		for i, part := range f.parts {
			parts[i] = part.Opposite()
		}
		return &Form{n: f.n, parts: parts, all: !f.all}
	}
	g := &Form{n: f.n, mid: make([]float64, len(f.mid)), slack: f.slack, strict: !f.strict}
	for i, x := range f.mid {
		g.mid[i] = -x
	}
	return g
}

// Mid returns the F of a [Plain] form up to a positive factor and its error, by rows. It
// must not be changed.
func (f *Form) Mid() []float64 { return f.mid }

// Value returns xᵀFx in floating point, times a positive factor. That of a joined form is
// the value of the part that decides it.
func (f *Form) Value(x []float64) float64 {
	var sum float64
	if f.parts != nil {
		for i, part := range f.parts {
			if value := part.Value(x); i == 0 || value < sum == f.all {
				sum = value
			}
		}
		return sum
	}
	for i, xi := range x {
		sum += xi * square.Dot(f.mid[i*f.n:], x)
	}
	return sum
}

// zero reports whether F is exactly zero.
func (f *Form) zero() bool {
	for _, s := range f.slack {
		if s != 0 {
			return false
		}
	}
	return true
}

// witnessMargin is how many times a witness clears the error of a form, so that
// it survives being normalised and replayed in other arithmetic.
const witnessMargin = 16

// Holds proves that x, whose length is near 1, satisfies every form.
func Holds(forms []*Form, x []float64) bool {
	for _, f := range forms {
		if !f.holds(x) {
			return false
		}
	}
	return true
}

func (f *Form) holds(x []float64) bool {
	if f.parts != nil {
		return f.each(f.all, func(part *Form) bool { return part.holds(x) })
	}
	var err float64
	for i, xi := range x {
		err += f.slack[i] * xi * xi
	}
	return f.Value(x) > witnessMargin*ball.Up(err) || !f.strict && f.zero()
}

// Fails proves that x, whose length is near 1, violates the strict form f.
func (f *Form) Fails(x []float64) bool {
	if f.parts != nil {
		return f.each(!f.all, func(part *Form) bool { return part.Fails(x) })
	}
	var err float64
	for i, xi := range x {
		if f.slack[i] != 0 && xi != 0 {
			err = ball.Up(err + f.slack[i]*xi*xi)
		}
	}
	return f.Value(x) <= -err
}

// Never proves that no nonzero state satisfies f.
func (f *Form) Never() bool {
	if f.parts != nil {
		return f.each(!f.all, (*Form).Never)
	}
	return refutes([]*Form{f.on(essential([]*Form{f}, f.n))}, []float64{1})
}

// Always proves that every nonzero state satisfies f.
func (f *Form) Always() bool { return f.Opposite().Never() }

// refutes checks a certificate: if Σ weightᵢFᵢ is negative definite, with no
// weight negative, then every nonzero x violates one of the forms.
//
// The matrix tested is −Σ weightᵢFᵢ less all its errors, moved to the diagonal.
// A Cholesky factorisation that completes in floating point is exact for a
// matrix whose entry (i, j) is off by about (n+1)·ε·√(aᵢᵢaⱼⱼ) at most (Demmel),
// which a relative shift of the diagonal by 2n(n+1)ε outweighs.
func refutes(forms []*Form, weights []float64) bool {
	n := forms[0].n
	sum, err := make([]float64, n*n), make([]float64, n)
	rounding := float64(len(forms)+2) * ball.Epsilon
	for k, f := range forms {
		w := weights[k]
		if !(w >= 0) {
			return false
		}
		for i := range n {
			err[i] += w * f.slack[i]
			for j, x := range f.mid[i*n : i*n+n] {
				sum[i*n+j] -= w * x
				err[i] += rounding * w * math.Abs(x)
			}
		}
	}
	for i := range n {
		sum[i*n+i] -= ball.Up(err[i] + float64(2*n*(n+1))*ball.Epsilon*math.Abs(sum[i*n+i]))
	}
	return square.Cholesky(sum, n)
}
