package sim

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/instant"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/paper"
	"github.com/etcetera-go/etcetera/etc/sched"
)

// A puppet is the loop ẋ = −x̂ with the trigger |e| > σ|x|, which the oracle follows in
// whole ticks with nothing of the package.
type puppet struct {
	check, phase, hold int
	sigma              float64

	x, held, cost            float64
	since                    int // checks since the last sample
	asking, retrying, marked bool
	ends                     []int // of the transmissions under way
	samples, dropped         []float64
	collided                 []bool
}

const puppetTick, puppetBeat = 0.07, 6

func (p *puppet) loop() Loop {
	h := float64(p.check) * puppetTick
	return Loop{Plant: planar([]float64{0, 0, 0, 0}, []float64{1, 0}, []float64{-1, 0}, h, puppetBeat*h, p.sigma), Start: []float64{1, 0},
		Phase: float64(p.phase) * puppetTick, Hold: float64(p.hold) * puppetTick}
}

// step moves on to a tick, and reports whether the loop then begins to ask for a channel.
func (p *puppet) step(tick int) bool {
	if tick <= p.phase {
		return false
	}
	next := p.x - p.held*puppetTick
	p.x, p.cost = next, p.cost+puppetTick*((p.x*p.x+p.x*next+next*next)/3+p.held*p.held)
	if (tick-p.phase)%p.check != 0 {
		return false
	}
	p.since++
	if p.asking || !p.retrying && p.since < puppetBeat && math.Abs(p.x-p.held) <= p.sigma*math.Abs(p.x) {
		return false
	}
	p.asking, p.marked = true, false
	return true
}

func playPuppets(puppets []*puppet, channels int, arbitration Arbitration, ticks int) (collisions []Collision) {
	for tick := 1; tick <= ticks; tick++ {
		now, asked, sending, asking := float64(tick)*puppetTick, false, 0, 0
		var involved []int
		for i, p := range puppets {
			asked, p.ends = p.step(tick) || asked, slices.DeleteFunc(p.ends, func(end int) bool { return end <= tick })
			if sending += len(p.ends); p.asking {
				asking++
			}
			if p.asking || len(p.ends) > 0 {
				involved = append(involved, i)
			}
		}
		if asked && sending+asking > channels {
			collisions = append(collisions, Collision{now, involved})
			for _, p := range puppets {
				for j := range p.ends {
					p.collided[len(p.collided)-1-j] = true
				}
				p.marked = p.asking
			}
		}
		for _, p := range puppets {
			if p.asking && (sending < channels || arbitration == Ignore) {
				sending, p.ends, p.samples, p.collided = sending+1, append(p.ends, tick+p.hold), append(p.samples, now), append(p.collided, p.marked)
				p.held, p.since, p.asking, p.retrying = p.x, 0, false, false
			} else if p.asking && arbitration == Drop {
				p.dropped, p.asking, p.retrying = append(p.dropped, now), false, true
			}
		}
	}
	return collisions
}

func TestTheBusMatchesCountingInTicks(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const ticks = 60
		options := Options{Until: ticks * puppetTick, Channels: rapid.IntRange(1, 3).Draw(t, "channels"),
			OnCollision: rapid.SampledFrom([]Arbitration{Ignore, Queue, Drop}).Draw(t, "arbitration")}
		var puppets []*puppet
		var loops []Loop
		for range rapid.IntRange(1, 5).Draw(t, "loops") {
			p := &puppet{check: rapid.IntRange(1, 4).Draw(t, "check"), phase: rapid.IntRange(0, 5).Draw(t, "phase"), hold: rapid.IntRange(1, 5).Draw(t, "hold"),
				sigma: rapid.SampledFrom([]float64{0.0513, 0.2137, 0.6131}).Draw(t, "sigma"), x: 1, held: 1}
			puppets, loops = append(puppets, p), append(loops, p.loop())
		}
		want, got := playPuppets(puppets, options.Channels, options.OnCollision, ticks), must(Run(t.Context(), loops, options))
		if !slices.EqualFunc(got.Collisions, want, func(a, b Collision) bool { return instant.Same(a.Time, b.Time) && slices.Equal(a.Loops, b.Loops) }) {
			t.Fatalf("the collisions are\n%v, want\n%v", got.Collisions, want)
		}
		for i, p := range puppets {
			trace := got.Loops[i]
			if !slices.EqualFunc(trace.SampleTimes(), p.samples, instant.Same) || !slices.EqualFunc(trace.Dropped, p.dropped, instant.Same) ||
				!slices.EqualFunc(trace.Samples, p.collided, func(s Sample, collided bool) bool { return s.Collided == collided }) ||
				math.Abs(final(trace)[0]-p.x) > 1e-8 || math.Abs(trace.Cost/p.cost-1) > 1e-8 {
				t.Fatalf("loop %d: %v\n%v, dropped %v\nwant %+v", i, trace, trace.Samples, trace.Dropped, p)
			}
		}
	})
}

func TestAPhaseOnlyShiftsALoop(t *testing.T) {
	signal := func(shift float64) cetc.Signal {
		return func(t float64) []float64 { return []float64{0.1 * math.Sin(20*(t-shift))} }
	}
	disturbed := scalar("u1 + d1", "-x1", "e1^2 - 0.01", 0.5, [2]float64{-0.1, 0.1})
	const phase = 0.0375
	plain := run(t, Options{Until: 2, Hold: 0.01}, Loop{Plant: second(0.01), Start: []float64{1, -1}}, Loop{Plant: disturbed, Start: []float64{1}, Disturbance: signal(0)})
	shifted := run(t, Options{Until: 2 + phase, Hold: 0.01}, Loop{Plant: second(0.01), Start: []float64{1, -1}, Phase: phase},
		Loop{Plant: disturbed, Start: []float64{1}, Disturbance: signal(phase), Phase: phase}, Loop{Plant: second(0.01), Start: []float64{1, 1}, Phase: 3})
	for i, want := range plain.Loops {
		got, times := shifted.Loops[i], want.SampleTimes()
		if floats.AddConst(phase, times); !floats.EqualApprox(got.SampleTimes(), times, 1e-8) || math.Abs(got.Cost/want.Cost-1) > 1e-8 || got.Phase != phase {
			t.Errorf("%v\nwant %v", got, want)
		}
	}
	if unborn := shifted.Loops[2]; len(unborn.Times) != 1 || unborn.Cost != 0 {
		t.Errorf("a loop whose phase is past the end: %v", unborn)
	}
}

func TestLossesFollowTheirSeedAndAreSentAgain(t *testing.T) {
	lossy := func(seed uint64) Trace {
		return run(t, Options{Until: 200, Loss: 0.2, Seed: seed}, Loop{Plant: second(0.01), Start: []float64{1, -1}}).Loops[0]
	}
	trace := lossy(1)
	sent := float64(len(trace.Lost) + len(trace.Samples))
	if deviation := math.Abs(float64(len(trace.Lost))-0.2*sent) / math.Sqrt(0.16*sent); deviation > 4 || sent < 2000 {
		t.Errorf("%v is %.1f standard deviations off", trace, deviation)
	}
	if !slices.Equal(lossy(1).Lost, trace.Lost) || slices.Equal(lossy(2).Lost, trace.Lost) {
		t.Error("the seed does not decide the losses")
	}
	attempts := slices.Concat(trace.Lost, trace.SampleTimes(Late))
	for _, lost := range trace.Lost[:len(trace.Lost)-1] {
		if !slices.ContainsFunc(attempts, func(t float64) bool { return instant.Same(t, lost+0.01) }) {
			t.Fatalf("the sample lost at %v s is not sent again at the next check", lost)
		}
	}
}

func TestNonlinearLoopsWaitAndTryAgain(t *testing.T) {
	// Each moves at a speed of 1 until it is sampled, and the triggers fire together at 0.1 s.
	ramp := Loop{Plant: scalar("u1", "-x1", "e1^2 - 0.01", 5), Start: []float64{1}}
	for arbitration, want := range map[Arbitration][]float64{Ignore: {0.1, 0.1, 0.1}, Queue: {0.1, 0.11, 0.12}, Drop: {0.1, 0.11, 0.12}} {
		for i, trace := range run(t, Options{Until: 0.15, Hold: 0.01, OnCollision: arbitration}, ramp, ramp, ramp).Loops {
			if s := trace.Samples; len(s) != 1 || math.Abs(s[0].Time-want[i]) > 1e-8 || math.Abs(s[0].State[0]-1+want[i]) > 1e-8 || (len(trace.Dropped) > 0) != (arbitration == Drop && i > 0) {
				t.Errorf("%s: %v has %v", arbitration, trace, s)
			}
		}
	}
	system := paper.Nonlinear()
	system.Trigger, system.Heartbeat, system.Period = "", 0, 0.1
	clock := Loop{Plant: must(cetc.NewLoop(system)), Start: []float64{1, 1}}
	if got := run(t, Options{Until: 0.35, Hold: 0.01, OnCollision: Queue}, clock, clock).Loops[1].SampleTimes(); !floats.EqualApprox(got, []float64{0.11, 0.21, 0.31}, 1e-9) {
		t.Errorf("a clock that waits slips: %v", got)
	}
}

func TestAStarvedLoopEndsTheRun(t *testing.T) {
	greedy := Loop{Plant: planar([]float64{0, 0, 0, 0}, []float64{1, 0}, []float64{-1, 0}, 0.5, 0.5, 0.1), Start: []float64{1, 0}}
	for _, arbitration := range []Arbitration{Queue, Drop} {
		r := run(t, Options{Until: 1000, OnCollision: arbitration}, greedy, Loop{Plant: planar([]float64{4, 0, 0, 0}, []float64{1, 0}, []float64{-5, 0}, 0.5, 0.5, 0.1), Start: []float64{1, 1}})
		if len(r.Loops[1].Samples) > 0 || r.Until > 200 || !strings.Contains(strings.Join(r.Warnings, "\n"), "loop 2 diverges") {
			t.Errorf("%s: %v\n%v", arbitration, r, r.Warnings)
		}
	}
}

func TestASchedulerHearsOfLosses(t *testing.T) {
	one, two := traffic(first(0.01, paperSigma)), traffic(second(0.01))
	for _, method := range []sched.Method{sched.Refined, sched.Reservation} {
		s := scheduler(t, sched.Options{Method: method, Each: &sched.PerLoop{Phases: []float64{0, 0.005}}}, one, two)
		checkScheduled(t, run(t, Options{Until: 8, Scheduler: s, OnCollision: Drop}, pair(one, two)...))
		r := run(t, Options{Until: 8, Scheduler: s, Loss: 0.2}, pair(one, two)...)
		if len(r.Collisions) > 0 || r.Missed() == 0 || norm(final(r.Loops[1])) > 0.1 || r.Loops[1].Phase != 0.005 || !strings.Contains(strings.Join(r.Warnings, "\n"), "lost a sample") {
			t.Errorf("%v\n%v", r, r.Warnings)
		}
		// Frames that are longer than the scheduler knows wait for each other.
		if r = run(t, Options{Until: 8, Scheduler: s, Hold: 0.017, OnCollision: Queue}, pair(one, two)...); len(r.Collisions) == 0 || norm(final(r.Loops[1])) > 0.1 {
			t.Errorf("%v", r)
		}
	}
}

func TestBadBuses(t *testing.T) {
	model := traffic(second(0.01))
	good := Loop{Plant: model, Start: []float64{1, 1}}
	with := func(phase, hold float64) Loop { l := good; l.Phase, l.Hold = phase, hold; return l }
	for _, c := range []struct {
		loops []Loop
		o     Options
		want  string
	}{
		{[]Loop{good}, Options{Loss: 1}, "probability"},
		{[]Loop{good}, Options{Loss: math.NaN()}, "probability"},
		{[]Loop{good}, Options{OnCollision: "retry"}, "ignore, queue or drop"},
		{[]Loop{with(-1, 0)}, Options{}, "phase"},
		{[]Loop{with(0, math.Inf(1))}, Options{}, "holding time"},
		{[]Loop{good, with(1/math.Pi, 0)}, Options{}, "needs a holding time"},
		{[]Loop{with(0.005, 0)}, Options{Scheduler: scheduler(t, sched.Options{}, model)}, "was made for 0 s"},
		{[]Loop{{Plant: scalar("u1", "-x1", "e1^2 - 0.01", 5), Start: []float64{1}}}, Options{Loss: 0.1}, "needs one"},
	} {
		c.o.Until = 1
		if _, err := Run(t.Context(), c.loops, c.o); !errors.Is(err, badinput.Err) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%v; want %q", err, c.want)
		}
	}
}
