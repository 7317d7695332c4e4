package figure

import (
	"fmt"
	"iter"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/draw/canvas"
	"github.com/etcetera-go/etcetera/etc/internal/draw/chart"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// maxMatrixSide keeps a cell of a matrix at least a pixel wide on a screen.
const maxMatrixSide = 220

var emptyCell = chart.Mix(chart.Faint, canvas.White, 0.4)

// Transitions draws a model's edges as a matrix, from the region below to the
// region on the left. For a periodic loop the colour tells whether an edge can be
// taken at the deadline, or else early, or only late. [Figure.After] keeps one
// sampling time.
func Transitions(model Model) Figure {
	return newFigure("Transitions between regions", func(v view) (chart.Chart, error) {
		t, err := trafficOf(model, v.after)
		if err != nil {
			return chart.Chart{}, err
		}
		return t.matrix(v), nil
	}, "After")
}

func (t traffic) matrix(v view) chart.Chart {
	m := matrix{noun: "region", size: len(t.regions), name: t.name, edges: t.edges}
	for i, r := range t.regions {
		if r.leaves {
			m.leaving = append(m.leaving, i)
		}
	}
	c := m.chart()
	c.Notes = append(c.Notes, v.afterNote()...)
	return c
}

func (v view) afterNote() []string {
	if v.after == 0 {
		return nil
	}
	return []string{"Only the samples after " + wording.Count(v.after, "check") + "."}
}

// A matrix shows the edges between things that have names.
type matrix struct {
	noun  string
	size  int
	name  func(int) string
	edges iter.Seq[edge]
	// leaving lists those with an edge to the outside, which gets a row on top.
	leaving []int
}

func (m matrix) chart() chart.Chart {
	block := (m.size + maxMatrixSide - 1) / maxMatrixSide
	side := (m.size + block - 1) / block
	rows := side
	if len(m.leaving) > 0 {
		rows += 1 + side/80 // thick enough to see
	}
	cells := make([]edgeKind, side*rows)
	for e := range m.edges {
		cell := &cells[e.to/block*side+e.from/block]
		*cell = max(*cell, e.kind)
	}
	for _, from := range m.leaving {
		for row := side; row < rows; row++ {
			cells[row*side+from/block] = leavingEdge
		}
	}
	c := chart.Chart{Size: squarePage, Aspect: float64(side) / float64(rows), X: m.axis("from", side*block), Legend: edgeLegend(cells)}
	c.Panels = []chart.Panel{{Y: m.axis("to", rows*block), Gridless: side <= 40, Draw: func(a chart.Area) {
		a.Tile(side, rows, func(column, row int) canvas.Color {
			if kind := cells[row*side+column]; kind != noEdge || side > 40 {
				return edgeStyles[kind].color
			}
			return emptyCell
		})
		if side <= 70 {
			a.Grout(side, rows)
		}
	}}}
	if block > 1 {
		c.Notes = []string{fmt.Sprintf("%s: a cell merges the edges of %d by %[2]d.", wording.Count(m.size, m.noun), block)}
	}
	return c
}

// axis has room for n things, of which those past the last have no name.
func (m matrix) axis(direction string, n int) chart.Axis {
	return chart.Names(direction+" "+m.noun, n, func(i int) string {
		if i < m.size {
			return m.name(i)
		}
		return ""
	})
}

// edgeLegend explains the kinds that occur.
func edgeLegend(kinds []edgeKind) []chart.Entry {
	var entries []chart.Entry
	for _, kind := range []edgeKind{naturalEdge, earlyEdge, lateEdge, undecidedEdge, possibleEdge, leavingEdge, waitEdge, triggerEdge} {
		if slices.Contains(kinds, kind) {
			entries = append(entries, chart.Patch(edgeStyles[kind].label, edgeStyles[kind].color))
		}
	}
	return entries
}
