package safety

import (
	"context"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/game/diagram"
)

// bytesPerState covers a state's flag and its share of the diagram that is built
// from the flags. That has a row for each state of the first loops, until rows are merged.
const bytesPerState, bytesPerRow = 16, 160

// Explicit solves the game by the definition: it lists every composed state, and
// strikes out those without a safe move until none is left to strike. With an
// error it returns the set of all states.
func Explicit(ctx context.Context, g Game, limits Limits) (diagram.Set, error) {
	sizes := g.Sizes()
	total, room := 1, limits.Memory
	for _, size := range sizes {
		if room -= int64(total) * bytesPerRow; int64(total) > min(room/bytesPerState, 1<<31-1)/int64(size) {
			return diagram.Full(sizes), ErrMemory
		}
		total *= size
	}
	t := table{Game: g, meter: newMeter(ctx, limits), wins: slices.Repeat([]bool{true}, total), state: make([]int, len(sizes)), outcomes: make([][]int, len(sizes))}
	for struck := true; struck && t.err == nil; {
		struck = t.sweep()
	}
	z, err := t.diagram()
	if err != nil {
		return diagram.Full(sizes), err
	}
	return z, nil
}

// A table holds a flag for each composed state. The index of a state has one
// digit for each loop, the first loop's being the highest.
type table struct {
	Game
	*meter
	wins     []bool
	state    []int   // the state under test
	outcomes [][]int // of the move under test
}

// sweep strikes out the states without a safe move, and reports whether there were any.
func (t *table) sweep() (struck bool) {
	for index := len(t.wins) - 1; index >= 0 && t.spend(1); index-- {
		if !t.wins[index] {
			continue
		}
		rest := index
		for i, l := range slices.Backward(t.Loops) {
			t.state[i], rest = rest%len(l.Wait), rest/len(l.Wait)
		}
		if !t.hasSafeMove(0, t.Channels) {
			t.wins[index], struck = false, true
		}
	}
	return struck
}

// hasSafeMove tries every choice for the loops from i on, with some channels free.
func (t *table) hasSafeMove(i, free int) bool {
	if free < 0 || !t.spend(1) {
		return false
	}
	if i == len(t.Loops) {
		return t.allWin(0, 0)
	}
	l, s := t.Loops[i], t.state[i]
	if l.Wait[s] != None {
		t.outcomes[i] = l.Wait[s : s+1]
		if l.Busy[s] && t.hasSafeMove(i+1, free-1) || !l.Busy[s] && t.hasSafeMove(i+1, free) {
			return true
		}
	}
	t.outcomes[i] = l.Trigger[s]
	return len(l.Trigger[s]) > 0 && t.hasSafeMove(i+1, free-1)
}

// allWin tries every outcome for the loops from i on, after the given digits.
func (t *table) allWin(i, index int) bool {
	if i == len(t.Loops) {
		return t.wins[index]
	}
	for _, s := range t.outcomes[i] {
		if !t.spend(1) || !t.allWin(i+1, index*len(t.Loops[i].Wait)+s) {
			return false
		}
	}
	return true
}

// diagram fails if the meter has stopped, as the flags then mean nothing.
func (t *table) diagram() (diagram.Set, error) {
	from := diagram.Source{Children: func(i, digits int, children []int) error {
		for s := range children {
			if children[s] = digits*len(children) + s; i == len(t.Loops)-1 && !t.wins[children[s]] {
				children[s] = diagram.Empty
			}
		}
		t.visit(len(children))
		return t.err
	}}
	for _, size := range t.Sizes() {
		from.Blocks = append(from.Blocks, identity(size))
	}
	return diagram.Build(from)
}
