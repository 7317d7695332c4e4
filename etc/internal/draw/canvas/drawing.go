// Package canvas owns vector drawings and their file formats.
//
// A [Drawing] is a list of marks, measured in points from the bottom left corner
// of a white page. It does without gonum/plot, whose SVG and PDF are several times
// as large, whose PDF has no Greek letters, and whose PNG loads a LaTeX engine.
package canvas

import (
	"image"
	"image/color"

	"gonum.org/v1/gonum/spatial/r2"
)

// A Point is a place on the page, or a step across it.
type Point = r2.Vec

// Pt returns the point (x, y).
func Pt(x, y float64) Point { return Point{X: x, Y: y} }

// A Color with A = 0 paints nothing.
type Color = color.NRGBA

// White is the colour of the page.
var White = Color{R: 255, G: 255, B: 255, A: 255}

// A Pen strokes lines. The zero value strokes nothing.
type Pen struct {
	Color Color
	Width float64
	// Dash is the length of a dash, or 0 for a solid line.
	Dash float64
}

// dashes returns the lengths of a dash and a gap.
func (p Pen) dashes() []float64 {
	if p.Dash == 0 {
		return nil
	}
	return []float64{p.Dash, 0.5*p.Dash + p.Width}
}

// A Drawing is a page of marks, each painted over the earlier ones.
type Drawing struct {
	Size Point
	// Title is for screen readers and for a file's properties.
	Title string
	marks []mark
}

// A mark paints itself on each kind of page.
type mark interface{ paint(painter) }

type painter interface {
	shape(shape)
	circles(circles)
	cells(cells)
	text(Text)
}

// A shape is a set of lines, or of rings that enclose whatever they wind around.
type shape struct {
	lines  [][]Point
	closed bool
	fill   Color
	pen    Pen
}

type circles struct {
	centres []Point
	radius  float64
	fill    Color
	pen     Pen
}

type cells struct {
	box    r2.Box
	pixels *image.NRGBA
}

func (s shape) paint(p painter)   { p.shape(s) }
func (c circles) paint(p painter) { p.circles(c) }
func (c cells) paint(p painter)   { p.cells(c) }
func (t Text) paint(p painter)    { p.text(t) }

func (d *Drawing) paint(p painter) {
	p.shape(shape{lines: [][]Point{Corners(r2.Box{Max: d.Size})}, closed: true, fill: White})
	for _, m := range d.marks {
		m.paint(p)
	}
}

// Lines strokes open lines.
func (d *Drawing) Lines(pen Pen, lines ...[]Point) { d.add(shape{lines: lines, pen: pen}) }

// Polygons fills and then strokes rings. A hole runs against the ring around it.
func (d *Drawing) Polygons(fill Color, pen Pen, rings ...[]Point) {
	d.add(shape{lines: rings, closed: true, fill: fill, pen: pen})
}

func (d *Drawing) add(s shape) {
	var lines [][]Point
	for _, line := range s.lines {
		if len(line) > 1 {
			lines = append(lines, line)
		}
	}
	if s.lines = lines; len(lines) > 0 {
		d.marks = append(d.marks, s)
	}
}

// Circles fills and then strokes circles of one radius.
func (d *Drawing) Circles(fill Color, pen Pen, radius float64, centres ...Point) {
	if len(centres) > 0 {
		d.marks = append(d.marks, circles{centres, radius, fill, pen})
	}
}

// Cells fills a box with a grid of flat colours. Row 0 of the pixels is the top one.
func (d *Drawing) Cells(box r2.Box, pixels *image.NRGBA) {
	d.marks = append(d.marks, cells{box, pixels})
}

// Write adds a text.
func (d *Drawing) Write(t Text) {
	if t.Label.String() != "" {
		d.marks = append(d.marks, t)
	}
}

// Texts returns all that is written on the drawing.
func (d *Drawing) Texts() []Text {
	var texts []Text
	for _, m := range d.marks {
		if t, ok := m.(Text); ok {
			texts = append(texts, t)
		}
	}
	return texts
}

// Corners returns the ring around a box, anticlockwise.
func Corners(b r2.Box) []Point {
	return []Point{b.Min, Pt(b.Max.X, b.Min.Y), b.Max, Pt(b.Min.X, b.Max.Y)}
}

// Overlap reports whether two boxes share more than an edge.
func Overlap(a, b r2.Box) bool {
	return a.Min.X < b.Max.X && b.Min.X < a.Max.X && a.Min.Y < b.Max.Y && b.Min.Y < a.Max.Y
}

// Grow returns a box with a margin on every side.
func Grow(b r2.Box, margin float64) r2.Box {
	return r2.Box{Min: r2.Sub(b.Min, Pt(margin, margin)), Max: r2.Add(b.Max, Pt(margin, margin))}
}

// shapes returns one shape for each colour, in which neighbours in a row are merged.
func (c cells) shapes() (shapes []shape, rectangles int) {
	size := c.pixels.Bounds().Size()
	corner := func(x, y int) Point {
		return Pt(c.box.Min.X+c.box.Size().X*float64(x)/float64(size.X), c.box.Max.Y-c.box.Size().Y*float64(y)/float64(size.Y))
	}
	index := map[Color]int{}
	for y := range size.Y {
		for x, end := 0, 0; x < size.X; x = end {
			fill := c.pixels.NRGBAAt(x, y)
			for end < size.X && c.pixels.NRGBAAt(end, y) == fill {
				end++
			}
			if fill.A == 0 {
				continue
			}
			i, known := index[fill]
			if !known {
				i, index[fill] = len(shapes), len(shapes)
				shapes = append(shapes, shape{closed: true, fill: fill})
			}
			shapes[i].lines = append(shapes[i].lines, Corners(r2.Box{Min: corner(x, y+1), Max: corner(end, y)}))
			rectangles++
		}
	}
	return shapes, rectangles
}
