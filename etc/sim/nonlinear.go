package sim

import (
	"math"
	"slices"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/instant"
)

// A nonlinearPlant is integrated from each sample to the next.
type nonlinearPlant struct {
	recorder
	loop        *cetc.Loop
	disturbance cetc.Signal
	box         cetc.Box
	// steps are the times that are recorded besides the samples.
	steps instant.Grid
	until float64
	// period is that of a clock, and 0 for a trigger.
	period float64
	// sampled is the time of the last sample.
	sampled float64
	// The last beats samples were heartbeats, in a row since the one at time fired.
	// Their times come from the count, since a sum of heartbeats would drift.
	fired float64
	beats int
	// planned runs from the last sample to the next, once due has found that.
	planned *cetc.Trajectory
	// dueAt is the time of that sample. delayed is set once a sample has come at another.
	dueAt   float64
	delayed bool
	// spent is the cost of the run as far as it has been followed.
	spent float64
}

func newNonlinearPlant(l Loop, loop *cetc.Loop, options Options) (*nonlinearPlant, error) {
	p := &nonlinearPlant{loop: loop, disturbance: l.Disturbance, box: loop.States(), period: loop.System().Period,
		steps: instant.NewGrid(options.step()), until: options.Until - l.Phase}
	if l.Disturbance != nil && l.Phase > 0 {
		p.disturbance = func(t float64) []float64 { return l.Disturbance(t + l.Phase) }
	}
	p.Name, p.Left = l.Name, !inside(p.box, l.Start)
	return p, p.take(0, slices.Clone(l.Start))
}

func (p *nonlinearPlant) measured() []float64 { return p.held }

func (p *nonlinearPlant) cost() float64 { return p.spent }

// integrate runs from the last sample for a time, or to the next sample if it is 0.
func (p *nonlinearPlant) integrate(span float64) (*cetc.Trajectory, error) {
	return p.loop.Simulate(p.held, cetc.Run{Start: p.sampled, Disturbance: p.disturbance, For: span})
}

func (p *nonlinearPlant) due() (float64, error) {
	if !instant.Before(p.sampled, p.until) {
		return math.Inf(1), nil
	}
	if p.delayed && p.period > 0 { // a clock keeps its ticks
		return p.checkAfter(p.sampled)
	}
	planned, err := p.integrate(0)
	if err != nil {
		// What goes wrong only after the end of the run does not matter.
		if rest := p.until - p.sampled; rest < p.loop.Heartbeat() {
			if last, lastErr := p.integrate(rest); lastErr == nil && !last.Fired {
				return math.Inf(1), nil
			}
		}
		return 0, err
	}
	due := p.sampled + planned.Duration
	if !planned.Fired {
		due = p.fired + instant.NewGrid(p.loop.Heartbeat()).Time(p.beats+1)
	}
	p.planned, p.dueAt = planned, due
	return due, p.checkZeno(p.sampled, due, p.until)
}

func (p *nonlinearPlant) checkAfter(t float64) (float64, error) {
	if p.period == 0 {
		return 0, nil
	}
	ticks := instant.NewGrid(p.period)
	return ticks.Time(ticks.Count(t) + 1), nil
}

func (p *nonlinearPlant) sample(t float64) error {
	onTime := instant.Same(t, p.dueAt)
	p.delayed = p.delayed || !onTime
	path, deadline, err := p.follow(t)
	if err != nil {
		return err
	}
	if p.beats++; path.Fired || !onTime {
		p.fired, p.beats = t, 0
	}
	kind := p.judge(t, deadline)
	p.Samples = append(p.Samples, Sample{Time: t, Kind: kind, State: path.End})
	return p.take(t, path.End)
}

func (p *nonlinearPlant) finish(t float64) error {
	if !instant.Before(p.sampled, t) {
		return nil
	}
	path, deadline, err := p.follow(t)
	if err != nil {
		return err
	}
	p.judge(t, deadline)
	p.point(t, path.At(min(t-p.sampled, path.Duration)))
	return nil
}

// follow records the steps and the cost between the last sample and time t. It also
// returns the time at which the trigger first fired or the heartbeat came, if either did.
func (p *nonlinearPlant) follow(t float64) (path *cetc.Trajectory, deadline float64, err error) {
	if path = p.planned; path == nil || instant.Before(p.dueAt, t) {
		if path, err = p.integrate(t - p.sampled); err != nil {
			return nil, 0, err
		}
	}
	deadline = p.sampled + p.loop.Heartbeat()
	if path.Fired {
		deadline = min(deadline, p.sampled+path.FiredAt)
	}
	if instant.Before(t, deadline) {
		deadline = math.Inf(1)
	}
	for n := p.steps.Count(p.sampled) + 1; instant.Before(p.steps.Time(n), t); n++ {
		p.point(p.steps.Time(n), path.At(p.steps.Time(n)-p.sampled))
	}
	p.watchBox(path, min(t-p.sampled, path.Duration))
	p.spent += path.Cost(t - p.sampled)
	return path, deadline, nil
}

// watchBox notes when the state first leaves the box. It looks at even steps of the
// path, and then bisects.
func (p *nonlinearPlant) watchBox(path *cetc.Trajectory, span float64) {
	const looks, halvings = 8, 50
	for i := 0.0; i < looks && !p.Left; i++ {
		in, out := span*i/looks, span*(i+1)/looks
		if inside(p.box, path.At(out)) {
			continue
		}
		for range halvings {
			if middle := (in + out) / 2; inside(p.box, path.At(middle)) {
				in = middle
			} else {
				out = middle
			}
		}
		p.Left, p.LeftAt = true, p.sampled+out
	}
}

func inside(box cetc.Box, x []float64) bool {
	for i, side := range box {
		if x[i] < side[0] || x[i] > side[1] {
			return false
		}
	}
	return true
}

// take holds the state x from time t on.
func (p *nonlinearPlant) take(t float64, x []float64) error {
	input, err := p.loop.Control(x)
	p.sampled, p.planned = t, nil
	p.hold(t, x, input)
	return err
}
