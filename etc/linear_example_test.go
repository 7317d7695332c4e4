package etc_test

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc"
)

func ExampleLinear() {
	loop := etc.Linear(etc.Mat("0 1; -2 3"), etc.Mat("0; 1")).Gain(etc.Mat("1 -4")).
		CheckEvery(0.01).Heartbeat(0.40).Trigger(etc.RelativeError(math.Sqrt(0.05)))
	model := etc.Must(loop.Traffic())
	fmt.Println(model)

	region := etc.Must(model.Locate([]float64{1, 1}))
	fmt.Println("the state (1, 1) samples after", model.Regions()[region].Deadline(), "checks")
	// Output:
	// traffic model of depth 1: exact
	// 22 regions, deadlines 11 to 32 checks (0.11 to 0.32 s)
	// 2,578 edges: 77 natural, 1,577 early, 924 late
	// the state (1, 1) samples after 12 checks
}

// A builder carries its first mistake to the final call.
func ExampleLinear_mistake() {
	_, err := etc.Linear(etc.Mat("0 1; -2 3"), etc.Mat("0; 1")).Gain(etc.Mat("1; -4")).
		CheckEvery(0.01).Heartbeat(0.40).Trigger(etc.RelativeError(0.2)).Traffic()
	fmt.Println(err)
	// Output: the gain K is 2 × 1, but must be 1 × 2; transpose it
}

func ExampleLoad() {
	loop := etc.Must(etc.Load("../examples/planar.txt"))
	fmt.Println(loop)
	// Output: linear loop: 2 states, 1 input, h = 0.01 s, heartbeat 40 checks, samples when norm(e) > sigma*norm(x) (sigma = 0.223607)
}

func ExampleSave() {
	dir := etc.Must(os.MkdirTemp("", "etcetera"))
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "model.json")

	model := etc.Must(etc.LoadLinear("../examples/planar2.txt").EarlyOnly().Traffic())
	if err := etc.Save(path, model); err != nil {
		fmt.Println(err)
	}
	fmt.Println(len(etc.Must(etc.LoadLinear(path).Traffic()).Edges()), "edges")
	// Output: 726 edges
}

func ExampleLinearLoop_SAIST() {
	loop := etc.Linear(etc.Mat("0 1; -2 3"), etc.Mat("0; 1")).Gain(etc.Mat("1 -4")).
		CheckEvery(0.1).Heartbeat(2).Trigger(etc.LyapunovDerivative(0.8).Predictive()).
		Lyapunov(etc.Mat("1 0.25; 0.25 1")).Dissipation(etc.Mat("0.5 0.25; 0.25 1.5"))
	saist := etc.Must(loop.SAIST())
	fmt.Println(saist.Lower, saist.Upper, saist.Cycle)
	// Output: 7/3 7/3 [8 1 1 1 1 2]
}

func ExampleLinearLoop_Optimize() {
	loop := etc.LoadLinear("../examples/lyapunov.txt")
	for depth := 1; depth <= 2; depth++ {
		strategy := etc.Must(loop.Depth(depth).Optimize())
		fmt.Println("depth", depth, "averages at least", strategy.SAIST().Lower.RatString(), "checks")
	}
	// Output:
	// depth 1 averages at least 5 checks
	// depth 2 averages at least 6 checks
}

func ExampleLinearLoop_Sweep() {
	loop := etc.Linear(etc.Mat("0 1; -2 3"), etc.Mat("0; 1")).Gain(etc.Mat("0 -5")).CheckEvery(0.05).Heartbeat(1)
	fmt.Println(etc.Must(loop.Sweep("sigma", []float64{0.2, 0.3, 0.4, 0.5}, func(l etc.LinearLoop, sigma float64) etc.LinearLoop {
		return l.Trigger(etc.RelativeError(sigma))
	})))
	// Output:
	// sigma  checks  seconds  cycle length  stability  decay rate (1/s)
	// 0.2    74/27   0.137    27            stable     1.376 to 1.405
	// 0.3    24/7    0.1714   28            stable     1.539 to 1.571
	// 0.4    5       0.25     1             stable     1.346 to 1.374
	// 0.5    6       0.3      1             stable     1.197 to 1.215
}

func ExampleLoadLinear() {
	loop := etc.Must(etc.LoadLinear("../examples/planar.txt").Loop())
	fmt.Println(loop.Deadline([]float64{1, 1}))
	// Output: 12 <nil>
}

// Rows end at a semicolon, as in MATLAB, or are nested, as in NumPy.
func ExampleMat() {
	fmt.Println(mat.Equal(etc.Mat("0 1; -2 3"), etc.Mat("[[0, 1], [-2, 3]]")))
	// Output: true
}

// The first two triggers are the same condition, ‖e‖ > ‖x‖/2.
func ExampleTrigger() {
	loop := etc.Linear(etc.Mat("0"), etc.Mat("1")).Gain(etc.Mat("-1")).CheckEvery(0.03).Heartbeat(1.8)
	for _, trigger := range []etc.Trigger{
		etc.RelativeError(0.5),
		etc.Quadratic(etc.Mat("0.75 -1; -1 1")),
		etc.RelativeError(0.5).Predictive(),
		etc.LyapunovDerivative(0.5),
		etc.LyapunovDecay(1),
	} {
		fmt.Println(etc.Must(etc.Must(loop.Trigger(trigger).Loop()).Deadline([]float64{1})), "checks until", trigger)
	}
	// Output:
	// 12 checks until ‖e‖ > 0.5‖x‖
	// 12 checks until e'*e > 0.25*x'*x
	// 11 checks until ‖e‖ > 0.5‖x‖ at the next check
	// 34 checks until dV/dt > −0.5 xᵀQx
	// 50 checks until V(x) > exp(−1 t) V(x̂)
}

func ExampleLinearLoop_Traffic() {
	fmt.Println(etc.Must(etc.LoadLinear("../examples/planar.txt").Depth(2).NaturalOnly().Traffic()))
	// Output:
	// traffic model of depth 2: exact
	// 77 regions, deadlines 11 to 32 checks (0.11 to 0.32 s)
	// 110 edges: 110 natural, 0 early, 0 late
}

func ExampleLinearLoop_LAIST() {
	laist := etc.Must(etc.LoadLinear("../examples/lyapunov.txt").LAIST())
	fmt.Println(laist.Upper.RatString(), laist.Exact(), laist.Cycle)
	// Output: 11 true [11]
}

func ExampleLoadStrategy() {
	dir := etc.Must(os.MkdirTemp("", "etcetera"))
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "strategy.json")

	if err := etc.Save(path, etc.Must(etc.LoadLinear("../examples/lyapunov.txt").Optimize())); err != nil {
		fmt.Println(err)
	}
	strategy := etc.Must(etc.LoadStrategy(path))
	proved := etc.Must(strategy.Verify(context.Background(), 1))
	fmt.Println("it averages at least", proved.Lower.RatString(), "checks")
	// Output: it averages at least 5 checks
}

func ExampleLinearLoop_SweepOptimized() {
	loop := etc.LoadLinear("../examples/lyapunov.txt")
	fmt.Println(etc.Must(loop.SweepOptimized("depth", []float64{1, 2}, func(l etc.LinearLoop, depth float64) etc.LinearLoop {
		return l.Depth(int(depth))
	})))
	// Output:
	// depth  checks  seconds  cycle length  stability  decay rate (1/s)
	// 1      5       0.5      1             stable     0.9781 to 0.9982
	// 2      6       0.6      1             stable     0.9546 to 0.971
}
