package cone

import (
	"context"
	"math"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/lmi"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
)

// A Cost is a sum over the holds of a run. Its forms are in the loop's own units.
type Cost struct {
	// Holds encloses the cost of k checks after a sample of x, at index k−1.
	Holds []ball.Matrix
	// Floor is the positive definite form that the cost of a run from x is held against.
	Floor ball.Matrix
}

// balanced returns a cost as forms of the balanced states.
func (d *Dynamics) balanced(c Cost) *Cost {
	power := func(i, j int) int { return d.scale[i] + d.scale[j] }
	b := &Cost{Floor: c.Floor.Scale(power)}
	for _, hold := range c.Holds {
		b.Holds = append(b.Holds, hold.Scale(power))
	}
	return b
}

// CheckCost proves that a certificate bounds the cost of every run under a sampling, which
// has no plan, by a multiple of the floor at its start.
func CheckCost(ctx context.Context, d *Dynamics, s Sampling, cost Cost, c *Certificate, ratio float64) error {
	u, err := d.runsFor(ctx, s, c)
	if err != nil {
		return err
	}
	return u.checkCost(ctx, u.balanced(cost), c, ratio)
}

func (u *runs) checkCost(ctx context.Context, cost *Cost, c *Certificate, ratio float64) error {
	k := u.checker(0)
	k.cost, k.ratio = cost, ratio
	return k.check(ctx, c)
}

// A costSearch holds the best bound that is proved so far.
type costSearch struct {
	*runs
	cost   *Cost
	budget float64
	ratio  float64
	best   *Certificate
}

// BoundCost returns a ratio with a certificate that [CheckCost] accepts, or +Inf and nil.
// It seeks one of the same kind as a certificate of stability that [Decays] has found.
func BoundCost(ctx context.Context, d *Dynamics, s Sampling, cost Cost, stable *Certificate, budget float64) (float64, *Certificate, error) {
	u, err := d.runs(ctx, s)
	if err != nil {
		return 0, nil, err
	}
	c := &costSearch{runs: u, cost: u.balanced(cost), budget: budget, ratio: math.Inf(1)}
	if !c.cost.Floor.Finite() || slices.ContainsFunc(u.usedTimes(), func(after int) bool { return !c.cost.Holds[after-1].Finite() }) {
		return c.ratio, nil, nil
	}
	clauses := u.clauses()
	c.searchForms(ctx, 1, u.commonSteps(clauses), func(i int) int { return clauses[i].after })
	switch {
	case len(u.regions) == 1 && len(clauses) == 1:
	case u.planar():
		c.searchWeights(ctx, stable)
	case c.best == nil && stable.Forms[0].Word != nil:
		if moves, err := u.moves(ctx); err == nil {
			c.searchForms(ctx, len(u.regions), u.moveSteps(moves), func(i int) int { return moves[i].after })
		}
	}
	return c.ratio, c.best, parallel.Interrupted(ctx)
}

// searchForms looks for one form for each debt in each of some copies: one, or one a region.
func (c *costSearch) searchForms(ctx context.Context, copies int, steps []lmi.Step, after func(step int) int) {
	costs, starts := make([][]float64, len(steps)), make([]bool, copies*c.debts)
	for i := range steps {
		costs[i] = c.cost.Holds[after(i)-1].Mid
	}
	for i := range copies {
		starts[i*c.debts] = true
	}
	if forms, ratio := lmi.Cost(ctx, c.n, starts, steps, costs, c.cost.Floor.Mid, 3*commonWork*c.budget); forms != nil {
		c.offer(ctx, c.certificateOf(forms), ratio)
	}
}

func (c *costSearch) offer(ctx context.Context, found *Certificate, ratio float64) {
	ctx, cancel := parallel.Extend(ctx, checkGrace)
	defer cancel()
	if ratio < c.ratio && c.checkCost(ctx, c.cost, found, ratio) == nil {
		c.ratio, c.best = ratio, found
	}
}
