package figure

import (
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/draw/canvas"
	"github.com/etcetera-go/etcetera/etc/internal/draw/chart"
	"github.com/etcetera-go/etcetera/etc/sim"
)

// Intervals draws the time before each sample, and its average since the start of the
// run. It takes [Figure.Between] and [Figure.Loops].
func Intervals(run *sim.Result) Figure {
	marker := chart.Marker{Shape: chart.Dot, Color: chart.Blue}
	return runFigure("Inter-sample times", run, maxPanels, func(e excerpt) (chart.Chart, error) {
		c, err := e.stack(func(t sim.Trace) (chart.Panel, error) {
			y := chart.Numbers("interval (s)", 0, 0)
			e.intervals(t, func(_, interval, average float64) { y.Max = max(y.Max, interval, average) })
			if y.Max == 0 {
				y.Max = e.to - e.from
			}
			if !dense.Finite(y.Max) {
				return chart.Panel{}, errBadTrace
			}
			return chart.Panel{Y: y.Padded(), Draw: func(a chart.Area) { e.drawIntervals(a, t, marker) }}, nil
		})
		c.Legend = []chart.Entry{chart.Mark("since the last sample", marker), chart.Line("average so far", averagePen)}
		return c, err
	})
}

func (e excerpt) intervals(t sim.Trace, visit func(time, interval, average float64)) {
	last := t.Phase
	for i, s := range t.Samples {
		if e.holds(s.Time) {
			visit(s.Time, s.Time-last, (s.Time-t.Phase)/float64(i+1))
		}
		last = s.Time
	}
}

// drawIntervals keeps one dot in each cell of a grid, which it coarsens until few
// enough are left.
func (e excerpt) drawIntervals(a chart.Area, t sim.Trace, marker chart.Marker) {
	averages := chart.Curve{Column: 1}
	var dots []canvas.Point
	e.intervals(t, func(time, interval, average float64) {
		averages.Add(a.At(time, average))
		dots = append(dots, a.At(time, interval))
	})
	for cell := 2.0; len(dots) > markerBudget/3/len(e.loops); cell *= 1.4 {
		taken := map[[2]int]bool{}
		dots = slices.DeleteFunc(dots, func(p canvas.Point) bool {
			key := [2]int{int(p.X / cell), int(p.Y / cell)}
			seen := taken[key]
			taken[key] = true
			return seen
		})
	}
	marker.Draw(a.Drawing, min(max(200/float64(len(dots)+1), 1.6), 2.8), dots...)
	a.Lines(averagePen, averages.Points())
}
