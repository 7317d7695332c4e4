package meanpayoff

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
)

// rotationGame resembles the traffic model of a planar loop: arcs of a circle, which
// each check turns and distorts, with deadlines that vary around it.
func rotationGame(states, checks int) Game {
	g := make(Game, states)
	image := func(state, after int) int {
		angle := 2 * math.Pi * float64(state) / float64(states)
		return int(float64(states) * (angle + float64(after)*(0.3+0.1*math.Sin(angle))) / (2 * math.Pi))
	}
	for state := range g {
		deadline := 1 + int(float64(checks)*(1+math.Cos(6*math.Pi*float64(state)/float64(states)))/2.001)
		for after := 1; after <= deadline; after++ {
			action := Action{Weight: after}
			for to := image(state, after); to <= image(state+1, after); to++ {
				action.Successors = append(action.Successors, to%states)
			}
			g[state] = append(g[state], action)
		}
	}
	return g
}

// corridorGame has its best loop at the far end of a long path.
func corridorGame(states int) Game {
	g := make(Game, states)
	for state := range g {
		g[state] = []Action{{2, []int{state}}, {1, []int{max(state-1, 0)}}, {0, []int{min(state+1, states-1)}}}
	}
	g[states-1][0].Weight = 3
	return g
}

func eachShape(b *testing.B, run func(*testing.B, Game)) {
	for _, shape := range []struct {
		name string
		game Game
	}{
		{"rotation-20", rotationGame(20, 8)},
		{"rotation-1000", rotationGame(1000, 8)},
		{"rotation-100000", rotationGame(100_000, 8)},
		{"random-100000", randomGame(rand.New(rand.NewPCG(4, 4)), 100_000, 5, 4, 100)},
		{"corridor-100000", corridorGame(100_000)},
	} {
		b.Run(shape.name, func(b *testing.B) {
			b.ReportAllocs()
			run(b, shape.game)
		})
	}
}

func BenchmarkCycles(b *testing.B) {
	eachShape(b, func(b *testing.B, g Game) {
		latest := make([]int, len(g))
		for state := range g {
			latest[state] = len(g[state]) - 1
		}
		graph := under(g, latest)
		reference.ReportCPU(b)
		for b.Loop() {
			if _, err := MinCycles(b.Context(), graph); err != nil {
				b.Fatal(err)
			}
		}
	})
}

func BenchmarkSolve(b *testing.B) {
	eachShape(b, func(b *testing.B, g Game) {
		reference.ReportCPU(b)
		for b.Loop() {
			if _, err := Solve(b.Context(), g); err != nil {
				b.Fatal(err)
			}
		}
	})
}
