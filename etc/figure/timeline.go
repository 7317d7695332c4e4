package figure

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/etcetera-go/etcetera/etc/internal/draw/canvas"
	"github.com/etcetera-go/etcetera/etc/internal/draw/chart"
	"github.com/etcetera-go/etcetera/etc/sim"
)

const (
	// maxRows is as many loops as a timeline fits on a page.
	maxRows = 32
	// markerBudget keeps the markers of the densest SVG near 60 kB.
	markerBudget = 3000
)

// An event is something that a timeline marks.
type event struct {
	label  string
	marker chart.Marker
	times  func(sim.Trace) []float64
}

func sampled(kind sim.Kind) func(sim.Trace) []float64 {
	return func(t sim.Trace) []float64 { return t.SampleTimes(kind) }
}

var events = []event{
	{"sample", chart.Marker{Shape: chart.Cross, Color: chart.Blue}, sampled(sim.Natural)},
	{"early sample", chart.Marker{Shape: chart.Ring, Color: chart.Green}, sampled(sim.Early)},
	{"late sample", chart.Marker{Shape: chart.Triangle, Color: chart.Orange}, sampled(sim.Late)},
	{"missed deadline", chart.Marker{Shape: chart.Stroke, Color: chart.Ink}, func(t sim.Trace) []float64 { return t.Missed }},
	{"lost or dropped", chart.Marker{Shape: chart.Dot, Color: chart.Purple}, func(t sim.Trace) []float64 {
		return slices.Sorted(slices.Values(slices.Concat(t.Lost, t.Dropped)))
	}},
	{"collision", chart.Marker{Shape: chart.Diamond, Color: chart.Vermilion}, func(t sim.Trace) (times []float64) {
		for _, s := range t.Samples {
			if s.Collided {
				times = append(times, s.Time)
			}
		}
		return times
	}},
}

// Timeline draws when each loop samples, and marks early and late samples, missed
// deadlines, samples that did not arrive, and collisions. A loop that runs alone and on time has a row
// for each of its triggers. It takes [Figure.Between] and [Figure.Loops].
func Timeline(run *sim.Result) Figure {
	title := "Sampling times"
	if run != nil && run.Scheduled {
		title += " under the scheduler"
	} else if run != nil && len(run.Loops) > 1 {
		title += " without a scheduler"
	}
	if run != nil && len(run.Loops) == 1 && run.Loops[0].Triggers > 0 && len(run.Collisions)+run.Missed() == 0 {
		run = byTrigger(*run)
	}
	return runFigure(title, run, maxRows, func(e excerpt) (chart.Chart, error) {
		n := len(e.loops)
		c := chart.Chart{Size: canvas.Pt(widePage.X, 86+float64(n)*max(16, min(30, 180/float64(n))))}
		times, busiest := e.eventTimes()
		// Where the shapes of markers would run together, they become strokes in lanes.
		dense := busiest > 130 || busiest*n > markerBudget/2
		for k, ev := range events {
			if dense {
				ev.marker.Shape = chart.Stroke
			}
			if occurs(times[k]) {
				c.Legend = append(c.Legend, chart.Mark(ev.label, ev.marker))
			}
		}
		if busiest == 0 {
			c.Notes = []string{"No loop samples in this time."}
		}
		y := chart.Names("", n, func(row int) string { return e.name(e.loops[n-1-row]) })
		c.Panels = []chart.Panel{{Y: y, Draw: func(a chart.Area) {
			if dense {
				drawLanes(a, times, len(c.Legend))
				return
			}
			e.drawCollisions(a)
			drawMarkers(a, times, min(max(0.4*a.Box.Size().X/float64(busiest+1), 2), 3.6, a.Box.Size().Y/float64(n)/4.5))
		}}}
		return c, nil
	})
}

// byTrigger returns the run of one loop as that of a loop for each of its triggers.
func byTrigger(run sim.Result) *sim.Result {
	whole := run.Loops[0]
	run.Loops = nil
	for i := range whole.Triggers {
		others := func(s sim.Sample) bool { return !slices.Contains(s.Triggers, i) }
		run.Loops = append(run.Loops, sim.Trace{Name: fmt.Sprint("trigger ", i+1), Samples: slices.DeleteFunc(slices.Clone(whole.Samples), others)})
	}
	return &run
}

// eventTimes returns the times shown, by event and loop, and the most samples of a loop.
func (e excerpt) eventTimes() (times [][][]float64, busiest int) {
	times = make([][][]float64, len(events))
	for row, loop := range e.loops {
		for k, ev := range events {
			times[k] = append(times[k], slices.DeleteFunc(slices.Clone(ev.times(e.run.Loops[loop])), func(t float64) bool { return !e.holds(t) }))
		}
		busiest = max(busiest, len(times[0][row])+len(times[1][row])+len(times[2][row]))
	}
	return times, busiest
}

func drawMarkers(a chart.Area, times [][][]float64, radius float64) {
	for k, ev := range events {
		var points []canvas.Point
		for row, times := range times[k] {
			for _, t := range times {
				points = append(points, a.At(t, a.Y.Max-0.5-float64(row)))
			}
		}
		if ev.marker.Shape == chart.Diamond {
			ev.marker.Draw(a.Drawing, 1.5*radius, points...) // around the sample's own marker
		} else {
			ev.marker.Draw(a.Drawing, radius, points...)
		}
	}
}

func occurs(rows [][]float64) bool {
	return slices.ContainsFunc(rows, func(times []float64) bool { return len(times) > 0 })
}

// drawLanes gives each kind of event that occurs a lane in every row. It draws a
// stroke at each time, and one bar for strokes that would touch.
func drawLanes(a chart.Area, times [][][]float64, lanes int) {
	const halfWidth = 0.35
	gap := max(1, a.Box.Size().X*float64(len(times[0])*lanes)/markerBudget)
	lane := min(0.8/float64(lanes), 0.4)
	lift := lane * float64(lanes+1) / 2
	for k, ev := range events {
		if !occurs(times[k]) {
			continue
		}
		lift -= lane
		var bars [][]canvas.Point
		for row, times := range times[k] {
			y := a.Y.Max - 0.5 - float64(row) + lift
			for first, last := 0, 0; first < len(times); first = last + 1 {
				for last = first; last+1 < len(times) && a.At(times[last+1], y).X-a.At(times[last], y).X < gap; {
					last++
				}
				low, high := a.At(times[first], y-0.45*lane), a.At(times[last], y+0.45*lane)
				bars = append(bars, canvas.Corners(r2.NewBox(low.X-halfWidth, low.Y, high.X+halfWidth, high.Y)))
			}
		}
		a.Polygons(ev.marker.Color, canvas.Pen{}, bars...)
	}
}

// drawCollisions joins the rows at each collision of a loop that is shown.
func (e excerpt) drawCollisions(a chart.Area) {
	var lines [][]canvas.Point
	for _, c := range e.run.Collisions {
		if e.holds(c.Time) && len(lines) < markerBudget && slices.ContainsFunc(c.Loops, func(i int) bool { return slices.Contains(e.loops, i) }) {
			lines = append(lines, a.Up(c.Time))
		}
	}
	a.Lines(canvas.Pen{Color: chart.Mix(chart.Vermilion, canvas.White, 0.7), Width: 1}, lines...)
}
