package hybrid

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/instant"
	"github.com/etcetera-go/etcetera/etc/internal/proof/expr"
	"github.com/etcetera-go/etcetera/etc/internal/proof/flow"
	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
)

const (
	// accuracy is the error allowed in a step, relative to the state.
	accuracy = 1e-11
	// maxSteps ends a run that is too stiff, within a second or two.
	maxSteps = 1_000_000
	// leastSteps is the fewest within a heartbeat, so that the pulses of a signal are seen.
	leastSteps = 64
	// maxHolds bounds the lengths of time whose exact flows are remembered.
	maxHolds = 256
)

// An engine is the machines and the memory that a run shares with its clones.
type engine struct {
	*System
	outside                                    Surroundings
	rates, jumper, sensors, controller, tester *expr.Machine[float64]
	filter                                     *expr.Machine[interval.Interval] // the tester, on a stretch of time
	stepper                                    *flow.Stepper
	// linear lists the variables of a flow that is linear, and flows has it for some times.
	linear []int
	flows  map[float64]hold
	probes int // left for the current step
}

// A hold is the exact flow over some time, and its cost as a form in the variables at its start.
type hold struct{ flow, cost *mat.Dense }

func (s *System) newEngine(outside Surroundings) *engine {
	e := &engine{System: s, outside: outside, rates: s.field.Floats(), jumper: s.jump.Floats(), sensors: s.sense.Floats(),
		controller: s.control.Floats(), tester: s.conditions.Floats(), filter: s.conditions.Intervals(), stepper: flow.NewStepper(len(s.moving))}
	if s.A != nil && s.Period > 0 && s.eta.len() == 0 && outside.Disturbance == nil {
		e.linear, e.flows = indexes(s.x, s.acting, s.xc, s.heldOutput, s.d), map[float64]hold{}
	}
	return e
}

// flow moves on to a time before which nothing jumps. If it is watching, it stops where a trigger
// that has no checks first holds, and returns those that do.
func (r *Run) flow(end float64, watching bool) (due []int, err error) {
	if watching && r.halted() {
		return nil, ErrHalted
	}
	if r.linear != nil {
		return nil, r.leap(end - r.now.time)
	}
	return r.integrate(end, watching)
}

func (r *Run) halted() bool {
	select {
	case <-r.outside.Halt:
		return true
	default:
		return false
	}
}

// leap moves a linear loop on by its exact flow, however stiff it is.
func (r *Run) leap(span float64) error {
	share := math.Round(span/r.Period*1e10) / 1e10 // so that equal spans share their flows
	h, known := r.flows[share]
	if !known {
		if len(r.flows) >= maxHolds {
			clear(r.flows)
		}
		h = r.holdFor(share * r.Period)
		r.flows[share] = h
	}
	start := make([]float64, len(r.linear))
	for k, i := range r.linear {
		start[k] = r.z[i]
	}
	for k, i := range r.linear {
		r.z[r.cost.from] += start[k] * floats.Dot(h.cost.RawRowView(k), start)
		if r.z[i] = floats.Dot(h.flow.RawRowView(k), start); !dense.Finite(r.z[i]) {
			return errEscapes
		}
	}
	return nil
}

// holdFor reads the matrix of the field off its values at the unit vectors.
func (e *engine) holdFor(span float64) hold {
	size := len(e.linear)
	field, weight := mat.NewDense(size, size, nil), mat.NewDense(size, size, nil)
	for col, j := range e.linear {
		clear(e.rates.In)
		e.rates.In[j] = 1
		e.rates.Run()
		for k, i := range e.moving[:len(e.moving)-1] {
			field.Set(slices.Index(e.linear, i), col, *e.rates.Out(k))
		}
	}
	for i := range e.States + e.Inputs() {
		w, first := e.StateCost, 0
		if i >= e.States {
			w, first = e.InputCost, e.States
		}
		if weight.Set(i, i, 1); w != nil {
			copy(weight.RawRowView(i)[first:], w.RawRowView(i-first))
		}
	}
	flow, mean := dense.Hold(field, weight, span)
	mean.Scale(span, mean)
	return hold{flow, mean}
}

// integrate is flow by steps with error control.
func (r *Run) integrate(end float64, watching bool) (due []int, err error) {
	s, rates := r.stepper, r.rates
	copy(rates.In, r.z)
	rate := func(t float64, y, rate []float64) {
		r.place(rates.In, t, y)
		if !r.Discrete && err == nil {
			err = r.disturb(rates.In, t)
		}
		rates.Run()
		for k := range rate {
			rate[k] = *rates.Out(k)
		}
	}
	for k, i := range r.moving {
		s.Y[k] = r.z[i]
	}
	s.Begin(rate, r.now.time)
	for shortest := end * 0x1p-46; instant.Before(r.now.time, end) && due == nil && err == nil; {
		if r.steps++; r.steps > maxSteps {
			return nil, errStiff
		} else if watching && r.steps%256 == 0 && r.halted() {
			return nil, ErrHalted
		}
		t, tried := r.now.time, min(r.step, r.Heartbeat/leastSteps, cmp.Or(r.outside.Step, r.step))
		h := min(tried, end-t)
		s.Attempt(t, h)
		excess := r.excess(h)
		if r.step = max(h*flow.StepFactor(excess), shortest); excess <= 1 && h < tried {
			r.step = max(r.step, tried)
		}
		switch {
		case excess <= 1 || h <= shortest && r.barelyMoved(): // a jump of a signal is stepped over
			if watching && r.Period == 0 {
				if due = r.search(s.Interpolate(t, h), &err); due != nil {
					break
				}
			}
			s.Accept()
			r.now.time = t + h
			r.place(r.z, t+h, s.Y)
		case h <= shortest && err == nil:
			err = errEscapes
		}
	}
	return due, err
}

// place stores a time, and the variables that move.
func (r *Run) place(z []float64, t float64, y []float64) {
	r.setClocks(z, stamp{t, r.now.check})
	for k, i := range r.moving {
		z[i] = y[k]
	}
}

// excess returns the error of an attempt as a multiple of what is allowed. The cost has no say.
func (r *Run) excess(h float64) (excess float64) {
	s, states := r.stepper, len(r.moving)-1-r.eta.len()
	size := floats.Norm(r.x.of(r.z), math.Inf(1))
	for k := range states {
		size = max(size, math.Abs(s.Y[k]), math.Abs(s.Next[k]))
	}
	for k := range len(r.moving) - 1 {
		floor := size / 1024
		if k >= states { // eta gathers squares of the state, which may cancel
			floor *= size * h
		}
		excess = max(excess, s.Error(k, h)/(accuracy*max(math.Abs(s.Y[k]), math.Abs(s.Next[k]), floor)+0x1p-1000))
	}
	if !(size <= math.MaxFloat64) {
		return math.NaN()
	}
	return excess
}

// barelyMoved tells a step over a jump from one over a pole.
func (r *Run) barelyMoved() bool {
	n := len(r.moving) - 1
	return floats.Distance(r.stepper.Y[:n], r.stepper.Next[:n], 1) <= 1e-6*(1+floats.Norm(r.stepper.Y[:n], 1))
}

const (
	// shortestStretch is the share of a step below which only its end is tested.
	shortestStretch = 0x1p-20
	// maxProbes limits the stretches of one step that are split for a trigger that runs along zero.
	maxProbes = 200
	// together is the share of the time within which two triggers fire as one.
	together = 1e-10
)

// search moves the run to the first time in a step at which a trigger holds, and returns those
// that do. If there is none it leaves the run alone.
func (r *Run) search(step flow.Segment, mistake *error) (due []int) {
	var armed []int
	for i := range r.triggers {
		if r.armed(i) {
			armed = append(armed, i)
		}
	}
	y := make([]float64, len(r.moving))
	place := func(z []float64, u float64) {
		for k := range y {
			y[k] = step.At(k, u)
		}
		r.place(z, step.Time(u), y)
	}
	holding := func(u float64) (list []int) {
		copy(r.tester.In, r.z)
		place(r.tester.In, u)
		r.tester.Run()
		for _, i := range armed {
			if r.holds(i, mistake) {
				list = append(list, i)
			}
		}
		return list
	}
	r.probes = maxProbes
	low, high, found := r.bracket(step, armed, 0, 1, holding)
	if !found {
		return nil
	}
	for range 48 {
		if middle := (low + high) / 2; holding(middle) == nil {
			low = middle
		} else {
			high = middle
		}
	}
	due = union(holding(high), holding(high+min(together*step.Time(high)/(step.Time(1)-step.Time(0)), shortestStretch)))
	place(r.z, high)
	r.now.time = step.Time(high)
	return due
}

// bracket returns the first short stretch of a step at whose end a trigger holds. It skips a stretch
// only if interval arithmetic clears all of it, so it also finds a trigger that holds for a moment.
func (r *Run) bracket(step flow.Segment, armed []int, u0, u1 float64, holding func(float64) []int) (low, high float64, found bool) {
	if r.silent(step, armed, u0, u1) {
		return 0, 0, false
	}
	if r.probes--; u1-u0 <= shortestStretch || r.probes < 0 && u1-u0 <= 1.0/8 {
		return u0, u1, holding(u1) != nil
	}
	if low, high, found = r.bracket(step, armed, u0, (u0+u1)/2, holding); found {
		return low, high, true
	}
	return r.bracket(step, armed, (u0+u1)/2, u1, holding)
}

func (r *Run) silent(step flow.Segment, armed []int, u0, u1 float64) bool {
	in, from, to := r.filter.In, step.Time(u0), step.Time(u1)
	for i, value := range r.z {
		in[i] = interval.Point(value)
	}
	for k, i := range r.moving {
		in[i] = step.Hull(k, u0, u1)
	}
	for i, last := range r.last {
		in[r.tau.from+i] = interval.Interval{Lo: from - last.time, Hi: to - last.time}
	}
	in[r.time.from] = interval.Interval{Lo: r.outside.Start + from, Hi: r.outside.Start + to}
	r.filter.Run()
	return !slices.ContainsFunc(armed, func(i int) bool { return r.mayHold(r.triggers[i]) })
}
