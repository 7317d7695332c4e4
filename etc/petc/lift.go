package petc

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/cone"
	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
	"github.com/etcetera-go/etcetera/etc/internal/proof/logic"
	"github.com/etcetera-go/etcetera/etc/internal/shell"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// lift turns the loop into the lists M(k) and N(k) that exact proofs work on, if it has them.
// With divide set, the states that the trigger never sees are divided out.
func (l *Loop) lift(divide bool) (err error) {
	l.machine, l.dynamics, l.unseen, l.known = l.newMachine(), nil, nil, new(known)
	for _, trigger := range l.q {
		for q := range trigger.Leaves() {
			if !ball.Exact(q).Finite() {
				return badinput.Fieldf("trigger", "the trigger's matrix overflows: rescale the loop")
			}
		}
	}
	h, count := l.period, l.kmax
	if h == 0 {
		h, count = 0.1/l.speed(), 8
	}
	flows := l.flowsUpTo(h, count)
	l.flows = make([]ball.Matrix, count)
	for i, flow := range flows {
		l.flows[i] = flow.Round()
	}
	if l.scale = l.balance(); divide && l.q != nil {
		l.unseen = l.findUnseen()
	}
	if l.exact() {
		l.dynamics, err = l.newDynamics(flows, h, l.affine)
	} else {
		_, err = l.seenFlows(flows, l.affine, "A")
	}
	return err
}

// exact reports whether each state has one deadline, in checks.
func (l *Loop) exact() bool { return l.unproved == nil && l.period > 0 && !l.parts.disturbed() }

// flow returns M(k) for the whole state, without any constant.
func (l *Loop) flow(k int) *mat.Dense { return l.flows[k-1].Block(0, 0, l.whole(), l.whole()).Dense() }

// seen lists the coordinates of the whole state that stand for what the trigger sees, and
// then, if that is asked for, the constant.
func (l *Loop) seen(affine bool) (kept []int) {
	for i := range l.whole() {
		if !l.unseen.replaces(i) {
			kept = append(kept, i)
		}
	}
	if affine {
		kept = append(kept, l.whole())
	}
	return kept
}

// seenScale returns the exponents of the balanced units of those coordinates.
func (l *Loop) seenScale(affine bool) (scale []int) {
	for _, i := range l.seen(affine) {
		scale = append(scale, l.scale[i])
	}
	return scale
}

// section returns the map from the seen coordinates to a whole state that has them, with its
// constant. seenMap goes back, from any whole state.
func (l *Loop) section(affine bool) *mat.Dense {
	kept := l.seen(affine)
	s := mat.NewDense(l.whole()+l.ones(), len(kept), nil)
	for j, i := range kept {
		s.Set(i, j, 1)
	}
	return s
}

func (l *Loop) seenMap(affine bool) *mat.Dense {
	t := mat.DenseCopyOf(l.section(affine).T())
	for row, i := range l.seen(false) {
		for j, pivot := range orZero(l.unseen).pivots {
			t.Set(row, pivot, -l.unseen.basis.At(i, j))
		}
	}
	return t
}

// frame relates whole states to the seen coordinates.
func (l *Loop) frame(affine bool) cone.Frame {
	if !affine && l.unseen == nil {
		return cone.Frame{}
	}
	t, kept := l.seenMap(affine), l.seen(false)
	return cone.Frame{Affine: affine,
		In: func(x []float64) []float64 {
			z := make([]float64, t.RawMatrix().Rows)
			for i := range kept {
				z[i] = floats.Dot(t.RawRowView(i)[:len(x)], x)
			}
			if affine {
				z[len(kept)] = 1
			}
			return z
		},
		Out: func(z []float64) []float64 {
			x, one := make([]float64, l.whole()), 1.0
			if affine { // a witness at infinity has real ones beside it
				one = math.Copysign(max(math.Abs(z[len(kept)]), 1e-100), z[len(kept)])
			}
			for j, i := range kept {
				x[i] = z[j] / one
			}
			return x
		}}
}

// seenFlows returns the M(k) of the seen coordinates, in balanced units. An overflow is blamed
// on the field.
func (l *Loop) seenFlows(flows []ball.Precise, affine bool, field string) ([]ball.Precise, error) {
	seen, scale := make([]ball.Precise, len(flows)), l.seenScale(affine)
	t, s := ball.NewPrecise(l.seenMap(affine)), ball.NewPrecise(l.section(affine))
	for i, flow := range flows {
		if len(scale) < l.whole()+l.ones() {
			flow = t.Mul(flow).Mul(s)
		}
		seen[i] = flow.Scale(func(row, col int) int { return scale[col] - scale[row] })
		// Past 1e150 the trigger's value, a square, overflows.
		if step := seen[i].Round(); !step.Finite() || floats.Norm(step.Mid, math.Inf(1)) > 1e150 {
			return nil, badinput.Fieldf(field, "the dynamics overflow within %s of a sample, growing past the limit of 1e+150: rescale the loop, or sample sooner", wording.Count(i+1, "check"))
		}
	}
	return seen, nil
}

// variableScale returns the exponent of the balanced unit of one of the trigger's variables.
func (l *Loop) variableScale(i int) int {
	switch whole := l.whole(); {
	case i < 2*whole:
		return l.scale[i%whole]
	case i < l.variables():
		return 0
	}
	return l.scale[l.whole()]
}

// ignored reports whether the trigger is, so many seconds after a sample.
func (l *Loop) ignored(t float64) bool { return t < l.parts.Dwell*(1-sameTime) }

// newDynamics returns those of some M(k) for checks h apart, of which the last is the heartbeat's. Unless they are
// affine they leave out the constant, and are those of the states far from the origin.
func (l *Loop) newDynamics(flows []ball.Precise, h float64, affine bool) (*cone.Dynamics, error) {
	seen, err := l.seenFlows(flows, affine, "A")
	if err != nil {
		return nil, err
	}
	scale, section := l.seenScale(affine), ball.Exact(l.section(affine))
	never := ball.Identity(len(scale)).Neg()
	// A semidefinite Q leaves no margin for the test on N(k), so it is tested itself.
	silent := len(l.q) == 1 && !l.q[0].Holds(func(q *mat.Dense) bool { return !neverPositive(q) })
	checks := make([]cone.Check, len(flows)-1)
	for i := range checks {
		signals := l.signals(flows[i].Round().Widen(cone.RoundingMargin))
		if section.Cols < section.Rows {
			signals = signals.Mul(section)
		}
		signals = signals.Scale(func(row, col int) int { return scale[col] - l.variableScale(row) }).Normalize()
		checks[i] = logic.Map(l.qAt(i+1), func(q *mat.Dense) ball.Matrix {
			if definite, ok := shell.Decided(ball.Exact(q), len(scale)); ok && l.affine {
				return definite
			}
			n := ball.Exact(q).Scale(func(i, j int) int { return l.variableScale(i) + l.variableScale(j) }).Normalize().Congruent(signals).Normalize()
			if !n.Finite() {
				err = cmp.Or(err, badinput.Fieldf("trigger", "the trigger's value overflows at check %d: rescale the loop", i+1))
			}
			return n
		})
		if silent || l.ignored(float64(i+1)*h) {
			checks[i] = logic.Leaf(never)
		}
	}
	if err != nil {
		return nil, err
	}
	return cone.New(scale, seen, checks).WithFrame(l.frame(affine)), nil
}

// balance chooses units in which each state alone gives the terms of the trigger
// about the same size, on geometric average over the first checks.
func (l *Loop) balance() []int {
	n := l.whole() + l.ones()
	logs, counts := make([]float64, n), make([]float64, n)
	for k := 0; k < min(8, len(l.flows)) && l.q != nil; k++ {
		signals := l.signals(l.flows[k])
		for col := range n {
			var size float64
			for q := range l.qAt(k + 1).Leaves() {
				for i := range signals.Rows {
					for j := range signals.Rows {
						size += math.Abs(signals.Mid[i*n+col] * q.At(i, j) * signals.Mid[j*n+col])
					}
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
