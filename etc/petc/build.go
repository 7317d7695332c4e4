package petc

import (
	"context"
	"fmt"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/cone"
	"github.com/etcetera-go/etcetera/etc/internal/notebook/interrupt"
)

// Build returns the traffic model of a loop. It has cones with one deadline each, unless the
// loop has disturbances, noise or no checks. Its regions then have [Model.Bounds], and no witnesses.
//
// If ctx passes its deadline, the model is still sound: it keeps every open
// question as an undecided edge, may have a lower depth, and has a warning.
// If ctx is cancelled, Build returns its error.
func Build(ctx context.Context, loop *Loop, options Options) (*Model, error) {
	if !loop.valid() {
		return nil, errNoLoop
	}
	if err := options.validate(); err != nil {
		return nil, err
	}
	ctx, stop := interrupt.Watch(ctx)
	defer stop()
	if loop.unproved == nil && !loop.exact() {
		return buildBounded(ctx, loop, options)
	}
	if loop.earlier > 0 && options.MaxDelay > 0 {
		return nil, errLate
	}
	d, err := loop.cones(ctx, options.MaxAfter)
	if err != nil {
		return nil, err
	}
	plan, err := loop.plan(options)
	if err != nil {
		return nil, err
	}
	graph, err := cone.Build(ctx, d, plan)
	if err != nil {
		return nil, err
	}
	m := newModel(loop, options, graph)
	if largest := m.regions[len(m.regions)-1].Deadline(); 0 < options.MaxAfter && options.MaxAfter < largest {
		m.warnings = append(m.warnings, fmt.Sprintf("kmaxextra = %d is below the largest deadline, %d, so the regions past it have no natural edges", options.MaxAfter, largest))
	}
	return m, nil
}

func newModel(loop *Loop, options Options, graph *cone.Graph) *Model {
	m := &Model{loop: loop, options: options, cones: graph.Regions, warnings: graph.Warnings}
	total := 0
	for i, r := range graph.Regions {
		m.regions, total = append(m.regions, Region(r)), total+len(graph.Edges[i])
	}
	m.edges = slices.Grow(m.edges, total)
	for _, list := range graph.Edges {
		for _, e := range list {
			m.edges = append(m.edges, Edge(e))
		}
	}
	return m
}
