package sim

import (
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/paper"
	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sched"
)

func checkCost(t *testing.T, trace Trace, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(trace.Cost-want) <= tolerance*want) {
		t.Errorf("%v has the cost %v, want %v", trace, trace.Cost, want)
	}
}

// A planarField gives ẋ₁, ẋ₂ and the rate of the cost.
type planarField func(t float64, x, held []float64) []float64

// integratedCost integrates a planar loop and its cost together, in fine classical
// Runge–Kutta steps. It takes only the start and the times from the trace.
func integratedCost(trace Trace, field planarField) float64 {
	z, from := append(slices.Clone(trace.States[0]), 0), 0.0
	for _, to := range append(trace.SampleTimes(), trace.Times[len(trace.Times)-1]) {
		held, steps := slices.Clone(z), math.Ceil((to-from)/2e-4)
		dt := (to - from) / steps
		for i := 0.0; i < steps; i++ {
			slope, sum := make([]float64, 3), make([]float64, 3)
			for _, stage := range [][2]float64{{0, 1}, {0.5, 2}, {0.5, 2}, {1, 1}} {
				slope = field(from+(i+stage[0])*dt, floats.AddScaledTo(make([]float64, 3), z, stage[0]*dt, slope), held)
				floats.AddScaled(sum, stage[1], slope)
			}
			floats.AddScaled(z, dt/6, sum)
		}
		from = to
	}
	return z[2]
}

func weighted(s petc.System) *petc.Loop {
	s.StateCost, s.InputCost = mat.NewDense(2, 2, []float64{2, -1, -1, 3}), mat.NewDense(1, 1, []float64{0.5})
	return must(petc.NewLoop(s))
}

func weightedRate(x []float64, u float64) float64 {
	return 2*x[0]*x[0] - 2*x[0]*x[1] + 3*x[1]*x[1] + u*u/2
}

func weightedFirstField(_ float64, x, held []float64) []float64 {
	u := held[0] - 4*held[1]
	return []float64{x[1], -2*x[0] + 3*x[1] + u, weightedRate(x, u)}
}

func TestCostsOfAMixedNetworkMatchIntegration(t *testing.T) {
	wind := func(t float64) []float64 { return []float64{math.Sin(7 * t)} }
	pendulum := must(cetc.NewLoop(cetc.System{
		Dynamics: []string{"x2", "sin(x1) + u1 + d1"}, Controller: []string{"-3*x1 - 2*x2"}, Trigger: "e1^2 + e2^2 - 0.1^2",
		States: cetc.Box{{-3, 3}, {-3, 3}}, Disturbances: cetc.Box{{-1, 1}}, Heartbeat: 0.5,
		StateCost: [][]float64{{2, -1}, {-1, 3}}, InputCost: [][]float64{{0.5}},
	}))
	pendulumField := func(t float64, x, held []float64) []float64 {
		u := -3*held[0] - 2*held[1]
		return []float64{x[1], math.Sin(x[0]) + u + wind(t)[0], weightedRate(x, u)}
	}
	// The runs end before the first check, at a check, at a sample, and between checks.
	for _, until := range []float64{0.004, 0.07, 0.12, 3.0049} {
		result := run(t, Options{Until: until, Hold: 0.01},
			Loop{Plant: weighted(paper.First(0.01)), Start: []float64{1, 1}},
			Loop{Plant: pendulum, Start: []float64{1, -1}, Disturbance: wind})
		checkCost(t, result.Loops[0], integratedCost(result.Loops[0], weightedFirstField), 1e-12)
		checkCost(t, result.Loops[1], integratedCost(result.Loops[1], pendulumField), 1e-9)
	}
}

func TestCostFollowsASchedulersSamples(t *testing.T) {
	// The scheduler is made without the weights, which change no sample.
	options := Options{Until: 3.005, Policy: sched.Random(1),
		Scheduler: scheduler(t, sched.Options{}, traffic(first(0.01, paperSigma)), traffic(second(0.02)))}
	result := run(t, options, pair(weighted(paper.First(0.01)), second(0.02))...)
	if len(result.Loops[0].SampleTimes(Early)) == 0 || len(result.Warnings) > 0 {
		t.Errorf("%v, with the warnings %q", result, result.Warnings)
	}
	checkCost(t, result.Loops[0], integratedCost(result.Loops[0], weightedFirstField), 1e-12)
}

// clocks returns ẋ = ax + u with u = kx̂ and the state's weight q, as a loop of each kind.
func clocks(a, k, q, period, start float64) []Loop {
	one := func(v float64) mat.Matrix { return mat.NewDense(1, 1, []float64{v}) }
	linear := must(petc.NewLoop(petc.System{A: one(a), B: one(1), K: one(k), Period: period, Trigger: petc.Clock(), StateCost: one(q)}))
	nonlinear := must(cetc.NewLoop(cetc.System{Dynamics: []string{"a*x1 + u1"}, Controller: []string{"k*x1"},
		Parameters: map[string]float64{"a": a, "k": k}, States: cetc.Box{{-2, 2}}, Period: period, StateCost: [][]float64{{q}}}))
	return []Loop{{Plant: linear, Start: []float64{start}}, {Plant: nonlinear, Start: []float64{start}}}
}

func TestCostsMatchClosedForms(t *testing.T) {
	for _, start := range []float64{0, 1e-100, 1, 1e100} {
		// With ẋ = −x̂, a hold of t seconds from 1 costs 3(t − t² + t³/3) + t.
		hold := func(t float64) float64 { return 4*t - 3*t*t + t*t*t }
		for _, trace := range run(t, Options{Until: 1.2}, clocks(0, -1, 3, 0.5, start)...).Loops {
			checkCost(t, trace, start*start*(hold(0.5)*(1+1./4)+hold(0.2)/16), 1e-14)
		}
	}
	// A fast decay is over long before the first recorded point.
	result := run(t, Options{Until: 1, Step: 0.5}, clocks(-1000, 0, 1, 0.5, 1)...)
	checkCost(t, result.Loops[0], 1./2000, 1e-14)
	checkCost(t, result.Loops[1], 1./2000, 1e-8)
}

// Under continuous feedback the paper's first loop has Ā = [0 1; −1 −1], and the cost
// xᵀPx, where P = [14.5 1; 1 9.5] solves ĀᵀP + PĀ = −(I + KᵀK) = −[2 −4; −4 17].
func TestFastClockCostsAsMuchAsContinuousFeedback(t *testing.T) {
	s := paper.First(0.01)
	s.Trigger, s.Period, s.Heartbeat = petc.Clock(), 2e-4, 0
	trace := run(t, Options{Until: 20}, Loop{Plant: must(petc.NewLoop(s)), Start: []float64{1, 1}}).Loops[0]
	checkCost(t, trace, 14.5+2*1+9.5, 1e-3)
}

func TestCostOfARunThatDivergesEndsWithIt(t *testing.T) {
	result := run(t, Options{Until: 1000}, append(clocks(1, 0, 1, 1, 1)[:1], clocks(0, 0, 1, 0.7, 1)...)...)
	if result.Until != 346 {
		t.Fatalf("%v, with the warnings %q", result, result.Warnings)
	}
	checkCost(t, result.Loops[0], math.Exp(2*346)/2, 1e-12)
	checkCost(t, result.Loops[1], 346, 1e-13)
	checkCost(t, result.Loops[2], 346, 1e-13)
}

func TestCostsThatOverflowAreNull(t *testing.T) {
	loops := slices.Concat(clocks(0, -1, 1e300, 0.5, 1e10), clocks(1000, 0, 1e300, 0.25, 1)[:1], clocks(1000, 0, 1e300, 0.25, 0)[:1])
	result := run(t, Options{Until: 0.25}, loops...)
	var report struct{ Loops []map[string]json.RawMessage }
	if err := json.Unmarshal(must(json.Marshal(result)), &report); err != nil {
		t.Fatal(err)
	}
	for i, trace := range result.Loops[:3] {
		if !math.IsInf(trace.Cost, 1) || string(report.Loops[i]["cost"]) != "null" || !strings.Contains(trace.String(), "; cost overflows") ||
			!strings.Contains(strings.Join(result.Warnings, "\n"), "the cost of "+trace.Name+" overflows") {
			t.Errorf("%v has the cost %s, with the warnings %q", trace, report.Loops[i]["cost"], result.Warnings)
		}
	}
	if got := string(report.Loops[3]["cost"]); got != "0" {
		t.Errorf("a loop at rest has the cost %s", got)
	}
}
