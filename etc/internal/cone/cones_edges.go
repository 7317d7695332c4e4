package cone

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/progress"
	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
	"github.com/etcetera-go/etcetera/etc/internal/proof/quadratic"
)

// A source is a region whose edges are sought, with states known to lie in it.
type source struct {
	index  int
	forms  []*quadratic.Form
	states [][]float64
	edges  []Edge
	// latest holds the last witness found of an edge into each region. The next
	// sampling time most often has one close by.
	latest map[int][]float64
}

// statesPerRegion is how many random states a region keeps as likely witnesses.
const statesPerRegion = 24

func (c *cones) sources(ctx context.Context, part partition) []*source {
	sources := make([]*source, len(part.cells))
	parallel.Each(len(sources), func(i int) {
		sources[i] = &source{index: i, latest: map[int][]float64{}}
		if ctx.Err() != nil {
			return // no question will be asked
		}
		sources[i].forms = c.forms(part.cells[i])
		if z := part.cells[i].witness; z != nil {
			sources[i].states = [][]float64{z}
		}
	})
	random := rand.New(rand.NewPCG(1, 2))
	for left := 4 * statesPerRegion * len(sources); left > 0 && ctx.Err() == nil; left-- {
		z := make([]float64, c.n)
		for i := range z {
			z[i] = random.NormFloat64()
		}
		if i := c.locate(part.regions, unit(z)); i >= 0 && len(sources[i].states) < statesPerRegion && quadratic.Holds(sources[i].forms, z) {
			sources[i].states = append(sources[i].states, z)
		}
	}
	return sources
}

// edges first puts every candidate to the search and the relaxation, and only
// then spends effort on the open ones, so that a time-out costs little tightness.
func (c *cones) edges(ctx context.Context, part partition, times [][]int) ([][]Edge, error) {
	root := c.newBranch(part.regions, nil, 0, len(part.regions)-1, c.start())
	byTime := make([][]*source, len(c.steps))
	sources, total := c.sources(ctx, part), 0
	for i, list := range times {
		total += len(list)
		for _, after := range list {
			byTime[after-1] = append(byTime[after-1], sources[i])
		}
	}
	stage := progress.Start(ctx, "edges", total)
	var count edgeCount
	ask := func(i int) error {
		batch := byTime[i]
		if len(batch) == 0 || ctx.Err() != nil {
			return nil
		}
		byTime[i] = nil
		targets := c.aim(*root, c.steps[i])
		return parallel.For(len(batch), func(j int) error {
			defer stage.Add(1)
			before := len(batch[j].edges)
			search := edgeSearch{cones: c, regions: part.regions, source: batch[j], after: i + 1}
			search.run(ctx, targets)
			return cmp.Or(parallel.Interrupted(ctx), count.add(len(batch[j].edges)-before))
		})
	}
	// A source takes its sampling times in order, as each gives hints for the next.
	each := parallel.For
	if slices.ContainsFunc(times, func(list []int) bool { return len(list) > 1 }) {
		each = inOrder
	}
	err := each(len(byTime), ask)
	if err == nil {
		err = keepUnasked(ctx, part.regions, byTime, &count)
	}
	if errors.Is(err, ErrTooManyEdges) && ctx.Err() != nil {
		err = ErrOutOfTime
	}
	if err != nil {
		return nil, cmp.Or(parallel.Interrupted(ctx), err)
	}
	edges := make([][]Edge, len(sources))
	for i, s := range sources {
		edges[i] = s.edges
	}
	return c.settleEdges(ctx, root, sources, edges), nil
}

// ErrOutOfTime ends a model that a time-out leaves with more than MaxEdges.
var ErrOutOfTime = errors.New("time ran out with too many edges undecided to hold them all: allow more time")

func inOrder(n int, step func(i int) error) error {
	for i := range n {
		if err := step(i); err != nil {
			return err
		}
	}
	return nil
}

// keepUnasked keeps every edge that the words allow, for the sources that are left
// at each sampling time.
func keepUnasked(ctx context.Context, regions []Region, byTime [][]*source, count *edgeCount) error {
	for i, batch := range byTime {
		for _, s := range batch {
			first, end := followers(regions, s.index, i+1)
			if err := count.add(end - first); err != nil {
				return err
			}
		}
	}
	for i, batch := range byTime {
		if err := parallel.Interrupted(ctx); err != nil {
			return err
		}
		for _, s := range batch {
			for to, end := followers(regions, s.index, i+1); to < end; to++ {
				s.edges = append(s.edges, Edge{From: s.index, After: i + 1, To: to})
			}
		}
	}
	return nil
}

// edgeWitness returns z in the loop's units, unless it may land on the origin,
// which satisfies the forms of a region without lying in it.
func (d *Dynamics) edgeWitness(z []float64, after int) []float64 {
	if z == nil || !d.steps[after-1].Mul(ball.Column(z)).Nonzero() {
		return nil
	}
	return d.outward(z)
}
