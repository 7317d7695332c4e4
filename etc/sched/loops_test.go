package sched_test

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/etcetera-go/etcetera/etc/internal/testkit/paper"
	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sched"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func linearModel(s petc.System, o petc.Options) *petc.Model {
	return must(petc.Build(context.Background(), must(petc.NewLoop(s)), o))
}

// first and second are the paper's two loops.
func first(h float64, o petc.Options) *petc.Model  { return linearModel(paper.First(h), o) }
func second(h float64, o petc.Options) *petc.Model { return linearModel(paper.Second(h), o) }

// paperLoops returns some copies of each of the paper's loops.
func paperLoops(firsts, seconds int) []sched.Model {
	return slices.Concat(copies(first(0.01, petc.Options{}), firsts), copies(second(0.01, petc.Options{}), seconds))
}

func copies(m sched.Model, n int) []sched.Model { return slices.Repeat([]sched.Model{m}, n) }

// staying returns a loop that stays in the region in which it starts.
func staying(deadlines ...int) *sched.Table {
	table := &sched.Table{Period: 1, Deadlines: deadlines}
	for region, deadline := range deadlines {
		for k := 1; k <= deadline; k++ {
			table.Edges = append(table.Edges, sched.Edge{From: region, After: k, To: region})
		}
	}
	return table
}

func solve(t testing.TB, models []sched.Model, o sched.Options) *sched.Result {
	t.Helper()
	r, err := sched.Solve(t.Context(), models, o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// A network is a small random one, on a tick of 1 s.
type network struct {
	tables []*sched.Table
	sched.Options
}

// randomNetwork draws until it has a network that the referee can solve quickly.
func randomNetwork(seed uint64) network {
	rng := rand.New(rand.NewPCG(seed, 1))
	for {
		n, states := drawNetwork(rng), 1
		for _, table := range n.tables {
			states *= len(table.Deadlines) * (slices.Max(table.Deadlines) + n.Late) * (1 + n.Late*n.Repay)
		}
		if states <= 5000 {
			return n
		}
	}
}

func drawNetwork(rng *rand.Rand) network {
	rarely := func() int { return rng.IntN(4) / 3 }
	n := network{Options: sched.Options{Tick: 1, Hold: float64(1 + rarely()), Channels: 1 + rarely(), Repay: 1}}
	loops := 1 + n.Channels + rng.IntN(2)
	if loops < 4 && rarely() == 1 {
		n.Late, n.Repay = 1+rarely(), 1+rng.IntN(3)
	}
	havens := rarely() == 1 // each loop gets a calm region that it never leaves
	for range loops {
		table := &sched.Table{Period: float64(1 + rarely())}
		for range 1 + rng.IntN(3) {
			table.Deadlines = append(table.Deadlines, 1+rng.IntN(4))
		}
		for from, deadline := range table.Deadlines {
			for k := 1; k <= deadline+2; k++ {
				for range (rng.IntN(16) + 10) / 11 { // now and then none
					table.Edges = append(table.Edges, sched.Edge{From: from, After: k, To: rng.IntN(len(table.Deadlines))})
				}
			}
		}
		if haven := len(table.Deadlines); havens {
			table.Deadlines = append(table.Deadlines, 4)
			for k := 1; k <= 4; k++ {
				table.Edges = append(table.Edges, sched.Edge{From: haven, After: k, To: haven})
			}
		}
		n.tables = append(n.tables, table)
	}
	return n
}

func (n network) models() (models []sched.Model) {
	for _, table := range n.tables {
		models = append(models, table)
	}
	return models
}

func (n network) solve(t testing.TB, method sched.Method) *sched.Result {
	t.Helper()
	n.Method = method
	return solve(t, n.models(), n.Options)
}
