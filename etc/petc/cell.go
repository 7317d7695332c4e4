package petc

import (
	"cmp"
	"context"
	"slices"
	"sort"
	"sync/atomic"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/proof/arc"
	"github.com/etcetera-go/etcetera/etc/internal/proof/quadratic"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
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
	// edges returns the edges between regions that partition the states, ordered,
	// for the sampling times listed for each region.
	edges(ctx context.Context, p partition, times [][]int) ([]Edge, error)
	// cost estimates the microseconds of a join with the given tail.
	cost(tail *cell) float64
	// resolves reports whether the precision suffices to tell parts of c apart.
	resolves(c *cell) bool
	// err returns the first failure of an outside solver.
	err() error
}

func newGeometry(d *dynamics, o Options) (geometry, error) {
	var z3 *quadratic.Z3
	if o.Solver == Z3 {
		var err error
		if z3, err = quadratic.FindZ3(cmp.Or(o.Z3Timeout, defaultZ3Timeout)); err != nil {
			return nil, err
		}
	}
	if d.n == 2 {
		return newPlane(d), nil
	}
	splits := defaultSplits
	if o.Solver == SDR {
		splits = 0
	}
	return newCones(d, splits, z3), nil
}

// A partition is the regions of a model, each with its cell.
type partition struct {
	regions []Region
	cells   []*cell
}

// newPartition orders cells that partition the states by word.
func newPartition(g geometry, d *dynamics, cells []*cell) partition {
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

// mayFollow reports whether the words allow an edge. After a natural sample the
// rest of the word is known, and the boundaries of the two regions coincide
// exactly, which no computation with margins could tell.
func mayFollow(from []int, after int, to []int) bool {
	return after != from[0] || startsWith(to, from[1:]) || startsWith(from[1:], to)
}

// followers returns the range of the regions that mayFollow allows.
func followers(regions []Region, from, after int) (first, end int) {
	word := regions[from].Word
	if after != word[0] {
		return 0, len(regions)
	}
	order := func(i int) int {
		common := min(len(word)-1, len(regions[i].Word))
		return slices.Compare(regions[i].Word[:common], word[1:1+common])
	}
	return sort.Search(len(regions), func(i int) bool { return order(i) >= 0 }), sort.Search(len(regions), func(i int) bool { return order(i) > 0 })
}

// An edgeCount enforces maxEdges while several goroutines find edges.
type edgeCount struct{ atomic.Int64 }

func (c *edgeCount) add(n int) error {
	if c.Add(int64(n)) > maxEdges {
		return errTooManyEdges
	}
	return nil
}

var errTooManyEdges = badinput.Fieldf("depth", "the model would have over %s: lower the depth, check less often, or keep fewer sampling times (etc_only, early_trigger_only)", wording.Count(maxEdges, "edge"))
