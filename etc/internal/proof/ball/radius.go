package ball

import (
	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
)

// LogRadius returns an interval whose lower end bounds, from below, the logarithm of the
// spectral radius of a on an invariant subspace with the given basis. It is undefined if
// there is no bound.
//
// On p dimensions the trace of the m-th power is at most p·radiusᵐ in size.
func (a Matrix) LogRadius(basis Matrix) interval.Interval {
	gram, ok := basis.T().Mul(basis).Inverse()
	best := interval.Undefined()
	if !ok {
		return best
	}
	power, p := gram.Mul(a.Congruent(basis)), basis.Cols
	scale := interval.Point(0) // the logarithm of the factor taken out of the power, over m
	for m := 1.0; m < 1<<30 && (m == 1 || p > 1); m *= 2 {
		var exponent int
		power, exponent = power.Frexp()
		scale = scale.Add(interval.Point(2).Log().Scale(float64(exponent) / m))
		trace := interval.Point(0)
		for i := range p {
			trace = trace.Add(interval.Around(power.Mid[i*p+i], power.Rad[i*p+i]))
		}
		size := interval.Point(trace.Abs().Lo).Div(interval.Point(float64(p)))
		if bound := size.Log().Scale(1 / m).Add(scale); bound.Defined() && !(bound.Lo <= best.Lo) {
			best = interval.Point(bound.Lo)
		}
		power = power.Mul(power)
	}
	return best
}
