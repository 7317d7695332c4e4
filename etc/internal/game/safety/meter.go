package safety

import (
	"context"
	"math"
)

// Work is counted in steps of some ten nanoseconds. A game of many small rounds
// makes few nodes, so all that a round does must be counted.
const (
	stepsPerNode  = 256     // making a BDD node
	stepsPerVisit = 8       // looking at one state, successor or child, with a hash map
	stepsPerPoll  = 1 << 16 // between two looks at the context
)

// A meter stops a solver at its work limit or at the end of its context. It is
// used by one goroutine at a time.
type meter struct {
	ctx        context.Context
	left, poll int64 // steps until the limit, and until the context is next looked at
	err        error // the first reason to stop
}

func newMeter(ctx context.Context, limits Limits) *meter {
	m := &meter{ctx: ctx, left: math.MaxInt64, poll: stepsPerPoll, err: ctx.Err()}
	if limits.Work > 0 {
		m.left = limits.Work * stepsPerNode
	}
	return m
}

// spend counts some steps, and reports whether the solver may go on.
func (m *meter) spend(steps int64) bool {
	if m.poll -= steps; m.poll < 0 {
		m.poll = stepsPerPoll
		m.stop(m.ctx.Err())
	}
	if m.left -= steps; m.left < 0 {
		m.stop(ErrWork)
	}
	return m.err == nil
}

// visit spends the steps for some states, successors or children.
func (m *meter) visit(count int) bool { return m.spend(int64(count) * stepsPerVisit) }

// stop keeps the first error that is not nil.
func (m *meter) stop(err error) {
	if m.err == nil {
		m.err = err
	}
}
