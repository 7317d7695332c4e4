package paving

import (
	"errors"

	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
)

// maxDepth bounds the recursion over a loaded tree. Built ones are far shallower.
const maxDepth = 4096

// A Code is a tree as it is saved.
type Code struct {
	Polar bool `json:"polar,omitempty"`
	// Nodes lists each node before its Low and then its High side: −1 − axis for a
	// cut, and 1 + region for a leaf, which makes 0 the outside.
	Nodes []int `json:"nodes"`
	// Cuts lists where the cuts lie, in the same order.
	Cuts []float64 `json:"cuts"`
}

// Encode returns the code of the tree.
func (t *Tree) Encode() Code {
	c := Code{Polar: t.Chart == Polar, Cuts: []float64{}}
	var add func(n *Node)
	add = func(n *Node) {
		if n.Low == nil {
			c.Nodes = append(c.Nodes, 1+n.Region)
			return
		}
		c.Nodes, c.Cuts = append(c.Nodes, -1-n.Axis), append(c.Cuts, n.Cut)
		add(n.Low)
		add(n.High)
	}
	add(t.Root)
	return c
}

// Decode returns the tree of a code, over a box of states and so many regions.
func (c Code) Decode(states Box, regions int) (*Tree, error) {
	t := &Tree{States: states}
	if c.Polar {
		if t.Chart = Polar; !states.Surrounds() || len(states) < 2 {
			return nil, errors.New("cones need two or more states around the origin")
		}
	}
	if t.Root = c.next(t.Whole().Box, regions, 0); t.Root == nil || len(c.Nodes)+len(c.Cuts) > 0 {
		return nil, errors.New("its cuts and leaves do not divide the box into the regions")
	}
	return t, nil
}

// Surrounds reports whether the origin lies in the interior of the box.
func (b Box) Surrounds() bool {
	for _, side := range b {
		if !inside(0, side) {
			return false
		}
	}
	return true
}

func inside(x float64, side interval.Interval) bool { return side.Lo < x && x < side.Hi }

// next consumes the subtree that divides b, and returns nil if it is damaged.
func (c *Code) next(b Box, regions, depth int) *Node {
	if len(c.Nodes) == 0 || depth > maxDepth {
		return nil
	}
	code := c.Nodes[0]
	c.Nodes = c.Nodes[1:]
	if code >= 0 {
		if code > regions || code == 0 && !c.Polar {
			return nil
		}
		return &Node{Region: code - 1}
	}
	axis := -1 - code
	if axis >= len(b) || len(c.Cuts) == 0 || !inside(c.Cuts[0], b[axis]) {
		return nil
	}
	n := &Node{Axis: axis, Cut: c.Cuts[0]}
	c.Cuts = c.Cuts[1:]
	low, high := b.Cut(axis, n.Cut)
	if n.Low = c.next(low, regions, depth+1); n.Low == nil {
		return nil
	}
	if n.High = c.next(high, regions, depth+1); n.High == nil {
		return nil
	}
	return n
}
