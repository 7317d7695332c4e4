package figure

import (
	"iter"
	"slices"
	"strconv"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/draw/canvas"
	"github.com/etcetera-go/etcetera/etc/internal/draw/chart"
	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sched"
)

// A Model is a *petc.Model, a *cetc.Model or a *sched.Table.
type Model = sched.Model

// traffic is what the three kinds of model have in common.
type traffic struct {
	regions []region
	name    func(region int) string
	edges   iter.Seq[edge]
	// period is 0 if the trigger is checked continuously.
	period float64
}

type region struct {
	// lower and upper are proved, and shortest and longest simulated, in seconds.
	lower, upper, shortest, longest float64
	undecided, leaves               bool
}

type edge struct {
	from, after, to int
	kind            edgeKind
}

// An edgeKind says when a sample is taken and how sure the edge is. Where edges
// share a cell of a matrix, the highest kind shows.
type edgeKind uint8

const (
	noEdge edgeKind = iota
	undecidedEdge
	lateEdge
	earlyEdge
	naturalEdge
	possibleEdge
	leavingEdge
	triggerEdge
	waitEdge
)

var edgeStyles = [...]struct {
	label string
	color canvas.Color
}{
	undecidedEdge: {"undecided", chart.Vermilion},
	lateEdge:      {"only if late", chart.Mix(chart.Orange, canvas.White, 0.45)},
	earlyEdge:     {"if early", chart.Sky},
	naturalEdge:   {"at the deadline", chart.Blue},
	possibleEdge:  {"possible", chart.Blue},
	leavingEdge:   {"top row: may leave the box", chart.Vermilion},
	triggerEdge:   {"t: trigger", chart.Blue},
	waitEdge:      {"w: wait", chart.Orange},
}

var errNoModel = badinput.Errorf("there is no traffic model to draw")

// trafficOf reads a model. If after is not 0, it keeps only the edges of that sampling time.
func trafficOf(model Model, after int) (t traffic, err error) {
	switch m := model.(type) {
	case *petc.Model:
		t = linearTraffic(m)
	case *cetc.Model:
		t = nonlinearTraffic(m)
	case *sched.Table:
		t, err = tableTraffic(m)
	}
	switch {
	case err != nil:
		return t, err
	case len(t.regions) == 0:
		return t, errNoModel
	case after > 0:
		return t.only(after)
	}
	return t, nil
}

func (t traffic) only(after int) (traffic, error) {
	if t.period == 0 {
		return t, badinput.Errorf("After counts checks, which this loop does not have")
	}
	var kept []edge
	for e := range t.edges {
		if e.after == after {
			kept = append(kept, e)
		}
	}
	if t.edges = slices.Values(kept); len(kept) == 0 {
		return t, badinput.Errorf("the model has no sample after %d checks", after)
	}
	return t, nil
}

func timing(after, deadline int) edgeKind {
	switch {
	case after < deadline:
		return earlyEdge
	case after > deadline:
		return lateEdge
	}
	return naturalEdge
}

func periodicRegion(deadline int, period float64) region {
	return region{lower: float64(deadline) * period, upper: float64(deadline) * period}
}

func linearTraffic(m *petc.Model) traffic {
	regions := m.Regions()
	t := traffic{period: m.Loop().Period(), name: m.Name}
	for i, r := range regions {
		drawn := region{undecided: r.Witness == nil && m.HasDeadlines()}
		drawn.lower, drawn.upper = m.Bounds(i)
		t.regions = append(t.regions, drawn)
	}
	t.edges = func(yield func(edge) bool) {
		for _, e := range m.Edges() {
			kind := timing(e.After, regions[e.From].Deadline())
			switch {
			case e.Witness == nil && m.HasDeadlines():
				kind = undecidedEdge
			case e.Witness == nil && m.Natural(e):
				kind = possibleEdge
			}
			if !yield(edge{e.From, e.After, e.To, kind}) {
				return
			}
		}
	}
	return t
}

func nonlinearTraffic(m *cetc.Model) traffic {
	regions := m.Regions()
	t := traffic{name: func(i int) string { return regions[i].Name }}
	for _, r := range regions {
		t.regions = append(t.regions, region{lower: r.Lower, upper: r.Upper, shortest: r.Shortest, longest: r.Longest, leaves: r.Leaves})
	}
	t.edges = func(yield func(edge) bool) {
		for _, e := range m.Edges() {
			if !yield(edge{from: e.From, to: e.To, kind: possibleEdge}) {
				return
			}
		}
	}
	return t
}

// tableTraffic names the regions as the wait-trigger model does.
func tableTraffic(m *sched.Table) (traffic, error) {
	if _, err := sched.Tick([]Model{m}, sched.Options{}); err != nil { // which checks the table
		return traffic{}, err
	}
	t := traffic{period: m.Period, name: regionNames(m)}
	for _, deadline := range m.Deadlines {
		t.regions = append(t.regions, periodicRegion(deadline, m.Period))
	}
	var edges []edge
	for _, e := range m.Edges {
		edges = append(edges, edge{e.From, e.After, e.To, timing(e.After, m.Deadlines[e.From])})
	}
	t.edges = slices.Values(edges)
	return t, nil
}

func regionNames(m *sched.Table) func(int) string {
	if distinct := slices.Compact(slices.Sorted(slices.Values(m.Deadlines))); len(distinct) < len(m.Deadlines) {
		return func(i int) string { return "#" + strconv.Itoa(i) }
	}
	return func(i int) string { return strconv.Itoa(m.Deadlines[i]) }
}
