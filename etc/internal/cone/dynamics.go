package cone

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
	"github.com/etcetera-go/etcetera/etc/internal/proof/logic"
	"github.com/etcetera-go/etcetera/etc/internal/proof/quadratic"
)

// Dynamics holds enclosures of M(k) and N(k), each at index k−1.
//
// They act on balanced states z, with x[i] = z[i]·2^scale[i]: an exact change of
// units that gives every state about the same weight in the trigger. Only
// directions matter, so each is kept up to a positive factor.
type Dynamics struct {
	n, kmax int
	scale   []int
	flows   []ball.Precise // M(k) itself
	steps   []ball.Matrix  // M(k), rounded and normalised
	checks  []Check        // for k < kmax
	// fires[k-1] is zᵀN(k)z > 0, or nil where that is proved never to hold, and
	// waits[k-1] is its opposite.
	fires, waits []*quadratic.Form
	frame        Frame
	domain
}

// A Check fires where its forms N(k), joined by "and" and "or", are above 0.
type Check = logic.Tree[ball.Matrix]

// through returns the condition that a check fires at p·z.
func through(c Check, p ball.Matrix) *quadratic.Form {
	return quadratic.Positive(logic.Map(c, func(n ball.Matrix) ball.Matrix { return n.Congruent(p) }))
}

// A Frame relates a loop's own states to those that the dynamics act on, where they differ.
type Frame struct {
	// In maps a state of the loop to one of the dynamics, and Out picks one that In maps back.
	In, Out func([]float64) []float64
	// Affine is set if the last coordinate is a constant that every M(k) keeps. The states
	// at which it is 0 are then no real ones.
	Affine bool
}

// WithFrame returns the same dynamics for states that go in and out by a frame.
func (d Dynamics) WithFrame(f Frame) *Dynamics {
	d.frame = f
	return &d
}

// RoundingMargin widens every M(k) beyond its true error, so that the proofs
// also cover what a floating-point simulation of one step computes.
const RoundingMargin = 16 * ball.Epsilon

// New returns the dynamics with the given M(k) and N(k), which are finite and act on
// balanced states. The heartbeat is one check after the last N(k). There is an M(k)
// for each check up to it, and there may be more, for late samples.
func New(scale []int, flows []ball.Precise, checks []Check) *Dynamics {
	d := Dynamics{n: len(scale), kmax: len(checks) + 1, scale: scale, checks: checks, domain: domain{soonest: 1}}
	d.fires, d.waits = make([]*quadratic.Form, len(checks)), make([]*quadratic.Form, len(checks))
	for i, check := range checks {
		if fires := quadratic.Positive(check); !fires.Never() {
			d.fires[i], d.waits[i] = fires, fires.Opposite()
		}
	}
	return d.WithFlows(flows)
}

// WithFlows returns the same dynamics with a longer list of M(k).
func (d Dynamics) WithFlows(flows []ball.Precise) *Dynamics {
	d.flows, d.steps = flows, make([]ball.Matrix, len(flows))
	for i, flow := range flows {
		d.steps[i] = rounded(flow)
	}
	return &d
}

// Lists returns the checks, and each M(k) up to a positive factor, for balanced states.
func (d *Dynamics) Lists() (checks []Check, steps []ball.Matrix) { return d.checks, d.steps }

// Flows returns the last k whose M(k) is known.
func (d *Dynamics) Flows() int { return len(d.flows) }

// Flow returns M(k) without the balanced units.
func (d *Dynamics) Flow(k int) *mat.Dense {
	return d.flows[k-1].Round().Scale(func(i, j int) int { return d.scale[i] - d.scale[j] }).Dense()
}

// inward returns the balanced state of unit length along x, or zero for zero.
func (d *Dynamics) inward(x []float64) []float64 {
	if d.frame.In != nil {
		x = d.frame.In(x)
	}
	return d.rescale(x, -1)
}

// outward undoes inward, and keeps nil.
func (d *Dynamics) outward(z []float64) []float64 {
	if z == nil {
		return nil
	}
	x := d.rescale(z, 1)
	if d.frame.Out != nil {
		x = d.frame.Out(x)
	}
	return x
}

func (d *Dynamics) rescale(x []float64, sign int) []float64 {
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
func (d *Dynamics) deadline(z []float64) int {
	for i, fires := range d.fires {
		if fires != nil && fires.Value(z) > 0 {
			return i + 1
		}
	}
	return d.kmax
}

// Deadline evaluates the deadline of x in floating point.
func (d *Dynamics) Deadline(x []float64) int { return d.deadline(d.inward(x)) }

// EarliestDeadline returns the first check at which x is not proved to wait.
func (d *Dynamics) EarliestDeadline(x []float64) int {
	z := d.inward(x)
	for i, fires := range d.fires {
		if fires != nil && !fires.Fails(z) {
			return i + 1
		}
	}
	return d.kmax
}

// step returns the direction of z after k checks, in floating point.
func (d *Dynamics) step(z []float64, k int) []float64 {
	next := make([]float64, d.n)
	for i := range next {
		next[i] = floats.Dot(d.steps[k-1].Mid[i*d.n:(i+1)*d.n], z)
	}
	return unit(next)
}

// invertible proves that no state reaches the origin after k checks.
func (d *Dynamics) invertible(k int) bool {
	if _, ok := d.steps[k-1].Inverse(); ok {
		return true
	}
	return d.flows[k-1].Invertible() // a stiff plant is singular to float64
}
