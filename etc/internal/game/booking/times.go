package booking

import (
	"slices"
	"sort"
)

// A Span is the whole numbers of checks from From to To.
type Span struct{ From, To int }

// Times is a set of numbers of checks, as rising spans that do not touch.
type Times []Span

// With adds a number that is above all others.
func (t Times) With(k int) Times {
	if n := len(t); n > 0 && t[n-1].To == k-1 {
		t[n-1].To = k
		return t
	}
	return append(t, Span{k, k})
}

// Has reports whether k is in the set.
func (t Times) Has(k int) bool {
	i := sort.Search(len(t), func(i int) bool { return t[i].To >= k })
	return i < len(t) && t[i].From <= k
}

// Last returns the largest number, or 0 if there is none.
func (t Times) Last() int {
	if len(t) == 0 {
		return 0
	}
	return t[len(t)-1].To
}

// countFrom counts the numbers from k up.
func (t Times) countFrom(k int) (count int) {
	for _, s := range t {
		count += max(s.To-max(s.From, k)+1, 0)
	}
	return count
}

func (t Times) meet(u Times) (both Times) {
	for len(t) > 0 && len(u) > 0 {
		if s := (Span{max(t[0].From, u[0].From), min(t[0].To, u[0].To)}); s.From <= s.To {
			both = append(both, s)
		}
		if t[0].To < u[0].To {
			t = t[1:]
		} else {
			u = u[1:]
		}
	}
	return both
}

// Common returns the numbers that are in all the sets, of which there is at least one.
func Common(sets ...Times) Times {
	common := sets[0]
	for _, t := range sets[1:] {
		common = common.meet(t)
	}
	return common
}

// Unseen stands for the region of a sample of which nothing is known.
const Unseen = -1

// A Menu says after how many checks a loop may be sampled again.
type Menu struct {
	// Regions has the times for each region of the last sample. A region with none is not
	// covered, and is treated as unseen.
	Regions []Times
	// Unseen has those for a sample whose region is not known.
	Unseen Times
	// Sure has those that are allowed in all these cases.
	Sure Times
}

// NewMenu returns the menu of the given times.
func NewMenu(regions []Times, unseen Times) *Menu {
	covered := slices.DeleteFunc(slices.Clone(regions), func(t Times) bool { return len(t) == 0 })
	return &Menu{regions, unseen, Common(append(covered, unseen)...)}
}

// Covers reports whether a number is a region that has times of its own.
func (m *Menu) Covers(region int) bool {
	return region >= 0 && region < len(m.Regions) && len(m.Regions[region]) > 0
}

// Covered counts the regions that it covers.
func (m *Menu) Covered() (count int) {
	for region := range m.Regions {
		if m.Covers(region) {
			count++
		}
	}
	return count
}

// Calmest returns the first of the regions that can wait longest.
func (m *Menu) Calmest() (region int) {
	for r, t := range m.Regions {
		if t.Last() > m.Regions[region].Last() {
			region = r
		}
	}
	return region
}

func (m *Menu) of(region int) Times {
	if m.Covers(region) {
		return m.Regions[region]
	}
	return m.Unseen
}
