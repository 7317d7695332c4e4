package petc

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"gonum.org/v1/gonum/mat"
)

// clocked returns the same plant, gain and cost under a clock.
func (l *Loop) clocked(period float64) (*Loop, error) {
	s := l.System()
	return NewLoop(System{A: s.A, B: s.B, K: s.K, Period: period, Trigger: Clock(), StateCost: s.StateCost, InputCost: s.InputCost})
}

// The scan for the longest period rises by scanFactor, from a thousandth of the loop's
// fastest time constant to a hundred of its slowest, in at most maxScan steps.
const scanFactor, maxScan = 1.01, 4000

// longestPeriod scans periods in floating point, and proves the last one before a failure.
func (l *Loop) longestPeriod(ctx context.Context) (period float64, unbounded bool) {
	n, field := l.Dim(), l.heldField()
	var start mat.Dense
	start.Stack(identity(n), l.k)
	seemsStable := func(t float64) bool {
		var hold, m mat.Dense
		if mat.Norm(field, 1)*t > 1e12 {
			return false
		}
		hold.Exp(scaled(t, field))
		m.Mul(hold.Slice(0, n, 0, n+l.Inputs()), &start)
		return dense.Finite(m.RawMatrix().Data...) && spectralRadius(&m) < 1
	}
	fastest, slowest := 0.0, math.Inf(1)
	for _, value := range slices.Concat(eigenvalues(l.a), eigenvalues(l.closedLoop())) {
		if fastest = max(fastest, cmplx.Abs(value)); real(value) < 0 {
			slowest = min(slowest, -real(value))
		}
	}
	if period = 1e-3 / fastest; math.IsInf(slowest, 0) || !seemsStable(period) {
		return 0, false
	}
	fails := 0.0
	for i := 0; i < maxScan && fails == 0 && period < 100/slowest && ctx.Err() == nil; i++ {
		if next := period * scanFactor; seemsStable(next) {
			period = next
		} else {
			fails = next
		}
	}
	for fails > period*(1+1e-6) {
		if middle := (period + fails) / 2; seemsStable(middle) {
			period = middle
		} else {
			fails = middle
		}
	}
	for _, share := range [...]float64{1e-4, 1e-3, 1e-2, 0.1} {
		if tried := roundBetween(period*(1-2*share), period*(1-share)); l.stableEvery(ctx, tried) {
			return tried, fails == 0
		}
	}
	return 0, false
}

// stableEvery proves that a clock of some period keeps the plant stable.
func (l *Loop) stableEvery(ctx context.Context, period float64) bool {
	clock, err := l.clocked(period)
	if err != nil {
		return false
	}
	s, _ := Certify(ctx, clock, Sampling{}, Aim{Gap: 1}) // nil is undecided
	return s.Verdict() == Stable
}
