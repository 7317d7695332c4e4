package chart

import (
	"image"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/etcetera-go/etcetera/etc/internal/draw/canvas"
)

// An Area is the part of a drawing inside a panel's axes.
type Area struct {
	*canvas.Drawing
	Box  r2.Box
	X, Y Axis
}

// At returns the point of the page that stands for (x, y).
func (a Area) At(x, y float64) canvas.Point {
	size := a.Box.Size()
	return r2.Add(a.Box.Min, canvas.Pt(a.X.share(x)*size.X, a.Y.share(y)*size.Y))
}

// Rectangle returns the ring with the corners (x0, y0) and (x1, y1).
func (a Area) Rectangle(x0, y0, x1, y1 float64) []canvas.Point {
	return canvas.Corners(r2.Box{Min: a.At(x0, y0), Max: a.At(x1, y1)})
}

// Across returns the horizontal line at y.
func (a Area) Across(y float64) []canvas.Point {
	return []canvas.Point{a.At(a.X.Min, y), a.At(a.X.Max, y)}
}

// Up returns the vertical line at x.
func (a Area) Up(x float64) []canvas.Point {
	return []canvas.Point{a.At(x, a.Y.Min), a.At(x, a.Y.Max)}
}

// Tile fills the area with a grid of colours, whose row 0 is at the bottom.
func (a Area) Tile(columns, rows int, color func(column, row int) canvas.Color) {
	pixels := image.NewNRGBA(image.Rect(0, 0, columns, rows))
	for row := range rows {
		for column := range columns {
			pixels.SetNRGBA(column, rows-1-row, color(column, row))
		}
	}
	a.Cells(a.Box, pixels)
}

// Grout separates the tiles of a grid, if they are large enough to bear it.
func (a Area) Grout(columns, rows int) {
	size := a.Box.Size()
	dx, dy := size.X/float64(columns), size.Y/float64(rows)
	if min(dx, dy) < 3 {
		return
	}
	var lines [][]canvas.Point
	for i := 1; i < columns; i++ {
		x := a.Box.Min.X + dx*float64(i)
		lines = append(lines, []canvas.Point{canvas.Pt(x, a.Box.Min.Y), canvas.Pt(x, a.Box.Max.Y)})
	}
	for i := 1; i < rows; i++ {
		y := a.Box.Min.Y + dy*float64(i)
		lines = append(lines, []canvas.Point{canvas.Pt(a.Box.Min.X, y), canvas.Pt(a.Box.Max.X, y)})
	}
	a.Lines(canvas.Pen{Color: canvas.White, Width: min(0.12*min(dx, dy), 1)}, lines...)
}

func (a Area) drawGrid() {
	var lines [][]canvas.Point
	for _, t := range a.X.ticks(a.Box.Size().X, true) {
		lines = append(lines, a.Up(t.value))
	}
	for _, t := range a.Y.ticks(a.Box.Size().Y, false) {
		lines = append(lines, a.Across(t.value))
	}
	a.Lines(canvas.Pen{Color: Faint, Width: 0.6}, lines...)
}

var axisPen = canvas.Pen{Color: Rule, Width: 0.6}

// drawAxes frames the area. Only the lowest panel labels the shared axis.
func (a Area) drawAxes(lowest bool) {
	a.Polygons(canvas.Color{}, axisPen, canvas.Corners(a.Box))
	a.drawVertical(a.Box.Min.X, -1)
	var marks [][]canvas.Point
	for _, t := range a.X.ticks(a.Box.Size().X, true) {
		at := a.At(t.value, a.Y.Min)
		marks = append(marks, []canvas.Point{at, canvas.Pt(at.X, at.Y-tickMark)})
		if lowest {
			a.Write(canvas.Text{Label: t.label, At: canvas.Pt(at.X, at.Y-tickMark-tickSize/2-2), Anchor: canvas.Middle, Size: tickSize, Color: Muted})
		}
	}
	if a.Lines(axisPen, marks...); lowest {
		at := canvas.Pt(a.Box.Center().X, a.Box.Min.Y-tickMark-tickSize-labelSize/2-6)
		room := 2 * min(at.X, a.Size.X-at.X)
		a.Write(a.X.text(at, room-4, false))
	}
}

// depth returns the room that a vertical axis takes beside its panel.
func (a Axis) depth(length float64) float64 {
	depth := tickMark + 2 + widest(a.ticks(length, false))
	if a.Label.String() != "" {
		depth += labelSize + 5
	}
	return depth
}

// drawVertical draws the ticks and label of Y at x, to the left (−1) or right (+1).
func (a Area) drawVertical(x, side float64) {
	length := a.Box.Size().Y
	var marks [][]canvas.Point
	for _, t := range a.Y.ticks(length, false) {
		y := a.At(a.X.Min, t.value).Y
		marks = append(marks, []canvas.Point{canvas.Pt(x, y), canvas.Pt(x+side*tickMark, y)})
		a.Write(canvas.Text{Label: t.label, At: canvas.Pt(x+side*(tickMark+2), y), Anchor: canvas.Anchor((1 - side) / 2), Size: tickSize, Color: Muted})
	}
	a.Lines(axisPen, marks...)
	at := canvas.Pt(x+side*(a.Y.depth(length)-labelSize/2), a.Box.Center().Y)
	a.Write(a.Y.text(at, length+4, true))
}

// text fits the axis's label into a length: by smaller print, and else by cutting it.
func (a Axis) text(at canvas.Point, length float64, upright bool) canvas.Text {
	size := max(min(labelSize, 0.98*length/a.Label.Width(1)), 7)
	return canvas.Text{Label: a.Label.Shorten(size, length), At: at, Anchor: canvas.Middle, Size: size, Color: Ink, Upright: upright}
}

// The colour bar's distance from its panel, and its width.
const barGap, barWidth = 9, 8

func (s Scale) draw(beside Area) {
	x := beside.Box.Max.X + barGap
	bar := Area{beside.Drawing, r2.NewBox(x, beside.Box.Min.Y, x+barWidth, beside.Box.Max.Y), Axis{Max: 1}, s.axis()}
	bar.Tile(1, s.steps(), func(_, step int) canvas.Color { return s.shade(step) })
	bar.drawVertical(bar.Box.Max.X, 1)
}
