package figure

import (
	"maps"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/draw/canvas"
	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sched"
)

func TestTheMatrixShowsEveryEdgeAndNoOther(t *testing.T) {
	m := first()
	r, fifth := read(t, Transitions(m)), read(t, Transitions(m).After(5))
	colors := []canvas.Color{r.legend("at the deadline"), r.legend("if early"), r.legend("only if late"), emptyCell}
	for from, source := range m.Regions() {
		for to, target := range m.Regions() {
			within := func(earliest, latest int) bool {
				return slices.ContainsFunc(m.Edges(), func(e petc.Edge) bool {
					return e.From == from && e.To == to && earliest <= e.After && e.After <= latest
				})
			}
			k := source.Deadline() // which is the region's name
			want := colors[slices.Index([]bool{within(k, k), within(1, k), within(k, 99), true}, true)]
			if got := r.at(float64(k), float64(target.Deadline())); got != want {
				t.Errorf("%v to %v is %v, not %v", source, target, got, want)
			}
			if got := fifth.at(float64(k), float64(target.Deadline())); (got != emptyCell) != within(5, 5) {
				t.Errorf("%v to %v after 5 checks is %v", source, target, got)
			}
		}
	}
}

func TestALargeMatrixKeepsALoneEdge(t *testing.T) {
	table := &sched.Table{Period: 1, Edges: []sched.Edge{{From: 700, After: 701, To: 99}}}
	for k := range 1000 {
		table.Deadlines = append(table.Deadlines, k+1)
	}
	r := read(t, Automaton(table))
	edge := r.legend("at the deadline")
	if !r.near(edge, r.place(xAxis, 701), r.place(yAxis, 100), 1) || r.near(edge, r.place(xAxis, 100), r.place(yAxis, 701), 5) || !r.says("shown as a matrix") {
		t.Error("the edge is not where it belongs")
	}
}

func TestLeavingTheBoxShows(t *testing.T) {
	loop := must(cetc.NewLoop(cetc.System{Dynamics: []string{"1"}, Trigger: "e1^2 >= 0.01", States: cetc.Box{{0, 3}}, Heartbeat: 1}))
	m := must(cetc.Build(t.Context(), loop, cetc.Options{Grid: []int{3}}))
	r := read(t, Transitions(m))
	if leaves := r.legend("top row: may leave the box"); r.at(3, 4) != leaves || r.at(1, 4) == leaves {
		t.Error("only the last region leaves")
	}
	if _, found := read(t, Automaton(m)).find("out"); !found {
		t.Error("the automaton has no state for the outside")
	}
}

func TestThePapersAutomataHaveTheirLabels(t *testing.T) {
	w := must(sched.NewWaitTrigger(t.Context(), twoRegions(), sched.Options{}))
	for _, c := range []struct {
		figure Figure
		want   map[string]int
	}{
		{Automaton(twoRegions()), map[string]int{"R2": 1, "R3": 1, "1,2": 1, "2": 1, "1,2,3": 1}},
		{WaitTrigger(w), map[string]int{"T2": 1, "T3": 1, "W2,1": 1, "W3,1": 1, "W3,2": 1, "T": 2, "1": 2, "2": 1, "w": 3, "t": 6}},
	} {
		got := map[string]int{}
		for _, text := range read(t, c.figure).texts {
			if text.Anchor == canvas.Middle {
				got[text.Label.String()]++
			}
		}
		if !maps.Equal(got, c.want) {
			t.Errorf("%v has the labels %v", c.figure, got)
		}
	}
	if got := spans([]int{1, 2, 3, 5, 6, 7, 8, 10}); got != "1,2,3,5–8,10" {
		t.Error(got)
	}
}

func TestBoundsStandAtTheirTimes(t *testing.T) {
	r := read(t, Bounds(grid()))
	for _, region := range grid().Regions() {
		x := r.named(xAxis, region.Name)
		// The farthest corner of a cell samples first.
		soonest := 0.05 / math.Hypot(max(-region.Box[0][0], region.Box[0][1]), max(-region.Box[1][0], region.Box[1][1]))
		if !r.near(r.legend("proved lower bound"), x, r.place(yAxis, soonest), 0.5) || r.pixel(x, r.place(yAxis, region.Upper)) != r.legend("proved upper bound") {
			t.Errorf("the bounds of %v are misplaced", region)
		}
	}
}

func TestADisturbedLoopShowsBothOfItsBounds(t *testing.T) {
	one := func(v float64) *mat.Dense { return mat.NewDense(1, 1, []float64{v}) }
	loop, _ := petc.NewLoop(petc.System{A: one(0), B: one(1), K: one(-1), Period: 0.1, Heartbeat: 0.5,
		Disturbances: mat.NewDense(1, 2, []float64{-1, 1}), Trigger: petc.When("e^2 > 0.25^2", nil)})
	model, err := petc.Build(t.Context(), loop, petc.Options{})
	if err != nil {
		t.Fatal(err)
	}
	// At the origin, the disturbance needs three checks to pass the threshold, and may never.
	region, _ := model.Locate([]float64{0})
	r := read(t, Bounds(model))
	x := r.named(xAxis, model.Name(region))
	if !r.near(r.legend("proved lower bound"), x, r.place(yAxis, 0.3), 0.5) || !r.near(r.legend("proved upper bound"), x, r.place(yAxis, 0.5), 0.5) {
		t.Error("the bounds at the origin are misplaced")
	}
}

func TestTheWinningSetOfTwoSteadyLoops(t *testing.T) {
	r := read(t, WinningSet(schedule(sched.Options{}, steady(5), steady(4))))
	for cell, want := range map[[2]float64]string{
		{0, 0}: "too many are sending", {1, 0}: "all may wait", {3, 1}: "all may wait", {4, 1}: "loop 1 must sample",
		{2, 3}: "loop 2 must sample", {3, 2}: "some loop must sample", {4, 3}: "loses",
	} {
		if r.at(cell[0], cell[1]) != r.legend(want) {
			t.Errorf("%v does not say %q", cell, want)
		}
	}
	three := WinningSet(schedule(sched.Options{}, steady(5), steady(4), steady(6))).Loops(2, 0)
	calm, due := read(t, three.At(nil, []int{0, 1, 0})), read(t, three.At(nil, []int{0, 3, 0}))
	if calm.at(5, 1) != calm.legend("loop 3 must sample") || due.at(5, 1) != due.legend("loses") {
		t.Error("the loop that is not on an axis makes no difference")
	}
}

func TestATimetableIsWhatTheSchedulerDoes(t *testing.T) {
	checkTimetable(t, schedule(sched.Options{Method: sched.Cyclic, Hold: 2}, steady(6), steady(6), steady(7)), [][]float64{{0}, {0}, {0}})

	// Short of memory, the scheduler is a plan that does not cover the first region.
	uneven := &sched.Table{Period: 1, Deadlines: []int{2, 9}}
	for k := 1; k <= 9; k++ {
		uneven.Edges = append(uneven.Edges, sched.Edge{After: min(k, 2)}, sched.Edge{From: 1, After: k, To: 1})
	}
	checkTimetable(t, schedule(sched.Options{MemoryLimit: 60_000}, uneven, uneven, uneven, uneven), [][]float64{{1}, {1}, {1}, {1}})
}

func checkTimetable(t *testing.T, s *sched.Scheduler, states [][]float64) {
	t.Helper()
	r := read(t, WinningSet(s))
	stepper, samples := must(s.Start(states, sched.Latest())), r.legend("samples")
	for tick := 1.0; tick <= 24; tick++ {
		sampled := must(stepper.Step(states))
		for i := range states {
			if (r.pixel(r.place(xAxis, tick), r.named(yAxis, loopName(i))) == samples) != slices.Contains(sampled, i) {
				t.Errorf("loop %d is wrong at tick %v", i+1, tick)
			}
		}
	}
}

func TestASweepIsInSecondsAndInOrder(t *testing.T) {
	rows := []petc.SweepRow{{Value: 3, Average: saist()}, {Value: 1, Average: saist()}, {Value: 2, Average: optimized().SAIST()}}
	r := read(t, Sweep(&petc.Sweep{Parameter: "gain", Rows: rows}))
	line := r.legend("proved lower bound")
	if r.at(2, 0.5) != line || r.at(2.5, (0.5+0.7/3)/2) != line || r.at(1.7, 0.7/3) == line || !r.says("gain") {
		t.Error("the line does not pass through the values in order")
	}
}
