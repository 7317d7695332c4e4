package figure

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/etcetera-go/etcetera/etc/internal/draw/canvas"
	"github.com/etcetera-go/etcetera/etc/internal/draw/chart"
	"github.com/etcetera-go/etcetera/etc/petc"
)

// Cycle draws the periodic run that has the smallest (or largest) average
// inter-sample time. A run that stays in one plane is drawn on that plane's cones,
// enlarged if it keeps to a narrow wedge. Each sample is in its true direction, and
// the last returns to the line of the first. Any other run is drawn as a row of
// inter-sample times. If no run is known, the figure shows the bounds.
func Cycle(average *petc.Average) Figure {
	if average == nil || average.Lower == nil || average.Upper == nil || average.Loop.Dim() == 0 {
		return failedf("there is no average inter-sample time to draw")
	}
	title := "Smallest average inter-sample time"
	if average.Largest {
		title = "Largest average inter-sample time"
	}
	return newFigure(title, func(view) (chart.Chart, error) {
		if len(average.Cycle) == 0 {
			return averageBounds(average), nil
		}
		if len(average.Cycle) > maxSpiral || average.Loop.Dim() == 1 || !scaleFree(average.Loop) {
			return cycleBars(average), nil
		}
		states, err := cycleStates(average)
		if err != nil {
			return chart.Chart{}, err
		}
		if v, angles, ok := flatten(states); ok {
			return cycleOnCones(average, v, angles)
		}
		return cycleBars(average), nil
	})
}

func averageChecks(a *petc.Average) (lower, upper float64) {
	lower, _ = a.Lower.Float64()
	upper, _ = a.Upper.Float64()
	return lower, upper
}

func averageNote(a *petc.Average) string {
	if lower, upper := averageChecks(a); !a.Exact() {
		return fmt.Sprintf("The average is proved to lie between about %.4g and %.4g checks.", lower, upper)
	}
	return "The average is exactly " + a.Lower.RatString() + " checks."
}

var (
	averagePen = canvas.Pen{Color: chart.Vermilion, Width: 1.2}
	boundsFill = chart.Veil(chart.Vermilion, 0.2)
)

func checksLabel(what string, loop *petc.Loop) string {
	return fmt.Sprintf("%s (checks of %v s)", what, loop.Period())
}

func cycleBars(average *petc.Average) chart.Chart {
	cycle := average.Cycle
	lower, upper := averageChecks(average)
	b := newBars("sample", len(cycle), func(i int) string { return strconv.Itoa(i + 1) })
	y := chart.Numbers(checksLabel("time", average.Loop), 0, max(float64(slices.Max(cycle)), upper))
	y.Whole = true
	c := b.chart(y, func(a chart.Area) {
		b.fill(a, barFill, b.merge(func(i int) (lo, hi float64) { return 0, float64(cycle[i]) }))
		a.Polygons(boundsFill, canvas.Pen{}, a.Rectangle(a.X.Min, lower, a.X.Max, upper))
		a.Lines(averagePen, a.Across(lower), a.Across(upper))
	})
	c.Legend = []chart.Entry{chart.Patch("a periodic run", barFill), chart.Line("proved bounds on the average", averagePen)}
	if average.Exact() {
		c.Legend[1] = chart.Line("its average", averagePen)
	}
	c.Notes = append(c.Notes, averageNote(average))
	return c
}

func averageBounds(average *petc.Average) chart.Chart {
	lower, upper := averageChecks(average)
	estimate := chart.Marker{Shape: chart.Diamond, Color: chart.Blue}
	simulated := average.Simulated > 0 && !math.IsInf(average.Simulated, 0)
	c := chart.Chart{Size: canvas.Pt(squarePage.X, 130), X: chart.Numbers(checksLabel("average", average.Loop), 0, upper).Padded()}
	c.Legend = []chart.Entry{chart.Line("proved bounds", averagePen)}
	if simulated {
		c.X = chart.Numbers(c.X.Label.String(), 0, max(upper, average.Simulated)).Padded()
		c.Legend = append(c.Legend, chart.Mark("simulated estimate", estimate))
	}
	c.Panels = []chart.Panel{{Y: chart.Names("", 1, func(int) string { return "" }), Draw: func(a chart.Area) {
		if a.Polygons(boundsFill, averagePen, a.Rectangle(lower, -0.25, upper, 0.25)); simulated {
			estimate.Draw(a.Drawing, 3.5, a.At(average.Simulated, 0))
		}
	}}}
	c.Notes = []string{averageNote(average), "No periodic run is known."}
	return c
}
