package cone

import (
	"iter"
	"slices"
	"sort"
)

// A Region is the set of nonzero states whose next deadlines are Word. In a list of
// regions the words are in order, and none starts another.
type Region struct {
	Word []int
	// Witness is proved to lie in the region. If it is nil the region may be empty.
	Witness []float64
}

// An Edge says that some state of the region From, sampled after a number of checks,
// may land in the region To.
type Edge struct {
	From, After, To int
	// Witness is proved to follow the edge. If it is nil the edge is undecided.
	Witness []float64
}

func countUndecided(edges [][]Edge) (undecided, all int) {
	for _, list := range edges {
		for _, e := range list {
			if all++; e.Witness == nil {
				undecided++
			}
		}
	}
	return undecided, all
}

// Locate returns the index of the region of x, or −1 if there is none. It works in
// floating point.
func (d *Dynamics) Locate(regions []Region, x []float64) int { return d.locate(regions, d.inward(x)) }

// locate follows the deadlines of z in floating point until they spell the word
// of a region. It returns −1 if they do not.
func (d *Dynamics) locate(regions []Region, z []float64) int {
	for word := make([]int, 0, 8); ; {
		k := d.deadline(z)
		word = append(word, k)
		i, found := findWord(regions, word)
		if found {
			return i
		}
		if i == len(regions) || !StartsWith(regions[i].Word, word) {
			return -1
		}
		z = d.step(z, k)
	}
}

func findWord(regions []Region, word []int) (int, bool) {
	return slices.BinarySearchFunc(regions, word, func(r Region, w []int) int { return slices.Compare(r.Word, w) })
}

// named yields the regions that start with a word.
func named(regions []Region, word []int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, _ := findWord(regions, word); i < len(regions) && StartsWith(regions[i].Word, word) && yield(i); i++ {
		}
	}
}

// StartsWith reports whether a word begins with the prefix.
func StartsWith(word, prefix []int) bool {
	return len(word) >= len(prefix) && slices.Equal(word[:len(prefix)], prefix)
}

// mayFollow reports whether the words allow an edge. After a natural sample the
// rest of the word is known, and the boundaries of the two regions coincide
// exactly, which no computation with margins could tell.
func mayFollow(from []int, after int, to []int) bool {
	return after != from[0] || StartsWith(to, from[1:]) || StartsWith(from[1:], to)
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
