package paving

import (
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
)

// Outside stands for the states outside the box, in place of a region.
const Outside = -1

// A Node is a cut, or a leaf if Low is nil. A coordinate equal to the cut belongs
// to the High side.
type Node struct {
	Axis      int
	Cut       float64
	Low, High *Node
	Region    int // of a leaf; it is Outside only if proved so
}

// Grid returns a balanced tree with the given cuts across each axis. It calls
// cell for each cell, with the last axis running fastest.
func Grid(b Box, cuts [][]float64, cell func(Box) *Node) *Node {
	axis := slices.IndexFunc(cuts, func(c []float64) bool { return len(c) > 0 })
	if axis < 0 {
		return cell(b)
	}
	all := cuts[axis]
	middle := len(all) / 2
	low, high := b.Cut(axis, all[middle])
	n, rest := &Node{Axis: axis, Cut: all[middle]}, slices.Clone(cuts)
	rest[axis] = all[:middle]
	n.Low = Grid(low, rest, cell)
	rest[axis] = all[middle+1:]
	n.High = Grid(high, rest, cell)
	return n
}

// Simplify joins sibling leaves of one region.
func (n *Node) Simplify() {
	if n.Low == nil {
		return
	}
	n.Low.Simplify()
	n.High.Simplify()
	if n.Low.Low == nil && n.High.Low == nil && n.Low.Region == n.High.Region {
		*n = Node{Region: n.Low.Region}
	}
}

// A Tree divides a box of states into regions, each a union of leaves.
type Tree struct {
	States Box
	Chart  Chart // Cartesian, or Polar for two or more states around the origin
	Root   *Node
}

// Whole returns the piece that the root divides.
func (t *Tree) Whole() Piece {
	if t.Chart == Polar {
		return Piece{Chart: Polar, Box: PolarBox(t.States)}
	}
	return Piece{Box: slices.Clone(t.States)}
}

// Locate returns the region of a state, or [Outside].
func (t *Tree) Locate(x []float64) int {
	if !t.States.Has(x) {
		return Outside
	}
	if t.Chart == Polar {
		x = polar(x)
	}
	n := t.Root
	for n.Low != nil {
		if x[n.Axis] < n.Cut {
			n = n.Low
		} else {
			n = n.High
		}
	}
	return n.Region
}

// Leaves calls visit with each leaf's region and box. The box is then reused.
func (t *Tree) Leaves(visit func(region int, b Box)) { t.Root.overlap(t.Whole().Box, visit) }

// overlap visits the parts of b, of positive volume, that lie in each leaf.
func (n *Node) overlap(b Box, visit func(region int, b Box)) {
	if n.Low == nil {
		visit(n.Region, b)
		return
	}
	side := b[n.Axis]
	if side.Lo < n.Cut {
		b[n.Axis] = interval.Interval{Lo: side.Lo, Hi: min(side.Hi, n.Cut)}
		n.Low.overlap(b, visit)
	}
	if side.Hi > n.Cut || side.Lo >= n.Cut {
		b[n.Axis] = interval.Interval{Lo: max(side.Lo, n.Cut), Hi: side.Hi}
		n.High.overlap(b, visit)
	}
	b[n.Axis] = side
}

// Hulls returns for each region the smallest piece that holds its leaves, and a
// box that holds its states. Both have nil boxes for a region without leaves.
func (t *Tree) Hulls(regions int) ([]Piece, []Box) {
	pieces, boxes := make([]Piece, regions), make([]Box, regions)
	t.Leaves(func(region int, b Box) {
		if region != Outside {
			pieces[region] = Piece{Chart: t.Chart, Box: pieces[region].Box.join(b)}
			boxes[region] = boxes[region].join(Piece{Chart: t.Chart, Box: b}.Hull())
		}
	})
	for _, b := range boxes {
		for i, side := range b {
			all := t.States[i]
			b[i] = interval.Interval{Lo: min(max(side.Lo, all.Lo), all.Hi), Hi: max(min(side.Hi, all.Hi), all.Lo)}
		}
	}
	return pieces, boxes
}

// Trim shrinks a piece around its part in one region, and reports whether there
// can be such a part. It may drop points where the region only touches the piece
// from outside: a leaf is the closure of its interior, so pieces that cover the
// region still do so when they are trimmed.
func (t *Tree) Trim(p Piece, region int) (Piece, bool) {
	b := slices.Clone(p.Box)
	if p.Chart != t.Chart {
		b = p.Hull()
	}
	var hull Box
	t.Root.overlap(b, func(r int, part Box) {
		if r == region {
			hull = hull.join(part)
		}
	})
	if hull == nil {
		return p, false
	}
	if p.Chart == t.Chart {
		p.Box = hull
	}
	return p, !p.Hull().Misses(t.States)
}

// An Image encloses where the states of a piece have moved to. They lie in States.
// If the piece is polar, its state r·v has moved to r·(v + η), with v in Before, η
// in Moved, and v + η in After.
type Image struct {
	From                 Piece
	States               Box
	Before, Moved, After Box
}

// Touch calls visit with every region in which a state of the image can lie,
// [Outside] included, perhaps repeatedly. It stops, and returns false, when visit does.
func (t *Tree) Touch(image Image, visit func(region int) bool) bool {
	if !image.States.Within(t.States) && !visit(Outside) {
		return false
	}
	if image.States.Misses(t.States) {
		return true
	}
	if t.Chart == Cartesian {
		return t.Root.touch(image.States, visit)
	}
	return image.polarBoxes(func(b Box) bool { return t.Root.touch(b, visit) })
}

// touch skips a side only on a true comparison, so an undefined box touches all.
func (n *Node) touch(b Box, visit func(region int) bool) bool {
	if n.Low == nil {
		return n.Region == Outside || visit(n.Region)
	}
	side := b[n.Axis]
	return (side.Lo >= n.Cut || n.Low.touch(b, visit)) && (side.Hi < n.Cut || n.High.touch(b, visit))
}
