package hybrid

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/instant"
	"github.com/etcetera-go/etcetera/etc/internal/proof/expr"
	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
)

// The ways in which a run fails. All but the last are mistakes in the input.
var (
	errEscapes   = errors.New("the state grows without bound, or leaves the domain of the dynamics")
	errUndefined = errors.New("the trigger is undefined")
	errStiff     = fmt.Errorf("the dynamics are too stiff or too rough to integrate within the limit of %d steps from one sample to the next", maxSteps)
	ErrHalted    = errors.New("the run was halted")
)

// Surroundings is what drives a run from outside. All of it is optional.
type Surroundings struct {
	// Start is the value of t at which the run starts. All other times count from there.
	Start float64
	// Disturbance gives d at each t, within its box. Without it, d is that of [Run.Disturb].
	Disturbance func(t float64) []float64
	// Noise gives the error of one measurement from some check on, as a share from 0 to 1 of its
	// interval. It is asked again for the same ones. Without it, the share is a half.
	Noise func(check, measurement int) float64
	// Step, unless it is 0, bounds those of the integrator, so that no longer pulse goes unseen.
	Step float64
	// Halt, once it is closed, ends [Run.Watch].
	Halt <-chan struct{}
}

// Uniform returns noise that is spread evenly, and is the same for the same seeds.
func Uniform(seed, stream uint64) func(check, measurement int) float64 {
	return func(check, measurement int) float64 {
		source := rand.NewPCG(seed*0x9e3779b97f4a7c15+stream, (uint64(check)*maxSignals+uint64(measurement))*0xbf58476d1ce4e5b9)
		return float64(source.Uint64()>>11) / (1 << 53)
	}
}

// An arrival is an input on its way to the plant.
type arrival struct {
	time  float64
	input []float64
}

// A stamp is a time, with the number of checks up to it.
type stamp struct {
	time  float64
	check int
}

// A Run is a loop at some time. It and its clones are not safe for concurrent use.
type Run struct {
	*engine
	z       []float64
	now     stamp
	last    []stamp // each trigger's last sample, and then the last of all
	pending []arrival
	// step is the next one to try, and steps counts those since the last sample.
	step  float64
	steps int
}

// Start returns a run that has just sampled the plant's state, or the whole state.
func (s *System) Start(x []float64, outside Surroundings) (*Run, error) {
	return s.newEngine(outside).start(x)
}

// Restart is [System.Start] in the same surroundings, and keeps the flows that are worked out.
func (r *Run) Restart(x []float64) (*Run, error) { return r.start(x) }

func (e *engine) start(x []float64) (*Run, error) {
	r := &Run{engine: e, z: make([]float64, e.variables), last: make([]stamp, e.tau.len()), step: math.Inf(1)}
	for i, side := range e.Disturbances {
		r.z[e.d.from+i] = side[0]/2 + side[1]/2
	}
	r.setWhole(x)
	r.drawNoise()
	return r, r.Sample(nil)
}

// Clone returns a run that goes on from here by itself.
func (r *Run) Clone() *Run {
	c := *r
	c.z, c.last, c.pending = slices.Clone(r.z), slices.Clone(r.last), slices.Clone(r.pending)
	return &c
}

// Time returns that of the run.
func (r *Run) Time() float64 { return r.now.time }

// State returns the plant's true state.
func (r *Run) State() []float64 { return slices.Clone(r.x.of(r.z)) }

// Held returns the plant's state as it was last sampled, and Input the input that acts.
func (r *Run) Held() []float64  { return slices.Clone(r.held.of(r.z)) }
func (r *Run) Input() []float64 { return slices.Clone(r.acting.of(r.z)) }

// Cost returns the integral of xᵀQx + uᵀRu so far.
func (r *Run) Cost() float64 { return dense.Cost(r.z[r.cost.from]) }

// Signals yields each part of the signals that only some loops have, with its name and its number.
func (r *Run) Signals(yield func(name string, part int, value float64)) {
	y, _, reference := r.sensed()
	if r.measuresState() && r.noise.len() == 0 {
		y = nil
	}
	values := [][]float64{y, r.heldOutput.of(r.z)[:len(y)], reference, r.xc.of(r.z), r.eta.of(r.z)}
	for i, name := range []string{"y", "yh", "r", "xc", "eta"} {
		for part, value := range values[i] {
			yield(name, part+1, value)
		}
	}
}

// Measured returns the whole state as a sample gives it: with noise, if the state itself is measured.
func (r *Run) Measured() []float64 {
	whole := r.wholeState()
	_, x, _ := r.sensed()
	copy(whole, x)
	return whole
}

func (r *Run) wholeState() (whole []float64) {
	for _, i := range r.whole() {
		whole = append(whole, r.z[i])
	}
	return whole
}

func (r *Run) setWhole(x []float64) {
	for k, i := range r.whole()[:len(x)] {
		r.z[i] = x[k]
	}
}

// Disturb holds the disturbances at a value from now on.
func (r *Run) Disturb(d []float64) { copy(r.d.of(r.z), d) }

// Arrival returns the time at which the next delayed input starts to act, or +Inf.
func (r *Run) Arrival() float64 {
	if len(r.pending) == 0 {
		return math.Inf(1)
	}
	return r.pending[0].time
}

func (r *Run) drawNoise() {
	for i, side := range r.Description.Noise {
		share := 0.5
		if r.outside.Noise != nil {
			share = r.outside.Noise(r.now.check, i)
		}
		r.z[r.noise.from+i] = (1-share)*side[0] + share*side[1]
	}
}

// setClocks stores t and each tau. Between two checks tau is a decimal, as a user would write it.
func (r *Run) setClocks(z []float64, now stamp) {
	z[r.time.from] = r.outside.Start + now.time
	for i, last := range r.last {
		if z[r.tau.from+i] = now.time - last.time; now.time == r.ticks.Time(now.check) && last.time == r.ticks.Time(last.check) {
			z[r.tau.from+i] = r.ticks.Time(now.check - last.check)
		}
	}
}

// evaluate runs a machine on the variables as they are now.
func (r *Run) evaluate(m *expr.Machine[float64]) {
	copy(m.In, r.z)
	r.setClocks(m.In, r.now)
	m.Run()
}

func results(m *expr.Machine[float64], from, count int) []float64 {
	list := make([]float64, count)
	for i := range list {
		list[i] = *m.Out(from + i) + 0 // which turns −0 into 0
	}
	return list
}

func (r *Run) sensed() (y, x, reference []float64) {
	r.evaluate(r.sensors)
	p, n := r.heldOutput.len(), r.States
	return results(r.sensors, 0, p), results(r.sensors, p, n), results(r.sensors, p+n, r.heldReference.len())
}

// Sample sends the measurements of some triggers, or of all if none is named, and the input that
// follows from them.
func (r *Run) Sample(triggers []int) error {
	y, x, reference := r.sensed()
	if !r.measuresState() {
		copy(r.held.of(r.z), x)
	}
	for i, t := range r.triggers {
		if len(triggers) == 0 || slices.Contains(triggers, i) {
			r.last[i] = r.now
			for _, part := range t.sends {
				r.z[r.heldOutput.from+part] = y[part]
			}
		}
	}
	copy(r.heldReference.of(r.z), reference)
	r.last[len(r.triggers)], r.steps = r.now, 0
	r.evaluate(r.controller)
	u := results(r.controller, 0, r.Inputs())
	if !dense.Finite(slices.Concat(y, reference, u)...) {
		return badinput.Errorf("the output, the reference or the input is undefined, or overflows, at x = %.6g", x)
	}
	copy(r.sent.of(r.z), u)
	r.pending = append(r.pending, arrival{r.now.time + r.Delay, u})
	r.deliver()
	return nil
}

func (r *Run) deliver() {
	for len(r.pending) > 0 && !instant.Before(r.now.time, r.pending[0].time) {
		copy(r.acting.of(r.z), r.pending[0].input)
		r.pending = r.pending[1:]
	}
}

// Advance runs on to a time, whatever the triggers say.
func (r *Run) Advance(to float64) error {
	_, err := r.proceed(to, false)
	return err
}

// Watch runs on until a trigger or a heartbeat is due, and returns those that are. It returns
// none if a time comes first.
func (r *Run) Watch(to float64) (due []int, err error) { return r.proceed(to, true) }

func (r *Run) proceed(to float64, watching bool) (due []int, err error) {
	for err == nil && due == nil && instant.Before(r.now.time, to) {
		end, checked := r.nextEvent(to, watching)
		if due, err = r.flow(end.time, watching); err != nil || due != nil && instant.Before(r.now.time, end.time) {
			break
		}
		if r.now = end; checked {
			err = r.check()
		}
		if r.deliver(); watching && err == nil && (checked || r.Period == 0) {
			var more []int
			more, err = r.Due()
			due = union(due, more)
		}
	}
	if err != nil && !errors.Is(err, ErrHalted) {
		return nil, badinput.Errorf("at %.6g s, %w", r.outside.Start+r.now.time, err)
	}
	return due, err
}

func union(a, b []int) []int { return slices.Compact(slices.Sorted(slices.Values(append(a, b...)))) }

// nextEvent returns the end of the stretch in which nothing jumps, and whether that is a check.
func (r *Run) nextEvent(to float64, watching bool) (end stamp, checked bool) {
	end = stamp{min(to, r.Arrival()), r.now.check}
	for i := 0; i < len(r.triggers) && watching && r.Period == 0; i++ {
		for _, t := range []float64{r.last[i].time + r.Dwell, r.last[i].time + r.Heartbeat} {
			if instant.Before(r.now.time, t) {
				end.time = min(end.time, t)
			}
		}
	}
	if next := r.ticks.Time(r.now.check + 1); (r.Period > 0 || r.noise.len() > 0) && !instant.Before(end.time, next) {
		return stamp{next, r.now.check + 1}, true
	}
	return end, false
}

func (r *Run) check() error {
	r.drawNoise()
	if len(r.jumping) == 0 {
		return nil
	}
	if err := r.disturb(r.z, r.ticks.Time(r.now.check-1)); err != nil {
		return err
	}
	copy(r.jumper.In, r.z)
	r.jumper.In[r.time.from] = r.outside.Start + r.ticks.Time(r.now.check-1) // x(k+1) = f(x(k), t(k))
	r.jumper.Run()
	for k, i := range r.jumping {
		if r.z[i] = *r.jumper.Out(k); !dense.Finite(r.z[i]) {
			return errEscapes
		}
	}
	return nil
}

// disturb stores the disturbances at a time, if a signal gives them.
func (r *Run) disturb(z []float64, t float64) error {
	if r.outside.Disturbance == nil {
		return nil
	}
	d := r.outside.Disturbance(r.outside.Start + t)
	if len(d) != r.d.len() {
		return fmt.Errorf("the disturbance signal gives %d numbers, but the loop needs %d", len(d), r.d.len())
	}
	for i, side := range r.Disturbances {
		if !(side[0] <= d[i] && d[i] <= side[1]) {
			return fmt.Errorf("the disturbance is %v, outside its box %v", d, r.Disturbances)
		}
	}
	copy(r.d.of(z), d)
	return nil
}

// armed reports whether a trigger's dwell time has passed.
func (r *Run) armed(trigger int) bool {
	return !instant.Before(r.now.time, r.last[trigger].time+r.Dwell)
}

func (r *Run) beats(trigger int) bool {
	if r.Period > 0 {
		return r.now.check-r.last[trigger].check >= r.beat
	}
	return !instant.Before(r.now.time, r.last[trigger].time+r.Heartbeat)
}

// tested returns the run as its triggers see it.
func (r *Run) tested() (*Run, error) {
	if !r.Predictive {
		return r, nil
	}
	ahead := r.Clone()
	return ahead, ahead.Advance(r.ticks.Time(r.now.check + 1))
}

// Due returns the triggers that hold now, or whose heartbeat has come.
func (r *Run) Due() (due []int, err error) {
	at, err := r.tested()
	if err != nil {
		return nil, err
	}
	at.evaluate(r.tester)
	for i := range r.triggers {
		if r.beats(i) || r.armed(i) && r.last[i].time < r.now.time && r.holds(i, &err) {
			due = append(due, i)
		}
	}
	return due, err
}

// holds tests a trigger on the tester's last run, and stores a mistake. Equality never fires where
// the squares of the state vanish, or the loop would sample there without pause.
func (r *Run) holds(trigger int, mistake *error) bool {
	return r.triggers[trigger].when.Holds(func(i int) bool {
		value := *r.tester.Out(i)
		if math.IsNaN(value) {
			*mistake = errUndefined
		}
		return value > 0 || value == 0 && !r.Strict && floats.Norm(r.x.of(r.tester.In), math.Inf(1)) > 1e-150
	})
}

// closeCall is the share of its size by which a simulated state may be off.
const closeCall = 1e-8

// Doubtful reports whether the errors of simulation may decide if a trigger holds now.
func (r *Run) Doubtful() bool {
	at, err := r.tested()
	if err != nil {
		return true
	}
	at.evaluate(r.tester)
	for i, value := range r.tester.In {
		r.filter.In[i] = interval.Point(value)
	}
	for k, i := range indexes(r.x, r.xc, r.eta) {
		slack := closeCall * math.Abs(at.z[i])
		if k < r.States {
			slack += closeCall * math.Abs(at.z[r.held.from+k])
		}
		r.filter.In[i] = interval.Interval{Lo: at.z[i] - slack, Hi: at.z[i] + slack}
	}
	r.filter.Run()
	return slices.ContainsFunc(r.triggers, func(t trigger) bool {
		return r.mayHold(t) && !t.when.Holds(func(i int) bool { return r.filter.Out(i).Lo > 0 })
	})
}

// mayHold tests a trigger on the filter's last run.
func (r *Run) mayHold(t trigger) bool {
	return t.when.Holds(func(i int) bool { return !(r.filter.Out(i).Hi <= 0) })
}
