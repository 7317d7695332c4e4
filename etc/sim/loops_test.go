package sim

import (
	"context"
	"math"
	"slices"
	"sync"
	"testing"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/instant"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/paper"
	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sched"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func withSigma(s petc.System, sigma float64) *petc.Loop {
	s.Trigger = petc.RelativeError(sigma)
	return must(petc.NewLoop(s))
}

func planar(a, b, k []float64, h, heartbeat, sigma float64) *petc.Loop {
	return withSigma(paper.Linear(a, b, k, h, heartbeat), sigma)
}

// paperSigma is the paper's bound on the relative error.
var paperSigma = math.Sqrt(paper.Sigma)

// first and second are the paper's two linear loops.
func first(h, sigma float64) *petc.Loop { return withSigma(paper.First(h), sigma) }
func second(h float64) *petc.Loop       { return must(petc.NewLoop(paper.Second(h))) }

func traffic(loop *petc.Loop) *petc.Model {
	return must(petc.Build(context.Background(), loop, petc.Options{}))
}

// gridModel is the paper's nonlinear loop on its 7 × 8 grid, or a coarser one for
// short tests.
var gridModel = sync.OnceValue(func() *cetc.Model {
	grid := []int{7, 8}
	if testing.Short() {
		grid = []int{3, 4}
	}
	return must(cetc.Build(context.Background(), must(cetc.NewLoop(paper.Nonlinear())), cetc.Options{Grid: grid}))
})

// scalar is a nonlinear loop of one state in [−2, 2].
func scalar(dynamics, control, trigger string, heartbeat float64, disturbances ...[2]float64) *cetc.Loop {
	return must(cetc.NewLoop(cetc.System{
		Dynamics: []string{dynamics}, Controller: []string{control}, Trigger: trigger,
		States: cetc.Box{{-2, 2}}, Disturbances: disturbances, Heartbeat: heartbeat,
	}))
}

func scheduler(t testing.TB, options sched.Options, models ...sched.Model) *sched.Scheduler {
	t.Helper()
	result, err := sched.Solve(t.Context(), models, options)
	if err != nil || result.Scheduler == nil {
		t.Fatalf("no scheduler: %v, %v", result, err)
	}
	return result.Scheduler
}

func run(t testing.TB, options Options, loops ...Loop) *Result {
	t.Helper()
	result, err := Run(t.Context(), loops, options)
	if err != nil {
		t.Fatal(err)
	}
	for _, trace := range result.Loops {
		checkShape(t, trace, result.Until)
	}
	return result
}

// checkShape checks what the documentation of Trace promises.
func checkShape(t testing.TB, trace Trace, until float64) {
	t.Helper()
	n := len(trace.Times)
	if len(trace.States) != n || len(trace.Held) != n || len(trace.Inputs) != n || trace.Times[0] != min(trace.Phase, until) || !instant.Same(trace.Times[n-1], until) {
		t.Fatalf("%v has uneven columns, or runs from %v to %v", trace, trace.Times[0], trace.Times[n-1])
	}
	samples, held := trace.Samples, trace.States[0]
	for i, time := range trace.Times {
		if len(samples) > 0 && samples[0].Time == time {
			held, samples = trace.States[i], samples[1:]
		}
		if i > 0 && time <= trace.Times[i-1] || !slices.Equal(trace.Held[i], held) && trace.Triggers == 0 && trace.Signals == nil {
			t.Fatalf("%v is out of order or holds the wrong state at %v s", trace, time)
		}
	}
	if len(samples) > 0 {
		t.Fatalf("%v has no point for the sample at %v s", trace, samples[0].Time)
	}
}

func final(trace Trace) []float64 { return trace.States[len(trace.States)-1] }
