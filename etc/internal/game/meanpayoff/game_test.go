package meanpayoff

import (
	"iter"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/etcetera-go/etcetera/internal/suite"
)

// under returns the graph that a strategy leaves to the minimiser.
func under(g Game, strategy []int) Graph {
	graph := make(Graph, len(g))
	for state, i := range strategy {
		for _, to := range g[state][i].Successors {
			graph[state] = append(graph[state], Edge{to, g[state][i].Weight})
		}
	}
	return graph
}

func bruteSecured(g Game, strategy []int) []Ratio {
	graph, secured := under(g, strategy), make([]Ratio, len(g))
	for state := range g {
		secured[state] = bruteMeans(graph, state)[0]
	}
	return secured
}

func allStrategies(g Game) iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		strategy := make([]int, len(g))
		for yield(strategy) {
			state := 0
			for ; state < len(g) && strategy[state] == len(g[state])-1; state++ {
				strategy[state] = 0
			}
			if state == len(g) {
				return
			}
			strategy[state]++
		}
	}
}

// randomGame has up to the given numbers of actions and successors.
func randomGame(random *rand.Rand, states, actions, successors, weights int) Game {
	g := make(Game, states)
	for state := range g {
		g[state] = make([]Action, 1+random.IntN(actions))
		for i := range g[state] {
			g[state][i].Weight = random.IntN(weights) - 1
			for range 1 + random.IntN(successors) {
				g[state][i].Successors = append(g[state][i].Successors, random.IntN(states))
			}
		}
	}
	return g
}

// outweighs reports whether a is as heavy as b in every state, and heavier in one.
func outweighs(g Game, a, b []int) (heavier bool) {
	for state := range g {
		difference := g[state][a[state]].Weight - g[state][b[state]].Weight
		if difference < 0 {
			return false
		}
		heavier = heavier || difference > 0
	}
	return heavier
}

func TestGamesAgreeWithBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for trial := range suite.Trials(10_000) {
		g := randomGame(random, 1+random.IntN(7), 3, 2, []int{2, 4, 12}[trial%3])
		solution, err := Solve(t.Context(), g)
		if err != nil {
			t.Fatal(err)
		}
		if !solution.Heaviest || !slices.Equal(bruteSecured(g, solution.Strategy), solution.Values) {
			t.Fatalf("%v: %+v does not secure its values", g, solution)
		}
		for other := range allStrategies(g) {
			secured := bruteSecured(g, other)
			for state, mean := range secured {
				if mean.Cmp(solution.Values[state]) > 0 {
					t.Fatalf("%v: %v secures %v, above %v", g, other, secured, solution.Values)
				}
			}
			if slices.Equal(secured, solution.Values) && outweighs(g, other, solution.Strategy) {
				t.Fatalf("%v: %v is optimal, and heavier than %v", g, other, solution.Strategy)
			}
		}
	}
}

// The heavier action of state 0 keeps its value of 5, but only by coming back to
// it at a loss, so it is not optimal.
func TestValuePreservingIsNotEnough(t *testing.T) {
	solution, err := Solve(t.Context(), Game{
		{{6, []int{1}}, {1, []int{2}}},
		{{1, []int{0}}},
		{{5, []int{2}}},
	})
	if err != nil || solution.Values[0] != NewRatio(5, 1) || solution.Strategy[0] != 1 {
		t.Errorf("got %+v, %v", solution, err)
	}
}

// On games too large for brute force, each player's strategy bounds the other's.
func TestLargeGamesHaveASaddlePoint(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for trial := range suite.Trials(100) {
		g := randomGame(random, 10+random.IntN(500), 4, 3, []int{2, 5, 1000}[trial%3])
		if trial%50 == 0 {
			g = rotationGame(1000+10*trial, 6)
		}
		solution, err := Solve(t.Context(), g)
		if err != nil {
			t.Fatal(err)
		}
		secured, _ := MinCycles(t.Context(), under(g, solution.Strategy))
		conceded, _ := MaxCycles(t.Context(), bestReplies(t, g))
		if !slices.Equal(secured.means, solution.Values) || !slices.Equal(conceded.means, solution.Values) {
			t.Fatalf("trial %d: the values are not those of the two strategies", trial)
		}
	}
}

// bestReplies returns the graph that the minimiser's strategy leaves to the maximiser.
func bestReplies(t *testing.T, g Game) Graph {
	a, _, _ := g.arena()
	s := newSolver(a)
	if err := s.maximise(t.Context()); err != nil {
		t.Fatal(err)
	}
	graph := make(Graph, len(g))
	for state := range graph {
		for action := a.firstAction[state]; action < a.firstAction[state+1]; action++ {
			_, e := s.cheapest(action)
			graph[state] = append(graph[state], Edge{int(a.to[e]), int(a.weight[e])})
		}
	}
	return graph
}
