package cone

import (
	"math"

	"github.com/etcetera-go/etcetera/etc/internal/proof/arc"
	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
)

// A parabola is a planar form at the directions of one chart: a·s² + b·s + c at the slope s.
// It serves searches, in plain floating point.
type parabola struct{ a, b, c float64 }

func along(form []float64, chart int) parabola {
	return parabola{form[3*(1-chart)], form[1] + form[2], form[3*chart]}
}

// above is along for a ball, raised by what a checker's rounding may add to it.
func above(form ball.Matrix, chart int) parabola {
	p := along(form.Mid, chart)
	for i, x := range form.Mid {
		p.c += 2*form.Rad[i] + 32*ball.Epsilon*math.Abs(x)
	}
	return p
}

func (p parabola) at(s float64) float64 { return (p.a*s+p.b)*s + p.c }

// plus returns p + factor·q.
func (p parabola) plus(factor float64, q parabola) parabola {
	return parabola{p.a + factor*q.a, p.b + factor*q.b, p.c + factor*q.c}
}

// over returns the largest ratio of p to a positive q on an arc.
func (p parabola) over(q parabola, on arc.Arc) float64 {
	largest := max(p.at(on.Lo)/q.at(on.Lo), p.at(on.Hi)/q.at(on.Hi))
	// The ratio's slope has the sign of a·s² + 2b·s + c, which falls through 0 at the peak.
	a, b, c := p.a*q.b-p.b*q.a, p.a*q.c-p.c*q.a, p.b*q.c-p.c*q.b
	root := math.Sqrt(max(b*b-a*c, 0))
	peak := c / (root - b)
	if b > 0 {
		peak = -(b + root) / a
	}
	if on.Lo < peak && peak < on.Hi {
		largest = max(largest, p.at(peak)/q.at(peak))
	}
	return largest
}
