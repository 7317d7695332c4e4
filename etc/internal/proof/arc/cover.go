package arc

import (
	"iter"
	"slices"
	"sort"
)

// A Cover indexes sets that may overlap, to find those that meet an arc.
type Cover struct {
	pieces []piece // by start
}

type piece struct {
	Arc
	owner int
	reach float64 // the highest Hi so far on this chart
}

// NewCover indexes the sets.
func NewCover(sets []Set) Cover {
	var pieces []piece
	for i, s := range sets {
		for _, a := range s {
			pieces = append(pieces, piece{a, i, a.Hi})
		}
	}
	slices.SortStableFunc(pieces, func(a, b piece) int { return byStart(a.Arc, b.Arc) })
	for i := 1; i < len(pieces); i++ {
		if pieces[i].Chart == pieces[i-1].Chart {
			pieces[i].reach = max(pieces[i].reach, pieces[i-1].reach)
		}
	}
	return Cover{pieces}
}

// Meeting yields the index of each set that meets a, once for each of its arcs
// that does.
func (c Cover) Meeting(a Arc) iter.Seq[int] {
	return func(yield func(int) bool) {
		first := sort.Search(len(c.pieces), func(i int) bool {
			return !Arc{Chart: c.pieces[i].Chart, Hi: c.pieces[i].reach}.before(a)
		})
		for _, p := range c.pieces[first:] {
			if a.before(p.Arc) || !p.before(a) && !yield(p.owner) {
				return
			}
		}
	}
}

// Only reports whether no set but the given one meets a. If the sets enclose the
// parts of a partition, that proves that a lies in the given part.
func (c Cover) Only(a Arc, owner int) bool {
	for i := range c.Meeting(a) {
		if i != owner {
			return false
		}
	}
	return true
}
