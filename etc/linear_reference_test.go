package etc_test

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/etcetera-go/etcetera/etc"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
	"github.com/etcetera-go/etcetera/etc/petc"
)

func referenceLoop(t testing.TB, name string) etc.LinearLoop {
	return etc.LoadLinear(reference.Path(t, "inputs/"+name+".txt"))
}

// exactModel builds a model, and requires it to be exact and to pass its check.
func exactModel(t *testing.T, loop etc.LinearLoop) *petc.Model {
	t.Helper()
	m, err := loop.Traffic()
	if err == nil {
		_, err = m.Check(t.Context(), 2000, 1)
	}
	if err != nil || !m.Exact() {
		t.Fatalf("%v\n%v", err, m)
	}
	return m
}

// timelyEdges lists the edges up to the deadline as the reference files do.
func timelyEdges(m *petc.Model) (edges [][3]int) {
	for _, e := range m.Edges() {
		if from := m.Regions()[e.From].Deadline(); e.After <= from {
			edges = append(edges, [3]int{from, e.After, m.Regions()[e.To].Deadline()})
		}
	}
	return edges
}

func TestPlanarReferenceEdges(t *testing.T) {
	for _, name := range []string{"hscc1", "hscc2"} {
		want := reference.JSON[[][3]int](t, "results/"+name+"_edges.json")
		if diff := cmp.Diff(want, timelyEdges(exactModel(t, referenceLoop(t, "linear_"+name)))); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

func TestReactorHasEveryKnownEdge(t *testing.T) {
	m := exactModel(t, referenceLoop(t, "linear_ifac2020"))
	edges := timelyEdges(m)
	known := reference.JSON[[]struct {
		Edge  [3]int
		State []float64
	}](t, "results/ifac2020_witnesses.json")
	for _, w := range known {
		region, err := m.Locate(w.State)
		if !slices.Contains(edges, w.Edge) || err != nil || m.Regions()[region].Deadline() != w.Edge[0] {
			t.Errorf("the edge %v is missing, or its state is in region %d: %v", w.Edge, region, err)
		}
	}
	if len(known) != 1873 || len(edges) > len(known)+7 {
		t.Errorf("%d edges, of which %d are known", len(edges), len(known))
	}
}

func TestNoEdgeThatTheOriginalLacks(t *testing.T) {
	for _, name := range []string{"test_sys1", "test_sys2"} {
		m := exactModel(t, referenceLoop(t, name))
		theirs := reference.JSON[[][3]int](t, "results/"+name+"_etcetera_edges.json")
		var got, want []int
		for _, r := range m.Regions() {
			got = append(got, r.Deadline())
		}
		for _, e := range theirs {
			want = append(want, e[0])
		}
		if want = slices.Compact(slices.Sorted(slices.Values(want))); !slices.Equal(got, want) {
			t.Errorf("%s: regions %v, want %v", name, got, want)
		}
		for _, e := range m.Edges() {
			if edge := [3]int{got[e.From], e.After, got[e.To]}; !slices.Contains(theirs, edge) {
				t.Errorf("%s: the original lacks %v", name, edge)
			}
		}
	}
}

func TestOtherLinearInputs(t *testing.T) {
	for name, depth := range map[string]int{"test_sys2ref": 2, "linear_ifac2020_2": 1} {
		if got := exactModel(t, referenceLoop(t, name)).Depth(); got != depth {
			t.Errorf("%s has depth %d, want %d", name, got, depth)
		}
	}
}
