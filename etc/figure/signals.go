package figure

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/draw/canvas"
	"github.com/etcetera-go/etcetera/etc/internal/draw/chart"
	"github.com/etcetera-go/etcetera/etc/sim"
)

const (
	// maxPanels is as many loops as fit on a page, one above the other.
	maxPanels = 6
	// columnBudget is shared by the curves of a figure. At up to four points for a
	// column it keeps the densest SVG near 60 kB.
	columnBudget = 2400
	// maxColumns makes a column of a wide page half a point wide.
	maxColumns = 900
)

// A signal is a vector that changes over time.
type signal struct {
	rows func(sim.Trace) [][]float64
	// A held signal keeps each value until the next time.
	held bool
	pen  canvas.Pen
}

var (
	truePen      = canvas.Pen{Color: chart.Muted, Width: 0.9, Dash: 2.5}
	heldPen      = canvas.Pen{Color: chart.Muted, Width: 1}
	referencePen = canvas.Pen{Color: chart.Muted, Width: 1.2, Dash: 0.6}
)

// States draws each loop's true state, dashed, and the state as it was last sampled,
// solid. It takes [Figure.Between] and [Figure.Loops].
func States(run *sim.Result) Figure {
	return runFigure("True and held states", run, maxPanels, func(e excerpt) (chart.Chart, error) {
		return e.sampled("state", "x", e.stateNames(), func(t sim.Trace) [][]float64 { return t.States }, func(t sim.Trace) [][]float64 { return t.Held })
	})
}

// Outputs is [States] for what is measured, noise included. It draws the states of a loop that
// measures just those.
func Outputs(run *sim.Result) Figure {
	either := func(name string, states func(sim.Trace) [][]float64) func(sim.Trace) [][]float64 {
		return func(t sim.Trace) [][]float64 {
			if rows := rowsOf(t, name); rows != nil {
				return rows
			}
			return states(t)
		}
	}
	return runFigure("Measured and held outputs", run, maxPanels, func(e excerpt) (chart.Chart, error) {
		return e.sampled("output", "y", nil, either("y", func(t sim.Trace) [][]float64 { return t.States }), either("yh", func(t sim.Trace) [][]float64 { return t.Held }))
	})
}

// rowsOf returns one of a trace's further signals, such as "y", with a row for each time.
func rowsOf(t sim.Trace, name string) (rows [][]float64) {
	for _, s := range t.Signals {
		if strings.TrimRight(s.Name, "0123456789") != name || len(s.Values) != len(t.Times) {
			continue
		}
		if rows == nil {
			rows = make([][]float64, len(t.Times))
		}
		for i, value := range s.Values {
			rows[i] = append(rows[i], value)
		}
	}
	return rows
}

// sampled draws a vector with its held copy, and with the reference if that is one for this vector.
func (e excerpt) sampled(noun, letter string, names []string, present, held func(sim.Trace) [][]float64) (chart.Chart, error) {
	signals := []signal{{rows: held, held: true, pen: heldPen}, {rows: present, pen: truePen}}
	legend := []chart.Entry{chart.Line(map[string]string{"x": "true", "y": "measured"}[letter], truePen), chart.Line("held", heldPen)}
	width := func(rows [][]float64) int { return len(slices.Concat(rows[:min(len(rows), 1)]...)) }
	if !slices.ContainsFunc(e.loops, func(i int) bool {
		t := e.run.Loops[i]
		r := width(rowsOf(t, "r"))
		return r == 0 || r != width(present(t)) || letter == "x" && r == width(rowsOf(t, "y"))
	}) {
		signals = append(signals, signal{rows: func(t sim.Trace) [][]float64 { return rowsOf(t, "r") }, pen: referencePen})
		legend = append(legend, chart.Line("reference", referencePen))
	}
	c, err := e.signals(noun, letter, names, signals...)
	c.Legend = append(c.Legend, legend...)
	return c, err
}

// stateNames returns the names that the loops of the excerpt share, or nil.
func (e excerpt) stateNames() []string {
	var shown sim.Result
	for _, i := range e.loops {
		shown.Loops = append(shown.Loops, e.run.Loops[i])
	}
	return shown.StateNames()
}

// Inputs draws each loop's inputs. It takes [Figure.Between] and [Figure.Loops].
func Inputs(run *sim.Result) Figure {
	inputs := signal{rows: func(t sim.Trace) [][]float64 { return t.Inputs }, held: true, pen: canvas.Pen{Width: 1}}
	return runFigure("Inputs", run, maxPanels, func(e excerpt) (chart.Chart, error) { return e.signals("input", "u", nil, inputs) })
}

// signals draws vectors of one length, with a colour for each component.
func (e excerpt) signals(noun, letter string, names []string, signals ...signal) (chart.Chart, error) {
	most := 0
	c, err := e.stack(func(t sim.Trace) (chart.Panel, error) {
		y := chart.Numbers(noun, math.Inf(1), math.Inf(-1))
		if len(t.Times) == 0 || len(signals[0].rows(t)) == 0 {
			return chart.Panel{}, errBadTrace
		}
		n := len(signals[0].rows(t)[0])
		most, n = max(most, n), min(n, len(chart.Series))
		var curves []curve
		for _, s := range signals {
			thinned, err := s.thin(t, e, n, min(maxColumns, columnBudget/max(n*len(signals)*len(e.loops), 1)))
			if err != nil {
				return chart.Panel{}, err
			}
			curves = append(curves, thinned...)
		}
		for _, c := range curves {
			for _, p := range c.points {
				y.Min, y.Max = min(y.Min, p.Y), max(y.Max, p.Y)
			}
		}
		if y.Min > y.Max { // there are no components
			y.Min, y.Max = 0, 0
		}
		return chart.Panel{Y: y.Padded(), Draw: func(a chart.Area) {
			for _, c := range curves {
				c.draw(a)
			}
		}}, nil
	})
	if err == nil && most == 0 {
		err = badinput.Errorf("there is no %s to draw", noun)
	}
	for i := range min(most, len(chart.Series)) {
		c.Legend = append(c.Legend, chart.Entry{Label: partLabel(letter, i, names), Fill: chart.Series[i]})
	}
	if most > len(chart.Series) {
		c.Notes = []string{fmt.Sprintf("The first %d of %d %ss.", len(chart.Series), most, noun)}
	}
	return c, err
}

var errBadTrace = errors.New("the trace needs rising times, each with a row of finite values")

// A curve is one component of a signal, as points of time and value.
type curve struct {
	pen    canvas.Pen
	points []canvas.Point
}

func (c curve) draw(a chart.Area) {
	line := make([]canvas.Point, len(c.points))
	for i, p := range c.points {
		line[i] = a.At(p.X, p.Y)
	}
	a.Lines(c.pen, chart.Simplify(line, chart.Hairline))
}

// thin returns the first n components, cut to the excerpt and thinned to a number of
// columns.
func (s signal) thin(t sim.Trace, e excerpt, n, columns int) ([]curve, error) {
	rows := s.rows(t)
	if len(rows) != len(t.Times) || !slices.IsSorted(t.Times) {
		return nil, errBadTrace
	}
	thinned := slices.Repeat([]chart.Curve{{Column: (e.to - e.from) / float64(columns)}}, n)
	first, _ := slices.BinarySearch(t.Times, e.from)
	for i := max(first-1, 0); i < len(rows) && t.Times[i] <= e.to; i++ {
		next := min(i+1, len(rows)-1)
		start, end := t.Times[i], t.Times[next]
		if !dense.Finite(end-start) || len(rows[i]) < n || len(rows[next]) < n {
			return nil, errBadTrace
		}
		for c := 0; c < n && end >= e.from; c++ {
			a, b := canvas.Pt(start, rows[i][c]), canvas.Pt(end, rows[next][c])
			if s.held {
				b.Y = a.Y
			}
			if !dense.Finite(a.Y) || !dense.Finite(b.Y) {
				return nil, errBadTrace
			}
			// A true state's stretch ends where the next one starts.
			if thinned[c].Add(e.cut(a, b, a)); s.held || end > e.to {
				thinned[c].Add(e.cut(a, b, b))
			}
		}
	}
	curves := make([]curve, n)
	for c := range curves {
		s.pen.Color = chart.Series[c]
		curves[c] = curve{s.pen, thinned[c].Kept()}
	}
	return curves, nil
}

// cut moves an end of the stretch from a to b along it, into the excerpt.
func (e excerpt) cut(a, b, end canvas.Point) canvas.Point {
	if e.from <= end.X && end.X <= e.to {
		return end
	}
	time := min(max(end.X, e.from), e.to)
	share := (time - a.X) / (b.X - a.X)
	return canvas.Pt(time, (1-share)*a.Y+share*b.Y)
}
