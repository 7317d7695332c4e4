package figure

import (
	"context"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/paper"
	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sched"
	"github.com/etcetera-go/etcetera/etc/sim"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

var background = context.Background()

func chain() petc.System {
	return paper.Linear([]float64{0, 1, 0, 0, 0, 1, 0, 0, 0}, []float64{0, 0, 1}, []float64{-1, -3, -3}, 0.05, 0.3)
}

// predictive is the paper's example of sampling performance.
func predictive() petc.System {
	s := paper.First(0.1)
	s.Heartbeat, s.Trigger = 2, petc.LyapunovDerivative(0.8).Predictive()
	s.Lyapunov, s.Dissipation = mat.NewDense(2, 2, []float64{1, 0.25, 0.25, 1}), mat.NewDense(2, 2, []float64{0.5, 0.25, 0.25, 1.5})
	return s
}

func linearModel(s petc.System, o petc.Options) *petc.Model {
	return must(petc.Build(background, must(petc.NewLoop(s)), o))
}

// twoRegions is the paper's smallest traffic model.
func twoRegions() *sched.Table {
	t := &sched.Table{Period: 1, Deadlines: []int{2, 3}}
	for _, e := range [][3]int{{0, 1, 0}, {0, 2, 0}, {0, 2, 1}, {1, 1, 1}, {1, 2, 1}, {1, 3, 1}} {
		t.Edges = append(t.Edges, sched.Edge{From: e[0], After: e[1], To: e[2]})
	}
	return t
}

// steady is a table with one region, which may be sampled at any check up to its deadline.
func steady(deadline int) *sched.Table {
	t := &sched.Table{Period: 1, Deadlines: []int{deadline}}
	for k := range deadline {
		t.Edges = append(t.Edges, sched.Edge{After: k + 1})
	}
	return t
}

// drift moves in a straight line between samples, at the speed of its held state's
// length, so it samples after 0.05/‖x‖ seconds or at its heartbeat of 0.2 s.
func drift(box cetc.Box) *cetc.Loop {
	s := cetc.System{States: box, Heartbeat: 0.2, Trigger: "-0.05^2"}
	for _, i := range []string{"1", "2", "3"}[:len(box)] {
		s.Dynamics, s.Controller, s.Trigger = append(s.Dynamics, "u"+i), append(s.Controller, "-x"+i), s.Trigger+" + e"+i+"^2"
	}
	return must(cetc.NewLoop(s))
}

func driftModel(box cetc.Box, o cetc.Options) *cetc.Model {
	o.Precision, o.EdgePrecision, o.ManifoldPrecision = 0.02, 0.05, 0.05
	return must(cetc.Build(background, drift(box), o))
}

var (
	planarBox = cetc.Box{{-2, 2}, {-1, 3}}

	first     = sync.OnceValue(func() *petc.Model { return linearModel(paper.First(0.01), petc.Options{}) })
	second    = sync.OnceValue(func() *petc.Model { return linearModel(paper.Second(0.01), petc.Options{}) })
	spatial   = sync.OnceValue(func() *petc.Model { return linearModel(chain(), petc.Options{NaturalOnly: true}) })
	eleven    = sync.OnceValue(func() *petc.Model { return linearModel(predictive(), petc.Options{}) })
	saist     = sync.OnceValue(func() *petc.Average { return must(petc.SAIST(background, eleven().Loop(), 0)) })
	optimized = sync.OnceValue(func() *petc.Strategy { return must(petc.Optimize(background, eleven(), 0)) })
	grid      = sync.OnceValue(func() *cetc.Model { return driftModel(planarBox, cetc.Options{Grid: []int{4, 3}}) })
	cube      = sync.OnceValue(func() *cetc.Model {
		return driftModel(cetc.Box{{-2, 2}, {-1, 3}, {1, 2}}, cetc.Options{Grid: []int{3, 2, 1}})
	})
	banded = sync.OnceValue(func() *cetc.Model {
		return driftModel(planarBox, cetc.Options{Manifolds: true, Grid: []int{2, 2}, Times: []float64{0.025, 0.05}})
	})
	scheduler = sync.OnceValue(func() *sched.Scheduler { return schedule(sched.Options{}, first(), second()) })
)

func schedule(o sched.Options, models ...sched.Model) *sched.Scheduler {
	return must(sched.Solve(background, models, o)).Scheduler
}

// simulate runs the paper's two loops, under a scheduler unless it is nil.
func simulate(s *sched.Scheduler, until float64) *sim.Result {
	loops := []sim.Loop{{Plant: first(), Start: []float64{1, 1}}, {Plant: second(), Start: []float64{1, -1}}}
	return must(sim.Run(background, loops, sim.Options{Until: until, Scheduler: s}))
}

// gallery has every figure, for typical and for awkward subjects.
func gallery() map[string]Figure {
	scalar := linearModel(paper.Linear([]float64{1}, []float64{1}, []float64{-2}, 0.05, 0.5), petc.Options{})
	deep := linearModel(predictive(), petc.Options{Depth: 3, NaturalOnly: true})
	open, long := *saist(), *saist()
	open.Cycle, open.Upper, open.Simulated = nil, optimized().SAIST().Upper, 3
	long.Cycle = []int{8, 1, 1, 1, 1, 2, 8, 1, 1, 1, 1, 2}
	sweep := &petc.Sweep{Parameter: "σ", Rows: []petc.SweepRow{{Value: 0.3, Average: saist()}, {Value: 0.1, Average: &open}}}
	run := simulate(scheduler(), 2)
	late := func(checks int) *petc.Stability {
		return must(petc.Certify(background, eleven().Loop(), petc.Sampling{Late: checks}, petc.Aim{Gap: 0.1}))
	}
	long.Stability = late(8)
	sweep.Rows = append(sweep.Rows, petc.SweepRow{Value: 0.4, Average: &long})
	waitTrigger := func(m Model) Figure { return WaitTrigger(must(sched.NewWaitTrigger(background, m, sched.Options{}))) }
	return map[string]Figure{
		"cones": Regions(first()), "deep cones": Regions(deep), "plane": Regions(spatial()).Plane([]float64{1, 1, 0}, []float64{0, -0.5, 1}),
		"grid": Regions(grid()), "manifolds": Regions(banded()), "section": Regions(cube()),
		"line":      Regions(driftModel(cetc.Box{{-1, 2}}, cetc.Options{Grid: []int{3}})),
		"deadlines": Deadlines(first().Loop()), "simulated": Deadlines(grid().Loop()),
		"bounds": Bounds(grid()), "periodic bounds": Bounds(first()), "deep bounds": Bounds(deep), "one bound": Bounds(scalar),
		"matrix": Transitions(first()), "deep matrix": Automaton(deep), "one cell": Transitions(scalar), "one time": Transitions(first()).After(5),
		"automaton": Automaton(twoRegions()), "one state": Automaton(scalar), "five states": Automaton(linearModel(paper.Second(0.04), petc.Options{NaturalOnly: true})),
		"wait-trigger": waitTrigger(twoRegions()), "wait-trigger matrix": waitTrigger(eleven()),
		"cycle": Cycle(saist()), "long cycle": Cycle(&long), "no cycle": Cycle(&open), "scalar cycle": Cycle(must(petc.SAIST(background, scalar.Loop(), 0))),
		"decay": Decay(late(0)), "growth": Decay(long.Stability),
		"strategy": Strategy(optimized()), "rules": Rules(optimized()),
		"sweep": Sweep(sweep), "one value": Sweep(&petc.Sweep{Parameter: "h", Rows: sweep.Rows[:1]}),
		"winning set": WinningSet(scheduler()), "alone": WinningSet(schedule(sched.Options{}, steady(90))),
		"plan":   WinningSet(schedule(sched.Options{Method: sched.Cyclic, Hold: 2}, steady(6), steady(6), steady(7))),
		"states": States(run), "inputs": Inputs(run), "timeline": Timeline(run), "intervals": Intervals(run),
		"quiet": Timeline(run).Between(0.001, 0.002), "dense": Timeline(simulate(nil, 30)),
	}
}
