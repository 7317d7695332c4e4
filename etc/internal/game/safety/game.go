// Package safety owns the safety game of loops that share channels, and its
// solvers.
//
// At each tick the scheduler picks the loops that sample, all at once, so that no
// more channels are in use than exist. The opponent then picks where each sample
// lands. The winning set is the greatest fixed point of Pre, which maps a set Z to
// the states that have a move whose outcomes all lie in Z. Everything here is
// discrete, so nothing is rounded.
package safety

import (
	"errors"

	"github.com/etcetera-go/etcetera/etc/internal/game/diagram"
)

// None is the successor of a move that a state does not have.
const None = -1

// A Loop is a wait-trigger model whose states are numbered from 0.
type Loop struct {
	// Wait holds each state's successor if the loop does not sample, or None.
	Wait []int
	// Trigger holds each state's successors if the loop samples, which takes a
	// channel. A state without any cannot sample.
	Trigger [][]int
	// Busy marks the states that take a channel even while they wait.
	Busy []bool
	// Starts holds the state of each region at time 0.
	Starts []int
}

// A Game is a network. Copies of a loop may share one *Loop.
type Game struct {
	Loops    []*Loop
	Channels int
}

// Limits bound the effort of a solver.
type Limits struct {
	// Memory is in bytes.
	Memory int64
	// Work bounds all rounds together. Its unit is the making of a BDD node, or other
	// work that takes about as long. 0 is no limit.
	Work int64
}

// The errors of a solver that has reached one of its Limits.
var (
	ErrMemory = errors.New("the memory limit was reached")
	ErrWork   = errors.New("the work limit was reached")
)

// Sizes returns the number of states of each loop.
func (g Game) Sizes() []int {
	sizes := make([]int, len(g.Loops))
	for i, l := range g.Loops {
		sizes[i] = len(l.Wait)
	}
	return sizes
}

// Starts returns the starting states of each loop.
func (g Game) Starts() [][]int {
	starts := make([][]int, len(g.Loops))
	for i, l := range g.Loops {
		starts[i] = l.Starts
	}
	return starts
}

// Outcomes returns each loop's successors when the marked loops sample and the
// others wait. It returns nil if a loop has no such move, or if the channels do
// not suffice.
func (g Game) Outcomes(state []int, samples []bool) [][]int {
	outcomes := make([][]int, len(state))
	inUse := 0
	for i, s := range state {
		l := g.Loops[i]
		if samples[i] {
			outcomes[i] = l.Trigger[s]
		} else if l.Wait[s] != None {
			outcomes[i] = l.Wait[s : s+1]
		}
		if samples[i] || l.Busy[s] {
			inUse++
		}
		if len(outcomes[i]) == 0 || inUse > g.Channels {
			return nil
		}
	}
	return outcomes
}

// Safe reports whether a move exists and keeps the state in z.
func (g Game) Safe(z diagram.Set, state []int, samples []bool) bool {
	outcomes := g.Outcomes(state, samples)
	return outcomes != nil && z.Outside(outcomes) == nil
}

// identity returns the partition of n states into blocks of one.
func identity(n int) []int32 {
	blocks := make([]int32, n)
	for s := range blocks {
		blocks[s] = int32(s)
	}
	return blocks
}
