package cone

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/parallel"
)

// A Plan chooses the regions and edges of a graph.
type Plan struct {
	Effort
	// Depth is the number of deadlines in a region's word, from 1 up.
	Depth int
	// StopAtMean stops deepening once the smallest cycle mean is that of real runs.
	StopAtMean bool
	// RefineCycle deepens only the regions on the cheapest cycle.
	RefineCycle bool
	// Times lists, in order, the sampling times for which each region gets edges.
	Times func([]Region) ([][]int, error)
}

// A Graph has regions that cover all nonzero states, and every edge between them that
// is not refuted.
type Graph struct {
	Regions []Region
	// Edges lists those from each region, by After and To.
	Edges    [][]Edge
	Warnings []string
}

// Build returns the graph that a plan asks for. If ctx passes its deadline, the graph
// keeps every open question as undecided, may have a lower depth, and has a warning.
func Build(ctx context.Context, d *Dynamics, plan Plan) (*Graph, error) {
	g := d.geometry(plan.Effort)
	if _, timed := ctx.Deadline(); !timed || plan.Depth == 1 || d.planar() {
		return build(ctx, g, d, plan)
	}
	// A finished graph of depth 1 is worth more than a deep one that is mostly undecided.
	shallow := plan
	shallow.Depth = 1
	fallback, err := build(ctx, g, d, shallow)
	if err != nil {
		return nil, err
	}
	m, err := build(ctx, g, d, plan)
	if errors.Is(err, ErrOutOfTime) || err == nil && ctx.Err() != nil && m.mostlyUndecided() {
		fallback.warn("time ran out before depth %d was reached, so the model has depth 1", plan.Depth)
		return fallback, nil
	}
	return m, err
}

func build(ctx context.Context, g geometry, d *Dynamics, plan Plan) (*Graph, error) {
	m := new(Graph)
	cells, err := m.regionCells(ctx, g, d, plan)
	if err != nil {
		return nil, err
	}
	if err := m.connect(ctx, g, newPartition(g, d, cells), plan); err != nil {
		return nil, err
	}
	if ctx.Err() != nil && !m.exact() {
		m.warn("time ran out, so the open questions are kept as undecided regions and edges")
	}
	return m, nil
}

// connect sets the regions, and finds their edges.
func (m *Graph) connect(ctx context.Context, g geometry, part partition, plan Plan) error {
	m.Regions = part.regions
	times, err := plan.Times(m.Regions)
	if err != nil {
		return err
	}
	if m.Edges, err = g.edges(ctx, part, times); err != nil {
		return err
	}
	m.unblock(times)
	return cmp.Or(g.err(), parallel.Interrupted(ctx))
}

func (m *Graph) exact() bool {
	undecided, _ := countUndecided(m.Edges)
	return undecided == 0 && !slices.ContainsFunc(m.Regions, func(r Region) bool { return r.Witness == nil })
}

func (m *Graph) mostlyUndecided() bool {
	undecided, all := countUndecided(m.Edges)
	return 2*undecided > all
}

func (m *Graph) warn(format string, args ...any) {
	m.Warnings = append(m.Warnings, fmt.Sprintf(format, args...))
}

// regionCells returns the cells of the regions that the plan asks for.
func (m *Graph) regionCells(ctx context.Context, g geometry, d *Dynamics, plan Plan) ([]*cell, error) {
	plain := g.deadlines(ctx)
	enough := func(level, longer []*cell) bool { return false }
	if plan.Depth > 1 && (plan.StopAtMean || plan.RefineCycle) {
		goal, words, err := m.refineToMean(ctx, g, d, plain, plan)
		if err != nil || words != nil {
			return cellsOfWords(ctx, g, d, plain, words), err
		}
		enough = func(level, longer []*cell) bool { return reachesMean(ctx, level, longer, goal) }
	}
	level := plain
	for level[0].length < plan.Depth {
		longer, err := deepen(ctx, g, d, plain, level)
		if ctx.Err() != nil {
			m.warn("time ran out at depth %d of %d", level[0].length, plan.Depth)
			return level, parallel.Interrupted(ctx)
		}
		if err != nil {
			return nil, err
		}
		if enough(level, longer) {
			break
		}
		level = longer
	}
	return level, nil
}

// unblock gives an undecided self-loop to each action that has no successor. Its
// region is empty, or all its states reach the origin, so no behaviour is lost
// without it; but a game on the model must never win or lose by being stuck.
func (m *Graph) unblock(times [][]int) {
	for from, list := range times {
		next := 0
		for _, after := range list {
			if edges := m.Edges[from]; next == len(edges) || edges[next].After != after {
				m.Edges[from] = slices.Insert(edges, next, Edge{From: from, After: after, To: from})
			}
			for next < len(m.Edges[from]) && m.Edges[from][next].After == after {
				next++
			}
		}
	}
}
