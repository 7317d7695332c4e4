// Package chart owns the look that all figures share: the title, axes, legend,
// colour bar and palette, laid out so that no label is cut or covers another.
//
// It stands in for the top-level package of gonum/plot, which would link twelve
// fonts and a LaTeX engine into the program of every notebook cell.
package chart

import (
	"errors"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/etcetera-go/etcetera/etc/internal/draw/canvas"
)

// Font sizes and spaces, in points.
const (
	titleSize = 10.5
	labelSize = 9
	tickSize  = 8
	noteSize  = 7.5
	margin    = 9
	tickMark  = 3
	// minArea is the shortest side of a panel that still shows something.
	minArea = 14
)

// ErrCrowded says that the page is too small for the chart.
var ErrCrowded = errors.New("the labels leave no room to draw in")

// A Chart is a column of panels over one horizontal axis.
type Chart struct {
	Size   canvas.Point
	Title  string
	Legend []Entry
	X      Axis
	Panels []Panel
	// Scale, if set, is drawn to the right.
	Scale *Scale
	// Aspect, if set, is the width of a panel over its height.
	Aspect float64
	// Indent is the least room left of the panels, so that charts can line up.
	Indent float64
	// Notes go under the chart, in small print.
	Notes []string
}

// A Panel is one frame of a chart.
type Panel struct {
	Y Axis
	// Heading tells the panel from the others.
	Heading string
	// Bare panels have no axes, and Gridless ones no lines across them.
	Bare, Gridless bool
	Draw           func(Area)
}

// Draw lays the chart out, or returns [ErrCrowded].
func (c Chart) Draw() (*canvas.Drawing, error) {
	d := &canvas.Drawing{Size: c.Size, Title: c.Title}
	room := canvas.Grow(r2.Box{Max: c.Size}, -margin)
	if c.Title != "" {
		title := canvas.Plain(c.Title).Shorten(titleSize, room.Size().X)
		d.Write(canvas.Text{Label: title, At: canvas.Pt(room.Min.X, room.Max.Y-titleSize/2), Size: titleSize, Color: Ink})
		room.Max.Y -= titleSize + 6
	}
	room.Max.Y -= drawLegend(d, c.Legend, room)
	room.Min.Y += drawNotes(d, c.Notes, room)
	areas, err := c.arrange(d, room)
	if err != nil {
		return nil, err
	}
	for i, a := range areas {
		panel := c.Panels[i]
		if !panel.Bare && !panel.Gridless {
			a.drawGrid()
		}
		if panel.Draw(a); !panel.Bare {
			a.drawAxes(i == len(areas)-1)
		}
		heading := canvas.Plain(panel.Heading).Shorten(labelSize, a.Box.Size().X)
		d.Write(canvas.Text{Label: heading, At: canvas.Pt(a.Box.Min.X, a.Box.Max.Y+labelSize-2), Size: labelSize, Color: Ink})
	}
	if c.Scale != nil {
		c.Scale.draw(areas[0])
	}
	return d, nil
}

// arrange divides the room among the panels, less what their axes need.
func (c Chart) arrange(d *canvas.Drawing, room r2.Box) ([]Area, error) {
	gap := 4.0
	if c.Panels[0].Heading != "" {
		gap = labelSize + 9
		room.Max.Y += 3
	}
	if !c.Panels[0].Bare {
		room.Min.Y += tickMark + tickSize + labelSize + 8
	}
	height := room.Size().Y/float64(len(c.Panels)) - gap
	// A fixed aspect can shorten the panel, which changes its ticks, and so its width.
	var left, right float64
	for range 3 {
		if height < minArea {
			return nil, ErrCrowded
		}
		newLeft, newRight := c.sides(room.Size().X-left-right, height)
		left, right = max(left, newLeft), max(right, newRight)
		if c.Aspect > 0 {
			height = min(height, (room.Size().X-left-right)/c.Aspect)
		}
	}
	width := room.Size().X - left - right
	if c.Aspect > 0 {
		left, width = left+(width-height*c.Aspect)/2, height*c.Aspect
	}
	if min(width, height) < minArea {
		return nil, ErrCrowded
	}
	top := room.Max.Y - (room.Size().Y-(height+gap)*float64(len(c.Panels)))/2
	var areas []Area
	for _, panel := range c.Panels {
		top -= gap + height
		areas = append(areas, Area{d, r2.NewBox(room.Min.X+left, top, room.Min.X+left+width, top+height), c.X.widened(), panel.Y.widened()})
	}
	return areas, nil
}

// sides returns the room for labels beside panels of about a given size.
func (c Chart) sides(width, height float64) (left, right float64) {
	if c.Panels[0].Bare {
		return 0, 0
	}
	for _, panel := range c.Panels {
		left = max(left, panel.Y.widened().depth(height))
	}
	overhang := widest(c.X.widened().ticks(width, true))/2 - margin/2
	if right = max(overhang, 2); c.Scale != nil {
		right = barGap + barWidth + c.Scale.axis().depth(height)
	}
	return max(left, overhang, c.Indent), right
}

// drawNotes writes wrapped notes at the bottom, and returns their height.
func drawNotes(d *canvas.Drawing, notes []string, room r2.Box) float64 {
	var lines []string
	for _, word := range strings.Fields(strings.Join(notes, " ")) {
		if last := len(lines) - 1; last >= 0 && canvas.Plain(lines[last]+" "+word).Width(noteSize) <= room.Size().X {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	const leading = noteSize + 2
	for i, line := range lines {
		at := canvas.Pt(room.Min.X, room.Min.Y+leading*float64(len(lines)-1-i)+noteSize/3)
		d.Write(canvas.Text{Label: canvas.Plain(line).Shorten(noteSize, room.Size().X), At: at, Size: noteSize, Color: Muted})
	}
	if len(lines) == 0 {
		return 0
	}
	return leading*float64(len(lines)) + 2
}
