package ratio

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

type arrow struct {
	from         int
	targets      []int32
	growth, time float64
}

// graphOf labels each arrow with its index.
func graphOf(nodes int, arrows []arrow) *Graph {
	g := new(Graph)
	g.Reset()
	for u := range nodes {
		for label, a := range arrows {
			if a.from == u {
				g.Add(label, a.growth, a.time, a.targets)
			}
		}
		g.EndNode()
	}
	return g
}

// slowest returns the lowest rate of the simple cycles that continue a path.
func slowest(arrows []arrow, path []int32, growth, time float64) float64 {
	rate := math.Inf(1)
	for _, a := range arrows {
		for _, to := range a.targets {
			switch {
			case a.from != int(path[len(path)-1]):
			case to == path[0]:
				rate = min(rate, -(growth+a.growth)/(time+a.time))
			case !slices.Contains(path, to):
				rate = min(rate, slowest(arrows, append(path, to), growth+a.growth, time+a.time))
			}
		}
	}
	return rate
}

func TestSolveAgainstAllCycles(t *testing.T) {
	const ceiling, share = 5, 1e-9
	random := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		nodes := 1 + random.IntN(5)
		arrows := make([]arrow, random.IntN(3*nodes))
		for i := range arrows {
			arrows[i] = arrow{random.IntN(nodes), nil, float64(random.IntN(9)-5) / 3, float64(1 + random.IntN(4))}
			for range random.IntN(3) {
				arrows[i].targets = append(arrows[i].targets, random.Int32N(int32(nodes)))
			}
		}
		want := float64(ceiling)
		for u := range int32(nodes) {
			want = min(want, slowest(arrows, []int32{u}, 0, 0))
		}
		g := graphOf(nodes, arrows)
		s := g.Solve(t.Context(), ceiling, share)
		if s.Rate > want || s.Rate < want-1e-8 || (s.Cycle == nil) != (want == ceiling) {
			t.Fatalf("%v: got %+v, want the rate %v", arrows, s, want)
		}
		for _, a := range arrows {
			for _, to := range a.targets {
				if s.Potentials[a.from] < max(a.growth+s.Rate*a.time+s.Potentials[to], 0)-1e-10 {
					t.Fatalf("%v: the potentials of %+v rise along %v", arrows, s, a)
				}
			}
		}
		near, total := g.Near(s, want), 0.0
		for i, label := range s.Cycle {
			a, next := arrows[label], arrows[s.Cycle[(i+1)%len(s.Cycle)]]
			if total += a.growth + want*a.time; !slices.Contains(a.targets, int32(next.from)) || i == 0 && a.from != s.Node {
				t.Fatalf("%v: %+v has no cycle", arrows, s)
			}
		}
		if math.Abs(total) > 1e-6 || s.Cycle != nil && !near[s.Node] {
			t.Fatalf("%v: the cycle of %+v is not the slowest, or not among %v", arrows, s, near)
		}
	}
}

func TestSolveGivesUp(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	loop := func(growth float64) *Graph { return graphOf(1, []arrow{{0, []int32{0}, growth, 1}}) }
	if loop(1).Solve(ended, 0, 0.1) != nil || loop(1).Solve(t.Context(), math.Inf(1), 0.1) != nil || loop(math.Inf(1)).Solve(t.Context(), 0, 0.1) != nil {
		t.Error("there is a solution with no time, or no finite rate")
	}
}
