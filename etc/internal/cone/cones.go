package cone

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/proof/quadratic"
)

// defaultSplits is how often a cone is split before its question is given up.
const defaultSplits = 200

// cones is the geometry of loops of any dimension. Each cell is the solution set
// of homogeneous quadratic inequalities.
type cones struct {
	*Dynamics
	splits int
	z3     *quadratic.Z3 // nil unless asked for
	// claim, unless it is nil, has cells and edges that are kept without a question.
	claim   *Claim
	solvers sync.Pool
	failure atomic.Pointer[error]
}

func newCones(d *Dynamics, splits int, z3 *quadratic.Z3) *cones {
	return &cones{Dynamics: d, splits: splits, z3: z3}
}

func (c *cones) err() error {
	if err := c.failure.Load(); err != nil {
		return *err
	}
	return nil
}

func (c *cones) cost(tail *cell) float64 { return float64((tail.length + 3) * (16 + c.n*c.n*c.n/2)) }

// longestWalk is the length of cell past which the product of the flows has lost
// its smaller directions to rounding, in all but the mildest loops.
const longestWalk = 250

func (*cones) resolves(c *cell) bool { return c.length < longestWalk }

// try puts a question to the built-in solver.
func (c *cones) try(ctx context.Context, forms []*quadratic.Form, hint []float64, splits int) quadratic.Answer {
	solver := c.solver()
	defer c.solvers.Put(solver)
	return solver.Decide(ctx, forms, hint, splits)
}

// askZ3 puts a question to z3, if the user allows it.
func (c *cones) askZ3(ctx context.Context, forms []*quadratic.Form) quadratic.Answer {
	if c.z3 == nil || len(forms) == 0 || ctx.Err() != nil || c.err() != nil {
		return quadratic.Answer{}
	}
	answer, err := c.z3.Decide(ctx, forms)
	if err != nil {
		c.failure.CompareAndSwap(nil, &err)
	}
	return answer
}

// settle returns the cell with its witness, or nil if it is empty.
func (c *cones) settle(ctx context.Context, candidate *cell, hint []float64) *cell {
	if ctx.Err() != nil || c.claim.hasCell(candidate) {
		return candidate
	}
	forms := c.forms(candidate)
	answer := c.try(ctx, forms, hint, c.splits)
	if answer.Open() {
		answer = c.askZ3(ctx, forms)
	}
	if answer.Empty {
		return nil
	}
	candidate.witness = answer.Witness
	return candidate
}

func (c *cones) deadlines(ctx context.Context) []*cell {
	cells := make([]*cell, c.kmax)
	parallel.Each(c.kmax, func(i int) {
		if c.canHave(i + 1) {
			cells[i] = c.settle(ctx, plainCell(i+1), nil)
		}
	})
	return withoutEmpty(cells)
}

func withoutEmpty(cells []*cell) []*cell {
	return slices.DeleteFunc(cells, func(c *cell) bool { return c == nil })
}

func (c *cones) join(ctx context.Context, head *cell, after int, tail *cell, hint []float64) *cell {
	return c.settle(ctx, joinedCell(head, after, tail), hint)
}

func (c *cones) witnesses(cells []*cell) [][]float64 {
	found := make([][]float64, len(cells))
	for i, cell := range cells {
		found[i] = cell.witness
	}
	return found
}

// refute proves by the relaxation alone that some forms have no common solution.
func (c *cones) refute(forms []*quadratic.Form) bool {
	solver := c.solver()
	defer c.solvers.Put(solver)
	return solver.Refute(forms)
}

// solver returns one that no other goroutine has until it is put back.
func (c *cones) solver() *quadratic.Solver {
	if solver, ok := c.solvers.Get().(*quadratic.Solver); ok {
		return solver
	}
	return quadratic.NewSolver(c.n)
}
