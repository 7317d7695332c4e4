package meanpayoff

import (
	"context"
	"errors"
	"slices"
)

// A label is what a state is worth: first its mean, then its potential, which is
// the excess over that mean on the way to the cycle, in units of 1/mean.Den().
type label struct {
	mean      Ratio
	potential int64
}

// before returns the label of a state whose edge of this weight leads to l.
func (l label) before(weight int64) label {
	return label{l.mean, l.potential + l.mean.excess(weight)}
}

func (l label) below(m label) bool {
	if l.mean == m.mean {
		return l.potential < m.potential
	}
	return l.mean.Cmp(m.mean) < 0
}

// A solver improves the choices of both players on an arena in which every state
// has an action, and every action an edge.
type solver struct {
	*arena
	action  []int32 // the maximiser's choice in each state
	edge    []int32 // the minimiser's choice among that action's edges
	allowed []int32 // the end of the actions that the maximiser may choose
	labels  []label
	// anchors are the labels that the maximiser last improved, or nil.
	anchors []label
	work    int64 // edges looked at so far

	mark        []uint8
	path, queue []int32
}

// newSolver starts from each state's first action, and its lightest edge.
func newSolver(a *arena) *solver {
	n := a.states()
	s := &solver{
		arena: a, action: slices.Clone(a.firstAction[:n]), edge: make([]int32, n), allowed: a.firstAction[1:],
		labels: make([]label, n), mark: make([]uint8, n), path: make([]int32, 0, n), queue: make([]int32, n),
	}
	for state := range n {
		_, s.edge[state] = s.cheapest(s.action[state])
	}
	return s
}

// cheapest returns the lowest label that an action's edges offer, and that edge.
func (s *solver) cheapest(action int32) (best label, edge int32) {
	first, end := s.edges(action)
	s.work += int64(end - first)
	best, edge = s.labels[s.to[first]].before(s.weight[first]), first
	for e := first + 1; e < end; e++ {
		if offer := s.labels[s.to[e]].before(s.weight[e]); offer.below(best) {
			best, edge = offer, e
		}
	}
	return best, edge
}

// minimise finds the minimiser's best reply to the chosen actions, by Howard's
// policy iteration.
//
// At the end no edge offers less than the label of its state. So means never fall
// along a path, and summing potentials around a cycle shows that its mean is at
// least that of its states' labels, which the chosen edges attain. It ends, since
// labels only fall and are fixed by the choices: a new cycle holds an edge that
// was strictly better, and so has a lower mean.
func (s *solver) minimise(ctx context.Context) error {
	for {
		if err := ctx.Err(); err != nil {
			return err
		}
		s.evaluate()
		if !s.spread(s.lower) {
			return nil
		}
	}
}

func (s *solver) lower(state int32) bool {
	offer, edge := s.cheapest(s.action[state])
	if !offer.below(s.labels[state]) {
		return false
	}
	s.labels[state], s.edge[state] = offer, edge
	return true
}

// maximise solves the game by strategy improvement.
//
// At the end no action offers more than the label of its state. So by taking the
// cheapest edge of whatever action is played, the minimiser holds the mean to the
// label, and the chosen actions secure as much: the labels are the values.
//
// It ends, since labels only rise. A cycle through an improved state has a higher
// mean than before. Any other cycle of the old mean keeps its potentials through
// the anchors, and once the minimiser has chosen it, it stays chosen until one of
// its states is improved, which takes that state off such cycles for good.
func (s *solver) maximise(ctx context.Context) error {
	s.anchors = s.anchors[:0]
	for {
		if err := s.minimise(ctx); err != nil {
			return err
		}
		if !s.spread(s.raise) {
			return nil
		}
		s.anchors = append(s.anchors[:0], s.labels...)
		if slices.ContainsFunc(s.anchors, func(l label) bool { return magnitude(l.potential) > maxPotential }) {
			return errors.New("the potentials of the mean-payoff game outgrew 64 bits")
		}
	}
}

func (s *solver) raise(state int32) bool {
	best := s.labels[state]
	for action := s.firstAction[state]; action < s.allowed[state]; action++ {
		if offer, edge := s.cheapest(action); best.below(offer) {
			best, s.action[state], s.edge[state] = offer, action, edge
		}
	}
	raised := best != s.labels[state]
	s.labels[state] = best
	return raised
}

// spread tries to improve every state, and then the sources of those that changed,
// so that news travels down a long path in one round. It reports any change. It
// stops after a few sweeps' worth, since a better cycle would improve for ever.
func (s *solver) spread(improve func(state int32) bool) (changed bool) {
	const sweeps = 3
	n := len(s.queue)
	queued := s.mark
	for state := range s.queue {
		s.queue[state], queued[state] = int32(state), 1
	}
	head, tail, waiting := 0, 0, n
	for range sweeps * n {
		if waiting == 0 {
			break
		}
		state := s.queue[head]
		head, waiting, queued[state] = after(head, n), waiting-1, 0
		if !improve(state) {
			continue
		}
		changed = true
		for _, source := range s.sourcesOf(state) {
			if queued[source] == 0 {
				s.queue[tail], queued[source] = source, 1
				tail, waiting = after(tail, n), waiting+1
			}
		}
	}
	return changed
}

// after returns the index that follows i in a ring of n.
func after(i, n int) int {
	if i+1 == n {
		return 0
	}
	return i + 1
}

// next returns the state that the chosen edge leads to.
func (s *solver) next(state int32) int32 { return s.to[s.edge[state]] }

// evaluate labels every state by the cycle that the chosen edges lead it to.
func (s *solver) evaluate() {
	const unseen, onPath, labelled = 0, 1, 2
	clear(s.mark)
	s.work += int64(len(s.mark))
	for start := range s.states() {
		path, state := s.path[:0], start
		for ; s.mark[state] == unseen; state = s.next(state) {
			s.mark[state], path = onPath, append(path, state)
		}
		if s.mark[state] == onPath {
			entry := slices.Index(path, state)
			cycle := path[entry:]
			root := slices.Index(cycle, slices.Min(cycle))
			s.labels[cycle[root]] = s.rootLabel(cycle, cycle[root])
			s.labelBackwards(cycle[:root])
			s.labelBackwards(cycle[root+1:])
			s.labelBackwards(path[:entry])
		} else {
			s.labelBackwards(path)
		}
		for _, state := range path {
			s.mark[state] = labelled
		}
	}
}

// rootLabel returns the label from which those of a cycle are counted.
func (s *solver) rootLabel(cycle []int32, root int32) label {
	var total int64
	for _, state := range cycle {
		total += s.weight[s.edge[state]]
	}
	mean := NewRatio(total, int64(len(cycle)))
	if len(s.anchors) > 0 && s.anchors[root].mean == mean {
		return s.anchors[root]
	}
	return label{mean: mean}
}

// labelBackwards labels a path that leads to a labelled state.
func (s *solver) labelBackwards(path []int32) {
	for _, state := range slices.Backward(path) {
		s.labels[state] = s.labels[s.next(state)].before(s.weight[s.edge[state]])
	}
}
