package sched

import (
	"cmp"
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

// A network is the loops on their common tick. It never changes. Its wait-trigger models have
// no states, and its game no loops, unless it comes from [network.unfolded].
type network struct {
	asked    Options // as they were given
	options  Options // with the tick filled in
	spare    int64   // the bytes that the process can spare for a game
	loops    []*WaitTrigger
	game     safety.Game
	warnings []string
}

func newNetwork(ctx context.Context, models []Model, o Options) (*network, error) {
	if ctx == nil {
		return nil, badinput.Errorf("the context is nil")
	}
	return assemble(ctx, models, o, func(_ int, s source, o Options) (*traffic, error) { return s.traffic(o.Tick, o.Late) })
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
	n := &network{asked: o, spare: max(headroom.Bytes()/spareShare, leastSpare)}
	if o.Tick, err = tickOf(sources, o); err != nil {
		return nil, err
	}
	known := map[source]*traffic{}
	for i, s := range sources {
		if err := parallel.Interrupted(ctx); err != nil {
			return nil, err
		}
		w := &WaitTrigger{source: s}
		if w.hold, err = holdTicks(o.hold(i), o.Tick); err != nil {
			return nil, err
		}
		if w.phase, err = phaseTicks(o, i, s); err != nil {
			return nil, err
		}
		if known[s] == nil {
			if known[s], err = trafficOf(i, s, o); err != nil {
				return nil, fmt.Errorf("loop %d: %w", i+1, err)
			}
		}
		if w.traffic = known[s]; slices.Max(w.traffic.deadlines) > maxOutline/w.traffic.check {
			return nil, badinput.Fieldf("tick", "loop %d has a deadline of over %d ticks: give a longer tick", i+1, maxOutline)
		}
		n.loops = append(n.loops, w)
	}
	n.options = o
	if o.Late > 0 && !slices.ContainsFunc(n.loops, func(w *WaitTrigger) bool { return w.traffic.mayBeLate }) {
		return nil, badinput.Fieldf("late", "late samples are counted in checks, and no loop of this network checks periodically")
	}
	if n = n.remade(func(int, *WaitTrigger) {}); n.staggers() {
		return n.spread(), nil
	}
	return n, nil
}

// remade returns the network, not unfolded, after a change to a copy of each loop. Loops that
// are then alike share one wait-trigger model.
func (n *network) remade(change func(loop int, w *WaitTrigger)) *network {
	type kind struct {
		*traffic
		hold, phase int
	}
	m, shared := &network{asked: n.asked, options: n.options, spare: n.spare}, map[kind]*WaitTrigger{}
	for i, old := range n.loops {
		w := &WaitTrigger{source: old.source, traffic: old.traffic, hold: old.hold, phase: old.phase}
		change(i, w)
		k := kind{w.traffic, w.hold, w.phase}
		shared[k] = cmp.Or(shared[k], w)
		m.loops = append(m.loops, shared[k])
	}
	for _, w := range m.kinds() {
		who := nameLoops(m.numbers(func(loop int) bool { return m.loops[loop].source == w.source }))
		for _, warning := range wording.LeaveOnce(slices.Concat(w.source.warnings(), w.traffic.warnings)) {
			m.warnings = append(m.warnings, who+": "+warning)
		}
	}
	return m
}

// detailed returns the network with the edges of all its loops.
func (n *network) detailed(ctx context.Context) (*network, error) {
	found := map[source]*traffic{}
	for i, w := range n.loops {
		if w.traffic.anywhere != nil && found[w.source] == nil {
			var err error
			if found[w.source], err = w.source.(detailer).edges(ctx, n.options.Tick); err != nil {
				return nil, fmt.Errorf("loop %d: %w", i+1, err)
			}
		}
	}
	if len(found) == 0 {
		return n, nil
	}
	return n.remade(func(_ int, w *WaitTrigger) { w.traffic = cmp.Or(found[w.source], w.traffic) }), nil
}

// unfolded returns the network with its edges, its wait-trigger states and its game.
func (n *network) unfolded(ctx context.Context) (*network, error) {
	if n.game.Loops != nil {
		return n, nil
	}
	n, err := n.detailed(ctx)
	if err != nil {
		return nil, err
	}
	n = n.remade(func(int, *WaitTrigger) {})
	n.game.Channels = n.options.Channels
	room := n.stateRoom()
	for i, w := range n.loops {
		if w.states == nil {
			err := cmp.Or(parallel.Interrupted(ctx), n.unfold(ctx, w, room))
			if err == errTooManyStates && n.stateRoom() < maxStates {
				err = fmt.Errorf("this process has memory for only %d states of wait-trigger models: use a longer tick, fewer regions or a smaller late budget", n.stateRoom())
			}
			if err != nil {
				return nil, fmt.Errorf("loop %d: %w", i+1, err)
			}
			room -= len(w.states)
		}
		n.game.Loops = append(n.game.Loops, &w.moves)
	}
	return n, nil
}

func (n *network) sources() (list []source) {
	for _, w := range n.loops {
		list = append(list, w.source)
	}
	return list
}

func (n *network) models() (list []Model) {
	for _, w := range n.loops {
		list = append(list, w.source.model())
	}
	return list
}

// seconds returns the time of some ticks.
func (n *network) seconds(ticks int) float64 { return decimal(float64(ticks) * n.options.Tick) }

// holdSeconds returns a loop's holding time before it is rounded up.
func (n *network) holdSeconds(loop int) float64 { return cmp.Or(n.options.hold(loop), n.options.Tick) }

// holds returns the shortest and the longest holding time, in ticks.
func (n *network) holds() (shortest, longest int) {
	for _, w := range n.loops {
		shortest, longest = min(cmp.Or(shortest, w.hold), w.hold), max(longest, w.hold)
	}
	return shortest, longest
}

// stateRoom returns the number of wait-trigger states that there is memory for.
func (n *network) stateRoom() int { return int(min(n.spare/bytesPerState, maxStates)) }

// limits bounds a game by the memory that is both allowed and there, and by some work.
func (n *network) limits(work int64) safety.Limits {
	return safety.Limits{Memory: min(n.options.MemoryLimit, n.spare), Work: work}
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

// maxNamed is the longest list of loops or regions that is spelled out where it can be shortened.
const maxNamed = 16

// nameLoops returns "loop 2" or "each of loops 1, 3".
func nameLoops(numbers []int) string {
	if len(numbers) > maxNamed {
		return fmt.Sprintf("each of %s (%s, …)", wording.Count(len(numbers), "loop"), wording.Join(numbers[:4], ", "))
	} else if len(numbers) > 1 {
		return "each of loops " + wording.Join(numbers, ", ")
	}
	return "loop " + wording.Join(numbers, "")
}

// distinct returns each wait-trigger model once.
func (n *network) distinct() []*WaitTrigger {
	return firsts(n.loops, func(w *WaitTrigger) *WaitTrigger { return w })
}

// kinds returns the first loop with each traffic model.
func (n *network) kinds() []*WaitTrigger {
	return firsts(n.loops, func(w *WaitTrigger) *traffic { return w.traffic })
}

// firsts returns the first item with each key.
func firsts[Item any, Key comparable](items []Item, key func(Item) Key) (list []Item) {
	seen := map[Key]bool{}
	for _, item := range items {
		if k := key(item); !seen[k] {
			seen[k], list = true, append(list, item)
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
		return s.Busy > 0 || s.Elapsed == 0 && s.Region != unseen && n.loops[loop].hold == 1
	}, n.options.Channels)
}

// countStarts counts the starts in z.
func (n *network) countStarts(z diagram.Set) *big.Int {
	return z.Count(func(loop, state int) bool { return state >= len(n.loops[loop].moves.Starts) }, 0)
}

// shareOfStarts returns "5 of 12 starts", or a percentage if they are too many to read.
func (n *network) shareOfStarts(some *big.Int) string {
	all := big.NewInt(1)
	for _, w := range n.loops {
		all.Mul(all, big.NewInt(int64(len(w.traffic.deadlines))))
	}
	if percent, _ := new(big.Rat).SetFrac(new(big.Int).Mul(some, big.NewInt(100)), all).Float64(); !all.IsInt64() && percent > 0 {
		return wording.Floor(min(percent, 99.99)) + "% of the starts"
	}
	return fmt.Sprintf("%s of %s starts", wording.Grouped(some.String()), wording.Grouped(all.String()))
}

// nameStart returns "the start in regions [11] [4]".
func (n *network) nameStart(regions []int) string {
	names := make([]string, len(regions))
	for i, region := range regions {
		names[i] = n.loops[i].traffic.names[region]
	}
	if len(names) > maxNamed && len(slices.Compact(slices.Clone(regions))) == 1 && regions[0] == 0 {
		return "the start in each loop's first region"
	}
	return "the start in regions [" + strings.Join(names, "] [") + "]"
}

func (n *network) String() string {
	shortest, longest := n.holds()
	hold, loops := wording.Count(longest, "tick"), "loop"
	if shortest < longest {
		hold = fmt.Sprintf("%d to %s", shortest, hold)
	}
	if slices.Max(n.phases()) > 0 {
		loops = "staggered loop"
	}
	text := fmt.Sprintf("%s on %s, tick %.6g s, a sample holds a channel for %s",
		wording.Count(len(n.loops), loops), wording.Count(n.options.Channels, "channel"), n.options.Tick, hold)
	if n.options.Late > 0 {
		text += fmt.Sprintf(", up to %s in a row", wording.Count(n.options.Late, "late check"))
	}
	return text
}
