package safety

import (
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/game/diagram"
)

// A quotient is a loop as one round sees it. Its moves lead from the blocks of a
// new partition to targets. A target stands for a block of the set of the round
// before; the last target is a sink that loses, where every missing move leads.
type quotient struct {
	block   []int32   // of each state
	targets []int32   // the block of the old set that each target but the sink stands for
	idle    [][]int32 // by block: where waiting without a channel leads
	busy    [][]int32 // by block: where waiting on a channel leads
	trigger [][]int32 // by block: where sampling may lead
	holds   bool      // whether any state is busy
}

// whole returns the quotient of a loop in which every state is a block and a target.
func whole(work *meter, l *Loop, old diagram.Layer) quotient {
	q := quotient{block: identity(len(l.Wait)), targets: old.Block}
	for s := 0; s < len(l.Wait) && work.visit(1+len(l.Trigger[s])); s++ {
		q.add(q.moves(l, s, q.block))
	}
	return q
}

// refine returns the coarsest partition of a loop on which Pre of the old set can
// be computed without loss.
//
// The old set cannot tell apart the states of one of its blocks, so whether a
// move is safe depends only on the blocks that it leads to. Nor does it depend on
// a successor that is at least as good as another one. States that agree in what
// is left therefore agree in Pre, whatever the other loops' states are.
func refine(work *meter, l *Loop, old diagram.Layer, noBetter func(a, b int32) bool) quotient {
	q := quotient{block: make([]int32, len(l.Wait)), targets: identity(old.Blocks())}
	var distinct diagram.Numbering
	var signature []int32
	for s := 0; s < len(l.Wait) && work.visit(1+len(l.Trigger[s])); s++ {
		idle, busy, trigger := q.moves(l, s, old.Block)
		trigger = worst(trigger, noBetter)
		signature = append(append(signature[:0], idle, busy), trigger...)
		if q.block[s] = distinct.Of(signature); int(q.block[s]) == len(q.idle) {
			q.add(idle, busy, trigger)
		}
	}
	return q
}

func (q *quotient) sink() int32 { return int32(len(q.targets)) }

// moves returns the targets of a state's moves, given the target of each state.
func (q *quotient) moves(l *Loop, s int, target []int32) (idle, busy int32, trigger []int32) {
	idle, busy = q.sink(), q.sink()
	if next := l.Wait[s]; next != None && l.Busy[s] {
		busy = target[next]
	} else if next != None {
		idle = target[next]
	}
	if len(l.Trigger[s]) == 0 {
		return idle, busy, []int32{q.sink()}
	}
	trigger = make([]int32, len(l.Trigger[s]))
	for i, next := range l.Trigger[s] {
		trigger[i] = target[next]
	}
	slices.Sort(trigger)
	return idle, busy, slices.Compact(trigger)
}

func (q *quotient) add(idle, busy int32, trigger []int32) {
	q.idle, q.busy, q.trigger = append(q.idle, []int32{idle}), append(q.busy, []int32{busy}), append(q.trigger, trigger)
	q.holds = q.holds || busy != q.sink()
}

// worst drops blocks for which one that is no better is kept.
func worst(blocks []int32, noBetter func(a, b int32) bool) []int32 {
	kept := blocks[:0]
	for _, b := range blocks {
		if !slices.ContainsFunc(kept, func(a int32) bool { return noBetter(a, b) }) {
			kept = append(slices.DeleteFunc(kept, func(a int32) bool { return noBetter(b, a) }), b)
		}
	}
	return kept
}
