package petc

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// Flow returns M(t), which takes a sampled whole state to that t seconds later if nothing
// disturbs it. Unless the loop is under state feedback or has no checks, t must be a check.
func (l *Loop) Flow(t float64) (*mat.Dense, error) {
	if err := l.checkTime(t); err != nil {
		return nil, err
	}
	var m ball.Matrix
	switch k, r := math.Round(t/l.period), l.machine; {
	case t == 0:
		return identity(l.Dim()), nil
	case k <= float64(l.kmax) && k*l.period == t:
		return l.flow(int(k)), nil
	case r.jump == nil && r.act == nil:
		m = ball.NewPrecise(r.out).Mul(r.hold(t).Mul(r.fresh())).Round()
	case !(math.Abs(k*l.period-t) <= sameTime*t && k <= maxChecks):
		return nil, badinput.Errorf("the flow of this loop is known only at up to %d checks, and %v s is none", maxChecks, t)
	default:
		m = l.flowsUpTo(l.period, int(k))[int(k)-1].Round()
	}
	if !m.Finite() {
		return nil, badinput.Errorf("the state overflows within %v s of a sample", t)
	}
	return m.Block(0, 0, l.Dim(), l.Dim()).Dense(), nil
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

// Deadline returns the number of checks from a sample of the whole state x to the next sample.
// Under disturbances or noise it is a number before which none can come.
func (l *Loop) Deadline(x []float64) (int, error) {
	switch err := l.checkState(x); {
	case err != nil:
		return 0, err
	case l.unproved != nil:
		return 0, l.unproved
	case l.period == 0:
		return 0, badinput.Errorf("a trigger that is watched continuously has no checks to count")
	case l.exact():
		return l.dynamics.Deadline(x), nil
	}
	s, err := l.shells(context.Background())
	if err != nil {
		return 0, err
	}
	return s.First(s.in(x)), nil
}

// Seen returns the whole state x without its part that the trigger never sees, such as the mean
// in consensus. It has the same deadlines, and keeps them when x is too large to hold its digits.
func (l *Loop) Seen(x []float64) ([]float64, error) {
	if err := l.checkState(x); err != nil || l.unseen == nil {
		return slices.Clone(x), err
	}
	frame := l.frame(false)
	return frame.Out(frame.In(x)), nil
}

// Fires reports whether the loop samples at check k, counted from 1, given the current and the
// held whole state, and no error of measurement. It is false for states of the wrong length,
// and for a loop that has no checks or that no proof takes.
func (l *Loop) Fires(k int, x, held []float64) bool {
	if !l.valid() || l.q == nil || l.period == 0 || k < 1 || len(x) != l.Dim() || len(held) != l.Dim() || l.ignored(float64(k)*l.period) {
		return false
	}
	if k >= l.kmax {
		return true
	}
	both := slices.Concat(x, held, make([]float64, 2*l.noises), slices.Repeat([]float64{1}, l.ones()))
	_, exponent := math.Frexp(floats.Norm(both, math.Inf(1)))
	for i, v := range both {
		both[i] = math.Ldexp(v, -exponent) // the squares of a decayed state underflow
	}
	v := mat.NewVecDense(len(both), both)
	return l.qAt(k).Holds(func(q *mat.Dense) bool { return mat.Inner(v, q, v) > 0 })
}
