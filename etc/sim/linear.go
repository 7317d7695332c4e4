package sim

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/petc"
)

// A linearPlant steps by the flow M(k) from its last sample, so no error builds up
// between samples.
//
// It keeps the held state as direction × 2^exponent. The trigger and the regions
// ignore that scale, so a run samples just as well long after its state has
// become too small for a float.
type linearPlant struct {
	recorder
	loop     *petc.Loop
	strategy *petc.Strategy
	gain     *mat.Dense
	checks   grid
	// flows[k-1] is M(k), once it has been needed.
	flows     []*mat.Dense
	direction []float64
	exponent  int
	// sampled is the number of the check at which the last sample was taken.
	sampled int
}

func newLinearPlant(l Loop, loop *petc.Loop) (*linearPlant, error) {
	p := &linearPlant{loop: loop, strategy: l.Strategy, gain: loop.K(), checks: newGrid(loop.Period())}
	p.Name = l.Name
	return p, p.take(0, slices.Clone(l.Start))
}

func (p *linearPlant) measured() []float64 { return p.direction }

func (p *linearPlant) due() (float64, error) {
	if p.strategy != nil {
		after, err := p.strategy.After(p.direction)
		if err != nil { // it names the direction, which is not the user's state
			return 0, fmt.Errorf("the state %v lies in no region of the strategy: its rules are incomplete, "+
				"or the state is on a boundary to within rounding", p.held)
		}
		return p.checks.time(p.sampled + after), nil
	}
	for k := 1; ; k++ {
		x, err := p.after(k)
		if err != nil || k >= p.loop.MaxChecks() || p.loop.Fires(k, x, p.direction) {
			return p.checks.time(p.sampled + k), err
		}
	}
}

func (p *linearPlant) sample(t float64) error {
	x, deadline, err := p.follow(t)
	if err != nil {
		return err
	}
	check := p.checks.count(t)
	if !sameTime(p.checks.time(check), t) {
		return fmt.Errorf("it cannot sample at %v s, between two checks", t)
	}
	p.sampled, t = check, p.checks.time(check)
	kind := p.judge(t, deadline)
	if err := p.take(t, x); err != nil {
		return err
	}
	p.Samples = append(p.Samples, Sample{Time: t, Kind: kind, State: p.held})
	if norm(p.held) > divergence {
		return halt(fmt.Sprintf("%s diverges: its state is beyond %g", p.Name, divergence))
	}
	return nil
}

func (p *linearPlant) finish(t float64) error {
	if !before(p.checks.time(p.sampled), t) {
		return nil
	}
	x, deadline, err := p.follow(t)
	if err != nil {
		return err
	}
	p.judge(t, deadline)
	x, err = p.scaled(x)
	p.point(t, x)
	return err
}

// follow records the checks between the last sample and time t. It returns the
// unscaled state at t, and the time at which the trigger first fired, if it did.
func (p *linearPlant) follow(t float64) (x []float64, deadline float64, err error) {
	deadline = math.Inf(1)
	for k := 1; p.sampled+k <= p.checks.count(t); k++ {
		now := p.checks.time(p.sampled + k)
		if x, err = p.after(k); err != nil {
			return nil, 0, err
		}
		if now < deadline && p.loop.Fires(k, x, p.direction) {
			deadline = now
		}
		if sameTime(now, t) {
			return x, deadline, nil
		}
		if x, err = p.scaled(x); err != nil {
			return nil, 0, err
		}
		p.point(now, x)
	}
	flow, err := p.loop.Flow(t - p.checks.time(p.sampled))
	if err != nil {
		return nil, 0, err
	}
	return apply(flow, p.direction), deadline, nil
}

// after returns the unscaled state k checks after the last sample.
func (p *linearPlant) after(k int) ([]float64, error) {
	for len(p.flows) < k {
		flow, err := p.loop.Flow(p.checks.time(len(p.flows) + 1))
		if err != nil {
			return nil, err
		}
		p.flows = append(p.flows, flow)
	}
	return apply(p.flows[k-1], p.direction), nil
}

// take holds the unscaled state x from time t on.
func (p *linearPlant) take(t float64, x []float64) error {
	_, shift := math.Frexp(floats.Norm(x, math.Inf(1)))
	for i := range x {
		x[i] = math.Ldexp(x[i], -shift)
	}
	p.direction, p.exponent = x, p.exponent+shift
	state, err := p.scaled(x)
	if err != nil {
		return err
	}
	input, err := p.scaled(apply(p.gain, x))
	p.hold(t, state, input)
	return err
}

// scaled returns x × 2^exponent.
func (p *linearPlant) scaled(x []float64) ([]float64, error) {
	scaled := make([]float64, len(x))
	for i, v := range x {
		scaled[i] = math.Ldexp(v, p.exponent)
	}
	if !dense.Finite(scaled...) {
		return nil, badinput.Errorf("its state or its input overflows")
	}
	return scaled, nil
}

func apply(m *mat.Dense, x []float64) []float64 {
	rows, _ := m.Dims()
	y := make([]float64, rows)
	for i := range y {
		y[i] = floats.Dot(m.RawRowView(i), x)
	}
	return y
}
