package cone

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
	"github.com/etcetera-go/etcetera/etc/internal/proof/logic"
	"github.com/etcetera-go/etcetera/etc/internal/proof/quadratic"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// A Certificate is a Lyapunov function V of a state, its region and its debt, that lies
// between two positive multiples of ‖x‖². It proves a rate r, in 1/check, if
//
//	V after a sample at k checks ≤ exp(−2rk) · V before it
//
// for every sample that is allowed. Then ‖x‖ ≤ c·exp(−r·checks)·‖x(0)‖ on every run,
// since finitely many bounded flows lie between the samples. It bounds a cost if V falls
// by at least the cost of every such hold.
type Certificate struct {
	// V is written for the states z with x[i] = z[i]·2^Units[i].
	Units []int `json:"units"`
	// Forms has one form for each debt, or one for each debt and region. If there are
	// Fans it has a single form, which they weigh.
	Forms []Form `json:"forms"`
	Fans  []Fan  `json:"fans,omitempty"`
}

// A Form is V = zᵀPz at one debt, in the regions that start with a word.
type Form struct {
	Debt int       `json:"debt,omitempty"`
	Word []int     `json:"word,omitempty"`
	P    []float64 `json:"P"` // by rows
}

// runsFor returns the runs under a sampling in the units of a certificate, which may come
// from anywhere.
func (d *Dynamics) runsFor(ctx context.Context, s Sampling, c *Certificate) (*runs, error) {
	if c == nil || len(c.Units) != d.n || slices.Min(c.Units) < -maxUnit || slices.Max(c.Units) > maxUnit {
		return nil, fmt.Errorf("it needs units for %s", wording.Count(d.n, "state"))
	}
	// Arcs need finite maps: one that has overflowed would lose their states.
	if d = d.inUnits(c.Units); slices.ContainsFunc(d.steps, func(m ball.Matrix) bool { return !m.Finite() }) {
		return nil, errors.New("the dynamics overflow in its units")
	}
	return d.runs(ctx, s)
}

// CheckRate proves that a certificate shows a rate for all runs under a sampling. It uses
// nothing of the search that found it.
func CheckRate(ctx context.Context, d *Dynamics, s Sampling, c *Certificate, rate float64) error {
	u, err := d.runsFor(ctx, s, c)
	if err != nil {
		return err
	}
	return u.checker(rate).check(ctx, c)
}

// maxUnit bounds the exponents of balanced units.
const maxUnit = 200

// inUnits returns the same dynamics for other balanced states.
func (d *Dynamics) inUnits(units []int) *Dynamics {
	if slices.Equal(units, d.scale) {
		return d
	}
	flows, checks := slices.Clone(d.flows), slices.Clone(d.checks)
	shift := func(i int) int { return units[i] - d.scale[i] }
	for k, flow := range flows {
		flows[k] = flow.Scale(func(i, j int) int { return shift(j) - shift(i) })
	}
	for k, check := range checks {
		checks[k] = logic.Map(check, func(n ball.Matrix) ball.Matrix {
			return n.Scale(func(i, j int) int { return shift(i) + shift(j) }).Normalize()
		})
	}
	scaled := New(units, flows, checks).WithFrame(d.frame)
	scaled.soonest, scaled.reached = d.soonest, d.reached
	return scaled
}

// A checker holds a certificate against some runs.
type checker struct {
	*runs
	gains []float64 // of each hold
	// cost, unless it is nil, has forms by which V must also fall, and its bound.
	cost  *Cost
	ratio float64
	// failed, unless it is nil, is told of each sample for which there is no proof, from
	// any goroutine. Otherwise the first such sample ends the check.
	failed func(region, after int)
}

func (u *runs) checker(rate float64) checker {
	k := checker{runs: u}
	for _, h := range u.holds {
		k.gains = append(k.gains, h.gain(rate))
	}
	return k
}

func (k checker) check(ctx context.Context, c *Certificate) error {
	forms := make([]ball.Matrix, len(c.Forms))
	for i, f := range c.Forms {
		if len(f.P) != k.n*k.n || !dense.Finite(f.P...) {
			return fmt.Errorf("form %d is no %d × %d matrix", i, k.n, k.n)
		}
		if forms[i] = ball.Exact(mat.NewDense(k.n, k.n, f.P)); !quadratic.NewForm(forms[i], true).Always() {
			return fmt.Errorf("form %d is not positive definite", i)
		}
		if k.cost != nil && c.Fans == nil && (f.Debt == 0 || i == 0) && !quadratic.NewForm(k.cost.Floor.Times(k.ratio).Sub(forms[i]), true).Always() {
			return fmt.Errorf("form %d exceeds the bound on the cost", i)
		}
	}
	switch {
	case len(forms) == 0 || c.Fans != nil && (!k.planar() || len(forms) > 1):
		return errors.New("it needs forms, or one form and the fans of a planar loop")
	case c.Fans != nil:
		return k.checkFans(ctx, c.Fans, forms[0])
	case c.Forms[0].Word == nil:
		return k.checkCommon(ctx, forms)
	}
	return k.checkRegions(ctx, c.Forms, forms)
}

// fail reports a sample without a proof.
func (k checker) fail(ctx context.Context, region, after int) error {
	if k.failed != nil {
		k.failed(region, after)
		return ctx.Err()
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return fmt.Errorf("its V is not proved to fall from the region %v in %s", k.regions[region].Word, wording.Count(after, "check"))
}

// falls proves that no state satisfies the conditions and has a V, by the form to after
// some checks, that exceeds what the rate allows. It first tries the key conditions alone.
func (k checker) falls(ctx context.Context, solver *cones, from, to ball.Matrix, after int, key []*quadratic.Form, all func() []*quadratic.Form) bool {
	excess := to.Congruent(k.holds[after-1].m).Times(k.gains[after-1]).Sub(from)
	if k.cost != nil {
		excess = excess.Add(k.cost.Holds[after-1])
	}
	if !excess.Finite() {
		return false
	}
	rises := []*quadratic.Form{quadratic.NewForm(excess, false)}
	return rises[0].Never() || solver.refute(slices.Concat(rises, key)) ||
		solver.try(ctx, slices.Concat(rises, all()), nil, refiningSplits).Empty
}

// checkCommon checks one form for each debt, in order.
func (k checker) checkCommon(ctx context.Context, forms []ball.Matrix) error {
	if len(forms) != k.debts {
		return fmt.Errorf("it needs %s", wording.Count(k.debts, "form"))
	}
	clauses, solver := k.clauses(), newCones(k.Dynamics, 0, nil)
	holds := func(c clause) bool {
		all := k.conditions(c)
		return k.falls(ctx, solver, forms[c.debt], forms[c.next], c.after, keyForms(all, k.commonForms(len(clauses))), func() []*quadratic.Form { return all })
	}
	return parallel.For(len(clauses), func(i int) error {
		c := clauses[i]
		if holds(c) {
			return ctx.Err()
		}
		for region := c.first; region <= c.last; region++ {
			if c.first == c.last || !holds(clause{region, region, c.after, c.debt, c.next}) {
				if err := k.fail(ctx, region, c.after); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

// conditions returns forms that all states of a clause satisfy.
func (u *runs) conditions(c clause) []*quadratic.Form {
	first, last := u.regions[c.first].Word[0], u.regions[c.last].Word[0]
	switch {
	case c.first == c.last:
		return u.forms(u.cells[c.first])
	case first == last:
		return u.forms(plainCell(first))
	}
	return slices.DeleteFunc(slices.Clone(u.waits[:first-1]), func(f *quadratic.Form) bool { return f == nil })
}

// keyForms picks the conditions that usually matter: the last two, and others evenly
// spread, up to a count of at least 2.
func keyForms(all []*quadratic.Form, count int) []*quadratic.Form {
	if len(all) <= count {
		return all
	}
	rest := len(all) - 2
	key := slices.Clone(all[rest:])
	for i := 1; i < count-1; i++ {
		key = append(key, all[i*rest/(count-1)])
	}
	return key
}

// checkRegions checks one form for each debt and region, along every edge.
func (k checker) checkRegions(ctx context.Context, given []Form, forms []ball.Matrix) error {
	nodes := make([]ball.Matrix, len(k.regions)*k.debts)
	for i, f := range given {
		for region := range named(k.regions, f.Word) {
			if 0 <= f.Debt && f.Debt < k.debts {
				nodes[region*k.debts+f.Debt] = forms[i]
			}
		}
	}
	if i := slices.IndexFunc(nodes, func(m ball.Matrix) bool { return m.Rows == 0 }); i >= 0 {
		return fmt.Errorf("it has no form for the region %v at the debt %d", k.regions[i/k.debts].Word, i%k.debts)
	}
	moves, err := k.moves(ctx)
	if err != nil {
		return err
	}
	if k.cost != nil {
		moves, nodes = slices.Concat(moves, k.lastMoves(len(nodes))), append(nodes, ball.Zero(k.n, k.n))
	}
	solver := newCones(k.Dynamics, 0, nil)
	return parallel.For(len(moves), func(i int) error {
		m := moves[i]
		if !k.falls(ctx, solver, nodes[m.from], nodes[m.to], m.after, m.key(), m.all) {
			return k.fail(ctx, m.from/k.debts, m.after)
		}
		return ctx.Err()
	})
}

// A move is an edge between two nodes, each a region at a debt, with the conditions for
// a state to lie in the first region and to land in the second.
type move struct {
	from, to, after int
	source, target  []*quadratic.Form
}

func (m move) key() []*quadratic.Form {
	return slices.Concat(keyForms(m.source, 3), keyForms(m.target, 2))
}
func (m move) all() []*quadratic.Form { return slices.Concat(m.source, m.target) }

// lastMoves returns those that may reach the origin, which is the given node. They follow no
// edge, and keep any rate, but their holds have a cost.
func (u *runs) lastMoves(origin int) (list []move) {
	for _, after := range slices.DeleteFunc(u.usedTimes(), u.invertible) {
		for node := range origin {
			region := node / u.debts
			if _, ok := u.next(node%u.debts, region, after); ok && u.allows(region, after) {
				list = append(list, move{node, origin, after, u.forms(u.cells[region]), nil})
			}
		}
	}
	return list
}

// moves returns all that are allowed and not refuted.
func (u *runs) moves(ctx context.Context) ([]move, error) {
	if u.known != nil {
		return u.known, nil
	}
	edges, err := newCones(u.Dynamics, 0, nil).edges(ctx, u.partition, u.times)
	if err != nil {
		return nil, err
	}
	root := u.newBranch(u.regions, nil, 0, len(u.regions)-1, u.start())
	targets := make([]*branch, len(u.holds))
	for from, list := range edges {
		source := u.forms(u.cells[from])
		for _, e := range list {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			if targets[e.After-1] == nil {
				targets[e.After-1] = u.aim(*root, u.steps[e.After-1])
			}
			for debt := range u.debts {
				if next, ok := u.next(debt, from, e.After); ok {
					u.known = append(u.known, move{from*u.debts + debt, e.To*u.debts + next, e.After, source, targets[e.After-1].leaf(e.To).forms})
				}
			}
		}
	}
	return u.known, nil
}
