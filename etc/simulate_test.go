package etc_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/etcetera-go/etcetera/etc"
	"github.com/etcetera-go/etcetera/etc/sched"
	"github.com/etcetera-go/etcetera/etc/sim"
)

// simulatedPair returns the two linear loops that the paper schedules.
func simulatedPair() (first, second etc.LinearLoop) {
	trigger := etc.RelativeError(math.Sqrt(0.05))
	first = etc.Linear(etc.Mat("0 1; -2 3"), etc.Mat("0; 1")).Gain(etc.Mat("1 -4")).CheckEvery(0.01).Heartbeat(0.4)
	second = etc.Linear(etc.Mat("-0.5 0; 0 3.5"), etc.Mat("1; 1")).Gain(etc.Mat("1.02 -5.62")).CheckEvery(0.01).Heartbeat(0.2)
	return first.Trigger(trigger), second.Trigger(trigger)
}

// simulatedCart returns a nonlinear loop of one state, with a disturbance.
func simulatedCart() etc.NonlinearLoop {
	return etc.Nonlinear("u1 + d1").Control("-x1 - x1^3").TriggerWhen("e1^2 >= 0.1^2").
		Within("[-1 1]").Disturbances("[-0.1 0.1]").Heartbeat(0.2).Grid(4)
}

func ExampleNetworkOfLoops_Simulate() {
	network, x0 := etc.Network(simulatedPair()), [][]float64{{1, 1}, {1, -1}}
	fmt.Println(etc.Must(network.WithoutScheduler().Simulate(x0, 5)))
	run := etc.Must(network.Simulate(x0, 5))
	fmt.Println(len(run.Collisions), "collisions and", run.Missed(), "missed deadlines with a scheduler")
	// Output:
	// 2 loops for 5 s without a scheduler: 6 collisions, 0 missed deadlines
	//   loop 1: 28 samples, 0.175 s apart on average; |x| from 1.41 to 0.0754; cost 22.79
	//   loop 2: 61 samples, 0.0813 s apart on average; |x| from 1.41 to 0.0536; cost 25.65
	// 0 collisions and 0 missed deadlines with a scheduler
}

func ExampleLinearLoop_Simulate() {
	loop := etc.Linear(etc.Mat("0 1; -2 3"), etc.Mat("0; 1")).Gain(etc.Mat("1 -4")).
		CheckEvery(0.01).Heartbeat(0.4).Trigger(etc.RelativeError(math.Sqrt(0.05)))
	fmt.Println(etc.Must(loop.Simulate([]float64{1, 1}, 0.5)).Loops[0].SampleTimes())
	// Output: [0.12 0.25 0.39]
}

func ExampleLinearLoop_SimulateUnder() {
	loop := etc.Linear(etc.Mat("0 1; -2 3"), etc.Mat("0; 1")).Gain(etc.Mat("1 -4")).CheckEvery(0.1).Heartbeat(2).
		Lyapunov(etc.Mat("1 0.25; 0.25 1")).Trigger(etc.LyapunovDerivative(0.8).Predictive())
	own := etc.Must(loop.Simulate([]float64{1, 0}, 20))
	led := etc.Must(loop.SimulateUnder(etc.Must(loop.Optimize()), []float64{1, 0}, 20))
	fmt.Println(len(own.Loops[0].Samples), "samples by the trigger,", len(led.Loops[0].Samples), "by the strategy")
	// Output: 57 samples by the trigger, 43 by the strategy
}

func ExampleNonlinearLoop_Simulate() {
	loop := etc.Nonlinear("u1").Control("-x1^3").TriggerWhen("e1^2 >= 0.1^2").Within("[-2 2]").Heartbeat(1)
	fmt.Printf("%.4f\n", etc.Must(loop.Simulate([]float64{1}, 0.5)).Loops[0].SampleTimes())
	// Output: [0.1000 0.2372 0.4325]
}

func ExampleNonlinearLoop_SimulateUnder() {
	loop := etc.Nonlinear("u1 + d1").Control("-x1").TriggerWhen("e1^2 >= 0.1^2").Within("[-2 2]").Disturbances("[-1 1]").Heartbeat(1)
	wind := func(t float64) []float64 { return []float64{math.Cos(t)} }
	fmt.Printf("%.4f\n", etc.Must(loop.SimulateUnder(wind, []float64{0}, 0.15)).Loops[0].SampleTimes())
	// Output: [0.1002]
}

func TestSimulateMixedNetwork(t *testing.T) {
	first, _ := simulatedPair()
	calm, x0 := etc.Network(simulatedCart(), first).Names("cart", "arm"), [][]float64{{0.9}, {1, 1}}
	windy := calm.Disturb(0, func(t float64) []float64 { return []float64{math.Copysign(0.1, math.Sin(7*t))} })
	scheduled, free := etc.Must(windy.Simulate(x0, 3)), etc.Must(windy.WithoutScheduler().Simulate(x0, 3))
	if !scheduled.Scheduled || len(scheduled.Collisions)+scheduled.Missed() > 0 || scheduled.Loops[0].Name != "cart" {
		t.Errorf("got %v", scheduled)
	}
	if free.Scheduled || free.Hold != scheduled.Hold {
		t.Errorf("the holding time is %v s with the scheduler, and %v s without", scheduled.Hold, free.Hold)
	}
	still := etc.Must(calm.WithoutScheduler().Simulate(x0, 3))
	if slices.Equal(still.Loops[0].SampleTimes(), free.Loops[0].SampleTimes()) {
		t.Error("the disturbance has no effect, or has changed the parent network")
	}
}

func TestSimulateUnderAGivenScheduler(t *testing.T) {
	network, x0 := etc.Network(simulatedPair()), [][]float64{{1, 1}, {1, -1}}
	under := network.Under(etc.Must(network.Hold(0.02).Schedule()).Scheduler)
	latest, random := etc.Must(under.Simulate(x0, 2)), etc.Must(under.Policy(sched.Random(1)).Simulate(x0, 2))
	if latest.Hold != 0.02 || len(latest.Collisions)+len(random.Collisions) > 0 || len(random.Loops[0].Samples) <= len(latest.Loops[0].Samples) {
		t.Errorf("latest: %v\nrandom: %v", latest, random)
	}
}

func TestSimulateLateSamples(t *testing.T) {
	run := etc.Must(etc.Network(simulatedPair()).Late(2, 1).Simulate([][]float64{{1, 1}, {1, -1}}, 5))
	late := len(run.Loops[0].SampleTimes(sim.Late)) + len(run.Loops[1].SampleTimes(sim.Late))
	if late == 0 || run.Missed() < late || len(run.Collisions) > 0 || len(run.Warnings) > 0 {
		t.Errorf("got %v with %q", run, run.Warnings)
	}
}

// A network without a scheduler is an answer, and its run shows what goes wrong.
func TestSimulateWhereNoSchedulerWins(t *testing.T) {
	// Near the first axis a loop must sample at once; near the second it has time.
	loop := etc.Linear(etc.Mat("0 0; 0 0"), etc.Mat("1 0; 0 1")).Gain(etc.Mat("-9 0; 0 -0.1")).
		CheckEvery(0.1).Heartbeat(0.4).Trigger(etc.RelativeError(0.5))
	partly := etc.Network(loop, loop)
	if verdict := etc.Must(partly.Schedule()).Verdict; verdict != sched.Partly {
		t.Fatalf("the verdict is %v", verdict)
	}
	if run := etc.Must(partly.Simulate([][]float64{{0, 1}, {0, 1}}, 2)); !run.Scheduled || len(run.Collisions) > 0 {
		t.Errorf("from a winning start: %v", run)
	}
	for want, run := range map[string]*sim.Result{
		"the network is unschedulable": etc.Must(etc.Network(simulatedPair()).Hold(0.2).Simulate([][]float64{{1, 1}, {1, -1}}, 5)),
		"loses":                        etc.Must(partly.Simulate([][]float64{{1, 0}, {1, 0}}, 2)),
	} {
		if run.Scheduled || len(run.Collisions) == 0 || !strings.Contains(run.Warnings[0], want) {
			t.Errorf("got %v with %q, want %q", run, run.Warnings, want)
		}
	}
}

func TestTheSchedulerLeavesTimeForTheRun(t *testing.T) {
	for delay, want := range map[time.Duration]float64{9 * time.Second: 0.01, 11 * time.Second: 0} {
		synctest.Test(t, func(t *testing.T) { // on a simulated clock
			var dawdle sync.Once
			ctx := etc.WithProgress(t.Context(), func(stage string, _, _ int) {
				if strings.HasPrefix(stage, "safety game") {
					dawdle.Do(func() { time.Sleep(delay) })
				}
			})
			run := etc.Must(etc.Network(simulatedPair()).WithContext(ctx).Timeout(10*time.Second).Simulate([][]float64{{1, 1}, {1, -1}}, 0.01))
			if run.Until != want || len(run.Warnings) == 0 || !strings.Contains(run.Warnings[0], "time ran out") {
				t.Errorf("after %v, got %v with %q", delay, run, run.Warnings)
			}
		})
	}
}

func TestSimulateRefusesMistakes(t *testing.T) {
	first, second := simulatedPair()
	network, x0 := etc.Network(first, second), [][]float64{{1, 1}, {1, -1}}
	failure := func(_ *sim.Result, err error) error { return err }
	for want, err := range map[string]error{
		"x0 has 1 starting state": failure(network.Simulate(x0[:1], 5)),
		"loop 2 has 2 states":     failure(network.Simulate([][]float64{{1, 1}, {1}}, 5)),
		"but 1 name":              failure(network.Names("one").Simulate(x0, 5)),
		"no loop 2 to disturb":    failure(network.Disturb(2, nil).Simulate(x0, 5)),
		"the scheduler is nil":    failure(network.Under(nil).Simulate(x0, 5)),
		"no usable common tick":   failure(etc.Network(first, second.CheckEvery(math.Pi/100).Heartbeat(math.Pi/10)).WithoutScheduler().Simulate(x0, 5)),
		"loop 2 needs a plant":    failure(etc.Network(first, nil).Simulate(x0, 5)),
		"1 to 1000 loops":         failure(etc.NetworkOfLoops{}.Simulate(nil, 5)),
		"the strategy is nil":     failure(first.SimulateUnder(nil, x0[0], 5)),
		"positive number":         failure(first.Simulate(x0[0], -1)),
		"":                        errors.Join(failure(etc.LinearLoop{}.Simulate(nil, 1)), failure(etc.NonlinearLoop{}.Simulate(nil, 1))),
	} {
		if !errors.Is(err, etc.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
