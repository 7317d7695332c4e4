package cone

import (
	"cmp"
	"context"
	"slices"
	"sort"
	"sync/atomic"

	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/progress"
)

// deepen returns the cells of all words that are one deadline longer than those
// of level. Both lists are in the order of their words, and plain is level 1.
//
// A word exists only if it does without its first deadline, and without its
// last. The exception is a word that ends on the origin, where all deadlines are
// the heartbeat even if no other state has that one.
func deepen(ctx context.Context, g geometry, d *Dynamics, plain, level []*cell) ([]*cell, error) {
	stage := progress.Start(ctx, "regions", len(level))
	rest := restingCell(d.kmax, level[0].length)
	if compareWords(level[len(level)-1], rest) == 0 {
		rest = nil
	}
	longer := make([][]*cell, len(level))
	var count atomic.Int64
	err := parallel.For(len(level), func(i int) error {
		defer stage.Add(1)
		c := level[i]
		tails := continuing(level, c.tail)
		if rest != nil && compareWords(c.tail, rest) == 0 && !d.invertible(c.deadline) {
			tails = append(slices.Clip(tails), rest)
		}
		for _, tail := range tails {
			if joined := g.join(ctx, cellOf(plain, c.deadline), c.deadline, tail, c.witness); joined != nil {
				longer[i] = append(longer[i], joined)
			}
		}
		if count.Add(int64(len(longer[i]))) > MaxRegions {
			return errTooManyRegions
		}
		return parallel.Interrupted(ctx)
	})
	return slices.Concat(longer...), err
}

// continuing returns the cells whose words start with the word of prefix, which
// is nil for the empty word.
func continuing(cells []*cell, prefix *cell) []*cell {
	first := sort.Search(len(cells), func(i int) bool { return compareWords(cells[i], prefix) >= 0 })
	end := sort.Search(len(cells), func(i int) bool { return compareWords(cells[i], prefix) > 0 })
	return cells[first:end]
}

// cellOf returns the plain cell with the given deadline, or nil.
func cellOf(plain []*cell, deadline int) *cell {
	i, ok := slices.BinarySearchFunc(plain, deadline, func(c *cell, k int) int { return cmp.Compare(c.deadline, k) })
	if !ok {
		return nil
	}
	return plain[i]
}

// restingCell returns the origin, with a word of the given length.
func restingCell(kmax, length int) *cell {
	c := plainCell(kmax)
	for c.length < length {
		c = joinedCell(plainCell(kmax), kmax, c)
	}
	c.atRest = true
	return c
}

// cellsOfWords returns the cells of those words that are not proved empty.
func cellsOfWords(ctx context.Context, g geometry, d *Dynamics, plain []*cell, words [][]int) []*cell {
	var spell func(word []int) *cell
	spell = func(word []int) *cell {
		head := cellOf(plain, word[0])
		if head == nil || len(word) == 1 {
			return head
		}
		tail := spell(word[1:])
		if tail == nil && slices.Min(word[1:]) == d.kmax {
			tail = restingCell(d.kmax, len(word)-1)
		}
		if tail == nil {
			return nil
		}
		return g.join(ctx, head, word[0], tail, head.witness)
	}
	cells := make([]*cell, len(words))
	parallel.Each(len(words), func(i int) { cells[i] = spell(words[i]) })
	return withoutEmpty(cells)
}
