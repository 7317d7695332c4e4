package cetc

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/etcetera-go/etcetera/etc/internal/format/saved"
	"github.com/etcetera-go/etcetera/etc/internal/notebook/interrupt"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/proof/paving"
)

const (
	// confirmBudget multiplies the work on saved bounds, whose proof starts without
	// what laying out the manifolds had shown.
	confirmBudget = 4
	// confirmRounds is how often they are tried, each time at a hundred times the precision.
	confirmRounds = 3
	// confirmSteps is the length of the search for a run that contradicts a model.
	confirmSteps = 10_000
)

// confirm proves the bounds and edges of a loaded model whose digest does not vouch for
// it, on its own regions. If some cannot be proved, it refuses a model that a simulated
// run contradicts, and widens any other, with a warning.
func (m *Model) confirm() error {
	ctx, stop := interrupt.Watch(context.Background())
	defer stop()
	if !m.tree.Covers() {
		return saved.Foreign("model", errors.New(`its "partition" leaves out a part of the box`))
	}
	claim := *m
	doubt := sync.OnceValue(func() error {
		_, err := claim.Check(ctx, confirmSteps, 1)
		if err != nil && parallel.Interrupted(ctx) == nil {
			return saved.Foreign("model", err)
		}
		return err
	})
	o := m.options.withDefaults(m.Dim())
	o.ManifoldTimeout, o.TimingTimeout, o.EdgeTimeout = 0, 0, 0
	m.regions = slices.Clone(m.regions)
	for i := range m.regions {
		m.regions[i].Lower, m.regions[i].Upper = 0, m.loop.Heartbeat()
	}
	// A saved bound can be closer to the truth than its precision promises.
	for round, finer := 0, o; round < confirmRounds && !m.hasBounds(claim.regions); round++ {
		if round > 0 && doubt() != nil {
			return doubt()
		}
		if err := m.narrow(ctx, finer, claim.regions); err != nil {
			return err
		}
		finer.Precision = max(finer.Precision/100, finestPrecision)
	}
	added, err := m.addEdges(ctx, o)
	if err != nil {
		return err
	}
	if added || !m.hasBounds(claim.regions) {
		if err := doubt(); err != nil {
			return err
		}
		m.warnings = append(m.warnings, saved.Weakened("model"))
	}
	m.restate(o)
	return nil
}

// restate brings what a model says beside its bounds and edges into line with them.
func (m *Model) restate(o Options) {
	b := &builder{prover: newProver(m.loop, o, o.Precision), times: m.times, regions: m.regions, warnings: m.warnings}
	for i := range m.regions {
		r := &m.regions[i]
		r.Band = min(r.Band, b.band(r.Lower))
		if r.Longest > 0 && (r.Shortest < r.Lower*(1-simulationError) || r.Longest > r.Upper*(1+simulationError)) {
			r.Shortest, r.Longest = 0, 0 // those were no runs of this loop
		}
	}
	b.warnOfRegions()
	m.warnings = b.warnings
}

func (m *Model) hasBounds(claimed []Region) bool {
	return slices.EqualFunc(m.regions, claimed, func(a, b Region) bool { return a.Lower == b.Lower && a.Upper == b.Upper })
}

// narrow moves the proved bounds towards the claimed ones, and no further.
func (m *Model) narrow(ctx context.Context, o Options, claimed []Region) error {
	o.Budget *= confirmBudget
	b := &builder{prover: newProver(m.loop, o, o.Precision), tree: m.tree, regions: slices.Clone(m.regions), claimed: claimed}
	seeds := make([][]seed, len(m.regions))
	m.tree.Leaves(func(region int, box paving.Box) {
		if region != paving.Outside {
			piece := paving.Piece{Chart: m.tree.Chart, Box: slices.Clone(box)}
			seeds[region] = append(seeds[region], seed{piece, m.regions[region].Lower, m.regions[region].Upper})
		}
	})
	if err := b.boundTimes(ctx, seeds); err != nil {
		return err
	}
	for i, proved := range b.regions {
		m.regions[i].Lower, m.regions[i].Upper = min(proved.Lower, claimed[i].Lower), max(proved.Upper, claimed[i].Upper)
	}
	return nil
}

// addEdges adds the edges that it cannot refute, and reports whether there are any.
func (m *Model) addEdges(ctx context.Context, o Options) (added bool, err error) {
	b := &builder{prover: newProver(m.loop, o, o.Precision), tree: m.tree, regions: slices.Clone(m.regions)}
	if err := b.connect(ctx); err != nil {
		return false, err
	}
	for i, proved := range b.regions {
		if proved.Leaves && !m.regions[i].Leaves {
			m.regions[i].Leaves, added = true, true
		}
	}
	claimed := len(m.edges)
	m.edges = slices.Concat(m.edges, b.edges)
	slices.SortFunc(m.edges, compareEdges)
	m.edges = slices.Compact(m.edges)
	return added || len(m.edges) > claimed, nil
}
