package sim

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sched"
)

// rungeKutta integrates the paper's first plant under a constant input.
func rungeKutta(x []float64, u, span float64) []float64 {
	const steps = 20
	dt := span / steps
	slope := func(x, along []float64, by float64) []float64 {
		y := floats.AddScaledTo(make([]float64, 2), x, by, along)
		return []float64{y[1], -2*y[0] + 3*y[1] + u}
	}
	x = slices.Clone(x)
	for range steps {
		a := slope(x, x, 0)
		b := slope(x, a, dt/2)
		c := slope(x, b, dt/2)
		d := slope(x, c, dt)
		for i := range x {
			x[i] += dt / 6 * (a[i] + 2*b[i] + 2*c[i] + d[i])
		}
	}
	return x
}

func TestLinearRunMatchesIntegration(t *testing.T) {
	trace := run(t, Options{Until: 5.004}, Loop{Plant: first(0.01, paperSigma), Start: []float64{1, 1}}).Loops[0]
	x, held, since := []float64{1, 1}, []float64{1, 1}, 0
	var want []float64
	for i := 1; i < len(trace.Times); i++ {
		x, since = rungeKutta(x, held[0]-4*held[1], trace.Times[i]-trace.Times[i-1]), since+1
		if i <= 500 && (floats.Distance(x, held, 2) > paperSigma*floats.Norm(x, 2) || since == 40) {
			held, since, want = x, 0, append(want, float64(i)/100)
		}
		if !floats.EqualApprox(trace.States[i], x, 1e-9) || math.Abs(trace.Inputs[i][0]-(held[0]-4*held[1])) > 1e-9 {
			t.Fatalf("at %v s: got %v under %v, want %v holding %v", trace.Times[i], trace.States[i], trace.Inputs[i], x, held)
		}
	}
	if got := trace.SampleTimes(Natural); !slices.Equal(got, want) || len(trace.Times) != 502 {
		t.Errorf("%d points, and samples at\n%v, want\n%v", len(trace.Times), got, want)
	}
}

func TestSamplingIgnoresTheScaleOfTheState(t *testing.T) {
	if testing.Short() {
		t.Skip("runs until the state underflows")
	}
	loop := first(0.02, paperSigma)
	times := func(scale float64) []float64 {
		return run(t, Options{Until: 1500}, Loop{Plant: loop, Start: []float64{scale, scale}}).Loops[0].SampleTimes()
	}
	want := times(1)
	for _, exponent := range []int{-1070, -600, 400} {
		if !slices.Equal(times(math.Ldexp(1, exponent)), want) {
			t.Errorf("a start of 2^%d samples at other times", exponent)
		}
	}
	// The state is below the smallest float by now, but not at rest.
	if gap := want[len(want)-1] - want[len(want)-2]; gap > 0.35 {
		t.Errorf("the last samples are %v s apart", gap)
	}
	if got := times(0); !slices.Equal(got[:3], []float64{0.4, 0.8, 1.2}) {
		t.Errorf("at rest it samples at %v", got[:3])
	}
}

func TestDivergenceEndsTheRun(t *testing.T) {
	unstable := planar([]float64{5, 0, 0, 1}, []float64{0, 1}, []float64{0, -2}, 0.1, 1, 0.2)
	result := run(t, Options{Until: 1000}, Loop{Plant: first(0.02, paperSigma), Start: []float64{1, 1}}, Loop{Plant: unstable, Start: []float64{1, 1}})
	if want := math.Log(divergence) / 5; math.Abs(result.Until-want) > 0.1 || !strings.Contains(result.Warnings[1], "loop 2 diverges") ||
		!strings.Contains(result.Warnings[0], "loop 2: the loop is unstable") {
		t.Errorf("got %v with %q, want an end at %v s", result, result.Warnings, want)
	}
	if _, err := Run(t.Context(), []Loop{{Plant: unstable, Start: []float64{1.5e308, 0}}}, Options{Until: 1}); err == nil || !strings.Contains(err.Error(), "overflows") {
		t.Errorf("got %v", err)
	}
}

// In the paper's example the depth-1 strategy raises the smallest average time
// between samples to 5 checks.
func TestStrategySamplesEarlyAndLessOften(t *testing.T) {
	loop := must(petc.NewLoop(petc.System{
		A: mat.NewDense(2, 2, []float64{0, 1, -2, 3}), B: mat.NewDense(2, 1, []float64{0, 1}), K: mat.NewDense(1, 2, []float64{1, -4}),
		Period: 0.1, Heartbeat: 2, Trigger: petc.LyapunovDerivative(0.8).Predictive(),
		Lyapunov: mat.NewDense(2, 2, []float64{1, 0.25, 0.25, 1}),
	}))
	strategy := must(petc.Optimize(t.Context(), traffic(loop), 0))
	start := []float64{1, 0}
	own := run(t, Options{Until: 300}, Loop{Plant: loop, Start: start}).Loops[0]
	led := run(t, Options{Until: 300}, Loop{Plant: loop, Start: start, Strategy: strategy}).Loops[0]
	if len(led.Samples) > 605 || len(own.Samples) <= len(led.Samples) || len(led.SampleTimes(Early)) == 0 || len(led.Missed) > 0 {
		t.Errorf("by itself: %v\nunder the strategy: %v", own, led)
	}
	for _, c := range []Loop{{Plant: first(0.01, 0.2), Start: start}, {Plant: gridModel(), Start: start}} {
		c.Strategy = strategy
		if err := Validate([]Loop{c}, Options{Until: 1}); err == nil {
			t.Errorf("the strategy is accepted for %v", c.Plant)
		}
	}
}

// A linear plant works on a rescaled state. Neither a strategy without rules nor a
// scheduler for a box has a region for its start.
func TestErrorsNameTheUsersState(t *testing.T) {
	loop := Loop{Plant: first(0.01, paperSigma), Start: []float64{3, 5}, Strategy: &petc.Strategy{}}
	r := &runner{options: Options{Until: 1, Scheduler: scheduler(t, sched.Options{}, gridModel())}}
	if err := r.start(t.Context(), []Loop{loop}); err != nil {
		t.Fatal(err)
	}
	_, free := newTriggers(r.stations)
	for _, err := range []error{free, r.run(t.Context())} {
		if err == nil || !strings.Contains(err.Error(), "[3 5]") {
			t.Errorf("got %v", err)
		}
	}
}
