package sched

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/game/booking"
	"github.com/etcetera-go/etcetera/etc/internal/game/safety"
	"github.com/etcetera-go/etcetera/etc/internal/notebook/interrupt"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// A LoopState is what a scheduler knows of one loop. The paper's T states have
// Elapsed 0, and its W states the rest.
type LoopState struct {
	// Region is the index of the region of the last sample. It is −1 if the scheduler has not
	// seen that sample, such as the first of a loop with a phase.
	Region int
	// Elapsed is the number of ticks since that sample. It is negative before the phase.
	Elapsed int
	// Busy is the number of coming ticks for which that sample still takes a channel.
	Busy int
	// Debt is the number of timely checks that the loop owes for its late ones.
	Debt int
}

// A WaitTrigger is the paper's wait-trigger model of one loop: at each tick the
// loop waits, or it samples and lands in a region that it does not choose. States
// are given by their index. It never changes, and the slices that it returns must
// not be changed either.
type WaitTrigger struct {
	source      source
	traffic     *traffic
	hold, phase int      // in ticks
	opening     *traffic // of a loop with a phase: one region that stands for all
	states      []LoopState
	index       map[LoopState]int
	moves       safety.Loop
}

var errTooManyStates = badinput.Errorf("the wait-trigger models would have over %d states or %d edges: use a longer tick, fewer regions or a smaller late budget", maxStates, maxSuccessors)

var errUnfinished = fmt.Errorf("its wait-trigger model is unfinished: %w", context.DeadlineExceeded)

// NewWaitTrigger returns the wait-trigger model of a loop that is alone on its tick.
// If a large one is not finished by the deadline of ctx, the error matches
// [context.DeadlineExceeded].
func NewWaitTrigger(ctx context.Context, model Model, o Options) (*WaitTrigger, error) {
	ctx, stop := interrupt.Watch(ctx)
	defer stop()
	n, err := newNetwork(ctx, []Model{model}, o)
	if err == nil {
		n, err = n.unfolded(ctx)
	}
	if err != nil {
		return nil, err
	}
	return n.loops[0], nil
}

// statesPerPoll take some milliseconds to unfold. A smaller model is finished even
// past the deadline, since a verdict may still be found for it.
const statesPerPoll = 1 << 14

// unfold lists the states of a loop, up to a number of them.
func (n *network) unfold(ctx context.Context, w *WaitTrigger, room int) error {
	t, timely := w.traffic, 0
	for _, deadline := range t.deadlines {
		if deadline > (room-timely)/t.check {
			return errTooManyStates
		}
		timely += deadline * t.check
	}
	if w.index = make(map[LoopState]int, timely); w.phase > 0 {
		w.opening = t.unrestricted().merged()
	}
	w.addRegions(LoopState{Elapsed: -w.phase})
	for region := range t.deadlines {
		w.moves.Starts = append(w.moves.Starts, region)
	}
	successors := 0
	for i := 0; i < len(w.states); i++ {
		if (i+1)%statesPerPoll == 0 && ctx.Err() != nil {
			return cmp.Or(parallel.Interrupted(ctx), errUnfinished)
		}
		state := w.states[i]
		wait, trigger := n.moves(w, state)
		w.moves.Wait, w.moves.Trigger = append(w.moves.Wait, wait), append(w.moves.Trigger, trigger)
		w.moves.Busy = append(w.moves.Busy, state.Busy > 0)
		if successors += len(trigger); len(w.states) > room || successors > n.stateRoom()*(maxSuccessors/maxStates) {
			return errTooManyStates
		}
	}
	return nil
}

// unseen is the region of a sample that the scheduler has not seen.
const unseen = booking.Unseen

// merged returns the traffic of one region that stands for all. It has the times that all
// allow, and every successor of those.
func (t *traffic) merged() *traffic {
	m, sure := &traffic{check: t.check}, booking.Common(t.times(nil)...)
	m.addRegion("?", slices.Min(t.deadlines))
	for k := 1; k <= sure.Last(); k++ {
		reached := make([]bool, len(t.deadlines))
		for region := 0; region < len(reached) && sure.Has(k); region++ {
			for _, to := range t.after(region, k) {
				reached[to] = true
			}
		}
		m.next[0] = append(m.next[0], marked(reached))
	}
	return m
}

// trafficOf returns the traffic that has a region, and its index there.
func (w *WaitTrigger) trafficOf(region int) (*traffic, int) {
	if region == unseen {
		return w.opening, 0
	}
	return w.traffic, region
}

// moves returns the successors of a state, and adds those that are new.
func (n *network) moves(w *WaitTrigger, s LoopState) (wait int, trigger []int) {
	if s.Elapsed < 0 {
		return w.add(LoopState{Region: unseen, Elapsed: s.Elapsed + 1}), nil
	}
	t, from := w.trafficOf(s.Region)
	deadline := t.deadlines[from]
	then := LoopState{s.Region, s.Elapsed + 1, max(s.Busy-1, 0), s.Debt}
	checks := then.Elapsed / t.check
	if then.Elapsed%t.check == 0 {
		if then.Debt = max(s.Debt-1, 0); checks > deadline {
			then.Debt = s.Debt + n.options.Repay
		}
		if regions := t.after(from, checks); s.Busy == 0 && len(regions) > 0 {
			first := w.addRegions(LoopState{Busy: w.hold - 1, Debt: then.Debt})
			for _, region := range regions {
				trigger = append(trigger, first+region)
			}
		}
	}
	// Waiting commits the loop to its next check, which must be timely or affordable.
	affordable := t.mayBeLate && checks < len(t.next[from]) && then.Debt+n.options.Repay <= n.options.Late*n.options.Repay
	if checks < deadline || affordable {
		return w.add(then), trigger
	}
	return safety.None, trigger
}

func (w *WaitTrigger) add(s LoopState) int {
	i, known := w.index[s]
	if !known {
		i, w.states = len(w.states), append(w.states, s)
		w.index[s] = i
	}
	return i
}

// addRegions adds a T state for every region, in a row, and returns the first.
func (w *WaitTrigger) addRegions(s LoopState) int {
	first, known := w.index[s]
	if !known {
		first = len(w.states)
		for s.Region = range w.traffic.deadlines {
			w.add(s)
		}
	}
	return first
}

// slack returns the ticks from a state to its region's deadline.
func (w *WaitTrigger) slack(state int) int {
	s := w.states[state]
	t, region := w.trafficOf(s.Region)
	return t.deadlines[region]*t.check - s.Elapsed
}

func (w *WaitTrigger) has(state int) bool { return state >= 0 && state < len(w.States()) }

// States returns the states. The first ones are the starts, in the order of their regions.
func (w *WaitTrigger) States() []LoopState {
	if w == nil {
		return nil
	}
	return w.states
}

// Starts returns the state of each region at time 0.
func (w *WaitTrigger) Starts() []int {
	if w == nil {
		return nil
	}
	return w.moves.Starts
}

// Wait returns the state after a tick without a sample, or −1 if the loop may not wait.
func (w *WaitTrigger) Wait(state int) int {
	if !w.has(state) {
		return safety.None
	}
	return w.moves.Wait[state]
}

// Trigger returns the states in which a sample at the next tick may land. There are
// none if the loop may not sample then.
func (w *WaitTrigger) Trigger(state int) []int {
	if !w.has(state) {
		return nil
	}
	return w.moves.Trigger[state]
}

// Name returns the paper's name of a state, such as "T[2]" or "W[3,1]", followed by
// Busy and Debt where they are not 0. It is empty if there is no such state.
func (w *WaitTrigger) Name(state int) string {
	if !w.has(state) {
		return ""
	}
	s := w.states[state]
	t, region := w.trafficOf(s.Region)
	name := fmt.Sprintf("T[%s]", t.names[region])
	if s.Elapsed != 0 {
		name = fmt.Sprintf("W[%s,%d]", t.names[region], s.Elapsed)
	}
	if s.Busy > 0 {
		name += fmt.Sprintf(" busy %d", s.Busy)
	}
	if s.Debt > 0 {
		name += fmt.Sprintf(" debt %d", s.Debt)
	}
	return name
}

// Output returns the paper's output of a state: "T" just after a sample, "T1" if the
// next is due at once, and otherwise the ticks left to the deadline.
func (w *WaitTrigger) Output(state int) string {
	switch {
	case !w.has(state):
		return ""
	case w.states[state].Elapsed != 0:
		return strconv.Itoa(w.slack(state))
	case w.slack(state) == 1:
		return "T1"
	}
	return "T"
}

// String summarises the model in one line.
func (w *WaitTrigger) String() string {
	if !w.has(0) {
		return "no wait-trigger model"
	}
	waits := 0
	for _, next := range w.moves.Wait {
		if next != safety.None {
			waits++
		}
	}
	return fmt.Sprintf("wait-trigger model: %s of %s, %s, %s", wording.Count(len(w.states), "state"), wording.Count(len(w.moves.Starts), "region"),
		wording.Count(waits, "wait edge"), wording.Count(len(slices.Concat(w.moves.Trigger...)), "trigger edge"))
}
