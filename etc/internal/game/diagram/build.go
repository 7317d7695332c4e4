package diagram

import (
	"encoding/binary"
	"slices"
)

// A Source describes a set by a decision structure of any kind, whose nodes are
// numbers from 0 up.
type Source struct {
	// Blocks holds, for each place, the block of each value. Blocks are numbered
	// from 0, and none is without a value.
	Blocks [][]int32
	Root   int
	// Children fills in the child of a node for each block of a place, or Empty.
	// Every other child of the last place accepts. An error ends the build.
	Children func(place, node int, children []int) error
}

// Build returns the smallest diagram of a set, with the coarsest blocks. Its
// numbering depends on nothing but the tuples.
func Build(from Source) (Set, error) {
	s, err := unfold(from)
	if err != nil {
		return nil, err
	}
	var renamed []int32
	for i := len(s) - 1; i >= 0; i-- {
		s[i].rename(renamed)
		renamed = s[i].mergeNodes()
		s[i].mergeBlocks()
	}
	for i := range len(s) - 1 {
		s[i].orderChildren(&s[i+1])
	}
	return s, nil
}

// unfold copies the nodes that the root reaches.
func unfold(from Source) (Set, error) {
	s := make(Set, len(from.Blocks))
	nodes := []int{from.Root}
	for i := range s {
		s[i].Block = from.Blocks[i]
		children := make([]int, s[i].Blocks())
		var next []int
		numbers := map[int]int32{Empty: Empty}
		for _, node := range nodes {
			if err := from.Children(i, node, children); err != nil {
				return nil, err
			}
			row := make([]int32, len(children))
			for block, child := range children {
				if i == len(s)-1 {
					child = min(child, 0)
				}
				number, seen := numbers[child]
				if !seen {
					number, next = int32(len(next)), append(next, child)
					numbers[child] = number
				}
				row[block] = number
			}
			s[i].Nodes = append(s[i].Nodes, row)
		}
		nodes = next
	}
	return s, nil
}

// rename renumbers the children, unless renamed is empty.
func (l *Layer) rename(renamed []int32) {
	for _, row := range l.Nodes {
		for block, child := range row {
			if child != Empty && len(renamed) > 0 {
				row[block] = renamed[child]
			}
		}
	}
}

// mergeNodes keeps one of equal nodes and drops the empty ones. It returns the
// new number of each node.
func (l *Layer) mergeNodes() []int32 {
	renamed := make([]int32, len(l.Nodes))
	var distinct Numbering
	var kept [][]int32
	for node, row := range l.Nodes {
		if slices.Max(row) == Empty {
			renamed[node] = Empty
		} else if renamed[node] = distinct.Of(row); int(renamed[node]) == len(kept) {
			kept = append(kept, row)
		}
	}
	l.Nodes = kept
	return renamed
}

// mergeBlocks joins the blocks that no node tells apart, and numbers them in the
// order of their first values.
func (l *Layer) mergeBlocks() {
	merged := slices.Repeat([]int32{Empty}, l.Blocks())
	var distinct Numbering
	var kept []int32
	column, blocks := make([]int32, len(l.Nodes)), make([]int32, len(l.Block))
	for value, block := range l.Block {
		if merged[block] == Empty {
			for node, row := range l.Nodes {
				column[node] = row[block]
			}
			if merged[block] = distinct.Of(column); int(merged[block]) == len(kept) {
				kept = append(kept, block)
			}
		}
		blocks[value] = merged[block]
	}
	l.Block = blocks
	for node, row := range l.Nodes {
		l.Nodes[node] = make([]int32, len(kept))
		for block, old := range kept {
			l.Nodes[node][block] = row[old]
		}
	}
}

// orderChildren numbers the next layer's nodes in the order in which l names them.
func (l *Layer) orderChildren(next *Layer) {
	renamed := slices.Repeat([]int32{Empty}, len(next.Nodes))
	var ordered [][]int32
	for _, row := range l.Nodes {
		for _, child := range row {
			if child != Empty && renamed[child] == Empty {
				renamed[child], ordered = int32(len(ordered)), append(ordered, next.Nodes[child])
			}
		}
	}
	l.rename(renamed)
	next.Nodes = ordered
}

// A Numbering counts distinct lists from 0, in the order of their first
// appearance. The zero value has seen none.
type Numbering struct {
	numbers map[string]int32
	key     []byte
}

// Of returns the number of a list.
func (n *Numbering) Of(list []int32) int32 {
	if n.numbers == nil {
		n.numbers = map[string]int32{}
	}
	n.key = n.key[:0]
	for _, v := range list {
		n.key = binary.AppendUvarint(n.key, uint64(uint32(v+1)))
	}
	number, seen := n.numbers[string(n.key)]
	if !seen {
		number = int32(len(n.numbers))
		n.numbers[string(n.key)] = number
	}
	return number
}
