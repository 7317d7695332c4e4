package meanpayoff

import (
	"context"
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/internal/suite"
)

func TestRatioAgreesWithBigRat(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		draw := func() (Ratio, *big.Rat) {
			num, den := rapid.Int64().Draw(t, "num"), rapid.Int64Min(1).Draw(t, "den")
			return NewRatio(num, den), big.NewRat(num, den)
		}
		r, bigR := draw()
		s, bigS := draw()
		if r.String() != bigR.RatString() || r.Rat().Cmp(bigR) != 0 || r.Cmp(s) != bigR.Cmp(bigS) {
			t.Fatalf("%v against %v: Cmp gives %d", r, s, r.Cmp(s))
		}
	})
	if NewRatio(0, 7) != (Ratio{}) || NewRatio(-14, 6) != NewRatio(-7, 3) || NewRatio(23, 4).Float64() != 5.75 {
		t.Error("equal ratios differ")
	}
}

// bruteMeans returns the means of all simple cycles that a state can reach, sorted.
func bruteMeans(g Graph, state int) []Ratio {
	var means []Ratio
	var path, totals []int
	var walk func(state, total int)
	walk = func(state, total int) {
		if i := slices.Index(path, state); i >= 0 {
			means = append(means, NewRatio(int64(total-totals[i]), int64(len(path)-i)))
			return
		}
		path, totals = append(path, state), append(totals, total)
		for _, e := range g[state] {
			walk(e.To, total+e.Weight)
		}
		path, totals = path[:len(path)-1], totals[:len(totals)-1]
	}
	walk(state, 0)
	slices.SortFunc(means, Ratio.Cmp)
	return means
}

func reachable(g Graph, from, to int) bool {
	seen := []int{from}
	for i := 0; i < len(seen); i++ {
		for _, e := range g[seen[i]] {
			if !slices.Contains(seen, e.To) {
				seen = append(seen, e.To)
			}
		}
	}
	return slices.Contains(seen, to)
}

// cycleMean checks that the steps close up, and returns their mean.
func cycleMean(t *testing.T, g Graph, cycle []Step) Ratio {
	t.Helper()
	total := 0
	for i, step := range cycle {
		e := g[step.State][step.Edge]
		if total += e.Weight; e.To != cycle[(i+1)%len(cycle)].State {
			t.Fatalf("%v is no cycle of %v", cycle, g)
		}
	}
	return NewRatio(int64(total), int64(len(cycle)))
}

func TestCyclesAgreeWithBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range suite.Trials(20_000) {
		g := make(Graph, random.IntN(8))
		spread := []int{2, 5, math.MaxInt32 / 16}[trial%3]
		for state := range g {
			for range random.IntN(4) {
				g[state] = append(g[state], Edge{random.IntN(len(g)), random.IntN(2*spread) - spread})
			}
		}
		lowest, err := MinCycles(t.Context(), g)
		highest, err2 := MaxCycles(t.Context(), g)
		if err != nil || err2 != nil {
			t.Fatal(err, err2)
		}
		checkCycles(t, g, lowest, slices.MinFunc)
		checkCycles(t, g, highest, slices.MaxFunc)
	}
}

func checkCycles(t *testing.T, g Graph, c *Cycles, extreme func([]Ratio, func(a, b Ratio) int) Ratio) {
	var all []Ratio
	for state := range g {
		means := bruteMeans(g, state)
		mean, ok := c.Mean(state)
		cycle := c.Cycle(state)
		if ok != (means != nil) || ok != (cycle != nil) {
			t.Fatalf("%v: state %d has cycles of means %v, but ok is %v", g, state, means, ok)
		}
		if ok && (mean != extreme(means, Ratio.Cmp) || cycleMean(t, g, cycle) != mean || !reachable(g, state, cycle[0].State)) {
			t.Fatalf("%v: state %d has %v on %v, out of %v", g, state, mean, cycle, means)
		}
		all = append(all, means...)
	}
	state, ok := c.Extreme()
	if mean, _ := c.Mean(state); ok != (all != nil) || ok && mean != extreme(all, Ratio.Cmp) {
		t.Fatalf("%v: the extreme is %v, out of %v", g, mean, all)
	}
}

// A ring of the heaviest weights allowed has the largest denominator and potentials.
func TestExactAtTheLimit(t *testing.T) {
	const n = 1 << 14
	const heaviest = maxScale / n / n
	g := make(Graph, n)
	for state := range g {
		weight := heaviest
		if state < n/2 {
			weight = -heaviest
		}
		g[state] = []Edge{{state, heaviest}, {(state + 1) % n, weight}}
	}
	g[0][1].Weight++
	c, err := MinCycles(t.Context(), g)
	if err != nil {
		t.Fatal(err)
	}
	if mean, _ := c.Mean(7); mean != NewRatio(1, n) || len(c.Cycle(7)) != n {
		t.Errorf("the mean is %v", mean)
	}
	g[0][0].Weight++
	if _, err := MinCycles(t.Context(), g); !errors.Is(err, badinput.Err) {
		t.Errorf("past the limit: %v", err)
	}
}

func TestRefusals(t *testing.T) {
	for _, g := range []Graph{{{{1, 0}}}, {{{-1, 0}}}} {
		if _, err := MaxCycles(t.Context(), g); !errors.Is(err, badinput.Err) {
			t.Errorf("%v: %v", g, err)
		}
	}
	for _, g := range []Game{{{}}, {{{1, nil}}}, {{{1, []int{1}}}}} {
		if _, err := Solve(t.Context(), g); !errors.Is(err, badinput.Err) {
			t.Errorf("%v: %v", g, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := MinCycles(ctx, Graph{{{0, 1}}})
	_, err2 := Solve(ctx, Game{{{1, []int{0}}}})
	if err != context.Canceled || err2 != context.Canceled {
		t.Errorf("when cancelled: %v, %v", err, err2)
	}
}
