package petc

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/cone"
	"github.com/etcetera-go/etcetera/etc/internal/notebook/interrupt"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/shell"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// bounded is what a model has in place of cones if its loop's states have no single deadline.
type bounded struct {
	shells *shells
	*shell.Partition
	// radius is that of the ball that all runs end in, or 0 if none is proved.
	radius float64
	// least and most bound the average of every run, in checks. They are nil without checks.
	least, most *big.Rat
}

// buildBounded is Build for a loop with disturbances, noise or no checks.
func buildBounded(ctx context.Context, l *Loop, o Options) (*Model, error) {
	switch {
	case o.Depth > 1:
		return nil, l.needsExact("a depth above 1")
	case o.MaxDelay > 0:
		return nil, errLate
	case l.kmax > maxBoundedChecks:
		return nil, badinput.Fieldf("heartbeat", "the heartbeat is %d checks long; with disturbances or noise the limit is %d", l.kmax, maxBoundedChecks)
	}
	s, err := l.shells(ctx)
	if err != nil {
		return nil, err
	}
	norm, levels, end := identity(len(s.Units)).RawMatrix().Data, []float64(nil), shell.Ball{Cap: math.Inf(1)}
	if l.affine {
		quarter, cancel := parallel.Share(ctx, 0.25)
		defer cancel()
		var rate float64
		if norm, rate, err = l.norm(quarter, s, false); err != nil {
			return nil, err
		}
		if levels = shell.DefaultLevels; l.memory == nil {
			end = *cmp.Or(s.Settle(quarter, norm, rate, false), &end)
		}
	}
	b := &bounded{shells: s, Partition: s.Cut(ctx, norm, levels)}
	edges, err := b.Connect(ctx, !o.NaturalOnly, cone.MaxEdges)
	if errors.Is(err, shell.ErrTooManyEdges) {
		if err = badinput.Fieldf("period", "the model would have over %s: check less often, or shorten the heartbeat", wording.Count(cone.MaxEdges, "edge")); ctx.Err() != nil {
			err = cone.ErrOutOfTime
		}
	}
	if err == nil && l.period > 0 {
		b.least, b.most, err = b.Means(ctx, edges, end.Cap)
	}
	if err != nil {
		return nil, err
	}
	if l.unseen == nil {
		b.radius = end.Radius
	}
	m := b.model(l, o)
	for _, e := range edges {
		m.edges = append(m.edges, Edge{From: e.From, After: e.After, To: e.To})
	}
	if ctx.Err() != nil {
		m.warnings = append(m.warnings, "time ran out, so the bounds are wider and the edges more than they need be")
	}
	if l.period == 0 && slices.ContainsFunc(b.Regions, func(r shell.Region) bool { return r.Lower == 0 }) {
		m.warnings = append(m.warnings, "some states have no positive lower bound, so samples may follow each other without pause: a dwell time prevents that")
	}
	return m, nil
}

// model returns one with the regions, and no edges yet.
func (b *bounded) model(l *Loop, o Options) *Model {
	m := &Model{loop: l, options: o, bounded: b, regions: make([]Region, len(b.Regions))}
	for i := 0; i < len(b.Regions) && l.period > 0; i++ {
		m.regions[i].Word = []int{b.Regions[i].First}
	}
	return m
}

// HasDeadlines reports whether each of the model's regions has one deadline, and a witness unless it
// is undecided. If not, they have only [Model.Bounds].
func (m *Model) HasDeadlines() bool { return m.valid() && m.bounded == nil }

// Bounds returns the least and the greatest time, in seconds, after which the trigger or the
// heartbeat may sample a region's states. Both are 0 if there is no such region.
func (m *Model) Bounds(region int) (lower, upper float64) {
	if region < 0 || region >= len(m.Regions()) {
		return 0, 0
	}
	if m.bounded == nil {
		deadline := float64(m.regions[region].Deadline()) * m.loop.period
		return deadline, deadline
	}
	r, unit := m.bounded.Regions[region], cmp.Or(m.loop.period, 1)
	return r.Lower * unit, r.Upper * unit
}

// Name returns a short one for a region, or "" if there is no such region. It is its word, or
// without checks its number from 1. Any shell follows a slash, and counts from the origin.
func (m *Model) Name(region int) string {
	if region < 0 || region >= len(m.Regions()) {
		return ""
	}
	switch b := m.bounded; {
	case b == nil:
		return m.regions[region].String()
	case len(b.Levels) == 0:
		return fmt.Sprint(b.Regions[region].First)
	default:
		return fmt.Sprintf("%d/%d", b.Regions[region].First, b.Regions[region].Shell+1)
	}
}

// Natural reports whether the trigger or the heartbeat may take one of the model's edges.
func (m *Model) Natural(e Edge) bool {
	if e.From < 0 || e.From >= len(m.Regions()) {
		return false
	}
	deadline := m.regions[e.From].Deadline()
	return e.After == deadline || m.bounded != nil && e.After > deadline
}

// A Window is the times from From to To after a sample, in seconds.
type Window struct{ From, To float64 }

// Reach proves, for a trigger that is watched continuously, in which regions the states of each
// region can be during each of its windows, if the input is held until then whatever the trigger
// says. There is one list of windows for each region, and the result has the same shape.
func (m *Model) Reach(ctx context.Context, windows [][]Window) ([][][]int, error) {
	if !m.valid() || m.loop.period > 0 || len(windows) != len(m.regions) {
		return nil, badinput.Errorf("Reach needs the model of a loop with no checks, and a list of windows for each region")
	}
	lists := make([][]shell.Window, len(windows))
	for region, list := range windows {
		for _, w := range list {
			if !(0 <= w.From && w.From <= w.To && w.To < math.Inf(1)) {
				return nil, badinput.Errorf("the window from %v to %v s needs finite times from 0 up, in rising order", w.From, w.To)
			}
			lists[region] = append(lists[region], shell.Window(w))
		}
	}
	ctx, stop := interrupt.Watch(ctx)
	defer stop()
	return m.bounded.Reach(ctx, lists)
}

// describeBounds is String for a model with bounds.
func (m *Model) describeBounds() string {
	b, least, greatest, natural := m.bounded, math.Inf(1), 0.0, 0
	for _, r := range b.Regions {
		least, greatest = min(least, r.Lower), max(greatest, r.Upper)
	}
	for _, e := range m.edges {
		if m.Natural(e) {
			natural++
		}
	}
	regions, edges := wording.Count(len(b.Regions), "region"), wording.Count(len(m.edges), "edge")
	if len(b.Levels) > 0 {
		regions += " in " + wording.Count(len(b.Levels)+1, "shell")
	}
	lines := []string{"traffic model of all states, with proved bounds"}
	if h := m.loop.period; h == 0 {
		lines = append(lines, fmt.Sprintf("%s, inter-sample times %.7g to %.7g s", regions, least, greatest), edges)
	} else {
		lines = append(lines, fmt.Sprintf("%s, deadlines %v to %v checks (%.6g to %.6g s)", regions, least, greatest, least*h, greatest*h),
			fmt.Sprintf("%s: %s natural, %s early", edges, wording.Grouped(fmt.Sprint(natural)), wording.Grouped(fmt.Sprint(len(m.edges)-natural))),
			fmt.Sprintf("every run averages %s to %s checks from one sample to the next", b.least.RatString(), b.most.RatString()))
	}
	if b.radius > 0 {
		lines = append(lines, "every run ends within ‖x‖ ≤ "+wording.Ceil(b.radius))
	}
	return strings.Join(lines, "\n")
}
