package petc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// Flow returns M(t), which takes a sampled state to the state t seconds later.
func (l *Loop) Flow(t float64) (*mat.Dense, error) {
	if err := l.checkTime(t); err != nil {
		return nil, err
	}
	if t == 0 {
		return identity(l.Dim()), nil
	}
	if k := math.Round(t / l.period); k <= float64(l.kmax) && k*l.period == t {
		return l.dynamics.Flow(int(k)), nil
	}
	m := l.sampled(l.hold(t)).Round()
	if !m.Finite() {
		return nil, badinput.Errorf("the state overflows within %v s of a sample", t)
	}
	return m.Dense(), nil
}

func (l *Loop) checkTime(t float64) error {
	switch {
	case !l.valid():
		return errNoLoop
	case !(t >= 0 && t < math.Inf(1)):
		return badinput.Errorf("the time must be a number of seconds from 0 up, not %v", t)
	}
	return nil
}

func (l *Loop) checkState(x []float64) error {
	switch {
	case !l.valid():
		return errNoLoop
	case len(x) != l.Dim():
		return badinput.Errorf("the state has %s, but the loop has %s", wording.Count(len(x), "number"), wording.Count(l.Dim(), "state"))
	case !ball.Column(x).Finite():
		return badinput.Errorf("the state %v is not finite", x)
	}
	return nil
}

// Deadline returns the number of checks from a sample of x to the next sample.
func (l *Loop) Deadline(x []float64) (int, error) {
	if err := l.checkState(x); err != nil {
		return 0, err
	}
	return l.dynamics.Deadline(x), nil
}

// Fires reports whether the loop samples at check k, counted from 1, given the
// current and the held state. It is false for states of the wrong length.
func (l *Loop) Fires(k int, x, held []float64) bool {
	if !l.valid() || k < 1 || len(x) != l.Dim() || len(held) != l.Dim() {
		return false
	}
	if k >= l.kmax {
		return true
	}
	both := slices.Concat(x, held)
	_, exponent := math.Frexp(floats.Norm(both, math.Inf(1)))
	for i, v := range both {
		both[i] = math.Ldexp(v, -exponent) // the squares of a decayed state underflow
	}
	v := mat.NewVecDense(len(both), both)
	return mat.Inner(v, l.qAt(k), v) > 0
}
