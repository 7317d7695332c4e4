package logic

import (
	"slices"
	"testing"
)

// sample is (0 or 1) and (2 or (3 and 4)).
func sample() Tree[int] {
	join := func(all bool, parts ...Tree[int]) Tree[int] { return Tree[int]{All: all, Parts: parts} }
	return join(true, join(false, Leaf(0), Leaf(1)), join(false, Leaf(2), join(true, Leaf(3), Leaf(4))))
}

func TestHoldsAgreesWithTheTruthTable(t *testing.T) {
	for bits := range 32 {
		is := func(i int) bool { return bits>>i&1 == 1 }
		want := (is(0) || is(1)) && (is(2) || is(3) && is(4))
		folded := Fold(sample(), is, func(all bool, parts []bool) bool { return slices.Contains(parts, !all) != all })
		if got := sample().Holds(is); got != want || folded != want {
			t.Errorf("%05b gives %v, and folded %v", bits, got, folded)
		}
	}
}

func TestMapKeepsOrderAndShape(t *testing.T) {
	doubled := Map(sample(), func(i int) int { return 2 * i })
	if leaves := slices.Collect(doubled.Leaves()); !slices.Equal(leaves, []int{0, 2, 4, 6, 8}) {
		t.Error(leaves)
	}
	for range doubled.Leaves() {
		break // a further yield would panic
	}
	twice := func(a, b int) bool { return 2*a == b }
	if !Equal(sample(), doubled, twice) || Equal(sample(), sample(), twice) || Equal(Leaf(0), doubled, twice) {
		t.Error("Equal is wrong about the leaves")
	}
	if doubled.Parts[1].All = true; Equal(sample(), doubled, twice) {
		t.Error(`Equal takes "and" for "or"`)
	}
}
