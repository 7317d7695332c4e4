package figure

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/draw/canvas"
	"github.com/etcetera-go/etcetera/etc/internal/draw/chart"
	"github.com/etcetera-go/etcetera/etc/petc"
)

const (
	// maxSpiral is the most samples that can be told apart on a disc, and maxNumbered
	// the most whose numbers fit between its rim and its middle.
	maxSpiral, maxNumbered = 200, 8
	// flatness is how far, as a share of its length, a state may lie from a plane and
	// still be drawn in it. It is far less than a hairline.
	flatness = 1e-5
)

// cycleStates returns each sample of a cycle, and the one after the last, at length 1.
func cycleStates(a *petc.Average) ([][]float64, error) {
	var states [][]float64
	flows := map[int]*mat.Dense{}
	for x := slices.Clone(a.State); ; {
		norm := floats.Norm(x, 2)
		if len(x) != a.Loop.Dim() || !dense.Finite(1/norm) || !dense.Finite(norm) {
			return nil, badinput.Errorf("the cycle cannot be followed from the state %v", a.State)
		}
		floats.Scale(1/norm, x)
		if states = append(states, x); len(states) > len(a.Cycle) {
			return states, nil
		}
		k := a.Cycle[len(states)-1]
		if flows[k] == nil {
			var err error
			if flows[k], err = a.Loop.Flow(float64(k) * a.Loop.Period()); err != nil {
				return nil, err
			}
		}
		var next mat.VecDense
		next.MulVec(flows[k], mat.NewVecDense(len(x), x))
		x = next.RawVector().Data
	}
}

// flatten returns a plane that holds all the states, if there is one, and their
// angles in it, each within a half turn of the one before.
func flatten(states [][]float64) (v view, angles []float64, ok bool) {
	n := len(states[0])
	if v.u, v.v = []float64{1, 0}, []float64{0, 1}; n > 2 {
		v.u, v.v = states[0], across(states)
	}
	for i, x := range states {
		a, b := floats.Dot(x, v.u), floats.Dot(x, v.v)
		if floats.Distance(x, plane{make([]float64, n), v.u, v.v}.at(a, b), 2) > flatness {
			return v, nil, false
		}
		if angles = append(angles, math.Atan2(b, a)); i > 0 {
			angles[i] = angles[i-1] + math.Remainder(angles[i]-angles[i-1], 2*math.Pi)
		}
	}
	return v, angles, true
}

// across returns a unit vector at right angles to the first state: towards the first
// other state that is off its line, or else towards an axis.
func across(states [][]float64) []float64 {
	u := states[0]
	axis := make([]float64, len(u))
	axis[floats.MinIdx(floats.MulTo(make([]float64, len(u)), u, u))] = 1
	var rest []float64
	for _, x := range append(slices.Clone(states), axis) {
		if rest = floats.AddScaledTo(make([]float64, len(u)), x, -floats.Dot(x, u), u); floats.Norm(rest, 2) > flatness {
			break
		}
	}
	floats.Scale(1/floats.Norm(rest, 2), rest)
	return rest
}

func cycleOnCones(average *petc.Average, v view, angles []float64) (chart.Chart, error) {
	d, err := deadlineDisc(average.Loop, v)
	if from, to := slices.Min(angles), slices.Max(angles); to-from < math.Pi/2 {
		spare := max(0.2, (1.3-(to-from))/2)
		d = d.wedge(from-spare, to+spare)
	}
	s := spiral{average.Cycle, angles}
	c := d.chart(s.draw)
	legend := "Each dot is a sample."
	if s.numbered() {
		legend = "Each sample shows the checks until the next."
	}
	c.Notes = append([]string{averageNote(average), legend, "Only its direction is true; the cycle closes on the dashed line."}, c.Notes...)
	c.Size.Y += 10
	return c, err
}

// A spiral draws each sample of a cycle nearer the middle, so that none hides another.
type spiral struct {
	cycle  []int
	angles []float64
}

func (s spiral) numbered() bool { return len(s.cycle) <= maxNumbered }

func (s spiral) step() float64 { return min(0.7/float64(len(s.cycle)), 0.3) }

// at returns the point at a share of the way from sample i to the next.
func (s spiral) at(a chart.Area, i int, share float64) canvas.Point {
	next := s.angles[min(i+1, len(s.cycle))]
	return polar(a, 0.92-s.step()*(float64(i)+share), s.angles[i]+share*(next-s.angles[i]))
}

func (s spiral) draw(a chart.Area) {
	last := len(s.cycle)
	closing := []canvas.Point{polar(a, 1, s.angles[0]), polar(a, -1, s.angles[0])}
	if slices.Max(s.angles)-slices.Min(s.angles) < math.Pi/2 { // it closes on the same side
		closing[1] = a.At(0, 0)
	}
	a.Lines(canvas.Pen{Color: canvas.White, Width: 0.9}, closing)
	a.Lines(canvas.Pen{Color: chart.Ink, Width: 0.9, Dash: 3}, closing)
	samples := make([]canvas.Point, last+1)
	for i := range samples {
		samples[i] = s.at(a, i, 0)
	}
	dot := 1.7
	if s.numbered() {
		dot = min(0.56*s.step()*(a.At(1, 0).X-a.At(0, 0).X), 6)
	}
	s.drawSteps(a, dot)
	a.Circles(chart.Ink, canvas.Pen{Color: canvas.White, Width: 0.9}, max(0.6*dot, 2.4), samples[last])
	a.Circles(canvas.White, canvas.Pen{Color: chart.Ink, Width: 0.7}, dot, samples[:last]...)
	for i, k := range s.cycle {
		if label := canvas.Plain(strconv.Itoa(k)); s.numbered() {
			a.Write(canvas.Text{Label: label, At: samples[i], Anchor: canvas.Middle, Size: min(1.3*dot, 1.6*dot/label.Width(1)), Color: chart.Ink})
		}
	}
}

// drawSteps joins the samples with white lines on a dark edge, which show on any cone.
func (s spiral) drawSteps(a chart.Area, dot float64) {
	var lines, outlines [][]canvas.Point
	for i := range s.cycle {
		var line []canvas.Point
		for share := 0.0; share <= 1; share += 1.0 / 128 {
			if p := s.at(a, i, share); r2.Norm(r2.Sub(p, s.at(a, i, 1))) > dot {
				line = append(line, p)
			}
		}
		lines, outlines = append(lines, line), append(outlines, chart.Simplify(line, 0.1))
	}
	if !s.numbered() {
		a.Lines(canvas.Pen{Color: chart.Veil(chart.Ink, 0.4), Width: 1.5}, outlines...)
		a.Lines(canvas.Pen{Color: canvas.White, Width: 0.6}, outlines...)
		return
	}
	a.Lines(canvas.Pen{Color: chart.Veil(chart.Ink, 0.55), Width: 2.6}, outlines...)
	for _, line := range lines {
		chart.Arrow(a.Drawing, canvas.Pen{Color: canvas.White, Width: 1.2}, line)
	}
}
