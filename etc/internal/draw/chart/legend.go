package chart

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/etcetera-go/etcetera/etc/internal/draw/canvas"
)

// An Entry of a legend explains a patch of colour, a line or a marker.
type Entry struct {
	Label  canvas.Label
	Fill   canvas.Color
	Pen    canvas.Pen
	Marker Marker
}

// Patch returns the entry for an area of one colour.
func Patch(label string, fill canvas.Color) Entry {
	return Entry{Label: canvas.Plain(label), Fill: fill}
}

// Line returns the entry for a line.
func Line(label string, pen canvas.Pen) Entry { return Entry{Label: canvas.Plain(label), Pen: pen} }

// Mark returns the entry for a marker.
func Mark(label string, m Marker) Entry { return Entry{Label: canvas.Plain(label), Marker: m} }

// drawLegend flows the entries in rows at the top, and returns their height.
func drawLegend(d *canvas.Drawing, entries []Entry, room r2.Box) float64 {
	const leading, space = tickSize + 4, 11
	if len(entries) == 0 {
		return 0
	}
	x, rows := room.Min.X, 1.0
	for _, e := range entries {
		sample := 8.0
		if e.Pen.Width > 0 {
			sample = 15
		}
		label := e.Label.Shorten(tickSize, room.Size().X-sample-4)
		width := sample + 4 + label.Width(tickSize)
		if x > room.Min.X && x+width > room.Max.X {
			x, rows = room.Min.X, rows+1
		}
		y := room.Max.Y - leading*(rows-0.6)
		if e.Fill.A > 0 {
			d.Polygons(e.Fill, canvas.Pen{}, canvas.Corners(r2.NewBox(x, y-4, x+sample, y+4)))
		}
		if e.Pen.Width > 0 {
			d.Lines(e.Pen, []canvas.Point{canvas.Pt(x, y), canvas.Pt(x+sample, y)})
		}
		e.Marker.Draw(d, 3, canvas.Pt(x+sample/2, y))
		d.Write(canvas.Text{Label: label, At: canvas.Pt(x+sample+4, y), Size: tickSize, Color: Ink})
		x += width + space
	}
	return leading*rows + 2
}

// A Shape is the outline of a marker.
type Shape int

// The shapes of markers. The zero value draws nothing.
const (
	Dot Shape = iota + 1
	Ring
	Cross
	Diamond
	Triangle
	Stroke
)

// A Marker marks points. Kinds of point differ in shape as well as in colour.
type Marker struct {
	Shape Shape
	Color canvas.Color
}

// Draw marks points with markers of a radius, and leaves out each that would all
// but hide under the one before.
func (m Marker) Draw(d *canvas.Drawing, radius float64, points ...canvas.Point) {
	var apart []canvas.Point
	for _, p := range points {
		if len(apart) == 0 || r2.Norm(r2.Sub(p, apart[len(apart)-1])) > 0.8 {
			apart = append(apart, p)
		}
	}
	pen := canvas.Pen{Color: m.Color, Width: min(0.4*radius, 1.1)}
	switch m.Shape {
	case Dot:
		d.Circles(m.Color, canvas.Pen{}, 0.8*radius, apart...)
	case Ring:
		d.Circles(canvas.White, pen, 0.9*radius, apart...)
	case Cross:
		d.Lines(pen, append(stamp(apart, 1.1*radius, 45, 225), stamp(apart, 1.1*radius, 135, 315)...)...)
	case Diamond:
		d.Polygons(canvas.Color{}, pen, stamp(apart, 1.35*radius, 0, 90, 180, 270)...)
	case Triangle:
		d.Polygons(m.Color, canvas.Pen{}, stamp(apart, 1.2*radius, 90, 210, 330)...)
	case Stroke:
		d.Lines(canvas.Pen{Color: m.Color, Width: 0.8}, stamp(apart, 1.3*radius, 90, 270)...)
	}
}

// stamp returns, around each point, the corners at given angles in degrees.
func stamp(points []canvas.Point, radius float64, degrees ...float64) [][]canvas.Point {
	lines := make([][]canvas.Point, len(points))
	for i, p := range points {
		for _, angle := range degrees {
			lines[i] = append(lines[i], Polar(p, radius, angle*math.Pi/180))
		}
	}
	return lines
}

// Polar returns the point at a distance from a centre, in the direction of an angle.
func Polar(centre canvas.Point, radius, angle float64) canvas.Point {
	sin, cos := math.Sincos(angle)
	return r2.Add(centre, canvas.Pt(radius*cos, radius*sin))
}

// Arrow draws a line that ends in an arrowhead.
func Arrow(d *canvas.Drawing, pen canvas.Pen, line []canvas.Point) {
	const length, halfWidth = 5.5, 2.1
	if len(line) < 2 {
		return
	}
	tip, shaft := line[len(line)-1], len(line)-1
	for shaft > 1 && r2.Norm(r2.Sub(tip, line[shaft-1])) < length {
		shaft--
	}
	if line[shaft-1] == tip {
		return
	}
	back := r2.Unit(r2.Sub(line[shaft-1], tip))
	base, side := r2.Add(tip, r2.Scale(length, back)), canvas.Pt(-halfWidth*back.Y, halfWidth*back.X)
	notch := r2.Add(tip, r2.Scale(0.75*length, back))
	d.Lines(pen, Simplify(append(line[:shaft:shaft], notch), 0.05))
	d.Polygons(pen.Color, canvas.Pen{}, []canvas.Point{tip, r2.Add(base, side), notch, r2.Sub(base, side)})
}
