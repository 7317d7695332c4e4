package cone

import (
	"cmp"
	"context"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/proof/arc"
	"github.com/etcetera-go/etcetera/etc/internal/proof/quadratic"
)

// A cell is a set of states, given by where they go. A plain cell holds the
// states with one deadline. A joined cell holds the states of head that lie in
// tail when sampled after some checks. Regions of any depth, and the pieces into
// which the analysis of averages cuts them, are all cells.
type cell struct {
	deadline   int
	head, tail *cell
	after      int
	length     int // the number of plain cells in it

	// atRest marks the origin, as the end of a word that no nonzero state has.
	atRest bool
	// arcs enclose a planar cell.
	arcs arc.Set
	// witness is a balanced state that is proved to lie in the cell, or nil.
	witness []float64
}

func plainCell(deadline int) *cell { return &cell{deadline: deadline, length: 1} }

func joinedCell(head *cell, after int, tail *cell) *cell {
	return &cell{deadline: head.deadline, head: head, after: after, tail: tail, length: head.length + tail.length}
}

// word returns the deadlines of a cell whose states all sample at their deadline.
func (c *cell) word() []int {
	word := make([]int, 0, c.length)
	for ; c != nil; c = c.tail {
		word = append(word, c.deadline)
	}
	return word
}

// A geometry decides which cells are empty. Its methods drop a cell or an edge
// only on proof, and keep what they cannot decide before their context ends.
type geometry interface {
	// deadlines returns the plain cells, in order.
	deadlines(ctx context.Context) []*cell
	// join returns the joined cell, or nil if it is empty. A search for its
	// witness starts at the hint, which may be nil. It is safe for concurrent use.
	join(ctx context.Context, head *cell, after int, tail *cell, hint []float64) *cell
	// witnesses returns a balanced state of each cell, or nil where it knows none.
	// The cells must partition the states.
	witnesses(cells []*cell) [][]float64
	// edges returns the ordered edges from each of some regions that partition the
	// states, for the sampling times listed for it.
	edges(ctx context.Context, p partition, times [][]int) ([][]Edge, error)
	// cost estimates the microseconds of a join with the given tail.
	cost(tail *cell) float64
	// resolves reports whether the precision suffices to tell parts of c apart.
	resolves(c *cell) bool
	// err returns the first failure of an outside solver.
	err() error
}

// An Effort says how hard to try on dynamics that do not have two states.
type Effort struct {
	// RelaxOnly stops at the semidefinite relaxation, and splits no cone.
	RelaxOnly bool
	// Z3, unless it is nil, is asked about whatever stays open.
	Z3 *quadratic.Z3
}

func (d *Dynamics) geometry(e Effort) geometry {
	switch {
	case d.planar():
		return newPlane(d)
	case e.RelaxOnly:
		return newCones(d, 0, e.Z3)
	}
	return newCones(d, defaultSplits, e.Z3)
}

// A partition is the regions of a model, each with its cell.
type partition struct {
	regions []Region
	cells   []*cell
}

// newPartition orders cells that partition the states by word.
func newPartition(g geometry, d *Dynamics, cells []*cell) partition {
	cells = slices.Clone(cells)
	slices.SortFunc(cells, compareWords)
	p := partition{make([]Region, len(cells)), cells}
	for i, z := range g.witnesses(cells) {
		p.regions[i] = Region{cells[i].word(), d.outward(z)}
	}
	return p
}

func compareWords(a, b *cell) int {
	for ; a != nil && b != nil; a, b = a.tail, b.tail {
		if a.deadline != b.deadline {
			return cmp.Compare(a.deadline, b.deadline)
		}
	}
	return 0 // no word of a partition starts another
}
