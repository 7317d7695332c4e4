package meanpayoff

import (
	"context"
	"slices"
)

const (
	// maxRepair bounds the edges that one switch of an action may look at, so that
	// switching is linear in the size of the game.
	maxRepair = 100
	// maxSearch bounds the edges that the complete search for heavier actions may
	// look at. It solves a game for each state, which this allows up to a few thousand states.
	maxSearch = 100_000_000
)

// A tieBreak moves from one optimal strategy to a heavier one.
//
// It plays on the actions that cannot lower the value, and on their edges that
// keep it: the others lie on no cycle. There, a strategy is optimal exactly when
// no cycle has a mean below the value of its states.
type tieBreak struct {
	*solver
	values   []Ratio
	strategy []int32 // optimal at all times
}

// newTieBreak starts from a solved game. It also returns, for each action that it
// keeps, the number of that action in the solved game.
func newTieBreak(solved *solver, values []Ratio) (t *tieBreak, origin []int32) {
	a := newArena(len(values), len(solved.firstEdge), len(solved.to))
	strategy := make([]int32, len(values))
	for state, value := range values {
		for action := solved.firstAction[state]; action < solved.firstAction[state+1]; action++ {
			if offer, _ := solved.cheapest(action); offer.mean != value {
				continue
			}
			if action == solved.action[state] {
				strategy[state] = int32(len(origin))
			}
			for e, end := solved.edges(action); e < end; e++ {
				if values[solved.to[e]] == value {
					a.addEdge(solved.to[e], solved.weight[e])
				}
			}
			a.endAction()
			origin = append(origin, action)
		}
		a.endState()
	}
	a.link()
	t = &tieBreak{newSolver(a), values, strategy}
	t.allowed = make([]int32, len(values))
	copy(t.labels, solved.labels)
	return t, origin
}

// run makes the strategy heavier, and reports whether it proved that none is left
// to gain. It never lightens an action, so a state that cannot gain now never can.
func (t *tieBreak) run(ctx context.Context) (complete bool) {
	t.switchSingly(ctx)
	contested := 0
	for state := range t.states() {
		if t.heavierEnd(state) > t.firstAction[state] {
			contested++
		}
	}
	if contested == 0 || t.takeAllHeaviest(ctx) {
		return true
	}
	if int64(contested)*int64(len(t.to)) > maxSearch {
		return false
	}
	return t.search(ctx)
}

// takeAllHeaviest adopts the heaviest action of every state, if these are optimal
// together. It is minimise, but gives up at the first cycle below the value.
func (t *tieBreak) takeAllHeaviest(ctx context.Context) bool {
	for state := range t.states() {
		t.action[state] = t.firstAction[state]
		_, t.edge[state] = t.cheapest(t.action[state])
	}
	for ctx.Err() == nil {
		t.evaluate()
		for state, l := range t.labels {
			if l.mean.Cmp(t.values[state]) < 0 {
				return false
			}
		}
		if !t.spread(t.lower) {
			copy(t.strategy, t.action)
			return true
		}
	}
	return false
}

// search asks for each state whether it can take a heavier action while no other
// state takes a lighter one.
func (t *tieBreak) search(ctx context.Context) (complete bool) {
	limit := t.work + maxSearch
	for state := range t.states() {
		for won := true; won && t.heavierEnd(state) > t.firstAction[state]; {
			var err error
			won, err = t.attempt(ctx, state)
			if err != nil || t.work > limit {
				return false
			}
		}
	}
	return true
}

func (t *tieBreak) weightOf(action int32) int64 { return t.weight[t.firstEdge[action]] }

// heavierEnd returns the end of a state's actions that are heavier than the
// strategy's, and asHeavyEnd that of the ones that are no lighter.
func (t *tieBreak) heavierEnd(state int32) int32 {
	end := t.strategy[state]
	for end > t.firstAction[state] && t.weightOf(end-1) == t.weightOf(t.strategy[state]) {
		end--
	}
	return end
}

func (t *tieBreak) asHeavyEnd(state int32) int32 {
	end := t.strategy[state]
	for end < t.firstAction[state+1] && t.weightOf(end) == t.weightOf(t.strategy[state]) {
		end++
	}
	return end
}

// attempt solves the game with one state held to heavier actions, and the others to
// ones that are no lighter. If no state loses value, it adopts the strategy.
func (t *tieBreak) attempt(ctx context.Context, heavier int32) (won bool, err error) {
	for state := range t.states() {
		if t.allowed[state] = t.asHeavyEnd(state); state == heavier {
			t.allowed[state] = t.heavierEnd(state)
		}
		t.action[state] = min(t.strategy[state], t.allowed[state]-1)
		_, t.edge[state] = t.cheapest(t.action[state])
	}
	if err := t.maximise(ctx); err != nil {
		return false, err
	}
	won = slices.EqualFunc(t.labels, t.values, func(l label, value Ratio) bool { return l.mean == value })
	if won {
		copy(t.strategy, t.action)
	}
	return won, nil
}

// switchSingly gives each state in turn the heaviest action for which the proof of
// optimality is easily repaired. That proof is the labels: no edge of the strategy
// offers less than the label of its state.
func (t *tieBreak) switchSingly(ctx context.Context) {
	var undo []repair
	for state := range t.states() {
		if state%1024 == 0 && ctx.Err() != nil {
			return
		}
		for action, end := t.firstAction[state], t.heavierEnd(state); action < end; action++ {
			var ok bool
			if undo, ok = t.repairFor(state, action, undo[:0]); ok {
				t.strategy[state] = action
				break
			}
			for _, r := range slices.Backward(undo) {
				t.labels[r.state].potential = r.old
			}
		}
	}
}

// A repair records a potential that was raised.
type repair struct {
	state int32
	old   int64
}

// repairFor raises potentials downstream until the labels also allow action in
// start. It fails if start itself would have to rise, which shows a cycle below
// the value, or if it takes too long.
func (t *tieBreak) repairFor(start, action int32, done []repair) (_ []repair, ok bool) {
	budget := int32(maxRepair)
	for state, next := start, 0; ; next++ {
		e, end := t.edges(action)
		for budget -= end - e; e < end; e++ {
			to := t.to[e]
			needed := t.labels[state].potential - t.values[state].excess(t.weight[e])
			if needed <= t.labels[to].potential {
				continue
			}
			if to == start || budget < 0 || needed > maxPotential {
				return done, false
			}
			done = append(done, repair{to, t.labels[to].potential})
			t.labels[to].potential = needed
		}
		if next == len(done) {
			return done, true
		}
		state = done[next].state
		action = t.strategy[state]
	}
}
