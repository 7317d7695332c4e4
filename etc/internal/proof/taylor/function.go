package taylor

import (
	"math"

	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
)

// seriesTerms is the number of terms kept of a function's series. With fewer the
// remainder would exceed what the time degree leaves out.
const seriesTerms = 5

// Apply encloses f(a), where q is the exponent of [interval.Pow]. It overwrites
// the first two models of spare.
//
// By Taylor's theorem about a centre c, f(c + v) is the sum of the first N terms
// of its series plus f⁽ᴺ⁾(ξ)/N!·vᴺ, for some ξ between c and c + v.
func (m *Model) Apply(f interval.Function, q interval.Interval, a *Model, spare []Model) {
	x := a.Bound()
	y := f.At(x, q)
	if !y.Defined() || a.constant() {
		m.SetInterval(y)
		return
	}
	centre := interval.Point(min(max(a.coef[0], x.Lo), x.Hi))
	v := &spare[0]
	v.Set(a)
	v.Range = x
	v.Shift(centre.Neg())
	var near, over [seriesTerms + 1]interval.Interval
	f.Series(near[:seriesTerms], centre, q)
	f.Series(over[:], x, q)
	near[seriesTerms] = over[seriesTerms]
	m.horner(near[:], v, &spare[1])
	m.Range = y
	m.settle()
}

// Quotient encloses (f(c + v) − f(c))/vᵏ, continued to v = 0, given that the
// derivatives of f at c below the k-th are zero. It overwrites the first model of
// spare. The proof is that of [Model.Apply].
func (m *Model) Quotient(f interval.Function, q interval.Interval, k int, c interval.Interval, v *Model, spare []Model) {
	var near, over [interval.MaxTerms]interval.Interval
	last := k + seriesTerms
	x := v.Bound()
	f.Series(near[:last], c, q)
	f.Series(over[:last+1], c.Hull(c.Add(x)), q)
	near[last] = over[last]
	m.horner(near[k:last+1], v, &spare[0])
	m.Range = m.Range.Narrow(over[k])
	m.settle()
}

// horner encloses the sum of c[k]·vᵏ.
func (m *Model) horner(c []interval.Interval, v, spare *Model) {
	m.SetInterval(c[len(c)-1])
	for k := len(c) - 2; k >= 0; k-- {
		spare.Mul(m, v)
		spare.Shift(c[k])
		*m, *spare = *spare, *m
	}
}

func (m *Model) constant() bool { return norm(m.coef[1:]) == 0 }

// Abs encloses |a|.
func (m *Model) Abs(a *Model) {
	switch x := a.Bound(); {
	case x.Lo >= 0:
		m.Set(a)
		m.Range = x
	case x.Hi <= 0:
		m.Neg(a)
		m.Range = x.Neg()
	default:
		m.SetInterval(x.Abs())
	}
}

// Size estimates the largest absolute value of the coefficient of uᵏ.
func (m *Model) Size(k int) float64 {
	if k >= m.blocks {
		return 0
	}
	return norm(m.block(k))
}

// Variation estimates how far the polynomial varies with s at u = 0.
func (m *Model) Variation() float64 { return m.Size(0) - math.Abs(m.coef[0]) }
