package sched_test

import (
	"context"
	"fmt"
	"strings"

	"github.com/etcetera-go/etcetera/etc/sched"
)

// twoRegions is the paper's model with the deadlines 2 and 3.
func twoRegions() *sched.Table {
	return &sched.Table{Period: 0.01, Deadlines: []int{2, 3}, Edges: []sched.Edge{
		{From: 0, After: 1, To: 0}, {From: 0, After: 2, To: 0}, {From: 0, After: 2, To: 1},
		{From: 1, After: 1, To: 1}, {From: 1, After: 2, To: 1}, {From: 1, After: 3, To: 1},
	}}
}

// This is the wait-trigger model in the paper's figure.
func ExampleNewWaitTrigger() {
	w := must(sched.NewWaitTrigger(context.Background(), twoRegions(), sched.Options{}))
	fmt.Println(w)
	for s := range w.States() {
		fmt.Printf("%s outputs %s:", w.Name(s), w.Output(s))
		if next := w.Wait(s); next >= 0 {
			fmt.Print(" w→", w.Name(next))
		}
		for _, next := range w.Trigger(s) {
			fmt.Print(" t→", w.Name(next))
		}
		fmt.Println()
	}
	// Output:
	// wait-trigger model: 5 states of 2 regions, 3 wait edges, 6 trigger edges
	// T[2] outputs T: w→W[2,1] t→T[2]
	// T[3] outputs T: w→W[3,1] t→T[3]
	// W[2,1] outputs 1: t→T[2] t→T[3]
	// W[3,1] outputs 2: w→W[3,2] t→T[3]
	// W[3,2] outputs 1: t→T[3]
}

func ExampleSolve() {
	loop := twoRegions()
	fmt.Println(must(sched.Solve(context.Background(), []sched.Model{loop, loop, loop}, sched.Options{})))
	// Output:
	// partly schedulable: it wins from 1 of 8 starts; the start in regions [2] [2] [2] loses
	// 3 loops on 1 channel, tick 0.01 s, a sample holds a channel for 1 tick
	// most permissive scheduler, 9 winning states (refined method)
	// load: about 100% (100 samples/s) scheduled, about 100% (100) by the triggers alone, 150% (150) at the safe periods
	// stability is not analysed, as no loop is linear with periodic checks
}

func ExampleScheduler_Actions() {
	loop := twoRegions()
	scheduler := must(sched.Solve(context.Background(), []sched.Model{loop, loop}, sched.Options{})).Scheduler
	fmt.Println(must(scheduler.Actions(sched.State{Loops: []sched.LoopState{{Region: 0}, {Region: 1}}})))
	fmt.Println(must(scheduler.Actions(sched.State{Loops: []sched.LoopState{{Region: 0}, {Region: 1, Elapsed: 1}}})))
	// Output:
	// [[] [0] [1]]
	// [[0] [1]]
}

func ExampleScheduler_Start() {
	loop := twoRegions()
	scheduler := must(sched.Solve(context.Background(), []sched.Model{loop, loop}, sched.Options{})).Scheduler
	x := [][]float64{{0}, {1}} // a table's state is its region
	stepper := must(scheduler.Start(x, sched.Latest()))
	for range 6 {
		fmt.Print(must(stepper.Step(x)))
	}
	// Output: [][0][1][0][0][1]
}

func ExampleScheduler_WriteC() {
	scheduler := must(sched.Solve(context.Background(), []sched.Model{twoRegions()}, sched.Options{})).Scheduler
	var code strings.Builder
	if err := scheduler.WriteC(&code, "bus"); err != nil {
		panic(err)
	}
	for line := range strings.Lines(code.String()) {
		if strings.HasPrefix(line, "int ") && strings.HasSuffix(line, ";\n") {
			fmt.Print(line)
		}
	}
	// Output:
	// int bus_region(int loop, const double *x);
	// int bus_start(bus_state *s, const int *regions);
	// int bus_safe(const bus_state *s, const unsigned char *samples);
	// int bus_choose(const bus_state *s, unsigned char *samples);
	// int bus_advance(bus_state *s, const unsigned char *samples, const int *regions);
}

func ExampleScheduler_WriteGo() {
	scheduler := must(sched.Solve(context.Background(), []sched.Model{twoRegions()}, sched.Options{})).Scheduler
	var code strings.Builder
	if err := scheduler.WriteGo(&code, "bus"); err != nil {
		panic(err)
	}
	fmt.Println(strings.Contains(code.String(), "\npackage bus\n"), strings.Contains(code.String(), "import"))
	// Output: true false
}

func ExampleCommonTick() {
	fmt.Println(sched.CommonTick(0.01, 0.025))
	// Output: 0.005 <nil>
}

func ExampleTick() {
	slower := twoRegions()
	slower.Period = 0.015
	fmt.Println(sched.Tick([]sched.Model{twoRegions(), slower}, sched.Options{}))
	// Output: 0.005 <nil>
}
