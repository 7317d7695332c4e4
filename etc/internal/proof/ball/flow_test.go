package ball

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestExpAndSweepHoldClosedForms(t *testing.T) {
	for name, c := range map[string]struct {
		field []float64
		flow  func(t float64) []float64
	}{
		"rotation": {[]float64{0, 4, -4, 0}, func(t float64) []float64 {
			sin, cos := math.Sincos(4 * t)
			return []float64{cos, sin, -sin, cos}
		}},
		"Jordan block": {[]float64{-1, 32, 0, -1}, func(t float64) []float64 {
			return []float64{math.Exp(-t), 32 * t * math.Exp(-t), 0, math.Exp(-t)}
		}},
		"held input": {[]float64{2, 2, 0, 0}, func(t float64) []float64 { return []float64{math.Exp(2 * t), math.Expm1(2 * t), 0, 1} }},
	} {
		a := Exact(mat.NewDense(2, 2, c.field))
		holds := func(m Matrix, at float64) {
			for i, want := range c.flow(at) {
				if !(math.Abs(m.Mid[i]-want) <= m.Rad[i]+2*Epsilon*math.Abs(want)) {
					t.Errorf("%s at %v: entry %d is %v ± %v, want %v", name, at, i, m.Mid[i], m.Rad[i], want)
				}
			}
		}
		for _, end := range []float64{0, 0x1p-30, 0x1p-6, 1, 8} {
			exp, sweep := a.Exp(end), a.Sweep(end)
			if holds(exp, end); !(exp.Sub(Exact(exp.Dense())).Norm() < 1e-9*exp.Norm()) || c.field[2] == 0 && !exp.isZero(2) {
				t.Errorf("%s at %v is too wide: %v", name, end, exp)
			}
			for i := range 65 {
				holds(sweep, end*float64(i)/64)
			}
		}
	}
}

func TestExpThatOverflowsIsNotFinite(t *testing.T) {
	for _, end := range []float64{1e3, 1e200} {
		if a := Identity(1); a.Exp(end).Finite() || a.Sweep(end).Finite() {
			t.Errorf("exp(%v) is finite", end)
		}
	}
}
