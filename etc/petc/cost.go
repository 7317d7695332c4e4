package petc

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
)

// setCost checks and keeps the weights that are given.
func (l *Loop) setCost(q, r mat.Matrix) (err error) {
	if l.stateCost, err = dense.Weight("Q", q, l.n, "state"); err != nil {
		return err
	}
	l.inputCost, err = dense.Weight("R", r, l.Inputs(), "input")
	return err
}

// heldField returns the dynamics of [x; u] with the input held.
func (l *Loop) heldField() *mat.Dense {
	return blocks(l.a, l.b, mat.NewDense(l.inputs, l.n, nil), mat.NewDense(l.inputs, l.inputs, nil))
}

// weights returns the Q and R of the cost, which the caller must not change.
func (l *Loop) weights() (q, r *mat.Dense) {
	if q = l.stateCost; q == nil {
		q = identity(l.n)
	}
	if r = l.inputCost; r == nil {
		r = identity(l.Inputs())
	}
	return q, r
}

// A stretch is some time with the input held. It encloses the map from a vector at its
// start to [x; u] at its end, and its cost as a form in that vector.
type stretch struct{ flow, cost ball.Precise }

// then returns a followed by b, which starts from [x; u].
func (a stretch) then(b stretch) stretch {
	return stretch{b.flow.Mul(a.flow), a.cost.Add(a.flow.T().Mul(b.cost.Mul(a.flow)))}
}

// repeated returns a taken 1 to count times. Each is made of two halves, since radii
// that grow with every factor would grow exponentially.
func (a stretch) repeated(count int) []stretch {
	all := []stretch{a}
	for k := 2; k <= count; k++ {
		all = append(all, all[k/2-1].then(all[k-k/2-1]))
	}
	return all
}

// stretchOf encloses t > 0 seconds from [x; u].
//
// With F = [A B; 0 0] and W = [Q 0; 0 R], Van Loan's exponential of [−Fᵀ W; 0 F]·t is
// [∗ G; 0 E], where E is the flow and EᵀG the cost. A fast stable mode grows in −Fᵀ, and
// that product would cancel it. So t is halved until ‖F‖t ≤ 1, and the stretch doubled.
func (l *Loop) stretchOf(t float64) stretch {
	n, m := l.n, l.Inputs()
	q, r := l.weights()
	size, f, w := n+m, l.heldField(), blocks(q, mat.NewDense(n, m, nil), mat.NewDense(m, n, nil), r)
	_, speed := math.Frexp(ball.Exact(f).Norm())
	_, length := math.Frexp(t)
	_, weight := math.Frexp(floats.Norm(w.RawMatrix().Data, math.Inf(1)))
	halvings := max(0, speed+length)
	// The cost is linear in W, which is scaled so that W·t is near 1 after the halvings.
	shift := weight + length - halvings
	exp := ball.NewPrecise(blocks(scaled(-1, f.T()), w, mat.NewDense(size, size, nil), f)).Scale(func(i, j int) int {
		if i < size && j >= size {
			return length - halvings - shift
		}
		return length - halvings
	}).Exp(math.Ldexp(t, -length))
	flow := exp.Block(size, size, size, size)
	s := stretch{flow, flow.T().Mul(exp.Block(0, size, size, size)).Scale(func(_, _ int) int { return shift })}
	for range halvings {
		s = s.then(s)
	}
	return s
}

// holdCosts encloses J(1) to J(count), in the loop's own units. xᵀJ(k)x is the cost of
// the k checks after a sample of x. A J(k) that overflows is not Finite.
//
// Only about 3√count stretches are precise: those shorter than a stride, and the whole
// strides. Every other J(k) joins one of each in float64, so rounding does not build up.
func (l *Loop) holdCosts(count int) []ball.Matrix {
	if count < 1 {
		return nil
	}
	stride := int(math.Sqrt(float64(count)))
	short := l.stretchOf(l.period).repeated(stride)
	sample := stretch{l.machine.fresh(), ball.NewPrecise(mat.NewDense(l.n, l.n, nil))}
	costs, rests := make([]ball.Matrix, 0, count), make([]ball.Matrix, stride-1)
	for i, s := range short[:stride-1] {
		costs, rests[i] = append(costs, sample.then(s).cost.Round()), s.cost.Round()
	}
	for _, strides := range short[stride-1].repeated(count / stride) {
		s := sample.then(strides)
		flow, cost := s.flow.Round(), s.cost.Round()
		costs = append(costs, cost)
		for _, rest := range rests[:min(len(rests), count-len(costs))] {
			costs = append(costs, cost.Add(rest.Congruent(flow)))
		}
	}
	return costs
}
