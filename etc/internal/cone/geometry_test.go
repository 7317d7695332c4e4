package cone

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/etcetera-go/etcetera/etc/internal/child"
	"github.com/etcetera-go/etcetera/etc/internal/proof/quadratic"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
	"github.com/etcetera-go/etcetera/internal/suite"
)

func TestArcsAndConesAgree(t *testing.T) {
	loops := []*Dynamics{firstLoop(), secondLoop(), lyapunovLoop()}
	for seed := range suite.Trials[uint64](20) {
		loops = append(loops, randomLoop(rand.New(rand.NewPCG(seed, 2)), 2, 8))
	}
	for i, d := range loops {
		plan := Plan{Depth: 1, Times: everyTime}
		if i > 2 {
			plan.Depth += i % 3
		}
		arcs := must(Build(t.Context(), d, plan))
		general := must(build(t.Context(), newCones(d, defaultSplits, nil), d, plan))
		if diff := cmp.Diff(outline(arcs), outline(general)); diff != "" || !arcs.exact() {
			t.Errorf("loop %d: exact is %v\n%s", i, arcs.exact(), diff)
		}
	}
}

func TestArcsAndZ3Agree(t *testing.T) {
	reference.Program(t, "z3")
	z3 := must(quadratic.FindZ3(time.Minute, child.Run))
	for seed := range suite.Trials[uint64](3) {
		d := randomLoop(rand.New(rand.NewPCG(seed, 5)), 2, 4)
		m, edges := must(Build(t.Context(), d, Plan{Depth: 1, Times: everyTime})), map[[3]int]bool{}
		if len(m.Regions) < 2 {
			t.Fatalf("seed %d gives no test: %v", seed, m.Regions)
		}
		for _, e := range slices.Concat(m.Edges...) {
			edges[[3]int{m.Regions[e.From].Word[0], e.After, m.Regions[e.To].Word[0]}] = true
		}
		for i := range 4 * 4 * 4 {
			edge := [3]int{1 + i/16, 1 + i/4%4, 1 + i%4}
			if !d.canHave(edge[0]) || !d.canHave(edge[2]) || edge[1] > m.Regions[len(m.Regions)-1].Word[0] {
				continue
			}
			got, err := z3.Decide(t.Context(), d.forms(joinedCell(plainCell(edge[0]), edge[1], plainCell(edge[2]))))
			if err != nil || got.Open() || got.Empty == edges[edge] {
				t.Errorf("seed %d, edge %v: the arcs say %v, z3 says %+v, %v", seed, edge, edges[edge], got, err)
			}
		}
	}
}

func TestZ3SettlesWhatTheRelaxationLeavesOpen(t *testing.T) {
	reference.Program(t, "z3")
	d, plan := secondLoop(), Plan{Depth: 1, Times: naturalTimes}
	if must(build(t.Context(), newCones(d, 0, nil), d, plan)).exact() {
		t.Fatal("the relaxation leaves nothing open")
	}
	got := must(build(t.Context(), newCones(d, 0, must(quadratic.FindZ3(time.Minute, child.Run))), d, plan))
	if diff := cmp.Diff(outline(must(Build(t.Context(), d, plan))), outline(got)); diff != "" {
		t.Error(diff)
	}
}

// Cones know nothing of arcs, so this tests the refinement of larger loops.
func TestConesFindThePapersSAIST(t *testing.T) {
	d := lyapunovLoop()
	g := newCones(d, refiningSplits, nil)
	r := must(newRefinement(t.Context(), g, naturalPolicy(g, d, g.deadlines(t.Context()))))
	if got := must(r.bracket(t.Context(), Goal{Budget: 1})).bounds(); got.Lower.RatString() != "7/3" || got.Upper.RatString() != "7/3" {
		t.Error(got)
	}
}
