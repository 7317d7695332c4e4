package safety

import (
	"context"
	"fmt"
	"math/bits"
	"slices"

	"github.com/dalzilio/rudd"

	"github.com/etcetera-go/etcetera/etc/internal/game/diagram"
	"github.com/etcetera-go/etcetera/etc/internal/progress"
)

// Symbolic solves the game on BDDs over the loops' own states. With an error it
// returns a superset of the winning set, so every state outside it loses.
func Symbolic(ctx context.Context, g Game, limits Limits) (diagram.Set, error) {
	s := solver{Game: g, work: newMeter(ctx, limits), memory: limits.Memory}
	return s.solve(ctx)
}

// Refined is [Symbolic] on a partition of each loop's states. It starts from one
// block a loop. Each round splits the blocks that the next one must tell apart,
// and joins those that it turns out not to. The partition is thus never too coarse,
// and the result is the exact winning set whether the game is won or lost.
func Refined(ctx context.Context, g Game, limits Limits) (diagram.Set, error) {
	s := solver{Game: g, work: newMeter(ctx, limits), memory: limits.Memory, refines: true}
	return s.solve(ctx)
}

// Closed reports whether z is a fixed point of Pre: then each of its states has
// a move that stays in it.
func Closed(ctx context.Context, g Game, z diagram.Set, limits Limits) (bool, error) {
	s := solver{Game: g, work: newMeter(ctx, limits), memory: limits.Memory, refines: true}
	pre, err := s.round(z)
	return err == nil && pre.Equal(z), err
}

type solver struct {
	Game
	work    *meter
	memory  int64 // the limit, in bytes
	refines bool
	made    int64 // nodes in the last round
}

// solve iterates Pre from the set of all states. Pre is monotone, so the sets
// shrink and each contains the winning set.
func (s *solver) solve(ctx context.Context) (diagram.Set, error) {
	type result struct {
		set diagram.Set
		err error
	}
	z := diagram.Full(s.Sizes())
	for number := 1; ; number++ {
		stage := progress.Start(ctx, fmt.Sprintf("safety game, round %d", number), 1)
		// A round that is out of time is left to finish its one operation alone.
		done := make(chan result, 1)
		go func() {
			pre, err := s.round(z)
			done <- result{pre, err}
		}()
		select {
		case <-ctx.Done():
			return z, ctx.Err()
		case pre := <-done:
			stage.Finish()
			if pre.err != nil || pre.set.Equal(z) {
				return z, pre.err
			}
			z = pre.set
		}
	}
}

// An encoded loop has its block in the variables now, and below them a target in next.
type encoded struct {
	quotient
	now, next field
}

// encode returns nothing of use once the meter has stopped.
func (s *solver) encode(z diagram.Set) (loops []encoded, variables int) {
	order := diagram.NewOrder(z)
	for i, l := range s.Loops {
		var e encoded
		if s.refines {
			e.quotient = refine(s.work, l, z[i], func(a, b int32) bool { return s.work.visit(1) && order.NoBetter(i, a, b) })
		} else {
			e.quotient = whole(s.work, l, z[i])
		}
		e.now = field{variables, bits.Len(uint(len(e.idle) - 1))}
		e.next = field{variables + e.now.bits, bits.Len(uint(e.sink()))}
		variables += e.now.bits + e.next.bits
		loops = append(loops, e)
	}
	return loops, variables
}

// round returns Pre(z). The BDDs hold the complements of sets, so that "some
// outcome loses" is one relational product.
func (s *solver) round(z diagram.Set) (diagram.Set, error) {
	loops, variables := s.encode(z)
	if s.work.err != nil {
		return nil, s.work.err
	}
	m, err := newManager(s.work, variables, int(min(s.made*3/2, s.memory/bytesPerNode))+4*variables+256, s.memory)
	if err != nil {
		return nil, err
	}
	choices := []choice{{loses: m.complement(z, loops)}}
	for i := len(loops) - 1; i >= 0 && m.err == nil; i-- {
		choices = m.extend(choices, loops[i], i, s.Channels)
	}
	loses := m.bdd.True()
	for _, c := range choices {
		loses = m.and(loses, c.loses)
	}
	if m.err != nil {
		return nil, m.err
	}
	s.made = m.made
	return m.decode(loses, loops)
}

// A choice is a move of some of the loops, with the states in which it may lose.
// Those loops are in the variables now, and the others still in next.
type choice struct {
	sampled string // the loops that sample
	inUse   int    // channels
	loses   rudd.Node
}

// extend adds one loop's moves to each choice. The composed transition relation is
// never built: only this loop's variables are quantified.
//
// Choices that use every channel are joined, as all further loops must wait, and
// waiting has one outcome. With one channel this leaves two sets: "all waited so
// far" and "one has sampled". Other choices must stay apart: joining them before a
// further loop's sample would let the choice depend on where that sample lands.
func (m *manager) extend(choices []choice, l encoded, index, channels int) []choice {
	next := m.variables(l.next)
	idle, trigger := m.relation(l, l.idle), m.relation(l, l.trigger)
	var busy rudd.Node
	if l.holds {
		busy = m.relation(l, l.busy)
	}
	var extended []choice
	places := map[choice]int{}
	add := func(sampled string, inUse int, relation, before rudd.Node) {
		if inUse > channels || relation == nil {
			return
		}
		if inUse == channels {
			sampled = ""
		}
		loses := m.andExist(next, relation, before)
		key := choice{sampled: sampled, inUse: inUse}
		if at, seen := places[key]; seen {
			extended[at].loses = m.and(extended[at].loses, loses)
		} else {
			places[key], extended = len(extended), append(extended, choice{sampled, inUse, loses})
		}
	}
	for _, c := range choices {
		add(c.sampled, c.inUse, idle, c.loses)
		add(c.sampled, c.inUse+1, busy, c.loses)
		add(fmt.Sprint(c.sampled, " ", index), c.inUse+1, trigger, c.loses)
	}
	return extended
}

// relation returns the pairs of a block and one of its targets.
func (m *manager) relation(l encoded, targets [][]int32) rudd.Node {
	var distinct diagram.Numbering
	var sets []rudd.Node
	leaves := make([]rudd.Node, len(targets))
	for block, list := range targets {
		number := distinct.Of(list)
		if int(number) == len(sets) {
			sets = append(sets, m.oneOf(l.next, list))
		}
		leaves[block] = sets[number]
	}
	return m.choose(l.now, leaves)
}

// complement returns the targets that lie outside z, the sinks among them.
func (m *manager) complement(z diagram.Set, loops []encoded) rudd.Node {
	below := []rudd.Node{m.bdd.False()}
	for i, l := range slices.Backward(loops) {
		nodes := make([]rudd.Node, len(z[i].Nodes))
		leaves := slices.Repeat([]rudd.Node{m.bdd.True()}, len(l.targets)+1)
		for node, children := range z[i].Nodes {
			if !m.visit(len(leaves)) {
				return m.bdd.True()
			}
			for target, block := range l.targets {
				if leaves[target] = m.bdd.True(); children[block] != diagram.Empty {
					leaves[target] = below[children[block]]
				}
			}
			nodes[node] = m.choose(l.next, leaves)
		}
		below = nodes
	}
	if len(below) == 0 {
		return m.bdd.True()
	}
	return below[0]
}

// bytesPerChild is what a diagram takes for one child while it is built.
const bytesPerChild = 32

// decode returns the states whose blocks lie outside a BDD.
func (m *manager) decode(loses rudd.Node, loops []encoded) (diagram.Set, error) {
	nodes, err := m.copy(loses)
	if err != nil {
		return nil, err
	}
	room := m.memory / bytesPerChild
	from := diagram.Source{Root: *loses, Children: func(i, node int, children []int) error {
		nodes.follow(node, loops[i].now, children)
		for block, child := range children {
			if child == *m.bdd.True() {
				children[block] = diagram.Empty
			}
		}
		if room -= int64(len(children)); room < 0 {
			return ErrMemory
		}
		m.visit(len(children))
		return m.err
	}}
	for _, l := range loops {
		from.Blocks = append(from.Blocks, l.block)
	}
	return diagram.Build(from)
}
