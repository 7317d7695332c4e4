package expr

import (
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
)

const (
	// domainWork is the number of instructions after which a search gives up.
	domainWork = 2_000_000
	// domainShare is the share of each side below which a box counts as a point.
	domainShare = 0x1p-36
)

// UndefinedOn looks for a point of the box, which has one side for each variable,
// at or next to which n is undefined or overflows. It returns nil if it finds
// none. That proves nothing, but no enclosure relies on it either.
func UndefinedOn(n *Node, box []interval.Interval) []float64 {
	outputs := []*Node{n}
	used := make([]bool, len(box))
	walk([]*Node{n}, func(n *Node) {
		switch {
		case n.op == opVar:
			used[n.index] = true
		case n.op == opApply && n.fn == interval.Pow: // enclosures skip negative bases
			outputs = append(outputs, n.a)
		}
	})
	program := Compile(len(box), 0, 0, outputs...)
	s := domainSearch{program.Intervals(), box, used, len(outputs), domainWork / (1 + program.Len())}
	return s.search(box)
}

type domainSearch struct {
	machine *Machine[interval.Interval]
	whole   []interval.Interval
	used    []bool
	outputs int
	left    int
}

// judge tells whether the expression may be undefined on b, and whether a root
// may be, or is, taken of a negative number.
func (s *domainSearch) judge(b []interval.Interval) (undefined, maybeNegative, negative bool) {
	copy(s.machine.In, b)
	s.machine.Run()
	for i := 1; i < s.outputs; i++ {
		maybeNegative, negative = maybeNegative || s.machine.Out(i).Lo < 0, negative || s.machine.Out(i).Hi < 0
	}
	return !s.machine.Out(0).Defined(), maybeNegative, negative
}

func (s *domainSearch) search(b []interval.Interval) []float64 {
	undefined, maybeNegative, negative := s.judge(b)
	if s.left--; s.left < 0 || !undefined && !maybeNegative {
		return nil
	}
	middle := make([]float64, len(b))
	axis, widest := -1, domainShare
	for i, side := range b {
		middle[i] = side.Mid()
		if share := side.Width() / s.whole[i].Width(); s.used[i] && share > widest && side.Lo < middle[i] && middle[i] < side.Hi {
			axis, widest = i, share
		}
	}
	switch {
	case negative || axis < 0 && undefined:
		return middle
	case axis < 0:
		return nil
	}
	low, high := slices.Clone(b), slices.Clone(b)
	low[axis].Hi, high[axis].Lo = middle[axis], middle[axis]
	if x := s.search(low); x != nil {
		return x
	}
	return s.search(high)
}
