package cone

import (
	"context"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/progress"
	"github.com/etcetera-go/etcetera/etc/internal/proof/quadratic"
)

const (
	// quickSplits settles about half of the edges that the relaxation leaves open.
	quickSplits = 15
	// totalSplits is shared among the edges that are open after that. With four
	// states it takes under a minute of CPU.
	totalSplits = 150_000
)

// settleEdges puts the undecided edges to ever costlier solvers, and returns the
// edges without those that were refuted.
func (c *cones) settleEdges(ctx context.Context, root *branch, sources []*source, edges [][]Edge) [][]Edge {
	var splits int
	split := func(forms []*quadratic.Form) quadratic.Answer { return c.try(ctx, forms, nil, splits) }
	open := openEdges{c, root, sources, edges}
	if splits = min(c.splits, quickSplits); splits > 0 {
		open.settle(ctx, "splitting cones", split)
	}
	if splits = min(c.splits, totalSplits/max(1, len(open.open()))); splits > quickSplits {
		open.settle(ctx, "splitting cones further", split)
	}
	if c.z3 != nil {
		open.settle(ctx, "asking z3", func(forms []*quadratic.Form) quadratic.Answer { return c.askZ3(ctx, forms) })
	}
	return open.edges
}

type openEdges struct {
	*cones
	root    *branch
	sources []*source
	edges   [][]Edge
}

// open lists the edges that are still in question.
func (o *openEdges) open() (open []*Edge) {
	for _, list := range o.edges {
		for i, e := range list {
			if e.Witness == nil && !o.claim.hasEdge(e.From, e.After, e.To, e.To) {
				open = append(open, &list[i])
			}
		}
	}
	return open
}

func (o *openEdges) settle(ctx context.Context, name string, decide func([]*quadratic.Form) quadratic.Answer) {
	const refuted = -1 // marks an edge's To
	if ctx.Err() != nil {
		return
	}
	open := o.open()
	if len(open) == 0 {
		return
	}
	stage := progress.Start(ctx, name, len(open))
	byTime := make([][]*Edge, len(o.steps))
	for _, e := range open {
		byTime[e.After-1] = append(byTime[e.After-1], e)
	}
	for i, batch := range byTime {
		if len(batch) == 0 || ctx.Err() != nil {
			continue
		}
		targets := o.aim(*o.root, o.steps[i])
		parallel.Each(len(batch), func(j int) {
			defer stage.Add(1)
			e := batch[j]
			answer := decide(slices.Concat(o.sources[e.From].forms, targets.leaf(e.To).forms))
			if e.Witness = o.edgeWitness(answer.Witness, e.After); answer.Empty {
				e.To = refuted
			}
		})
	}
	for i, list := range o.edges {
		o.edges[i] = slices.DeleteFunc(list, func(e Edge) bool { return e.To == refuted })
	}
}
