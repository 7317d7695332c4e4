package cyclic

import (
	"math/rand/v2"
	"testing"
)

func pinwheel(deadlines ...int) Network {
	n := Network{Hold: 1, Channels: 1}
	for _, d := range deadlines {
		n.Needs = append(n.Needs, Need{1, d})
	}
	return n
}

// replay follows a plan tick by tick for three cycles.
func replay(t *testing.T, n Network, p *Plan) {
	t.Helper()
	last, sending := make([]int, len(n.Needs)), map[int]int{}
	for tick := 1; tick <= 3*p.Length; tick++ {
		for i, need := range n.Needs {
			if tick-last[i] > need.Deadline || p.Due(i, tick) && (tick%need.Check != 0 || last[i] > 0 && tick-last[i] < n.Hold) {
				t.Fatalf("%v fails loop %d of %v at tick %d", p, i, n, tick)
			}
			for held := 0; p.Due(i, tick) && held < n.Hold; held++ {
				last[i] = tick
				sending[tick+held]++
			}
			if sending[tick] > n.Channels || p.Since(i, tick) != tick-last[i] {
				t.Fatalf("%v for %v: at tick %d, %d send and loop %d has waited %d", p, n, tick, sending[tick], i, p.Since(i, tick))
			}
		}
	}
	if err := p.Check(n); err != nil {
		t.Fatal(err)
	}
}

func TestKnownPinwheels(t *testing.T) {
	for _, n := range []Network{pinwheel(1), pinwheel(2, 4, 8, 8), pinwheel(3, 3, 3), pinwheel(2, 6, 6, 6), pinwheel(4, 4, 11, 11, 11, 11, 11), pinwheel(2, 1<<20)} {
		p := Find(n)
		if p == nil {
			t.Fatalf("no plan for %v", n)
		}
		replay(t, n, p)
	}
	for _, n := range []Network{pinwheel(0), pinwheel(1, 9), pinwheel(2, 3, 1000)} {
		if p := Find(n); p != nil {
			t.Errorf("%v is impossible, but got %v", n, p)
		}
	}
}

// Rounding down to powers of two at most doubles the load, so half a channel always fits.
func TestRandomNetworks(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	trials := 400
	if testing.Short() {
		trials = 40
	}
	for trial := range trials {
		n, load, plain := Network{Hold: 1, Channels: 1 + rng.IntN(2)}, 0.0, trial%2 == 0
		for range 1 + rng.IntN(8) {
			check := 1
			if !plain {
				check, n.Hold = 1+rng.IntN(3), 1+rng.IntN(3)
			}
			deadline := check * (2 + rng.IntN(20))
			n.Needs, load = append(n.Needs, Need{check, deadline}), load+1/float64(deadline)
		}
		if p := Find(n); p != nil {
			replay(t, n, p)
		} else if plain && load <= 0.5*float64(n.Channels) {
			t.Fatalf("no plan for %v", n)
		}
	}
}
