// Package paper holds the paper's example loops, for the tests of the packages
// that build on traffic models.
package paper

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/petc"
)

// Sigma weighs the squared norms in the triggers of the linear loops.
const Sigma = 0.05

// Linear returns a loop of one input, given by rows, with the paper's trigger.
func Linear(a, b, k []float64, period, heartbeat float64) petc.System {
	n := len(b)
	return petc.System{A: mat.NewDense(n, n, a), B: mat.NewDense(n, 1, b), K: mat.NewDense(1, n, k),
		Period: period, Heartbeat: heartbeat, Trigger: petc.RelativeError(math.Sqrt(Sigma))}
}

// First returns the first planar loop, which the paper checks every 0.01 s.
func First(period float64) petc.System {
	return Linear([]float64{0, 1, -2, 3}, []float64{0, 1}, []float64{1, -4}, period, 0.4)
}

// Second returns the second planar loop, which the paper checks every 0.01 s.
func Second(period float64) petc.System {
	return Linear([]float64{-0.5, 0, 0, 3.5}, []float64{1, 1}, []float64{1.02, -5.62}, period, 0.2)
}

// Nonlinear returns the nonlinear loop, without its disturbance.
func Nonlinear() cetc.System {
	return cetc.System{
		Dynamics: []string{"-x1", "x1^2*x2 + x2^3 + u1"}, Controller: []string{"-x2 - x1^2*x2 - x2^3"},
		Trigger: "e1^2 + e2^2 - 0.01^2", States: cetc.Box{{-2, 2}, {-2, 2}}, Heartbeat: 0.021,
	}
}
