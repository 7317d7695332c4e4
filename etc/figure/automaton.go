package figure

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/draw/canvas"
	"github.com/etcetera-go/etcetera/etc/internal/draw/chart"
	"github.com/etcetera-go/etcetera/etc/internal/draw/statechart"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
	"github.com/etcetera-go/etcetera/etc/sched"
)

// Past these sizes nobody can follow the arrows of an automaton.
const maxStates, maxArrows = 16, 32

const tooLarge = "Too large to read as a graph, so shown as a matrix."

var (
	statePen  = canvas.Pen{Color: chart.Ink, Width: 0.9}
	arrowPen  = canvas.Pen{Color: chart.Blue, Width: 0.9}
	doubtPen  = canvas.Pen{Color: chart.Vermilion, Width: 0.9, Dash: 3}
	stateFill = chart.Mix(chart.Sky, canvas.White, 0.8)
)

// Automaton draws a traffic model as a graph. An arrow's label lists its sampling
// times in checks. A model that is too large to read gives way to its [Transitions].
func Automaton(model Model) Figure {
	return newFigure("Traffic model", func(v view) (chart.Chart, error) {
		t, err := trafficOf(model, v.after)
		if err != nil {
			return chart.Chart{}, err
		}
		if c, ok := t.graph(); ok {
			c.Notes = append(c.Notes, v.afterNote()...)
			return c, nil
		}
		c := t.matrix(v)
		c.Notes = append(c.Notes, tooLarge)
		return c, nil
	}, "After")
}

func (t traffic) graph() (chart.Chart, bool) {
	if len(t.regions) > maxStates {
		return chart.Chart{}, false
	}
	arrows := t.arrows()
	var states []statechart.State
	for i, r := range t.regions {
		state := statechart.State{Name: canvas.Symbol("R", t.name(i)), Fill: stateFill, Pen: statePen}
		if r.undecided {
			state.Pen = doubtPen
		}
		if states = append(states, state); r.leaves {
			arrows = append(arrows, statechart.Arrow{From: i, To: len(t.regions), Pen: arrowPen})
		}
	}
	if slices.ContainsFunc(t.regions, func(r region) bool { return r.leaves }) {
		states = append(states, statechart.State{Name: canvas.Plain("out"), Fill: canvas.White, Pen: statePen})
	}
	for i := range states {
		states[i].At = statechart.Circle(i, len(states))
	}
	c, ok := graphChart(states, arrows)
	if slices.ContainsFunc(arrows, func(a statechart.Arrow) bool { return a.Pen == doubtPen }) {
		c.Legend = []chart.Entry{chart.Line("witnessed", arrowPen), chart.Line("undecided", doubtPen)}
	}
	if t.period > 0 {
		c.Notes = []string{"Labels are sampling times, in checks."}
	}
	return c, ok
}

// arrows merges the edges between two regions, the undecided ones apart.
func (t traffic) arrows() []statechart.Arrow {
	times := map[statechart.Arrow][]int{}
	for e := range t.edges {
		arrow := statechart.Arrow{From: e.from, To: e.to, Pen: arrowPen}
		if e.kind == undecidedEdge {
			arrow.Pen = doubtPen
		}
		times[arrow] = append(times[arrow], e.after)
	}
	arrows := slices.SortedFunc(maps.Keys(times), func(a, b statechart.Arrow) int {
		return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To), cmp.Compare(a.Pen.Dash, b.Pen.Dash))
	})
	for i, a := range arrows {
		if t.period > 0 {
			arrows[i].Label = spans(slices.Compact(slices.Sorted(slices.Values(times[a]))))
		}
	}
	return arrows
}

// spans lists rising numbers, with a dash for four or more in a row: "1,2,5–9".
func spans(numbers []int) string { return wording.Ranges(numbers, 4, "–") }

// graphChart returns a page that fits an automaton, or false if it is illegible.
func graphChart(states []statechart.State, arrows []statechart.Arrow) (chart.Chart, bool) {
	if len(arrows) > maxArrows {
		return chart.Chart{}, false
	}
	layout, ok := statechart.Arrange(states, arrows)
	if !ok {
		return chart.Chart{}, false
	}
	size := layout.Size()
	scale := min(1, (widePage.X-20)/size.X, 340/size.Y)
	return chart.Chart{
		Size:   canvas.Pt(max(scale*size.X+24, 220), scale*size.Y+72),
		Panels: []chart.Panel{{Bare: true, Draw: func(a chart.Area) { layout.Draw(a.Drawing, a.Box) }}},
	}, scale > 0.7
}

// WaitTrigger draws a wait-trigger model as a graph, with a row for each region and
// each state's output under its name. A model that is too large to read gives way
// to its matrix.
func WaitTrigger(w *sched.WaitTrigger) Figure {
	if len(w.States()) == 0 {
		return failedf("there is no wait-trigger model to draw")
	}
	return newFigure("Wait-trigger model", func(view) (chart.Chart, error) {
		if c, ok := waitTriggerGraph(w); ok {
			return c, nil
		}
		c := waitTriggerMatrix(w).chart()
		c.Notes = append(c.Notes, tooLarge)
		return c, nil
	})
}

func waitTriggerGraph(w *sched.WaitTrigger) (chart.Chart, bool) {
	if len(w.States()) > maxStates {
		return chart.Chart{}, false
	}
	waitPen := canvas.Pen{Color: edgeStyles[waitEdge].color, Width: 1.2}
	var states []statechart.State
	var arrows []statechart.Arrow
	for i, at := range waitTriggerPlaces(w) {
		letter, rest, _ := strings.Cut(w.Name(i), "[")
		state := statechart.State{At: at, Name: canvas.Symbol(letter, strings.Replace(rest, "]", "", 1)), Output: w.Output(i),
			Start: slices.Contains(w.Starts(), i), Fill: canvas.White, Pen: statePen}
		if w.States()[i].Elapsed == 0 {
			state.Fill = stateFill
		}
		if states = append(states, state); w.Wait(i) >= 0 {
			arrows = slices.Insert(arrows, 0, statechart.Arrow{From: i, To: w.Wait(i), Label: "w", Pen: waitPen})
		}
		for _, to := range w.Trigger(i) {
			arrows = append(arrows, statechart.Arrow{From: i, To: to, Label: "t", Pen: arrowPen})
		}
	}
	c, ok := graphChart(states, arrows)
	c.Legend = []chart.Entry{chart.Line(edgeStyles[waitEdge].label, waitPen), chart.Line(edgeStyles[triggerEdge].label, arrowPen)}
	return c, ok
}

// waitTriggerPlaces has a column for each elapsed time. A region has one row, and
// more if its states also differ in other ways.
func waitTriggerPlaces(w *sched.WaitTrigger) []canvas.Point {
	places := make([]canvas.Point, len(w.States()))
	top := 0
	for region := range w.Starts() {
		depth, rows := map[int]int{}, 0
		for i, s := range w.States() {
			if s.Region == region {
				places[i] = canvas.Pt(float64(s.Elapsed), -float64(top+depth[s.Elapsed]))
				depth[s.Elapsed]++
				rows = max(rows, depth[s.Elapsed])
			}
		}
		top += rows
	}
	return places
}

// waitTriggerMatrix lists the states region by region, so that waiting is a diagonal.
func waitTriggerMatrix(w *sched.WaitTrigger) matrix {
	states := w.States()
	order, rank := make([]int, len(states)), make([]int, len(states))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(states[a].Region, states[b].Region), cmp.Compare(states[a].Elapsed, states[b].Elapsed))
	})
	for place, i := range order {
		rank[i] = place
	}
	return matrix{noun: "state", size: len(states), name: func(place int) string { return w.Name(order[place]) }, edges: func(yield func(edge) bool) {
		for i := range states {
			if to := w.Wait(i); to >= 0 && !yield(edge{from: rank[i], to: rank[to], kind: waitEdge}) {
				return
			}
			for _, to := range w.Trigger(i) {
				if !yield(edge{from: rank[i], to: rank[to], kind: triggerEdge}) {
					return
				}
			}
		}
	}}
}

// loopName counts loops from 1, as messages do.
func loopName(index int) string { return "loop " + strconv.Itoa(index+1) }
