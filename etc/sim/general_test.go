package sim

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/paper"
	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sched"
)

func one(x float64) *mat.Dense { return mat.NewDense(1, 1, []float64{x}) }

// integrating returns the loop ẋ = u = −x̂, after a change.
func integrating(trigger string, change func(*petc.System)) *petc.Loop {
	s := petc.System{A: one(0), B: one(1), K: one(-1), Period: 0.1, Heartbeat: 10, Trigger: petc.When(trigger, nil)}
	change(&s)
	return must(petc.NewLoop(s))
}

func changed(s petc.System, change func(*petc.System)) *petc.Loop {
	change(&s)
	return must(petc.NewLoop(s))
}

func signalOf(trace Trace, name string) []float64 {
	return trace.Signals[slices.IndexFunc(trace.Signals, func(s Signal) bool { return s.Name == name })].Values
}

func TestRunsWithClosedForms(t *testing.T) {
	watched := func(s *petc.System) { s.Period = 0 }
	for name, c := range map[string]struct {
		loop        *petc.Loop
		until       float64
		times       []float64
		final, cost float64
	}{
		"tau is exact at a check": {integrating("tau > 0.3 and x^2 > 0", func(*petc.System) {}), 0.5, []float64{0.4}, 0.54, 0.4 + 0.036 + (1-0.54*0.54*0.54/0.6+0.36-0.216)/3},
		"a threshold in t":        {integrating("abs(e) > 1 - t", watched), 0.6, []float64{0.5}, 0.45, 0},
		"a moment's firing":       {integrating("abs(x - 0.3) < 1e-6", func(s *petc.System) { s.Period, s.Dwell = 0, 0.1 }), 0.75, []float64{0.699999}, 0.285, 0},
		"a dwell time":            {integrating("e^2 > 0", func(s *petc.System) { s.Period, s.Dwell = 0, 0.25 }), 0.5, []float64{0.25, 0.5}, 0.5625, 0},
		// Three inputs of −1 are on their way before the first acts.
		"samples within the delay": {integrating("tau > 0.05", func(s *petc.System) { s.Delay = 0.25 }), 0.6, []float64{0.1, 0.2, 0.3, 0.4, 0.5, 0.6}, 1 - 0.3 - 0.05*0.95, 0},
		// eta = t/2 − t²/2 until the first sample.
		"eta":           {integrating("", func(s *petc.System) { s.Period, s.Trigger = 0, petc.Dynamic("eta <= 0", "xh^2/2 - e*xh", nil) }), 1.5, []float64{1}, 0, 0},
		"a reference":   {integrating("abs(r - rh) > 0.45", func(s *petc.System) { s.Reference = "t" }), 0.9, []float64{0.5}, 0.5, 0},
		"a stiff plant": {integrating("abs(e) > 2", func(s *petc.System) { s.A, s.B, s.K, s.Heartbeat = one(-1e12), one(1e12), one(0.5), 0.2 }), 0.5, []float64{0.2, 0.4}, 0.125, 2 * (0.2/4 + 0.2/16 + 0.1/64)},
	} {
		trace := run(t, Options{Until: c.until}, Loop{Plant: c.loop, Start: []float64{1}}).Loops[0]
		if len(trace.Samples) != len(c.times) || !floats.EqualApprox(trace.SampleTimes(Natural), c.times, 1e-9) || math.Abs(final(trace)[0]-c.final) > 1e-6 || c.cost > 0 && math.Abs(trace.Cost-c.cost) > 1e-9 {
			t.Errorf("%s: samples at %v, ends at %v, costs %v, want %v", name, trace.SampleTimes(), final(trace), trace.Cost, c.cost)
		}
	}
}

// A dwell time of one check changes nothing but the simulator, also on a bus that queues and loses.
func TestGeneralPlantAgreesWithTheQuickOne(t *testing.T) {
	var results []*Result
	for _, dwell := range []float64{0, 0.001} {
		set := func(s *petc.System) { s.Dwell = dwell }
		results = append(results, run(t, Options{Until: 6, Hold: 0.037, OnCollision: Queue, Loss: 0.2, Seed: 3},
			Loop{Plant: changed(paper.First(0.01), set), Start: []float64{1, 1}},
			Loop{Plant: changed(paper.Second(0.01), func(s *petc.System) { set(s); s.Trigger = s.Trigger.Predictive() }), Start: []float64{1, -1}, Phase: 0.003}))
	}
	for i, quick := range results[0].Loops {
		general := results[1].Loops[i]
		if quick.String() != general.String() || len(quick.Missed) == 0 || !slices.Equal(quick.Missed, general.Missed) ||
			!floats.EqualApprox(quick.Times, general.Times, 1e-12) || math.Abs(quick.Cost/general.Cost-1) > 1e-8 {
			t.Errorf("%v\n%v", quick, general)
		}
	}
}

func TestEachTriggerSendsItsOwnPart(t *testing.T) {
	agents := func(trigger string) Trace {
		loop := must(cetc.NewLoop(cetc.System{Dynamics: []string{"u1", "u2"}, Controller: []string{"1", "2 + 0*x1"}, Trigger: trigger, Heartbeat: 0.9, States: cetc.Box{{-9, 9}, {-9, 9}}}))
		return run(t, Options{Until: 1.05}, Loop{Plant: loop, Start: []float64{0, 0}}).Loops[0]
	}
	for trigger, want := range map[string][][]float64{
		"x1 when abs(e1) > 0.5, x2 when abs(e2) > 0.5":   {{0.5, 1}, {0.25, 0.5, 0.75, 1}},
		"x1 when abs(e1) > 5, x2 when tau > 0.4":         {{0.9}, {0.4, 0.8}},
		"x1 when xh2 > xh1 + 1, x2 when abs(e2) > 1.2":   {{0.6}, {0.6}},
		"[x1 x2] when tau > 0.7, x2 when abs(e2) > 0.79": {{0.7}, {0.395}},
	} {
		trace := agents(trigger)
		if got := trace.TriggerTimes(); !slices.EqualFunc(got, want, func(a, b []float64) bool { return len(a) == len(b) && floats.EqualApprox(a, b, 1e-9) }) {
			t.Errorf("%s: %v", trigger, got)
		}
	}
	trace := agents("x1 when abs(e1) > 0.5, x2 when abs(e2) > 0.5")
	if at, _ := slices.BinarySearch(trace.Times, 0.8); len(trace.Samples) != 4 || !floats.EqualApprox(trace.Held[at], []float64{0.5, 1.5}, 1e-9) {
		t.Errorf("%v holds %v", trace, trace.Held[at])
	}
}

func TestNoiseIsSeededAndFillsItsInterval(t *testing.T) {
	loop := integrating("abs(y - yh) > 0.2", func(s *petc.System) { s.C, s.Noise = one(2), dense.FromBox([][2]float64{{-0.1, 0.3}}) })
	noise := func(seed uint64) []float64 {
		trace := run(t, Options{Until: 50, Seed: seed}, Loop{Plant: loop, Start: []float64{1}}).Loops[0]
		return floats.AddScaledTo(make([]float64, len(trace.Times)), signalOf(trace, "y1"), -2, slices.Concat(trace.States...))
	}
	a := noise(1)
	if low, high, mean := slices.Min(a), slices.Max(a), floats.Sum(a)/float64(len(a)); low < -0.1 || low > -0.09 || high > 0.3 || high < 0.29 || math.Abs(mean-0.1) > 0.02 {
		t.Errorf("the noise runs from %v to %v, about %v", low, high, mean)
	}
	if !slices.Equal(a, noise(1)) || floats.EqualApprox(a, noise(2), 0.01) {
		t.Error("the seed does not decide the noise")
	}
}

func TestLiftedLoopUnderAStrategy(t *testing.T) {
	lifted := changed(paper.First(0.05), func(s *petc.System) { s.Delay = 0.02 })
	model := must(petc.Build(t.Context(), lifted, petc.Options{EarlyOnly: true}))
	strategy := must(petc.Optimize(t.Context(), model, 0.05))
	trace := run(t, Options{Until: 8}, Loop{Plant: lifted, Start: []float64{1, 1}, Strategy: strategy}).Loops[0]
	for i, s := range trace.Samples[1:] {
		at := slices.Index(trace.Times, trace.Samples[i].Time)
		if after := must(strategy.After(slices.Concat(trace.States[at], trace.Inputs[at]))); math.Abs(s.Time-trace.Times[at]-0.05*float64(after)) > 1e-9 || s.Kind == Late {
			t.Fatalf("sample %d is %+v, but the strategy waits %d checks", i, s, after)
		}
	}
}

func TestGeneralRunsThatEndEarly(t *testing.T) {
	for want, loop := range map[string]*petc.Loop{
		"Zeno":     integrating("e^2 > 0", func(s *petc.System) { s.Period = 0 }),
		"beyond":   integrating("norm(e) > 0.1*norm(x) + 1", func(s *petc.System) { s.A, s.Heartbeat = one(300), 0.2 }),
		"e+150":    integrating("e^2 > 0.1*x^2 + 1", func(s *petc.System) { s.A, s.Heartbeat, s.Dwell = one(300), 0.4, 0.3 }),
		"diverges": integrating("e^2 > 0", func(s *petc.System) { s.K, s.Delay = one(1000), 0.01 }),
	} {
		if result := must(Run(t.Context(), []Loop{{Plant: loop, Start: []float64{1}}}, Options{Until: 100})); result.Until == 100 || !strings.Contains(strings.Join(result.Warnings, ""), want) {
			t.Errorf("%v: %v", result, result.Warnings)
		}
	}
	nonlinear := func(dynamics, trigger string) Loop {
		return Loop{Start: []float64{1}, Plant: must(cetc.NewLoop(cetc.System{Dynamics: []string{dynamics}, Trigger: trigger, Dwell: 0.01, Heartbeat: 5, States: cetc.Box{{0, 1}}}))}
	}
	disturbed := Loop{Start: []float64{1}, Disturbance: func(t float64) []float64 { return []float64{t} },
		Plant: integrating("e^2 > 1", func(s *petc.System) { s.Disturbances = dense.FromBox([][2]float64{{0, 1}}) })}
	for want, loop := range map[string]Loop{
		"grows without bound": nonlinear("x^2", "e > 1"), "undefined": nonlinear("-1", "log(x) > 1"), "outside its box": disturbed,
		"or 2 for its whole state": {Plant: integrating("e^2 > 1", func(s *petc.System) { s.Delay = 0.1 })},
	} {
		if _, err := Run(t.Context(), []Loop{loop}, Options{Until: 3}); !errors.Is(err, badinput.Err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	disturbed.Disturbance = func(float64) []float64 { cancel(); return []float64{0} }
	if _, err := Run(ctx, []Loop{disturbed}, Options{Until: 3}); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

func TestARelativeTriggerRestsAtTheOrigin(t *testing.T) {
	loop := must(cetc.NewLoop(cetc.System{Dynamics: []string{"u"}, Controller: []string{"-x"}, Trigger: "e^2 >= x^2", CheckPeriod: 0.1, Heartbeat: 1, States: cetc.Box{{-1, 1}}}))
	for _, x := range []float64{0, 1e-200} {
		if trace := run(t, Options{Until: 2}, Loop{Plant: loop, Start: []float64{x}}).Loops[0]; !slices.Equal(trace.SampleTimes(), []float64{1, 2}) {
			t.Error(trace)
		}
	}
}

func TestAShortPulseIsSeen(t *testing.T) {
	loop := integrating("abs(e) > 0.005", func(s *petc.System) {
		s.Period, s.Heartbeat, s.Disturbances = 0, 1e9, dense.FromBox([][2]float64{{0, 1}})
	})
	pulse := func(t float64) []float64 { return []float64{max(0, math.Copysign(1, (t-3)*(3.008-t)))} }
	if times := run(t, Options{Until: 4}, Loop{Plant: loop, Start: []float64{0}, Disturbance: pulse}).Loops[0].SampleTimes(); len(times) != 1 || math.Abs(times[0]-3.005) > 1e-9 {
		t.Error(times)
	}
}

func TestCSVHasTheFurtherSignals(t *testing.T) {
	loop := integrating("y^2 < 0", func(s *petc.System) { s.C, s.Ac, s.Bc, s.Cc, s.K = one(2), one(1), one(1), one(0), one(0) })
	var text strings.Builder
	plain := integrating("e^2 > x^2", func(*petc.System) {})
	if err := run(t, Options{Until: 0.1}, Loop{Name: "a", Plant: loop, Start: []float64{1, 5}}, Loop{Name: "b", Plant: plain, Start: []float64{0}}).WriteCSV(&text); err != nil {
		t.Fatal(err)
	}
	if want := "loop,time,sample,collided,x1,held1,u1,y1,yh1,xc1\na,0,,,1,1,0,2,2,5\na,0.1,,,1,1,0,2,2,7\nb,0,,,0,0,0,,,\n"; !strings.HasPrefix(text.String(), want) {
		t.Error(text.String())
	}
}

func TestDisturbedAndLiftedLoopsUnderAScheduler(t *testing.T) {
	noisy := changed(paper.First(0.05), func(s *petc.System) {
		s.Trigger, s.Noise = petc.When("norm(e)^2 > 0.05*norm(x)^2 + 0.01", nil), mat.NewDense(2, 2, []float64{-0.005, 0.005, 0, 0.005})
		s.E, s.Disturbances = s.B, mat.NewDense(1, 2, []float64{-0.1, 0.1})
	})
	observed := changed(paper.First(0.05), func(s *petc.System) {
		s.Dwell, s.C, s.K = 0.1, mat.NewDense(2, 2, []float64{1, 0, 0, 2}), mat.NewDense(1, 2, []float64{1, -2})
	})
	shared := scheduler(t, sched.Options{}, must(petc.Build(t.Context(), noisy, petc.Options{EarlyOnly: true})), must(petc.Build(t.Context(), observed, petc.Options{EarlyOnly: true})))
	shaking := func(t float64) []float64 { return []float64{math.Copysign(0.1, math.Sin(3*t))} }
	checkScheduled(t, run(t, Options{Until: 20, Scheduler: shared, Policy: sched.Random(1)},
		Loop{Plant: noisy, Start: []float64{1, 1}, Disturbance: shaking}, Loop{Plant: observed, Start: []float64{1, -1}}))
}
