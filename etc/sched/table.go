package sched

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// An Edge of a [Table] says that a sample, taken a number of checks after one in
// the region From, may land in the region To.
type Edge struct {
	From  int `json:"from"`
	After int `json:"after"`
	To    int `json:"to"`
}

func compareEdges(a, b Edge) int {
	return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.After, b.After), cmp.Compare(a.To, b.To))
}

// A Table is a periodic traffic model with no plant behind it, written by hand or
// by another tool. Its state is one number: the index of its region.
type Table struct {
	// Period is the time between two checks, in seconds.
	Period float64 `json:"h"`
	// Deadlines holds the deadline of each region, in checks.
	Deadlines []int `json:"deadlines"`
	// Edges lists all that can happen. A loop is never sampled at a time for which
	// its region has no edge.
	Edges []Edge `json:"edges"`
}

// Dim returns 1.
func (t *Table) Dim() int { return 1 }

// String summarises the table in one line.
func (t *Table) String() string {
	if t == nil {
		return "no table"
	}
	return fmt.Sprintf("traffic table: %s, %s, h = %v s", wording.Count(len(t.Deadlines), "region"), wording.Count(len(t.Edges), "edge"), t.Period)
}

// Locate returns the one number in x, which must be the index of a region.
func (t *Table) Locate(x []float64) (int, error) {
	if t == nil || len(x) != 1 || !(x[0] >= 0 && x[0] < float64(len(t.Deadlines))) || x[0] != math.Floor(x[0]) {
		return 0, badinput.Errorf("the state of a table is the index of one of its regions, not %v", x)
	}
	return int(x[0]), nil
}

// A tableSource holds a checked copy of a table, with its edges in order.
type tableSource struct{ *Table }

func newTableSource(t *Table) (source, error) {
	if t == nil || len(t.Deadlines) == 0 {
		return nil, badinput.Errorf("the table has no regions")
	}
	if !(t.Period > 0 && t.Period < math.Inf(1)) {
		return nil, badinput.Errorf("the table's period must be a positive number of seconds, not %v", t.Period)
	}
	total := 0
	for _, deadline := range t.Deadlines {
		if deadline < 1 || deadline > maxStates-total {
			return nil, badinput.Errorf("the table's deadlines must be positive, and add up to at most %d checks", maxStates)
		}
		total += deadline
	}
	for _, e := range t.Edges {
		if min(e.From, e.To) < 0 || max(e.From, e.To) >= len(t.Deadlines) || e.After < 1 {
			return nil, badinput.Errorf("the table cannot have an edge from region %d after %d checks to region %d", e.From, e.After, e.To)
		}
	}
	edges := slices.SortedFunc(slices.Values(t.Edges), compareEdges)
	return tableSource{&Table{t.Period, slices.Clone(t.Deadlines), slices.Compact(edges)}}, nil
}

func (s tableSource) model() Model                    { return s.Table }
func (s tableSource) timing() (period, lower float64) { return s.Period, 0 }
func (s tableSource) rests([]float64) bool            { return false }
func (s tableSource) warnings() []string              { return nil }

func (s tableSource) safePeriod() float64 { return float64(slices.Min(s.Deadlines)) * s.Period }

func (s tableSource) draw(rng *rand.Rand) []float64 { return s.inside(rng.IntN(len(s.Deadlines)), rng) }

func (s tableSource) inside(region int, _ *rand.Rand) []float64 { return []float64{float64(region)} }

// follow takes an edge at random, and stays where it is if there is none.
func (s tableSource) follow(x []float64, seconds float64, rng *rand.Rand) ([]float64, float64) {
	region := int(x[0])
	checks := cmp.Or(int(math.Round(seconds/s.Period)), s.Deadlines[region])
	first, _ := slices.BinarySearchFunc(s.Edges, Edge{region, checks, 0}, compareEdges)
	end, _ := slices.BinarySearchFunc(s.Edges, Edge{region, checks + 1, 0}, compareEdges)
	if first < end {
		region = s.Edges[first+rng.IntN(end-first)].To
	}
	return s.inside(region, rng), float64(checks) * s.Period
}

func (s tableSource) traffic(tick float64, late int) (*traffic, error) {
	if len(s.Deadlines) > maxStates/(late+1) {
		return nil, errTooManyStates
	}
	t := newPeriodicTraffic(s.Period, tick)
	// Regions are named by their deadlines, as in the paper, if that tells them apart.
	distinct := len(slices.Compact(slices.Sorted(slices.Values(s.Deadlines)))) == len(s.Deadlines)
	for region, deadline := range s.Deadlines {
		if distinct {
			t.addRegion(strconv.Itoa(deadline), deadline)
		} else {
			t.addRegion("#"+strconv.Itoa(region), deadline)
		}
	}
	for _, e := range s.Edges {
		t.addEdge(e, late)
	}
	return t, nil
}
