package flow

// The five-point Gauss–Legendre rule on [0, 1]. It is exact up to degree 9, and so for
// a quadratic form in a segment's quartics.
var (
	gaussNodes   = [5]float64{0.046910077030668004, 0.23076534494715845, 0.5, 0.76923465505284155, 0.953089922969332}
	gaussWeights = [5]float64{0.11846344252809454, 0.23931433524968323, 64. / 225, 0.23931433524968323, 0.11846344252809454}
)

// Integral integrates a function of the state from the start to a time, which is
// clamped to the run. For a quadratic function it adds only rounding to the error of
// the path. The function must not keep its argument.
func (p *Path) Integral(f func(x []float64) float64, t float64) (sum float64) {
	t = min(t, p.Duration)
	x := make([]float64, len(p.held))
	for _, s := range p.segments {
		span := min(s.h, t-s.start)
		if !(span > 0) {
			break
		}
		for k, node := range gaussNodes {
			for i := range x {
				x[i] = p.radius * (p.held[i] + s.At(i, node*span/s.h))
			}
			sum += span * gaussWeights[k] * f(x)
		}
	}
	return sum
}
