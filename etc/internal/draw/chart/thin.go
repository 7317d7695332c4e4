package chart

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/etcetera-go/etcetera/etc/internal/draw/canvas"
)

// A Curve collects points from left to right. Of those in one narrow column it
// keeps the first, the lowest, the highest and the last, so no peak is lost however
// many points there are.
type Curve struct {
	// Column is the width of a column.
	Column float64
	kept   []canvas.Point
	open   bool
	index  float64
	// low and high are in the order in which they came unless swapped is set.
	first, low, high, last canvas.Point
	swapped                bool
}

// Add appends a point.
func (c *Curve) Add(p canvas.Point) {
	if index := math.Floor(p.X / c.Column); !c.open || index != c.index {
		c.flush()
		c.open, c.index, c.first, c.low, c.high, c.swapped = true, index, p, p, p, false
	}
	if p.Y < c.low.Y {
		c.low, c.swapped = p, true
	}
	if p.Y > c.high.Y {
		c.high, c.swapped = p, false
	}
	c.last = p
}

func (c *Curve) flush() {
	switch {
	case c.open && c.swapped:
		c.kept = append(c.kept, c.first, c.high, c.low, c.last)
	case c.open:
		c.kept = append(c.kept, c.first, c.low, c.high, c.last)
	}
	c.open = false
}

// Kept returns the points that were kept.
func (c *Curve) Kept() []canvas.Point {
	c.flush()
	return slices.Compact(slices.Clone(c.kept))
}

// Hairline is a distance on the page that does not show.
const Hairline = 0.08

// Points returns the line through what was kept, if that is points of the page.
func (c *Curve) Points() []canvas.Point { return Simplify(c.Kept(), Hairline) }

// Simplify drops points from a line, such that each lies within a tolerance of what
// is left. It is the method of Ramer, Douglas and Peucker.
func Simplify(line []canvas.Point, tolerance float64) []canvas.Point {
	if len(line) < 3 {
		return line
	}
	kept := []canvas.Point{line[0]}
	for from, ends := 0, []int{len(line) - 1}; len(ends) > 0; {
		to := ends[len(ends)-1]
		worst, distance := -1, tolerance
		for i := from + 1; i < to; i++ {
			if d := Distance(line[i], line[from], line[to]); d > distance {
				worst, distance = i, d
			}
		}
		if worst >= 0 {
			ends = append(ends, worst)
		} else {
			kept, from, ends = append(kept, line[to]), to, ends[:len(ends)-1]
		}
	}
	return kept
}

// Distance returns how far p is from the segment between a and b.
func Distance(p, a, b canvas.Point) float64 {
	along, offset := r2.Sub(b, a), r2.Sub(p, a)
	if length := r2.Norm2(along); length > 0 {
		offset = r2.Sub(offset, r2.Scale(min(max(r2.Dot(offset, along)/length, 0), 1), along))
	}
	return math.Sqrt(r2.Norm2(offset))
}
