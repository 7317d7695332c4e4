package meanpayoff

import (
	"cmp"
	"context"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
)

// An Action earns its weight, and lets the minimiser pick one of its successors.
type Action struct {
	Weight     int
	Successors []int
}

// A Game lists the maximiser's actions in each state. Every state needs an action,
// and every action a successor.
type Game [][]Action

// A Solution holds the values of a game, and a strategy that secures them all.
type Solution struct {
	// Values holds the highest long-run mean that the maximiser can secure from each state.
	Values []Ratio
	// Strategy holds the index of the action to take in each state. Every cycle that
	// can be reached from a state under it has at least that state's value as its mean.
	Strategy []int
	// Heaviest reports that no other optimal strategy is as heavy in every state and
	// heavier in one. So if the heaviest optimal actions are optimal together, the
	// strategy has them all. It is false if the search for heavier actions ran out of
	// work or time; the strategy is optimal all the same.
	Heaviest bool
}

// Solve solves a game. If ctx is cancelled, or passes its deadline before the
// values are known, it returns the error of ctx.
func Solve(ctx context.Context, g Game) (*Solution, error) {
	a, indices, err := g.arena()
	if err != nil {
		return nil, err
	}
	s := newSolver(a)
	s.guess(ctx)
	if err := s.maximise(ctx); err != nil {
		return nil, err
	}
	solution := &Solution{Values: make([]Ratio, len(g)), Strategy: make([]int, len(g))}
	for state, l := range s.labels {
		solution.Values[state] = l.mean
	}

	ties, origin := newTieBreak(s, solution.Values)
	solution.Heaviest = ties.run(ctx)
	if err := parallel.Interrupted(ctx); err != nil {
		return nil, err
	}
	for state, action := range ties.strategy {
		solution.Strategy[state] = indices[origin[action]]
	}
	return solution, nil
}

// arena lays out the game with each state's heaviest action first. It also returns
// the index that each action has among those of its state in g.
func (g Game) arena() (a *arena, indices []int, err error) {
	count, actions := census{states: len(g)}, 0
	for state := range g {
		if err := g.check(state, &count); err != nil {
			return nil, nil, err
		}
		actions += len(g[state])
	}
	if err := count.checkLimits(); err != nil {
		return nil, nil, err
	}
	a, indices = newArena(len(g), actions, count.edges), make([]int, 0, actions)
	for _, options := range g {
		first := len(indices)
		for i := range options {
			indices = append(indices, i)
		}
		slices.SortStableFunc(indices[first:], func(i, j int) int { return cmp.Compare(options[j].Weight, options[i].Weight) })
		for _, i := range indices[first:] {
			for _, to := range options[i].Successors {
				a.addEdge(int32(to), int64(options[i].Weight))
			}
			a.endAction()
		}
		a.endState()
	}
	a.link()
	return a, indices, nil
}

func (g Game) check(state int, count *census) error {
	if len(g[state]) == 0 {
		return badinput.Errorf("state %d of the game has no action", state)
	}
	for i, action := range g[state] {
		if len(action.Successors) == 0 {
			return badinput.Errorf("action %d of state %d has no successor", i, state)
		}
		for _, to := range action.Successors {
			if err := count.count(state, to, action.Weight); err != nil {
				return err
			}
		}
	}
	return nil
}
