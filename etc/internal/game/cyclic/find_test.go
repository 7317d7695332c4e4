package cyclic

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func pinwheel(deadlines ...int) Network {
	n := Network{Channels: 1}
	for _, d := range deadlines {
		n.Needs = append(n.Needs, Need{Check: 1, Deadline: d, Hold: 1})
	}
	return n
}

// replay follows a plan tick by tick for three cycles.
func replay(t *testing.T, n Network, p *Plan) {
	t.Helper()
	sending := map[int]int{}
	for i := range n.Needs {
		need := &n.Needs[i]
		if n.Stagger {
			need.Phase = p.Samples[i][0] % need.Check
		}
		last := need.Phase
		for tick := last + 1; tick <= 3*p.Length; tick++ {
			_, due := slices.BinarySearch(p.Samples[i], (tick-1)%p.Length+1)
			gap := tick - last
			if gap > need.Deadline || due != (p.After(i, tick-1) == tick) || due && (gap%need.Check != 0 || gap < need.Least || last > need.Phase && gap < need.Hold) {
				t.Fatalf("%v fails loop %d of %v at tick %d", p, i, n, tick)
			}
			for held := 0; due && held < need.Hold; held++ {
				if last, sending[tick+held] = tick, sending[tick+held]+1; sending[tick+held] > n.Channels {
					t.Fatalf("%v for %v: too many send at tick %d", p, n, tick+held)
				}
			}
		}
	}
	if err := p.Check(n); err != nil {
		t.Fatal(err)
	}
}

func TestKnownPinwheels(t *testing.T) {
	for _, n := range []Network{pinwheel(1), pinwheel(2, 4, 8, 8), pinwheel(3, 3, 3), pinwheel(2, 6, 6, 6), pinwheel(4, 4, 11, 11, 11, 11, 11), pinwheel(2, 1<<20)} {
		p := Find(t.Context(), n)
		if p == nil {
			t.Fatalf("no plan for %v", n)
		}
		replay(t, n, p)
	}
	for _, n := range []Network{pinwheel(0), pinwheel(1, 9), pinwheel(2, 3, 1000)} {
		if p := Find(t.Context(), n); p != nil {
			t.Errorf("%v is impossible, but got %v", n, p)
		}
	}
}

// The loops that check at every tick must leave the even ticks to the others.
func TestTicksAreLeftToThoseWhoNeedThem(t *testing.T) {
	n := Network{Channels: 1, Needs: slices.Concat(pinwheel(slices.Repeat([]int{36, 44}, 14)...).Needs, slices.Repeat([]Need{{Check: 2, Deadline: 108, Hold: 1}}, 14))}
	p := Find(t.Context(), n)
	if p == nil {
		t.Fatal("no plan")
	}
	replay(t, n, p)
}

// Rounding down to powers of two at most doubles the load, so half a channel always fits.
func TestRandomNetworks(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	trials := 400
	if testing.Short() {
		trials = 40
	}
	for trial := range trials {
		n, load, plain := Network{Channels: 1 + rng.IntN(2), Stagger: trial%4 == 1}, 0.0, trial%2 == 0
		for range 1 + rng.IntN(8) {
			need := Need{Check: 1, Hold: 1}
			if !plain {
				need.Check, need.Hold = 1+rng.IntN(3), 1+rng.IntN(3)
				need.Phase, need.Least = rng.IntN(need.Check), need.Check*(1+rng.IntN(3))
			}
			need.Deadline = need.Check * (2 + rng.IntN(20))
			n.Needs, load = append(n.Needs, need), load+1/float64(need.Deadline)
		}
		if p := Find(t.Context(), n); p != nil {
			replay(t, n, p)
		} else if plain && load <= 0.5*float64(n.Channels) {
			t.Fatalf("no plan for %v", n)
		}
	}
}
