// Package diagram owns sets of tuples of small integers, stored as layered
// decision diagrams. A winning set is kept, queried, counted, saved and exported
// in this form, whichever solver found it.
package diagram

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
)

// Empty is the node below which there is no tuple.
const Empty = -1

// A Layer reads one value of a tuple.
type Layer struct {
	// Block maps each value to its block. The set does not tell the values of one
	// block apart.
	Block []int32 `json:"block"`
	// Nodes holds each node's child for each block: a node of the next layer, or
	// Empty. The children of the last layer are 0, which accepts, or Empty.
	Nodes [][]int32 `json:"nodes"`
}

// Blocks returns the number of blocks.
func (l Layer) Blocks() int { return int(slices.Max(l.Block)) + 1 }

// Child returns the node that a value leads to.
func (l Layer) Child(node int32, value int) int32 { return l.Nodes[node][l.Block[value]] }

// A Set has one layer for each place of its tuples. Its root is node 0 of the
// first layer; the empty set has no nodes. [Build] gives equal sets equal layers.
type Set []Layer

// Full returns the set of all tuples whose place i is below sizes[i].
func Full(sizes []int) Set {
	s := make(Set, len(sizes))
	for i, size := range sizes {
		s[i] = Layer{make([]int32, size), [][]int32{{0}}}
	}
	return s
}

// Root returns the first node, or Empty.
func (s Set) Root() int32 {
	if len(s[0].Nodes) == 0 {
		return Empty
	}
	return 0
}

// Equal reports whether two results of [Build] or [Full] hold the same tuples.
func (s Set) Equal(t Set) bool {
	return slices.EqualFunc(s, t, func(a, b Layer) bool {
		return slices.Equal(a.Block, b.Block) && slices.EqualFunc(a.Nodes, b.Nodes, slices.Equal)
	})
}

// Contains reports whether the set holds a tuple.
func (s Set) Contains(tuple []int) bool {
	node := s.Root()
	for i := 0; i < len(s) && node != Empty; i++ {
		node = s[i].Child(node, tuple[i])
	}
	return node != Empty
}

// Outside returns the first tuple of a product of choices that the set lacks, or
// nil. No list of choices may be empty.
func (s Set) Outside(choices [][]int) []int { return s.find(choices, false) }

// Inside returns the first tuple of a product of choices that the set holds, or nil.
func (s Set) Inside(choices [][]int) []int { return s.find(choices, true) }

// find visits each node at most once, since a second visit would fail again.
func (s Set) find(choices [][]int, member bool) []int {
	tuple := make([]int, len(s))
	failed := map[[2]int32]bool{}
	var search func(i int, node int32) bool
	search = func(i int, node int32) bool {
		if node == Empty || i == len(s) {
			for ; i < len(s); i++ {
				tuple[i] = choices[i][0]
			}
			return member == (node != Empty)
		}
		key := [2]int32{int32(i), node}
		if failed[key] {
			return false
		}
		for _, tuple[i] = range choices[i] {
			if search(i+1, s[i].Child(node, tuple[i])) {
				return true
			}
		}
		failed[key] = true
		return false
	}
	if !search(0, s.Root()) {
		return nil
	}
	return tuple
}

// Count returns the exact number of tuples with at most the given number of
// marked values.
func (s Set) Count(marked func(place, value int) bool, most int) *big.Int {
	if s.Root() == Empty {
		return new(big.Int)
	}
	most = min(most, len(s))
	below := [][]big.Int{make([]big.Int, most+1)} // by node, then by marks still allowed
	for allowed := range below[0] {
		below[0][allowed].SetInt64(1)
	}
	for i, l := range slices.Backward(s) {
		values := make([][2]int64, l.Blocks()) // unmarked and marked
		for value, block := range l.Block {
			if marked(i, value) {
				values[block][1]++
			} else {
				values[block][0]++
			}
		}
		counts := make([][]big.Int, len(l.Nodes))
		for node, children := range l.Nodes {
			counts[node] = countNode(children, values, below, most)
		}
		below = counts
	}
	return &below[0][most]
}

func countNode(children []int32, values [][2]int64, below [][]big.Int, most int) []big.Int {
	counts := make([]big.Int, most+1)
	var factor, term big.Int
	for block, child := range children {
		if child == Empty {
			continue
		}
		for marks, n := range values[block] {
			for allowed := marks; allowed <= most; allowed++ {
				term.Mul(factor.SetInt64(n), &below[child][allowed-marks])
				counts[allowed].Add(&counts[allowed], &term)
			}
		}
	}
	return counts
}

// Validate checks that a loaded set is well formed for tuples of the given sizes.
func (s Set) Validate(sizes []int) error {
	if len(s) == 0 || len(s) != len(sizes) {
		return fmt.Errorf("it has %d layers, not %d", len(s), len(sizes))
	}
	below := 1
	for i, l := range slices.Backward(s) {
		if len(l.Block) != sizes[i] || slices.Min(l.Block) < 0 || l.Blocks() > sizes[i] {
			return fmt.Errorf("layer %d does not give a block to each of %d states", i, sizes[i])
		}
		blocks := l.Blocks()
		for _, children := range l.Nodes {
			if len(children) != blocks || slices.Min(children) < Empty || int(slices.Max(children)) >= below {
				return fmt.Errorf("a node of layer %d has children that do not exist", i)
			}
		}
		below = len(l.Nodes)
	}
	if below > 1 {
		return errors.New("it has more than one root")
	}
	return nil
}
