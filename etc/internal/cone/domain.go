package cone

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
	"github.com/etcetera-go/etcetera/etc/internal/proof/quadratic"
)

// A domain says which states and samples count. No run leaves it.
type domain struct {
	// soonest is the first check at which a sample may come.
	soonest int
	// reached, unless it is nil, tells at index k−1 whether the states of deadline k count.
	reached []bool
	// within has the conditions that the states satisfy.
	within []*quadratic.Form
}

// planar reports whether arcs serve: they must cover all directions of a plane.
func (d *Dynamics) planar() bool { return d.n == 2 && d.reached == nil && d.within == nil }

// Within returns the dynamics of the balanced states with zᵀFz ≥ 0, a set that the caller
// knows no run to leave.
func (d Dynamics) Within(f ball.Matrix) *Dynamics {
	d.within = []*quadratic.Form{quadratic.NewForm(f, false)}
	return &d
}

// NoSoonerThan returns the dynamics in which no early sample comes before a check.
func (d Dynamics) NoSoonerThan(check int) *Dynamics {
	d.soonest = check
	return &d
}

// TooSoon is a deadline that a run may reach, and that is sooner than any sample may come.
type TooSoon int

func (k TooSoon) Error() string { return fmt.Sprintf("a run may sample at check %d", int(k)) }

// From returns the dynamics of the deadlines that runs reach from the span of some balanced
// states, if they are sampled at any check from soonest up to their deadline.
func (d *Dynamics) From(ctx context.Context, starts ball.Matrix, soonest int) (*Dynamics, error) {
	g := newCones(d, defaultSplits, nil)
	part := newPartition(g, d, g.deadlines(ctx))
	reached, view, solver := make([]bool, d.kmax), d.view(starts), quadratic.NewSolver(starts.Cols)
	var fresh []int
	for i, c := range part.cells {
		if !solver.Decide(ctx, view.appendDeadline(nil, c.deadline), nil, defaultSplits).Empty {
			fresh, reached[c.deadline-1] = append(fresh, i), true
		}
	}
	for len(fresh) > 0 && ctx.Err() == nil {
		times := make([][]int, len(part.cells))
		for _, i := range fresh {
			if part.cells[i].deadline < soonest {
				return nil, TooSoon(part.cells[i].deadline)
			}
			for after := soonest; after <= part.cells[i].deadline; after++ {
				times[i] = append(times[i], after)
			}
		}
		edges, err := g.edges(ctx, part, times)
		if err != nil {
			return nil, err
		}
		fresh = nil
		for _, e := range slices.Concat(edges...) {
			if k := part.cells[e.To].deadline; !reached[k-1] {
				fresh, reached[k-1] = append(fresh, e.To), true
			}
		}
	}
	if ctx.Err() != nil {
		return nil, cmp.Or(parallel.Interrupted(ctx), fmt.Errorf("time ran out before the regions that runs reach were known: %w", ctx.Err()))
	}
	from := *d
	from.soonest, from.reached = soonest, reached
	return &from, nil
}
