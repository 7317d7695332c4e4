package flow

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/etcetera-go/etcetera/etc/internal/proof/expr"
	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
)

const (
	// accuracy is the error allowed in a step, relative to the displacement.
	accuracy = 1e-10
	// maxRunSteps ends a run that is too stiff or too long, within a second or so.
	maxRunSteps = 200_000
	// maxStrays is the number of steps that may fail by leaving the domain. More mean
	// a run that creeps along its edge, as that of a tank that has drained.
	maxStrays = 500
	// signalSteps is the fewest steps under a caller's signal, so that its pulses are seen.
	signalSteps = 16
	// probesPerStep is the number of tests of the trigger that cost as much as a step.
	probesPerStep = 8
	// nearOrigin is the size of state below which a singular loop runs in its radial
	// form. In the plain one 1 − cos(x) would cancel, and in the end x² underflow.
	nearOrigin = 0x1p-10
	// atRest is the size below which its state is about to underflow, and counts as zero.
	atRest = 0x1p-1000
)

// The ways in which a simulation fails.
var (
	ErrEscapes = errors.New("the state grows without bound, or leaves the domain of the dynamics or of the trigger")
	ErrStiff   = fmt.Errorf("the dynamics are too stiff, or the disturbance too rough, to integrate for so long within the limit of %d steps", maxRunSteps)
)

// A Run says what to simulate.
type Run struct {
	Held, From []float64
	// Signal stores the disturbance at a time since the start. It can be nil if
	// the loop has none.
	Signal func(t float64, d []float64)
	// Until is the positive end of the run. Unless Forced, the trigger ends it sooner.
	Until  float64
	Forced bool
	// Steps, if positive, replaces the usual limit on the work of the run.
	Steps int
	// Halt, once it is closed, ends the run as that limit does.
	Halt <-chan struct{}
}

// A Path is a simulated run. It proves nothing.
type Path struct {
	Duration float64
	Fired    bool
	FiredAt  float64
	radius   float64 // of the radial form, a power of two; 1 in the plain form
	held     []float64
	segments []Segment
}

// At returns the state at a time, which is clamped to the run.
func (p *Path) At(t float64) []float64 {
	t = min(max(t, 0), p.Duration)
	k := sort.Search(len(p.segments)-1, func(k int) bool { return p.segments[k+1].start > t })
	s := p.segments[k]
	x := make([]float64, len(p.held))
	for i := range x {
		x[i] = p.radius * (p.held[i] + s.At(i, (t-s.start)/s.h))
	}
	if p.radius < 1 && largest(x) < atRest {
		clear(x)
	}
	return x
}

func largest(x []float64) float64 { return max(slices.Max(x), -slices.Min(x)) }

func divided(x []float64, by float64) []float64 {
	x = slices.Clone(x)
	for i := range x {
		x[i] /= by
	}
	return x
}

// A Simulator integrates runs in floats. It is not safe for concurrent use.
type Simulator struct {
	// Work counts the steps of all runs so far, and their search for the trigger.
	Work int
	*Stepper

	system         *System
	layout         Layout
	form           *form // of the machines
	field, trigger *expr.Machine[float64]
	filter         *expr.Machine[interval.Interval] // the trigger, on a stretch of a step
	signal         func(t float64, d []float64)
	probes         int // left for the current step
}

// NewSimulator returns a simulator of the system.
func (s *System) NewSimulator() *Simulator {
	return &Simulator{system: s, layout: s.Layout, Stepper: NewStepper(s.States)}
}

// use sets the machines to a form and its radius.
func (m *Simulator) use(f *form, radius float64) {
	if m.form != f {
		m.form, m.field, m.trigger, m.filter = f, f.field.Floats(), f.trigger.Floats(), f.trigger.Intervals()
	}
	r := m.layout.radius()
	m.field.In[r], m.trigger.In[r], m.filter.In[r] = radius, radius, interval.Point(radius)
}

// Trigger returns G at the state x.
func (m *Simulator) Trigger(x, held []float64) float64 {
	m.use(&m.system.plain, 1)
	return m.triggerOf(x, held)
}

func (m *Simulator) triggerOf(x, held []float64) float64 {
	for i := range held {
		m.trigger.In[i], m.trigger.In[m.layout.Moved(i)] = held[i], x[i]-held[i]
	}
	m.trigger.Run()
	return *m.trigger.Out(0)
}

// Simulate integrates the displacement, which keeps small errors e accurate. On
// an error the path holds the run so far.
func (m *Simulator) Simulate(run Run) (*Path, error) {
	s, size := m.system, max(largest(run.Held), largest(run.From))
	if s.Singular() && size > 0 && size < nearOrigin && s.states.Has(make([]float64, s.States)) {
		_, exponent := math.Frexp(size)
		// The radial form can be undefined where the plain one has a root of zero.
		if path, err := m.integrate(run, s.radial, math.Ldexp(1, exponent)); err != ErrEscapes {
			return path, err
		}
	}
	return m.integrate(run, &s.plain, 1)
}

func (m *Simulator) integrate(run Run, f *form, radius float64) (*Path, error) {
	m.use(f, radius)
	run.Held, run.From = divided(run.Held, radius), divided(run.From, radius)
	path := &Path{radius: radius, held: run.Held, Fired: m.triggerOf(run.From, run.Held) >= 0}
	m.begin(run)
	if path.Fired && !run.Forced {
		path.segments = []Segment{m.standstill()}
		return path, nil
	}
	longest := run.Until
	if run.Signal != nil {
		longest /= signalSteps
	}
	t, h, strays := 0.0, run.Until/signalSteps, 0
	for limit := m.Work + cmp.Or(run.Steps, maxRunSteps); t < run.Until; m.Work++ {
		if m.Work >= limit || isClosed(run.Halt) {
			return path, ErrStiff
		}
		h = min(h, longest, run.Until-t)
		excess := m.attempt(t, h)
		if math.IsNaN(excess) {
			strays++
		}
		// A jump of the signal is stepped over once the step is short enough.
		if shortest := h <= run.Until*0x1p-46; excess <= 1 || shortest && m.barelyMoved() {
			if done, err := m.record(path, run, t, h); done || err != nil {
				return path, err
			}
			t = path.Duration
		} else if shortest || strays > maxStrays {
			return path, ErrEscapes
		}
		h = max(h*StepFactor(excess), run.Until*0x1p-47)
	}
	return path, nil
}

// barelyMoved tells a step over a jump from one over a pole.
func (m *Simulator) barelyMoved() bool {
	for i, y := range m.Y {
		if !(math.Abs(m.Next[i]-y) <= 1e-6*(math.Abs(y)+m.system.states[i].Width())) {
			return false
		}
	}
	return true
}

// attempt computes a step, and returns its error as a multiple of what is allowed.
func (m *Simulator) attempt(t, h float64) float64 {
	m.Attempt(t, h)
	size, excess := max(largest(m.Y), largest(m.Next)), 0.0
	for i, y := range m.Y {
		// Rounding in the state p + y puts a floor under the error.
		allowed := accuracy*max(math.Abs(y), math.Abs(m.Next[i]), size/1024) + 0x1p-53*math.Abs(m.field.In[i]) + 0x1p-1000
		excess = max(excess, m.Error(i, h)/allowed)
	}
	if size > math.MaxFloat64 {
		return math.NaN()
	}
	return excess
}

func (m *Simulator) begin(run Run) {
	m.signal = run.Signal
	for i, p := range run.Held {
		m.field.In[i], m.filter.In[i], m.Y[i] = p, interval.Point(p), run.From[i]-p
	}
	m.filter.Hold()
	m.Begin(m.rate, 0)
}

// record adds an accepted step to the path, and reports whether the run ends in it.
func (m *Simulator) record(path *Path, run Run, t, h float64) (bool, error) {
	s := m.Interpolate(t, h)
	path.segments = append(path.segments, s)
	if path.Duration = t + h; h >= run.Until-t {
		path.Duration = run.Until
	}
	m.Accept()
	if path.Fired {
		return false, nil
	}
	m.probes = maxProbes
	u, ok := m.firstCrossing(s, 0, 1)
	if m.Work += (maxProbes - m.probes) / probesPerStep; ok {
		if math.IsNaN(m.triggerAt(s, u)) {
			return true, ErrEscapes
		}
		if path.Fired, path.FiredAt = true, min(t+u*h, path.Duration); !run.Forced {
			path.Duration = path.FiredAt
			return true, nil
		}
	}
	return false, nil
}

// rate stores F at a time.
func (m *Simulator) rate(t float64, y, rate []float64) {
	l := m.layout
	copy(m.field.In[l.Moved(0):], y)
	if m.signal != nil {
		m.signal(t, m.field.In[l.Disturbance(0):l.radius()])
	}
	m.field.Run()
	for i := range rate {
		rate[i] = *m.field.Out(i)
	}
}
