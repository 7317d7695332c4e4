package etc_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc"
	"github.com/etcetera-go/etcetera/etc/sim"
)

func intervals(run *sim.Result) (list []float64) {
	before := 0.0
	for _, time := range run.Loops[0].SampleTimes() {
		list, before = append(list, time-before), time
	}
	return list
}

func TestCasesHaveTheirDeadlines(t *testing.T) {
	load := func(name string) etc.LinearLoop { return caseLoop("loops/" + name) }
	for _, c := range []struct {
		loop etc.LinearLoop
		x0   []float64
		want []int
	}{
		{load("delay"), []float64{1, 0}, []int{13, 17, 23, 29, 23, 17}},
		{load("delay"), []float64{1, 0, 0}, []int{13, 17, 23, 29, 23, 17}},
		{load("delay").Delay(0.004), []float64{1, 0}, []int{17, 22, 29, 30, 25, 21}},
		{load("discrete"), []float64{-0.2, 0.5}, []int{2, 3, 1, 3, 1, 3, 1, 3, 1}},
		{load("dwell"), []float64{1, 0}, []int{20, 23, 31, 29, 24, 21, 20, 20}},
		{load("output-feedback"), []float64{10, -10, -10, 10}, []int{3, 2, 2, 2, 2, 2, 3, 5, 6, 6, 7, 8, 9, 10, 13, 20}},
		{load("sum-of-norms"), []float64{1, 0}, []int{17, 21, 27, 30, 25, 22, 20, 18, 17, 16}},
		{load("threshold"), []float64{1, 0}, []int{18, 23, 31, 31, 25, 22, 21, 19, 19, 19, 19, 21, 24, 31, 40}},
	} {
		var got []int
		for _, interval := range intervals(etc.Must(c.loop.Simulate(c.x0, 10))) {
			got = append(got, int(math.Round(interval/etc.Must(c.loop.Loop()).Period())))
		}
		if !slices.Equal(got[:min(len(got), len(c.want))], c.want) {
			t.Errorf("%v: got %v, want %v", c.loop, got, c.want)
		}
	}
}

func TestConsensusIgnoresItsMean(t *testing.T) {
	matrix := caseLoop("loops/consensus")
	for _, loop := range []etc.LinearLoop{matrix, matrix.TriggerWhen("norm(e) > norm(K*x)/4")} {
		for _, x0 := range [][]float64{{4, 2}, {1, -1}, {1e9 + 1, 1e9 - 1}} {
			run := etc.Must(loop.Simulate(x0, 15))
			trace, mean := run.Loops[0], (x0[0]+x0[1])/2
			if len(trace.Samples) != 88 || run.Warnings != nil || math.Abs(trace.States[len(trace.States)-1][0]-mean) > 1e-12*(1+mean) {
				t.Errorf("from %v: %v, %v", x0, run, run.Warnings)
			}
		}
		// The difference underflows after 300 s.
		if run := etc.Must(loop.Simulate([]float64{4, 2}, 400)); len(run.Loops[0].Samples) != 40000/17 {
			t.Error(run)
		}
	}
}

func TestContinuousCases(t *testing.T) {
	first := func(loop etc.LinearLoop, angle float64) float64 {
		return intervals(etc.Must(loop.Simulate([]float64{math.Cos(angle), math.Sin(angle)}, 1.2)))[0]
	}
	// Each extreme is found by ternary search about the best of a few angles.
	loop := caseLoop("loops/continuous")
	for sign, want := range map[float64]float64{1: 0.106829807, -1: 0.318995653} {
		var times []float64
		for i := range 16 {
			times = append(times, sign*first(loop, float64(i)*math.Pi/16))
		}
		low := float64(floats.MinIdx(times)-1) * math.Pi / 16
		high := low + math.Pi/8
		for range 24 {
			if a, b := (2*low+high)/3, (low+2*high)/3; sign*first(loop, a) < sign*first(loop, b) {
				high = b
			} else {
				low = a
			}
		}
		if got := first(loop, low); math.Abs(got-want) > 2e-9 {
			t.Errorf("an extreme time is %.9f, want %v", got, want)
		}
	}
	jump := caseLoop("loops/continuous-jump")
	low, high := 2.5694, 2.5696
	for range 16 {
		if middle := (low + high) / 2; first(jump, middle) > 1 {
			low = middle
		} else {
			high = middle
		}
	}
	if a, b := first(jump, low), first(jump, high); math.Abs(low-2.5695) > 5e-5 || math.Abs(a-1.151) > 0.001 || math.Abs(b-0.350) > 0.001 {
		t.Errorf("at %v the time jumps from %v to %v", low, a, b)
	}
}

func TestDynamicTriggerHasItsMeans(t *testing.T) {
	loop := caseLoop("loops/dynamic-trigger")
	for want, loop := range map[float64]etc.LinearLoop{0.5538: loop, 0.5723: loop.Set("theta", 0.1), 0.1789: loop.TriggerWhen("sigma*x'*Q*x - 2*x'*P*B*K*e <= 0")} {
		var all []float64
		for i := range 15 { // the other half of the circle has the same runs
			angle := 2 * math.Pi * float64(i) / 30
			all = append(all, intervals(etc.Must(loop.Simulate([]float64{10 * math.Cos(angle), 10 * math.Sin(angle)}, 10)))...)
		}
		if got := floats.Sum(all) / float64(len(all)); math.Abs(got-want) > 5e-5 {
			t.Errorf("the mean interval is %.5f, want %v", got, want)
		}
	}
}

func TestDisturbedCaseMeetsItsDeadlines(t *testing.T) {
	loop := caseLoop("loops/disturbed")
	deadlines := func(loop etc.LinearLoop, x0 ...float64) (checks []float64) {
		for _, d := range []float64{-0.1, 0.1} {
			run := etc.Must(etc.Network(loop).Disturb(0, func(float64) []float64 { return []float64{d} }).Simulate([][]float64{x0}, 0.5))
			checks = append(checks, math.Round(100*intervals(run)[0]))
		}
		return checks
	}
	got := []float64{slices.Min(deadlines(loop, 1, 0)), slices.Min(deadlines(loop, 0, 0.1)), slices.Min(deadlines(loop, 0, 0)), slices.Min(deadlines(loop.Set("eps", 0), 0, 0))}
	if latest := slices.Max(deadlines(loop, 1, 0)); !slices.Equal(got, []float64{17, 18, 32, 1}) || latest > 20 {
		t.Errorf("the earliest deadlines are %v, and the latest is %v", got, latest)
	}
}

const everyPart = `g = 0.5; wait = 0.03; size = 0.01
Time: continuous
Dynamics: [0 1; -1 -g], [0; 1]
Output: [1 0]
Controller: [0.9], [0.1], [-g], [-1]
Delay: wait
Triggering Sampling Time: 20 ms
Triggering Dwell Time: 2*wait
Triggering Heartbeat: 0.4
Trigger Dynamics: -eta + g*y^2
Triggering Condition: (y - yh)^2 > 0.01*eta + size^2 or abs(Cc*xc + Dc*yh - u) > 0.1
Disturbance Input: [0; g]
Hyperbox Disturbances: [0 size]
Hyperbox Noise: [-size size]
Reference Signal: g*sin(t)
`

func everyPartBuilt() etc.LinearLoop {
	return etc.Linear(etc.Mat("0 1; -1 -g"), etc.Mat("0; 1")).Define("g = 0.5; size = 0.01").Output(etc.Mat("1 0")).
		Controller(etc.Mat("0.9"), etc.Mat("0.1"), etc.Mat("-g"), etc.Mat("-1")).Delay(0.03).CheckEvery(0.02).Dwell(0.06).Heartbeat(0.4).
		TriggerDynamics("-eta + g*y^2").TriggerWhen("(y - yh)^2 > 0.01*eta + size^2 or abs(Cc*xc + Dc*yh - u) > 0.1").
		DisturbanceInput(etc.Mat("0; g")).Disturbances("[0 size]").Noise("[-size size]").Reference("g*sin(t)")
}

func TestFilesAndBuildersAgree(t *testing.T) {
	file, built := etc.LoadLinear(written(t, everyPart)), everyPartBuilt()
	for _, g := range []float64{0.5, 0.7} {
		loop := etc.Must(file.Set("g", g).Loop())
		saved := etc.Must(json.Marshal(loop))
		if other := etc.Must(json.Marshal(etc.Must(built.Set("g", g).Loop()))); string(saved) != string(other) {
			t.Errorf("%s\n%s", saved, other)
		}
		if loaded := etc.Must(built.Loop()); json.Unmarshal(saved, loaded) != nil || !loaded.Equal(loop) {
			t.Errorf("%s does not load back", saved)
		}
	}
}

// The nonlinear side reads the same loop from texts, and integrates it where the linear one leaps.
func TestBothKindsSimulateAlike(t *testing.T) {
	plain := etc.Linear(etc.Mat("0 1; -1 -0.5"), etc.Mat("0; 1")).Gain(etc.Mat("-1 -1")).Heartbeat(0.4).Cost(etc.Mat("2 1; 1 3"), etc.Mat("0.5"))
	checked, onOutput := plain.CheckEvery(0.02).TriggerWhen("norm(e) > 0.1*norm(x) + 0.01"), "abs(y - yh) > 0.05"
	for _, loop := range []etc.LinearLoop{
		everyPartBuilt(), checked, checked.Delay(0.25), checked.Noise("[0 0.02], [-0.01 0]").Reference("1, cos(t)"),
		checked.Output(etc.Mat("1 0")).Observer(etc.Mat("3; 2")).TriggerWhen(onOutput).Disturbances("[0 0.1], [0 0]"),
		etc.Linear(etc.Mat("1 0.1; 0 1"), etc.Mat("0; 0.1")).Discrete().Gain(etc.Mat("-1 -2")).CheckEvery(0.1).Heartbeat(1).Delay(0.2).TriggerWhen("norm(e) > 0.1"),
		plain.TriggerWhen("norm(e) > 0.1*norm(x) + 0.01"), // which takes the released simulator for nonlinear loops
		plain.TriggerWhen("x1 when abs(e1) > 0.1, x2 when abs(e2) > 0.2*exp(-tau)").Dwell(0.05),
	} {
		x0 := []float64{1, -0.5}
		a, b := etc.Must(loop.Simulate(x0, 6)).Loops[0], etc.Must(loop.Within("[-9 9], [-9 9]").Simulate(x0, 6)).Loops[0]
		if len(a.Samples) < 10 || !floats.EqualApprox(a.SampleTimes(), b.SampleTimes(), 1e-8) || math.Abs(a.Cost/b.Cost-1) > 1e-8 ||
			!floats.EqualApprox(a.States[len(a.States)-1], b.States[len(b.States)-1], 1e-8) {
			t.Errorf("%v:\n%v\n%v", loop, a, b)
		}
	}
}

func TestABoxPicksTheEngine(t *testing.T) {
	const plant = "Controller: [-1 -2]\nHyperbox States: [-1 1], [-1 1]\nTriggering Heartbeat: 0.2\n"
	for text, nonlinear := range map[string]bool{
		"Dynamics: [0 1; 0 0], [0; 1]\nTriggering Condition: norm(K*e) > 0.1*norm(x) + 0.01":                                                     true,
		"Dynamics: [0 1; 0 0], [0; 1]\nTriggering Condition: norm(y - yh, 1) > 0.1\nDisturbance Input: [0 1]\nHyperbox Disturbances: [-0.1 0.1]": true,
		"Dynamics: [0 1; 0 0], [0; 1]\nTriggering Condition: norm(e) > 0.1\nGrid Points Per Dimension: [2 2]":                                    true,
		"Dynamics: [0 1; 0 0], [0; 1]\nTriggering Condition: norm(e) > 0.1*norm(x)":                                                              false,
		"Dynamics: [0 1; 0 0], [0; 1]\nTriggering Condition: norm(e, 1) > 0.1\nTriggering Sampling Time: 0.1":                                    false,
		"Dynamics: [0 1; 0 0]*x + [0; 1]*u\nTriggering Condition: norm(e) > 0.1*norm(x)":                                                         true,
		"Dynamics: [0 1; 0 0]*x + [0; 1]*u\nTriggering Condition: norm(e) > 0.1*norm(x)\nTriggering Sampling Time: 0.1":                          false,
	} {
		loop, got := etc.Must(etc.Load(written(t, plant+text))).(etc.NonlinearLoop)
		if got != nonlinear {
			t.Errorf("%q is nonlinear: %v", text, got)
		} else if got && strings.Contains(text, "Input") {
			path := filepath.Join(t.TempDir(), "model.json")
			if err := etc.Save(path, etc.Must(loop.Grid(2, 2).Precision(0.1).Traffic())); err != nil {
				t.Fatal(err)
			}
			if _, err := etc.Must(etc.LoadNonlinear(path).Traffic()).Check(t.Context(), 100, 1); err != nil {
				t.Error(err)
			}
		}
	}
}

func TestMistakesInPartsHaveTheirLine(t *testing.T) {
	const (
		linear    = "Dynamics: [0 1; 0 0], [0; 1]\nTriggering Sampling Time: 0.1\n"
		nonlinear = "Dynamics: x2, u - sin(x1)\nHyperbox States: [-1 1], [-1 1]\nTriggering Sampling Time: 0.1\n"
		gain      = "Controller: [-1 -2]\n"
		trigger   = "Triggering Condition: norm(e) > 0.1\n"
	)
	for _, c := range []struct{ line, rest, want string }{
		{"Time: sampled", gain + trigger, "discrete"},
		{"Output: [1 0 0]", gain + trigger, "1 × 3"},
		{"Observer: [1; 2; 3]", gain + trigger, "3 × 1"},
		{"Controller: 1, [1 1 1], 1, [0 0]", trigger, "Bc is 1 × 3"},
		{"Delay: -1", gain + trigger, "not positive"},
		{"Triggering Dwell Time: 1", gain + trigger + "Triggering Heartbeat: 0.5", "heartbeat"},
		{"Triggering Heartbeat: 0.25", gain + trigger, "multiple"},
		{"Trigger Dynamics: -etta", gain + trigger, "etta"},
		{"Disturbance Input: [1 2 3]", gain + trigger + "Hyperbox Disturbances: [0 1]", "1 × 3"},
		{"Hyperbox Noise: [0 1]", gain + trigger, "needs 2"},
		{"Reference Signal: sin(t)", gain + trigger, "needs 2"},
		{"Reference Signal: x1, 0", gain + trigger, "x1"},
		{"Triggering Condition: x1 when abs(e1) > 1", gain, "no trigger sends x2"},
		{"Triggering Condition: x1 when abs(e1) > 1, abs(e2) > 1", gain, "what it sends"},
		{"Triggering Condition: x1 when abs(e1) > 1, u when abs(e2) > 1", gain, "something else"},
	} {
		for _, plant := range []string{linear, nonlinear} {
			_, err := etc.Load(written(t, plant+c.line+"\n"+c.rest))
			if place := fmt.Sprintf(".txt:%d:", 1+strings.Count(plant, "\n")); !errors.Is(err, etc.ErrInput) || !strings.Contains(err.Error(), place) || !strings.Contains(err.Error(), c.want) {
				t.Errorf("%q after %q: got %v, want %q", c.line, plant, err, c.want)
			}
		}
	}
}

func TestWordsOfNewerKeysStillNameParametersAndTitles(t *testing.T) {
	const loop = "Dynamics: [0 1; 0 0], [0; 1]\nController: [-1 -2]\nTriggering Sampling Time: 0.1\nTriggering Condition: norm(e) > 0.1*norm(x)\n"
	want := etc.Must(etc.LoadLinear(written(t, loop)).Loop())
	for _, head := range []string{"delay = 1", "observer = [1; 2]", "time = 3\noutput = 4", "Output feedback of a cart", "Observer: a first try",
		"Time: 3 May 2024", "Reference: Tabuada2007", "Delay and jitter in a test loop", "Timer test", "Observer design", "Outputs"} {
		if got, err := etc.LoadLinear(written(t, head+"\n"+loop)).Loop(); err != nil || !got.Equal(want) {
			t.Errorf("%q: %v, %v", head, got, err)
		}
	}
	for _, head := range []string{"Delay 0.05", "Time discrete", "Output [1 0]", "Dealy: 0.05", "Time: discrete time", "Observer L", "Delay: 50 milliseconds"} {
		if _, err := etc.Load(written(t, head+"\n"+loop)); !errors.Is(err, etc.ErrInput) {
			t.Errorf("%q is passed over: %v", head, err)
		}
	}
}

func TestADelayKeepsTheMeaningOfAController(t *testing.T) {
	for controller, want := range map[string]float64{"-2": -2, "[-2]": -6, "-2*y": -6} {
		loop := etc.Nonlinear("u").Control(controller).Within("[-9 9]").SampleEvery(1)
		for _, loop := range []etc.NonlinearLoop{loop, loop.Delay(0.1)} {
			if inputs := etc.Must(loop.Simulate([]float64{3}, 0.5)).Loops[0].Inputs; inputs[len(inputs)-1][0] != want {
				t.Errorf("%s in %v gives %v", controller, loop, inputs[len(inputs)-1])
			}
		}
	}
}

func TestAClockKeepsTheStepsOfADiscretePlant(t *testing.T) {
	linear := etc.Linear(mat.NewDense(1, 1, []float64{1}), etc.Mat("1")).Discrete().Gain(etc.Mat("-0.125")).CheckEvery(0.1).TriggerWhen("e^2 > x^2")
	for _, loop := range []etc.Loop{linear.SampleEvery(0.4), linear.Within("[-1 1]").SampleEvery(0.4)} {
		trace := etc.Must(etc.Network(loop).Simulate([][]float64{{1}}, 0.8)).Loops[0]
		if !slices.Equal(trace.SampleTimes(sim.Natural), []float64{0.4, 0.8}) || trace.Samples[1].State[0] != 0.25 {
			t.Errorf("%v: %+v", loop, trace.Samples)
		}
	}
}
