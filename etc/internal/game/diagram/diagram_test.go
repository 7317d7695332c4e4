package diagram

import (
	"math/rand/v2"
	"slices"
	"testing"
)

var sizes = []int{3, 4, 2}

func tupleOf(index int) []int { return []int{index / 8, index / 2 % 4, index % 2} }

// fromFlags builds the set of the tuples whose flags are set. Its source has other
// node and block numbers if reversed.
func fromFlags(t *testing.T, flags []bool, reversed bool) Set {
	value := func(place, block int) int {
		if reversed {
			return sizes[place] - 1 - block
		}
		return block
	}
	from := Source{Children: func(place, node int, children []int) error {
		for block := range children {
			if children[block] = node*sizes[place] + value(place, block); place == 2 && !flags[children[block]] {
				children[block] = Empty
			}
		}
		return nil
	}}
	for place, size := range sizes {
		from.Blocks = append(from.Blocks, nil)
		for v := range size {
			from.Blocks[place] = append(from.Blocks[place], int32(value(place, v)))
		}
	}
	s, err := Build(from)
	if err != nil || s.Validate(sizes) != nil {
		t.Fatal(err, s)
	}
	return s
}

func TestSetsAgreeWithFlags(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 500 {
		flags, withOneZero := make([]bool, 24), int64(0)
		for i := range flags {
			flags[i] = rng.IntN(10) < trial%11
			if zeros := 3 - len(slices.DeleteFunc(tupleOf(i), func(v int) bool { return v == 0 })); flags[i] && zeros <= 1 {
				withOneZero++
			}
		}
		s := fromFlags(t, flags, false)
		if !s.Equal(fromFlags(t, flags, true)) || s.Equal(Full(sizes)) == slices.Contains(flags, false) {
			t.Fatalf("%v is not canonical", s)
		}
		if got := s.Count(func(_, v int) bool { return v == 0 }, 1); got.Int64() != withOneZero {
			t.Fatalf("%v counts %v, want %d", s, got, withOneZero)
		}
		all := [][]int{{0, 1, 2}, {0, 1, 2, 3}, {0, 1}}
		for member, got := range map[bool][]int{true: s.Inside(all), false: s.Outside(all)} {
			if i := slices.Index(flags, member); (i < 0) != (got == nil) || i >= 0 && !slices.Equal(got, tupleOf(i)) {
				t.Fatalf("%v: found %v, want number %d", s, got, i)
			}
		}
		checkOrder(t, s, flags)
	}
}

func checkOrder(t *testing.T, s Set, flags []bool) {
	order := NewOrder(s)
	for a := range 4 {
		for b := range 4 {
			want := true
			for i, flag := range flags {
				if s.Contains(tupleOf(i)) != flag {
					t.Fatalf("%v is wrong about %v", s, tupleOf(i))
				}
				want = want && !(flag && tupleOf(i)[1] == a && !flags[i+2*(b-a)])
			}
			if order.NoBetter(1, s[1].Block[a], s[1].Block[b]) != want {
				t.Fatalf("%v: %d is no better than %d: want %v", s, a, b, want)
			}
		}
	}
}
