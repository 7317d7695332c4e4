package petc

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
	"github.com/etcetera-go/etcetera/etc/internal/proof/quadratic"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// dynamics holds enclosures of M(k) and N(k), each at index k−1.
//
// They act on balanced states z, with x[i] = z[i]·2^scale[i]: an exact change of
// units that gives every state about the same weight in the trigger. Only
// directions matter, so each is kept up to a positive factor.
type dynamics struct {
	n, kmax int
	scale   []int
	flows   []ball.Precise // M(k) itself
	steps   []ball.Matrix  // M(k), rounded and normalised
	checks  []ball.Matrix  // N(k), for k < kmax
	// fires[k-1] is zᵀN(k)z > 0, or nil where that is proved never to hold, and
	// waits[k-1] is its opposite.
	fires, waits []*quadratic.Form
}

// roundingMargin widens every M(k) beyond its true error, so that the proofs
// also cover what a floating-point simulation of one step computes.
const roundingMargin = 16 * ball.Epsilon

// hold encloses the map of [x; u] over t seconds with the input held.
func (l *Loop) hold(t float64) ball.Precise {
	n, m := l.Dim(), l.Inputs()
	return ball.NewPrecise(blocks(l.a, l.b, mat.NewDense(m, n, nil), mat.NewDense(m, m, nil))).Exp(t)
}

// sampled turns a map of [x; u] into the map M of a freshly sampled x.
func (l *Loop) sampled(hold ball.Precise) ball.Precise {
	n := l.Dim()
	var start, end mat.Dense
	start.Stack(identity(n), l.k)
	end.Augment(identity(n), mat.NewDense(n, l.Inputs(), nil))
	return ball.NewPrecise(&end).Mul(hold.Mul(ball.NewPrecise(&start)))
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

func newDynamics(l *Loop) (*dynamics, error) {
	d := &dynamics{n: l.Dim(), kmax: l.kmax}
	flows := l.flowsUpTo(l.kmax)
	d.scale = l.balance(flows)
	if err := d.setFlows(flows, "A"); err != nil {
		return nil, err
	}
	for _, q := range l.q {
		if !ball.Exact(q).Finite() {
			return nil, badinput.Fieldf("trigger", "the trigger's matrix overflows: rescale the loop")
		}
	}
	// A semidefinite Q leaves no margin for the test on N(k), so it is tested itself.
	silent := len(l.q) == 1 && neverPositive(l.q[0])
	for k := 1; k < l.kmax; k++ {
		q := ball.Exact(l.qAt(k)).Scale(func(i, j int) int { return d.scale[i%d.n] + d.scale[j%d.n] })
		both := d.flows[k-1].Round().Widen(roundingMargin).Stack(ball.Identity(d.n))
		check := q.Normalize().Congruent(both.Normalize()).Normalize()
		if !check.Finite() {
			return nil, badinput.Fieldf("trigger", "the trigger's value overflows at check %d: rescale the loop", k)
		}
		fires := quadratic.NewForm(check, true)
		waits := fires.Opposite()
		if silent || fires.Never() {
			fires, waits = nil, nil
		}
		d.checks, d.fires, d.waits = append(d.checks, check), append(d.fires, fires), append(d.waits, waits)
	}
	return d, nil
}

// setFlows balances and keeps the M(k). An overflow is blamed on the field.
func (d *dynamics) setFlows(flows []ball.Precise, field string) error {
	d.flows, d.steps = flows, make([]ball.Matrix, len(flows))
	for i := range flows {
		flows[i] = flows[i].Scale(func(row, col int) int { return d.scale[col] - d.scale[row] })
		step := flows[i].Round()
		// Past 1e150 the trigger's value, a square, overflows.
		if !step.Finite() || floats.Norm(step.Mid, math.Inf(1)) > 1e150 {
			return badinput.Fieldf(field, "the dynamics overflow within %s of a sample: rescale the loop, or sample sooner", wording.Count(i+1, "check"))
		}
		d.steps[i] = step.Widen(roundingMargin).Normalize()
	}
	return nil
}

// upTo returns dynamics that also know M(k) for late samples, up to count.
func (l *Loop) upTo(count int) (*dynamics, error) {
	if count <= l.kmax {
		return l.dynamics, nil
	}
	if err := l.checkHorizon("kmaxextra", count); err != nil {
		return nil, err
	}
	d := *l.dynamics
	return &d, d.setFlows(l.flowsUpTo(count), "kmaxextra")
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

// flow returns M(k) in the loop's own units.
func (d *dynamics) flow(k int) *mat.Dense {
	return d.flows[k-1].Round().Scale(func(i, j int) int { return d.scale[i] - d.scale[j] }).Dense()
}

// inward returns the balanced state of unit length along x, or zero for zero.
func (d *dynamics) inward(x []float64) []float64 { return d.rescale(x, -1) }

// outward undoes inward, and keeps nil.
func (d *dynamics) outward(z []float64) []float64 {
	if z == nil {
		return nil
	}
	return d.rescale(z, 1)
}

func (d *dynamics) rescale(x []float64, sign int) []float64 {
	_, exponent := math.Frexp(floats.Norm(x, math.Inf(1)))
	y := make([]float64, len(x))
	for i, v := range x {
		y[i] = math.Ldexp(v, sign*d.scale[i]-exponent)
	}
	return unit(y)
}

// unit scales z, whose entries are at most 2²⁰⁰, to unit length in place.
func unit(z []float64) []float64 {
	if length := math.Sqrt(floats.Dot(z, z)); length > 0 {
		floats.Scale(1/length, z)
	}
	return z
}

// deadline evaluates the deadline of z in floating point.
func (d *dynamics) deadline(z []float64) int {
	for i, fires := range d.fires {
		if fires != nil && fires.Value(z) > 0 {
			return i + 1
		}
	}
	return d.kmax
}

// earliestDeadline returns the first check at which z is not proved to wait.
func (d *dynamics) earliestDeadline(z []float64) int {
	for i, fires := range d.fires {
		if fires != nil && !fires.Fails(z) {
			return i + 1
		}
	}
	return d.kmax
}

// step returns the direction of z after k checks, in floating point.
func (d *dynamics) step(z []float64, k int) []float64 {
	next := make([]float64, d.n)
	for i := range next {
		next[i] = floats.Dot(d.steps[k-1].Mid[i*d.n:(i+1)*d.n], z)
	}
	return unit(next)
}

// invertible proves that no state reaches the origin after k checks.
func (d *dynamics) invertible(k int) bool {
	if _, ok := d.steps[k-1].Inverse(); ok {
		return true
	}
	return d.flows[k-1].Invertible() // a stiff plant is singular to float64
}
