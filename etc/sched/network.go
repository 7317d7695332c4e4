package sched

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/game/diagram"
	"github.com/etcetera-go/etcetera/etc/internal/game/safety"
	"github.com/etcetera-go/etcetera/etc/internal/headroom"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// A network is the loops on their common tick.
type network struct {
	options  Options // with the tick filled in
	hold     int     // in ticks
	spare    int64   // the bytes that the process can spare for a game
	loops    []*WaitTrigger
	game     safety.Game
	warnings []string
}

func newNetwork(ctx context.Context, models []Model, o Options) (*network, error) {
	if ctx == nil {
		return nil, badinput.Errorf("the context is nil")
	}
	return assemble(ctx, models, o, func(_ int, s source, o Options) (*traffic, error) { return s.traffic(ctx, o.Tick, o.Late) })
}

// assemble asks for the traffic of the first copy of each model.
func assemble(ctx context.Context, models []Model, o Options, trafficOf func(loop int, s source, o Options) (*traffic, error)) (*network, error) {
	o, err := o.settled()
	if err != nil {
		return nil, err
	}
	sources, err := sourcesOf(models)
	if err != nil {
		return nil, err
	}
	if o.Tick, err = tickOf(sources, o); err != nil {
		return nil, err
	}
	n := &network{options: o, spare: max(headroom.Bytes()/spareShare, leastSpare), game: safety.Game{Channels: o.Channels}}
	if n.hold, err = holdTicks(o.Hold, o.Tick); err != nil {
		return nil, err
	}
	room, unfolded := n.stateRoom(), map[source]*WaitTrigger{}
	for i, s := range sources {
		if err := parallel.Interrupted(ctx); err != nil {
			return nil, err
		}
		if unfolded[s] == nil {
			t, err := trafficOf(i, s, o)
			if err == nil {
				unfolded[s], err = n.unfold(ctx, s, t, room)
			}
			if err == errTooManyStates && n.stateRoom() < maxStates {
				err = fmt.Errorf("this process has memory for only %d states of wait-trigger models: use a longer tick, fewer regions or a smaller late budget", n.stateRoom())
			}
			if err != nil {
				return nil, fmt.Errorf("loop %d: %w", i+1, err)
			}
			room -= len(unfolded[s].states)
		}
		n.loops, n.game.Loops = append(n.loops, unfolded[s]), append(n.game.Loops, &unfolded[s].moves)
	}
	return n, n.collectWarnings()
}

// stateRoom returns the number of wait-trigger states that there is memory for.
func (n *network) stateRoom() int { return int(min(n.spare/bytesPerState, maxStates)) }

// limits bounds a game by the memory that is both allowed and there, and by some work.
func (n *network) limits(work int64) safety.Limits {
	return safety.Limits{Memory: min(n.options.MemoryLimit, n.spare), Work: work}
}

func (n *network) collectWarnings() error {
	if n.options.Late > 0 && !slices.ContainsFunc(n.loops, func(w *WaitTrigger) bool { return w.traffic.mayBeLate }) {
		return badinput.Fieldf("late", "late samples are counted in checks, and no loop of this network checks periodically")
	}
	for _, w := range n.distinct() {
		who := nameLoops(n.numbers(func(loop int) bool { return n.loops[loop] == w }))
		for _, warning := range wording.LeaveOnce(slices.Concat(w.source.warnings(), w.traffic.warnings)) {
			n.warnings = append(n.warnings, who+": "+warning)
		}
	}
	return nil
}

// numbers returns those of some loops, counted from 1.
func (n *network) numbers(chosen func(loop int) bool) (list []int) {
	for i := range n.loops {
		if chosen(i) {
			list = append(list, i+1)
		}
	}
	return list
}

// nameLoops returns "loop 2" or "each of loops 1, 3".
func nameLoops(numbers []int) string {
	if len(numbers) > 1 {
		return "each of loops " + wording.Join(numbers, ", ")
	}
	return "loop " + wording.Join(numbers, "")
}

// distinct returns the first copy of each loop.
func (n *network) distinct() []*WaitTrigger {
	var list []*WaitTrigger
	for _, w := range n.loops {
		if !slices.Contains(list, w) {
			list = append(list, w)
		}
	}
	return list
}

// playable reports whether the network is within the limits of a game.
func (n *network) playable() bool {
	if len(n.loops) > maxGameLoops {
		return false
	}
	moves, ofSize := 1, 1
	for size := 1; size <= min(n.options.Channels, len(n.loops)) && moves <= maxMoves; size++ {
		ofSize = ofSize * (len(n.loops) - size + 1) / size
		moves += ofSize
	}
	return moves <= maxMoves
}

// countWinning counts the states of z in the paper's safe set, where no more loops
// are sending than there are channels.
func (n *network) countWinning(z diagram.Set) *big.Int {
	return z.Count(func(loop, state int) bool {
		s := n.loops[loop].states[state]
		return s.Busy > 0 || s.Elapsed == 0 && n.hold == 1
	}, n.options.Channels)
}

// countStarts counts the starts in z.
func (n *network) countStarts(z diagram.Set) *big.Int {
	return z.Count(func(loop, state int) bool { return state >= len(n.loops[loop].moves.Starts) }, 0)
}

// shareOfStarts returns "5 of 12 starts".
func (n *network) shareOfStarts(some *big.Int) string {
	all := big.NewInt(1)
	for _, l := range n.game.Loops {
		all.Mul(all, big.NewInt(int64(len(l.Starts))))
	}
	return fmt.Sprintf("%s of %s starts", wording.Grouped(some.String()), wording.Grouped(all.String()))
}

// nameStart returns "the start in regions [11] [4]".
func (n *network) nameStart(regions []int) string {
	names := make([]string, len(regions))
	for i, region := range regions {
		names[i] = n.loops[i].traffic.names[region]
	}
	return "the start in regions [" + strings.Join(names, "] [") + "]"
}

func (n *network) String() string {
	text := fmt.Sprintf("%s on %s, tick %.6g s, a sample holds a channel for %s",
		wording.Count(len(n.loops), "loop"), wording.Count(n.options.Channels, "channel"), n.options.Tick, wording.Count(n.hold, "tick"))
	if n.options.Late > 0 {
		text += fmt.Sprintf(", up to %s in a row", wording.Count(n.options.Late, "late check"))
	}
	return text
}
