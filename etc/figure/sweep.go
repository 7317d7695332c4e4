package figure

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/draw/canvas"
	"github.com/etcetera-go/etcetera/etc/internal/draw/chart"
	"github.com/etcetera-go/etcetera/etc/petc"
)

// maxMarkedValues is where the markers of a sweep would run into each other.
const maxMarkedValues = 100

// Sweep draws an average inter-sample time, or a decay rate, against a parameter. The line follows
// the proved lower bound, and a band reaches to the upper one where they differ.
// Rows that are unstable, or not proved stable, are marked.
func Sweep(s *petc.Sweep) Figure { return Sweeps(map[string]*petc.Sweep{"proved lower bound": s}) }

// Sweeps draws up to eight sweeps of one parameter together, each under its name.
func Sweeps(named map[string]*petc.Sweep) Figure {
	if len(named) == 0 || len(named) > len(chart.Series) {
		return failedf("a figure holds 1 to %d sweeps, not %d", len(chart.Series), len(named))
	}
	named = maps.Clone(named)
	title, label := "Average inter-sample time", "SAIST (s)"
	rates := slices.ContainsFunc(slices.Collect(maps.Values(named)), func(s *petc.Sweep) bool { return s != nil && len(s.Rows) > 0 && s.Rows[0].Stability != nil })
	if rates {
		title, label = "Decay rate", "decay rate (1/s)"
	}
	return newFigure(title, func(view) (chart.Chart, error) {
		c := chart.Chart{Size: canvas.Pt(380, 240), X: chart.Axis{Min: math.Inf(1), Max: math.Inf(-1)}}
		y := chart.Numbers(label, 0, 0)
		var curves [][]sweepPoint
		for i, name := range slices.Sorted(maps.Keys(named)) {
			points, err := sweepPoints(named[name], rates)
			if err != nil {
				return c, err
			}
			if label := canvas.Plain(named[name].Parameter); i == 0 {
				c.X.Label = label
			} else if label.String() != c.X.Label.String() {
				return c, badinput.Errorf("the sweeps vary different parameters: %q and %q", c.X.Label, label)
			}
			for _, p := range points {
				c.X.Min, c.X.Max, y.Min, y.Max = min(c.X.Min, p.value), max(c.X.Max, p.value), min(y.Min, p.lower), max(y.Max, p.upper)
			}
			if !rates && named[name].Rows[0].Average.Largest {
				y.Label = canvas.Plain("average (s)")
			}
			curves, c.Legend = append(curves, points), append(c.Legend, chart.Line(name, sweepPen(i)))
		}
		c.X, c.Legend = c.X.Padded(), append(c.Legend, sweepLegend(curves)...)
		c.Panels = []chart.Panel{{Y: y.Padded(), Draw: func(a chart.Area) {
			for i, points := range curves {
				drawSweep(a, sweepPen(i), points)
			}
		}}}
		return c, nil
	})
}

type sweepPoint struct {
	value, lower, upper float64
	verdict             petc.Verdict // empty if the row has none
}

// doubtMarks single out the rows that are not proved stable.
var doubtMarks = []struct {
	verdict petc.Verdict
	label   string
	marker  chart.Marker
}{
	{petc.Unstable, "unstable", chart.Marker{Shape: chart.Cross, Color: chart.Ink}},
	{petc.Undecided, "not proved stable", chart.Marker{Shape: chart.Triangle, Color: chart.Muted}},
}

func (p sweepPoint) exact() bool { return p.lower == p.upper }

// sweepPen dashes all lines but the first, which shows through where they agree.
func sweepPen(i int) canvas.Pen {
	pen := canvas.Pen{Color: chart.Series[i], Width: 1.3}
	if i > 0 {
		pen.Dash = 4
	}
	return pen
}

// sweepPoints returns those of the rates, or else of the averages. A row with no lower bound
// has none, and one with no upper bound is drawn at its lower one.
func sweepPoints(s *petc.Sweep, rates bool) (points []sweepPoint, _ error) {
	for _, row := range cmp.Or(s, new(petc.Sweep)).Rows {
		p, stability := sweepPoint{value: row.Value}, row.Stability
		if !dense.Finite(row.Value) || rates && stability == nil || !rates && Cycle(row.Average).mistake() != nil {
			return nil, badinput.Errorf("the sweep has no result for the value %v, or one of another kind", row.Value)
		}
		if !rates {
			p.lower, p.upper = row.Average.Seconds()
			stability = row.Average.Stability
		} else if p.lower, p.upper = stability.RateLower, stability.RateUpper; !dense.Finite(p.upper) {
			p.upper = math.Nextafter(p.lower, p.upper)
		}
		if stability != nil {
			p.verdict = stability.Verdict()
		}
		if dense.Finite(p.lower) {
			points = append(points, p)
		}
	}
	if points == nil {
		return nil, badinput.Errorf("there is no sweep to draw")
	}
	slices.SortStableFunc(points, func(a, b sweepPoint) int { return cmp.Compare(a.value, b.value) })
	return points, nil
}

func sweepLegend(curves [][]sweepPoint) []chart.Entry {
	var entries []chart.Entry
	if slices.ContainsFunc(curves, func(c []sweepPoint) bool {
		return len(c) <= maxMarkedValues && slices.ContainsFunc(c, sweepPoint.exact)
	}) {
		entries = append(entries, chart.Mark("exact", chart.Marker{Shape: chart.Dot, Color: chart.Muted}))
	}
	if slices.ContainsFunc(slices.Concat(curves...), func(p sweepPoint) bool { return !p.exact() }) {
		entries = append(entries, chart.Patch("up to the upper bound", chart.Veil(chart.Muted, 0.25)))
	}
	for _, m := range doubtMarks {
		if slices.ContainsFunc(slices.Concat(curves...), func(p sweepPoint) bool { return p.verdict == m.verdict }) {
			entries = append(entries, chart.Mark(m.label, m.marker))
		}
	}
	return entries
}

func drawSweep(a chart.Area, pen canvas.Pen, points []sweepPoint) {
	lower, upper := chart.Curve{Column: 1}, chart.Curve{Column: 1}
	var exact, open []canvas.Point
	var ranges [][]canvas.Point
	for _, p := range points {
		low, high := a.At(p.value, p.lower), a.At(p.value, p.upper)
		lower.Add(low)
		if upper.Add(high); p.exact() {
			exact = append(exact, low)
		} else {
			open, ranges = append(open, low), append(ranges, []canvas.Point{low, high})
		}
	}
	top := upper.Points()
	slices.Reverse(top)
	a.Polygons(chart.Veil(pen.Color, 0.2), canvas.Pen{}, append(lower.Points(), top...))
	if a.Lines(pen, lower.Points()); len(points) <= maxMarkedValues {
		a.Lines(canvas.Pen{Color: pen.Color, Width: 0.6}, ranges...)
		chart.Marker{Shape: chart.Dot, Color: pen.Color}.Draw(a.Drawing, 3.4-pen.Dash/4, exact...)
		chart.Marker{Shape: chart.Ring, Color: pen.Color}.Draw(a.Drawing, 2.4, open...)
	}
	for _, m := range doubtMarks {
		var marked []canvas.Point
		for _, p := range points {
			if p.verdict == m.verdict {
				marked = append(marked, a.At(p.value, p.lower))
			}
		}
		m.marker.Draw(a.Drawing, 4.5, marked...)
	}
}
