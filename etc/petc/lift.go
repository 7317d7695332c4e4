package petc

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/cone"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// heldField returns the dynamics of [x; u] with the input held.
func (l *Loop) heldField() *mat.Dense {
	n, m := l.Dim(), l.Inputs()
	return blocks(l.a, l.b, mat.NewDense(m, n, nil), mat.NewDense(m, m, nil))
}

// hold encloses the map of [x; u] over t seconds with the input held.
func (l *Loop) hold(t float64) ball.Precise { return ball.NewPrecise(l.heldField()).Exp(t) }

// fresh returns the map from a freshly sampled x to [x; u].
func (l *Loop) fresh() ball.Precise {
	var start mat.Dense
	start.Stack(identity(l.Dim()), l.k)
	return ball.NewPrecise(&start)
}

// sampled turns a map of [x; u] into the map M of a freshly sampled x.
func (l *Loop) sampled(hold ball.Precise) ball.Precise {
	n := l.Dim()
	var end mat.Dense
	end.Augment(identity(n), mat.NewDense(n, l.Inputs(), nil))
	return ball.NewPrecise(&end).Mul(hold.Mul(l.fresh()))
}

// holdStep returns the map of [x; x̂] over one check.
func (l *Loop) holdStep() *mat.Dense {
	n, hold := l.Dim(), l.hold(l.period).Round()
	var forced mat.Dense
	forced.Mul(hold.Block(0, n, n, l.Inputs()).Dense(), l.k)
	return blocks(hold.Block(0, 0, n, n).Dense(), &forced, mat.NewDense(n, n, nil), identity(n))
}

// flowsUpTo encloses M(1) to M(count). Each power is the product of two halves,
// since radii that grow with every factor would grow exponentially.
func (l *Loop) flowsUpTo(count int) []ball.Precise {
	powers := make([]ball.Precise, count+1)
	powers[1] = l.hold(l.period)
	for k := 2; k <= count/2+1 && k <= count; k++ {
		powers[k] = powers[k/2].Mul(powers[k-k/2])
	}
	flows := make([]ball.Precise, count)
	parallel.Each(count, func(i int) {
		k := i + 1
		power := powers[k]
		if k > count/2+1 {
			power = powers[k/2].Mul(powers[k-k/2])
		}
		flows[i] = l.sampled(power)
	})
	return flows
}

// lift turns the loop into the lists M(k) and N(k) that the proofs work on.
func (l *Loop) lift() error {
	n, flows := l.Dim(), l.flowsUpTo(l.kmax)
	l.scale = l.balance(flows)
	if err := l.rescale(flows, "A"); err != nil {
		return err
	}
	for _, q := range l.q {
		if !ball.Exact(q).Finite() {
			return badinput.Fieldf("trigger", "the trigger's matrix overflows: rescale the loop")
		}
	}
	// A semidefinite Q leaves no margin for the test on N(k), so it is tested itself.
	silent := len(l.q) == 1 && neverPositive(l.q[0])
	checks := make([]ball.Matrix, l.kmax-1)
	for i := range checks {
		q := ball.Exact(l.qAt(i + 1)).Scale(func(i, j int) int { return l.scale[i%n] + l.scale[j%n] })
		both := flows[i].Round().Widen(cone.RoundingMargin).Stack(ball.Identity(n))
		if checks[i] = q.Normalize().Congruent(both.Normalize()).Normalize(); !checks[i].Finite() {
			return badinput.Fieldf("trigger", "the trigger's value overflows at check %d: rescale the loop", i+1)
		}
		if silent {
			checks[i] = ball.Identity(n).Neg()
		}
	}
	l.dynamics = cone.New(l.scale, flows, checks)
	return nil
}

// rescale puts the M(k) in balanced units. An overflow is blamed on the field.
func (l *Loop) rescale(flows []ball.Precise, field string) error {
	for i := range flows {
		flows[i] = flows[i].Scale(func(row, col int) int { return l.scale[col] - l.scale[row] })
		// Past 1e150 the trigger's value, a square, overflows.
		if step := flows[i].Round(); !step.Finite() || floats.Norm(step.Mid, math.Inf(1)) > 1e150 {
			return badinput.Fieldf(field, "the dynamics overflow within %s of a sample, growing past the limit of 1e+150: rescale the loop, or sample sooner", wording.Count(i+1, "check"))
		}
	}
	return nil
}

// upTo returns dynamics that also know M(k) for late samples, up to count.
func (l *Loop) upTo(count int) (*cone.Dynamics, error) {
	if count <= l.kmax {
		return l.dynamics, nil
	}
	if err := l.checkHorizon("kmaxextra", count); err != nil {
		return nil, err
	}
	flows := l.flowsUpTo(count)
	if err := l.rescale(flows, "kmaxextra"); err != nil {
		return nil, err
	}
	return l.dynamics.WithFlows(flows), nil
}

// balance chooses units in which each state alone gives the terms of the trigger
// about the same size, on geometric average over the first checks.
func (l *Loop) balance(flows []ball.Precise) []int {
	n := l.Dim()
	flows = flows[:min(8, len(flows))]
	logs, counts := make([]float64, n), make([]float64, n)
	for k, flow := range flows {
		q, both := l.qAt(k+1), flow.Round().Stack(ball.Identity(n))
		for col := range n {
			var size float64
			for i := range 2 * n {
				for j := range 2 * n {
					size += math.Abs(both.Mid[i*n+col] * q.At(i, j) * both.Mid[j*n+col])
				}
			}
			if size > 0 && size < math.Inf(1) {
				logs[col] += math.Log2(size)
				counts[col]++
			}
		}
	}
	scale := make([]int, n)
	mean := floats.Sum(logs) / floats.Sum(counts)
	for i := range scale {
		if counts[i] > 0 {
			scale[i] = int(max(-200, min(200, (mean-logs[i]/counts[i])/2)))
		}
	}
	return scale
}
