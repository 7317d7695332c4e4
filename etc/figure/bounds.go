package figure

import (
	"math"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/draw/canvas"
	"github.com/etcetera-go/etcetera/etc/internal/draw/chart"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// maxBars keeps a bar about two points wide.
const maxBars = 200

// Bounds draws the proved bounds on each region's inter-sample time, and within
// them any times that simulation found. An exact model's regions have one time each.
func Bounds(model Model) Figure {
	return newFigure("Inter-sample time of each region", func(view) (chart.Chart, error) {
		t, err := trafficOf(model, 0)
		if err != nil {
			return chart.Chart{}, err
		}
		b := newBars("region", len(t.regions), t.name)
		top := 0.0
		for _, r := range t.regions {
			top = max(top, r.upper)
		}
		c := b.chart(chart.Numbers("time (s)", 0, top), func(a chart.Area) { t.drawBounds(a, b) })
		if c.Legend = []chart.Entry{chart.Line("deadline", lowerPen)}; !t.hasDeadlines() {
			c.Legend = []chart.Entry{chart.Line("proved lower bound", lowerPen), chart.Line("proved upper bound", upperPen)}
		}
		if slices.ContainsFunc(t.regions, func(r region) bool { return r.longest > 0 }) {
			c.Legend = append(c.Legend, chart.Patch("simulated times", barFill))
		}
		return c, nil
	})
}

var (
	lowerPen = canvas.Pen{Color: chart.Blue, Width: 1.6}
	upperPen = canvas.Pen{Color: chart.Vermilion, Width: 1.6}
	barFill  = chart.Mix(chart.Sky, canvas.White, 0.5)
)

func (t traffic) hasDeadlines() bool {
	return t.period > 0 && !slices.ContainsFunc(t.regions, func(r region) bool { return r.lower < r.upper })
}

func (t traffic) drawBounds(a chart.Area, b bars) {
	proved := b.merge(func(i int) (lo, hi float64) { return t.regions[i].lower, t.regions[i].upper })
	if t.hasDeadlines() {
		b.fill(a, barFill, b.merge(func(i int) (lo, hi float64) { return 0, t.regions[i].upper }))
		b.caps(a, lowerPen, proved, 1)
		return
	}
	b.fill(a, chart.Faint, proved)
	b.fill(a, barFill, b.merge(func(i int) (lo, hi float64) {
		if r := t.regions[i]; r.longest > 0 {
			return r.shortest, r.longest
		}
		return math.Inf(1), math.Inf(-1) // no run could be simulated
	}))
	b.caps(a, upperPen, proved, 1)
	b.caps(a, lowerPen, proved, 0)
}

// bars stand for things in a row, one for each block of them.
type bars struct {
	noun     string
	n, block int
	name     func(int) string
}

func newBars(noun string, n int, name func(int) string) bars {
	return bars{noun, n, (n + maxBars - 1) / maxBars, name}
}

func (b bars) chart(y chart.Axis, draw func(chart.Area)) chart.Chart {
	c := chart.Chart{Size: widePage, X: chart.Names(b.noun, b.n, b.name), Panels: []chart.Panel{{Y: y.Padded(), Draw: draw}}}
	if b.n <= 24 {
		c.Size = squarePage
	}
	if b.block > 1 {
		c.Notes = []string{"Each bar spans " + wording.Count(b.block, b.noun) + "."}
	}
	return c
}

// merge returns the lowest and the highest value of each bar.
func (b bars) merge(span func(i int) (lo, hi float64)) [][2]float64 {
	spans := slices.Repeat([][2]float64{{math.Inf(1), math.Inf(-1)}}, (b.n+b.block-1)/b.block)
	for i := range b.n {
		lo, hi := span(i)
		s := &spans[i/b.block]
		s[0], s[1] = min(s[0], lo), max(s[1], hi)
	}
	return spans
}

func (b bars) sides(bar int) (left, right float64) {
	gap := 0.14
	if b.n > 100 {
		gap = 0
	}
	return float64(bar*b.block) - 0.5 + gap, float64(min((bar+1)*b.block, b.n)) - 0.5 - gap
}

func (b bars) fill(a chart.Area, c canvas.Color, spans [][2]float64) {
	var rings [][]canvas.Point
	for bar, s := range spans {
		if left, right := b.sides(bar); s[0] <= s[1] {
			rings = append(rings, a.Rectangle(left, s[0], right, s[1]))
		}
	}
	a.Polygons(c, canvas.Pen{}, rings...)
}

// caps draws a line across the lower (0) or the upper (1) end of each bar.
func (b bars) caps(a chart.Area, pen canvas.Pen, spans [][2]float64, end int) {
	var lines [][]canvas.Point
	for bar, s := range spans {
		left, right := b.sides(bar)
		lines = append(lines, []canvas.Point{a.At(left, s[end]), a.At(right, s[end])})
	}
	a.Lines(pen, lines...)
}
