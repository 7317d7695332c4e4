package sim

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
	"github.com/etcetera-go/etcetera/etc/sched"
)

func pair(a, b Plant) []Loop {
	return []Loop{{Plant: a, Start: []float64{1, 1}}, {Plant: b, Start: []float64{1, -1}}}
}

// checkScheduled checks a run that a scheduler should have kept safe.
func checkScheduled(t *testing.T, result *Result) {
	t.Helper()
	if len(result.Collisions) > 0 || result.Missed() > 0 || len(result.Warnings) > 0 {
		t.Errorf("%v\n%q", result, result.Warnings)
	}
	for _, trace := range result.Loops {
		if norm(final(trace)) > 0.15*norm(trace.States[0]) {
			t.Errorf("%v does not converge", trace)
		}
	}
}

func TestPaperRun(t *testing.T) {
	a, b := traffic(first(0.01, paperSigma)), traffic(second(0.01))
	free := run(t, Options{Until: 5}, pair(a, b)...)
	var shared []float64
	for _, time := range free.Loops[0].SampleTimes() {
		if slices.Contains(free.Loops[1].SampleTimes(), time) {
			shared = append(shared, time)
		}
	}
	if len(shared) == 0 || !slices.EqualFunc(free.Collisions, shared, func(c Collision, time float64) bool { return c.Time == time }) {
		t.Errorf("the collisions are %v, want them at %v", free.Collisions, shared)
	}
	s := scheduler(t, sched.Options{}, a, b)
	for _, policy := range []sched.Policy{sched.Latest(), sched.Random(1), sched.Random(2)} {
		result := run(t, Options{Until: 5, Scheduler: s, Policy: policy}, pair(a, b)...)
		checkScheduled(t, result)
		if len(result.Loops[0].SampleTimes(Early))+len(result.Loops[1].SampleTimes(Early)) == 0 {
			t.Errorf("no early sample in %v", result)
		}
	}
}

func TestPeriodsHoldsAndChannels(t *testing.T) {
	slow, fast := traffic(first(0.02, paperSigma)), traffic(second(0.01))
	s := scheduler(t, sched.Options{Hold: 0.02}, slow, fast)
	result := run(t, Options{Until: 8, Scheduler: s}, pair(slow, fast)...)
	checkScheduled(t, result)
	for _, time := range result.Loops[0].SampleTimes() {
		if checks := time / 0.02; math.Abs(checks-math.Round(checks)) > 1e-9 {
			t.Fatalf("a sample at %v s, between two checks", time)
		}
	}
	if longer := run(t, Options{Until: 8, Scheduler: s, Hold: 0.04}, pair(slow, fast)...); result.Hold != 0.02 || len(longer.Collisions) == 0 {
		t.Errorf("transmissions twice as long as %v s do not collide", result.Hold)
	}
	three := append(pair(slow, slow), Loop{Plant: slow, Start: []float64{1, 1}})
	s = scheduler(t, sched.Options{Hold: 0.04, Channels: 2}, slow, slow, slow)
	checkScheduled(t, run(t, Options{Until: 8, Scheduler: s, Policy: sched.Random(3)}, three...))
}

func TestNonlinearAndMixedRuns(t *testing.T) {
	for name, other := range map[string]sched.Model{"nonlinear": gridModel(), "mixed": traffic(first(0.01, paperSigma))} {
		t.Run(name, func(t *testing.T) {
			s, loops := scheduler(t, sched.Options{}, gridModel(), other), pair(gridModel(), other)
			result := run(t, Options{Until: 5, Scheduler: s}, loops...)
			checkScheduled(t, result)
			// The trigger, looked at once more: the error stays below 0.01 up to each sample.
			trace := result.Loops[0]
			for i := 1; i < len(trace.Times); i++ {
				if gap := floats.Distance(trace.States[i], trace.Held[i-1], 2); gap >= 0.01 {
					t.Fatalf("the error is %v at %v s", gap, trace.Times[i])
				}
			}
			if free := run(t, Options{Until: 5, Hold: result.Hold}, loops...); name == "nonlinear" && len(free.Collisions) == 0 {
				t.Errorf("no collision without the scheduler in %v", free)
			}
			loops[0].Start = []float64{-2, 2}
			checkScheduled(t, run(t, Options{Until: 5, Scheduler: s, Policy: sched.Random(1)}, loops...))
		})
	}
}

// A scheduler made for a laxer trigger knows of no missed deadline, but the
// simulator sees each one.
func TestMissedDeadlinesComeFromTheRealTrigger(t *testing.T) {
	const sigma = 0.1
	s := scheduler(t, sched.Options{}, traffic(first(0.01, paperSigma)), traffic(second(0.01)))
	result := run(t, Options{Until: 3, Scheduler: s}, pair(first(0.01, sigma), second(0.01))...)
	if w := result.Warnings; len(w) != 1 || !strings.Contains(w[0], "loop 1 is not the loop that the scheduler was made for") {
		t.Errorf("the warnings are %q", w)
	}
	trace := result.Loops[0]
	var want []float64
	for i, waiting := 1, false; i < len(trace.Times)-1; i++ {
		if !slices.Equal(trace.Held[i], trace.Held[i-1]) {
			waiting = false
		} else if !waiting && floats.Distance(trace.States[i], trace.Held[i], 2) > sigma*norm(trace.States[i]) {
			waiting, want = true, append(want, trace.Times[i])
		}
	}
	if len(want) == 0 || !slices.Equal(trace.Missed, want) || len(trace.SampleTimes(Late)) < len(want)-1 {
		t.Errorf("%v misses\n%v, want\n%v", trace, trace.Missed, want)
	}
}

func TestNonlinearDeadlinesAreMissedToo(t *testing.T) {
	system := gridModel().Loop().System()
	system.Trigger = "e1^2 + e2^2 - 0.001^2"
	s := scheduler(t, sched.Options{}, gridModel())
	trace := run(t, Options{Until: 0.1, Scheduler: s}, Loop{Plant: must(cetc.NewLoop(system)), Start: []float64{1, 0}}).Loops[0]
	// x1 = exp(−t), and x2 stays 0.
	if want := -math.Log(1 - 0.001); len(trace.Missed) == 0 || math.Abs(trace.Missed[0]-want) > 1e-9 || trace.Samples[0].Kind != Late {
		t.Errorf("%v misses %v, want %v first", trace, trace.Missed, want)
	}
}

func BenchmarkPaperRun(b *testing.B) {
	one, two := traffic(first(0.01, paperSigma)), traffic(second(0.01))
	options := Options{Until: 5, Scheduler: scheduler(b, sched.Options{}, one, two)}
	reference.ReportCPU(b)
	for b.Loop() {
		must(Run(b.Context(), pair(one, two), options))
	}
}

func BenchmarkNonlinearRun(b *testing.B) {
	options := Options{Until: 5, Scheduler: scheduler(b, sched.Options{}, gridModel(), gridModel())}
	reference.ReportCPU(b)
	for b.Loop() {
		must(Run(b.Context(), pair(gridModel(), gridModel()), options))
	}
}

// Heartbeats of 0.02 s and 0.03 s meet every 0.06 s, and are otherwise at least the
// holding time apart, however long the run.
func TestHeartbeatsDoNotDriftIntoCollisions(t *testing.T) {
	until := 600.0
	if testing.Short() {
		until = 60
	}
	loop := func(heartbeat float64) Loop {
		return Loop{Plant: scalar("u1", "0", "e1^2 - 1", heartbeat), Start: []float64{1}}
	}
	result := run(t, Options{Until: until, Hold: 0.01}, loop(0.02), loop(0.03))
	if want := int(math.Round(until / 0.06)); len(result.Collisions) != want {
		t.Errorf("%d collisions, want %d", len(result.Collisions), want)
	}
	if last := result.Loops[0].SampleTimes(); last[len(last)-1] != until {
		t.Errorf("the last heartbeat is at %v s", last[len(last)-1])
	}
}

// A period typed with twelve digits is whole ticks to the scheduler.
func TestPeriodsThatAreAlmostWholeTicks(t *testing.T) {
	for _, h := range []float64{0.01 * (1 + 9e-13), 0.01 * (1 - 9e-13)} {
		a, b := traffic(first(h, paperSigma)), traffic(second(0.01))
		checkScheduled(t, run(t, Options{Until: 5, Scheduler: scheduler(t, sched.Options{}, a, b)}, pair(a, b)...))
		if free := run(t, Options{Until: 5}, pair(a, b)...); len(free.Collisions) != 6 {
			t.Errorf("h = %v: %v", h, free)
		}
	}
}
