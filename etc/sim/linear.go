package sim

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/instant"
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
	checks   instant.Grid
	// flows[offset][k-1] is M(k·h − offset), once it has been needed.
	flows     map[float64][]*mat.Dense
	direction []float64
	exponent  int
	// The last sample was taken offset seconds after the check with the number sampled. Only
	// one that was queued has an offset.
	sampled int
	offset  float64
}

func newLinearPlant(l Loop, loop *petc.Loop) (*linearPlant, error) {
	p := &linearPlant{loop: loop, strategy: l.Strategy, gain: loop.K(), checks: instant.NewGrid(loop.Period()), flows: map[float64][]*mat.Dense{}}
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
		return p.checks.Time(p.sampled + after), nil
	}
	for k := 1; ; k++ {
		x, err := p.after(k)
		if err != nil || k >= p.loop.MaxChecks() || p.loop.Fires(k, x, p.direction) {
			return p.checks.Time(p.sampled + k), err
		}
	}
}

func (p *linearPlant) checkAfter(t float64) (float64, error) {
	check := p.checks.Count(t) + 1
	x, err := p.after(check - p.sampled)
	if err == nil && math.Ldexp(norm(x), p.exponent) > divergence {
		err = diverges(p.Name)
	}
	return p.checks.Time(check), err
}

func (p *linearPlant) sample(t float64) error {
	x, deadline, err := p.follow(t)
	if err != nil {
		return err
	}
	if p.sampled, p.offset = p.checks.Count(t), 0; instant.Same(p.checks.Time(p.sampled), t) {
		t = p.checks.Time(p.sampled)
	} else { // rounded, so that equal waits share their flows
		p.offset = math.Round((t/p.loop.Period()-float64(p.sampled))*1e10) / 1e10 * p.loop.Period()
	}
	if len(p.flows) > maxOffsets {
		clear(p.flows)
	}
	kind := p.judge(t, deadline)
	if err := p.take(t, x); err != nil {
		return err
	}
	p.Samples = append(p.Samples, Sample{Time: t, Kind: kind, State: p.held})
	if norm(p.held) > divergence {
		return diverges(p.Name)
	}
	return nil
}

func (p *linearPlant) finish(t float64) error {
	if !instant.Before(p.checks.Time(p.sampled)+p.offset, t) {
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
	for k := 1; p.sampled+k <= p.checks.Count(t); k++ {
		now := p.checks.Time(p.sampled + k)
		if x, err = p.after(k); err != nil {
			return nil, 0, err
		}
		if now < deadline && p.loop.Fires(k, x, p.direction) {
			deadline = now
		}
		if instant.Same(now, t) {
			return x, deadline, nil
		}
		if x, err = p.scaled(x); err != nil {
			return nil, 0, err
		}
		p.point(now, x)
	}
	flow, err := p.loop.Flow(t - p.checks.Time(p.sampled) - p.offset)
	if err != nil {
		return nil, 0, err
	}
	return apply(flow, p.direction), deadline, nil
}

// after returns the unscaled state k checks after the last sample.
func (p *linearPlant) after(k int) ([]float64, error) {
	flows := p.flows[p.offset]
	for len(flows) < k {
		flow, err := p.loop.Flow(p.checks.Time(len(flows)+1) - p.offset)
		if err != nil {
			return nil, err
		}
		flows = append(flows, flow)
		p.flows[p.offset] = flows
	}
	return apply(flows[k-1], p.direction), nil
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
