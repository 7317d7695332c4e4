package sim_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sched"
	"github.com/etcetera-go/etcetera/etc/sim"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// integrator returns ẋ = −x̂, which samples after every second check.
func integrator() *petc.Loop {
	number := func(v float64) mat.Matrix { return mat.NewDense(1, 1, []float64{v}) }
	return must(petc.NewLoop(petc.System{
		A: number(0), B: number(1), K: number(-1), Period: 0.25, Heartbeat: 1, Trigger: petc.RelativeError(0.5),
	}))
}

func ExampleRun() {
	ctx := context.Background()
	model := must(petc.Build(ctx, integrator(), petc.Options{}))
	loops := []sim.Loop{{Plant: model, Start: []float64{1}}, {Plant: model, Start: []float64{-2}}}
	fmt.Println(must(sim.Run(ctx, loops, sim.Options{Until: 2})))

	scheduler := must(sched.Solve(ctx, []sched.Model{model, model}, sched.Options{})).Scheduler
	run := must(sim.Run(ctx, loops, sim.Options{Until: 2, Scheduler: scheduler}))
	fmt.Println(len(run.Collisions), "collisions and", run.Missed(), "missed deadlines under the scheduler")
	// Output:
	// 2 loops for 2 s without a scheduler: 4 collisions, 0 missed deadlines
	//   loop 1: 4 samples, 0.5 s apart on average; |x| from 1 to 0.0625; cost 1.051
	//   loop 2: 4 samples, 0.5 s apart on average; |x| from 2 to 0.125; cost 4.206
	// 0 collisions and 0 missed deadlines under the scheduler
}

func ExampleValidate() {
	fmt.Println(sim.Validate([]sim.Loop{{Plant: integrator(), Start: []float64{1, 1}}}, sim.Options{Until: 2}))
	// Output: loop 1 has 1 state, but its starting state has 2 numbers
}

func ExampleResult_WriteCSV() {
	run := must(sim.Run(context.Background(), []sim.Loop{{Name: "arm", Plant: integrator(), Start: []float64{1}}}, sim.Options{Until: 0.75}))
	if err := run.WriteCSV(os.Stdout); err != nil {
		log.Fatal(err)
	}
	// Output:
	// loop,time,sample,collided,x1,held1,u1
	// arm,0,,,1,1,-1
	// arm,0.25,,,0.75,1,-1
	// arm,0.5,natural,0,0.5,0.5,-0.5
	// arm,0.75,,,0.375,0.5,-0.5
}
