package lmi

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/proof/square"
)

// A Step takes the states x of one node that have xᵀFx ≥ 0 for each of the Forms to
// exp(LogScale)·Map·x in another. Matrices are stored by rows.
type Step struct {
	From, To int
	Map      []float64
	LogScale float64
	Duration float64
	Forms    [][]float64
}

// A Descent is a P for each node, such that √(xᵀPx) seems to fall along every step by
// at least exp(−Rate·Duration).
type Descent struct {
	P    [][]float64
	Rate float64
	// Work counts what has been spent, in units of about a microsecond.
	Work float64

	n     int
	steps []Step
}

// leastGain is the square of the factor by which a step counts as shrinking a state at
// most. It keeps the rate of a deadbeat loop finite, and above rounding.
const leastGain = 1e-24

// NewDescent starts from a P that is the same for all nodes and suits the first step
// alone. If there is no other step, its rate is within a share of the best.
func NewDescent(n, nodes int, steps []Step, share float64) *Descent {
	if len(steps) > 1 {
		share = 0.5
	}
	d := &Descent{P: slices.Repeat([][]float64{lyapunov(n, steps[0], min(max(share, 1e-4), 0.5))}, nodes), n: n, steps: steps}
	d.Rate = d.rate(d.P, func(int, []float64) {})
	return d
}

// Resume starts from a P for each node that is known to achieve a rate.
func Resume(n int, p [][]float64, steps []Step, rate float64) *Descent {
	return &Descent{P: p, Rate: rate, n: n, steps: steps}
}

// lyapunov returns Σ (mᵏ)ᵀmᵏ for the step's map m, scaled to lose only a share of its rate.
func lyapunov(n int, s Step, share float64) []float64 {
	p, radius := diagonal(n, 1), 0.0
	var eigen mat.Eigen
	if sum := floats.Sum(s.Map); math.IsNaN(sum-sum) || !eigen.Factorize(mat.NewDense(n, n, s.Map), mat.EigenNone) {
		return p
	}
	for _, value := range eigen.Values(nil) {
		radius = max(radius, cmplx.Abs(value), 1e-3)
	}
	// Near a repeated eigenvalue the sum is too flat, unless it loses more.
	for loss := min(max(share*math.Abs(math.Log(radius)+s.LogScale), 1e-9), 1); loss < 20; loss *= 2 {
		sum, power := slices.Clone(p), floats.ScaleTo(make([]float64, n*n), math.Exp(-loss)/radius, s.Map)
		for reach := loss; reach < 30; reach *= 2 {
			floats.Add(sum, congruent(sum, power, n))
			power = product(power, power, n)
		}
		if square.Normalize(sum); checkable(sum, n) {
			return sum
		}
	}
	return p
}

// checkable reports whether P is positive definite by so much that rounding cannot hide it.
func checkable(p []float64, n int) bool {
	p = slices.Clone(p)
	for i := range n {
		p[i*n+i] *= 1 - 1e-10
	}
	return square.Cholesky(p, n)
}

// RoundWork estimates the work of one call of Improve.
func RoundWork(n, nodes, steps, forms int) float64 {
	return 15 * stepWork(n, nodes, steps+2*nodes, forms)
}

func frames(p [][]float64, n int) (list []frame, ok bool) {
	list = make([]frame, len(p))
	for i := range p {
		if list[i], ok = newFrame(p[i], n); !ok {
			return nil, false
		}
	}
	return list, true
}

// rate returns the rate that some P achieve. relax may add, to the value after a step,
// a form that is not negative where the step applies.
func (d *Descent) rate(p [][]float64, relax func(step int, after []float64)) float64 {
	frames, ok := frames(p, d.n)
	if !ok {
		return math.Inf(-1)
	}
	rate := math.Inf(1)
	for i, s := range d.steps {
		after := congruent(p[s.To], s.Map, d.n)
		relax(i, after)
		gain := max(largestEigenvalue(frames[s.From].inward(after), d.n), leastGain)
		rate = min(rate, -(math.Log(gain)/2+s.LogScale)/s.Duration)
	}
	return rate
}

// trust is the factor by which a round may shrink a P in one direction against another.
const trust = 1e-3

// Improve takes one round of Dinkelbach's method: it finds the P that satisfy the present
// rate with the widest margin, and keeps them if they achieve a better one. The
// tolerance is a gain in rate that does not matter, and limit bounds the Work.
func (d *Descent) Improve(ctx context.Context, tolerance, limit float64) {
	n := d.n
	frames, ok := frames(d.P, n)
	if !ok || math.IsInf(d.Rate, 0) {
		return
	}
	var blocks []*block
	gains := make([]float64, len(d.steps))
	for i, s := range d.steps {
		gains[i] = math.Exp(d.Rate*s.Duration + s.LogScale)
		m := frames[s.From].to(frames[s.To], gains[i], s.Map)
		blocks = append(blocks, descending(s, m, frames[s.From], diagonal(n, s.Duration)))
	}
	for node := range frames {
		blocks = append(blocks, &block{constant: 1, terms: []term{{node: node, sign: -1}}}, &block{constant: -trust, terms: []term{{node: node, sign: 1}}})
	}
	p := newProgram(n, len(frames), blocks)
	// A rate near 0 says nothing of the gain to come, and a start that expects too little stalls.
	if !p.start(max(math.Abs(d.Rate), 100*tolerance)) {
		return
	}
	p.solve(ctx, 0.1, tolerance/4, limit-d.Work)
	d.Work += p.work
	found := p.matrices(frames)
	if slices.ContainsFunc(found, func(p []float64) bool { return !checkable(p, n) }) {
		return
	}
	if rate := d.rate(found, func(step int, after []float64) {
		b, sum := blocks[step], make([]float64, n*n)
		for i, f := range b.forms {
			square.AddScaled(sum, b.mu[i]/gains[step]/gains[step], f)
		}
		floats.Add(after, frames[d.steps[step].From].outward(sum))
	}); rate > d.Rate {
		d.P, d.Rate = found, rate
	}
}

// descending returns the block P − mᵀP′m − Σ μF − t·margin of a step.
func descending(s Step, m []float64, from frame, margin []float64) *block {
	return &block{terms: []term{{node: s.From, sign: 1}, {node: s.To, sign: -1, u: m}}, forms: from.conditions(s.Forms),
		margin: margin, price: 1e-9 / (1 + square.Dot(m, m)) / margin[0]}
}

// matrices returns each node's P in the original coordinates.
func (p *program) matrices(frames []frame) [][]float64 {
	list := make([][]float64, len(frames))
	for node, f := range frames {
		p.matrix(p.a, p.y, node)
		list[node] = f.outward(p.a)
	}
	return list
}
