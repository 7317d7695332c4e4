// Package statechart owns the drawing of small automata. The caller places the
// states; this package bends each arrow around them, finds a free spot for each
// label, and says so when there is none.
package statechart

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/etcetera-go/etcetera/etc/internal/draw/canvas"
	"github.com/etcetera-go/etcetera/etc/internal/draw/chart"
)

// Sizes in points.
const (
	nameSize  = 10
	labelSize = 8
	minRadius = 15
	// maxRadius holds a name of about ten characters.
	maxRadius = 30
	// shortestArrow leaves room for a label and an arrowhead between neighbours.
	shortestArrow = 42
)

// A State is a circle with a name.
type State struct {
	// At is in units of the distance between neighbours.
	At   canvas.Point
	Name canvas.Label
	// Output, if set, is written under the name.
	Output string
	// A Start has an arrow from nowhere.
	Start bool
	Fill  canvas.Color
	Pen   canvas.Pen
}

// An Arrow joins two states, given by index, or a state to itself.
type Arrow struct {
	From, To int
	Label    string
	Pen      canvas.Pen
}

// A Layout is an automaton that is ready to draw.
type Layout struct {
	states []State
	radius float64
	routes []route
	box    r2.Box
}

type route struct {
	Arrow
	// line has even steps, and outline only the corners that show.
	line, outline []canvas.Point
	label         canvas.Text
}

// Circle returns the place of state i of n around a circle, clockwise from the left.
func Circle(i, n int) canvas.Point {
	if n == 1 {
		return canvas.Point{}
	}
	return chart.Polar(canvas.Point{}, 0.5/math.Sin(math.Pi/float64(n)), math.Pi-2*math.Pi*float64(i)/float64(n))
}

// Arrange lays an automaton out. It reports false if that cannot be done legibly.
func Arrange(states []State, arrows []Arrow) (*Layout, bool) {
	radius := float64(minRadius)
	for _, s := range states {
		if radius = max(radius, s.Name.Width(nameSize)/2+4); s.Output != "" {
			radius = max(radius, minRadius+3, s.Name.Width(nameSize)/2+7)
		}
	}
	if len(states) == 0 || radius > maxRadius {
		return nil, false
	}
	for _, stretch := range []float64{1, 1.35} {
		l := &Layout{radius: radius}
		for _, s := range states {
			s.At = r2.Scale(stretch*(2*radius+shortestArrow), s.At)
			l.states = append(l.states, s)
		}
		if l.route(arrows) && l.placeLabels() {
			l.measure()
			return l, true
		}
	}
	return nil, false
}

func (l *Layout) measure() {
	l.box = r2.Box{Min: l.states[0].At, Max: l.states[0].At}
	include := func(p canvas.Point, margin float64) {
		l.box.Min = canvas.Pt(min(l.box.Min.X, p.X-margin), min(l.box.Min.Y, p.Y-margin))
		l.box.Max = canvas.Pt(max(l.box.Max.X, p.X+margin), max(l.box.Max.Y, p.Y+margin))
	}
	for _, s := range l.states {
		include(s.At, l.radius+2)
	}
	for _, r := range l.routes {
		for _, p := range r.line {
			include(p, 2)
		}
		if r.Label != "" {
			include(r.label.Box().Min, 2)
			include(r.label.Box().Max, 2)
		}
	}
}

// Size returns the room that the automaton takes at its natural scale.
func (l *Layout) Size() canvas.Point { return l.box.Size() }

// Draw fits the automaton into the middle of a box.
func (l *Layout) Draw(d *canvas.Drawing, box r2.Box) {
	scale := min(box.Size().X/l.Size().X, box.Size().Y/l.Size().Y, 1.25)
	place := func(p canvas.Point) canvas.Point {
		return r2.Add(box.Center(), r2.Scale(scale, r2.Sub(p, l.box.Center())))
	}
	for _, r := range l.routes {
		var line []canvas.Point
		for _, p := range r.line {
			line = append(line, place(p))
		}
		chart.Arrow(d, r.Pen, line)
	}
	for _, r := range l.routes {
		if r.Label != "" {
			r.label.At, r.label.Size = place(r.label.At), scale*labelSize
			d.Polygons(canvas.White, canvas.Pen{}, canvas.Corners(canvas.Grow(r.label.Box(), scale)))
			d.Write(r.label)
		}
	}
	for _, s := range l.states {
		s.At = place(s.At)
		s.draw(d, scale*l.radius, scale)
	}
}

func (s State) draw(d *canvas.Drawing, radius, scale float64) {
	d.Circles(s.Fill, s.Pen, radius, s.At)
	name := canvas.Text{Label: s.Name, At: r2.Add(s.At, canvas.Pt(0, scale)), Anchor: canvas.Middle, Size: scale * nameSize, Color: chart.Ink}
	if s.Output != "" {
		name.At.Y += 5.5 * scale
		const drop = 0.12 // of the line between name and output, in radians
		d.Lines(canvas.Pen{Color: s.Pen.Color, Width: 0.5}, []canvas.Point{chart.Polar(s.At, radius, math.Pi+drop), chart.Polar(s.At, radius, -drop)})
		d.Write(canvas.Text{Label: canvas.Plain(s.Output), At: r2.Add(s.At, canvas.Pt(0, -0.52*radius)), Anchor: canvas.Middle, Size: scale * labelSize, Color: chart.Ink})
	}
	d.Write(name)
}
