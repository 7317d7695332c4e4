package sched

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/game/booking"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// A Policy picks one of the safe actions. The zero value is [Latest].
type Policy struct {
	random bool
	seed   uint64
}

// Latest samples as late as possible: as few loops as is safe, and of those the
// nearest to their deadlines.
func Latest() Policy { return Policy{} }

// Random draws evenly from the safe actions. Equal seeds give equal runs. Only the most
// permissive scheduler offers a choice.
func Random(seed uint64) Policy { return Policy{true, seed} }

// What a measured state can have in place of a region.
const (
	atRest   = -1 // it never needs a sample
	noRegion = -2 // the model says nothing about it
	lost     = -3 // it did not arrive
)

// A Stepper runs a scheduler online, one tick at a time. It is not safe for
// concurrent use.
//
// A state at rest lies in no region. The stepper carries on with a region that the
// model allows, so the loop is still sampled, which does no harm.
//
// Noise, or a plant unlike its model, can put a sample where the model says that
// it cannot be. The stepper then warns, and follows it there if the network still
// wins. If not, or if the state is outside its box, it goes on with the most
// urgent region that the model allows. Deadlines may then be missed, but
// transmissions never collide.
type Stepper struct {
	scheduler *Scheduler
	tick      int
	position  position          // under the most permissive scheduler
	calendar  *booking.Calendar // under any other
	random    *rand.Rand        // nil for Latest
	next      []int
	regions   []int // of the samples at the coming tick, by loop
	warned    map[surprise]bool
	warnings  []string
}

// A surprise is a kind of departure of one loop from its model.
type surprise struct {
	loop int
	text string
}

var errNoStepper = badinput.Errorf("there is no stepper: make one with Scheduler.Start")

// Start begins a run at time 0, from each loop's measured state. It is an error if
// the start does not win. A loop with a phase takes its first sample then, by itself. Its
// state is read only if the scheduler covers just some of its regions, to see that it is in one.
func (s *Scheduler) Start(x0 [][]float64, policy Policy) (*Stepper, error) {
	if !s.valid() {
		return nil, errNoScheduler
	}
	if err := s.network.checkCount(x0); err != nil {
		return nil, err
	}
	regions, resting := make([]int, len(x0)), ""
	for i, w := range s.network.loops {
		if w.phase > 0 && (s.rules == nil || s.rules.Loops[i].Covered() == len(w.traffic.deadlines)) {
			continue
		}
		region, err := w.locate(i, x0[i])
		switch {
		case err != nil:
			return nil, err
		case region == noRegion:
			return nil, badinput.Errorf("loop %d starts at %v, outside the regions of its model", i+1, x0[i])
		case region == atRest:
			region = s.calmest(i)
			resting = fmt.Sprintf(" (loop %d is at rest, and counts as in its least urgent region: pass a state of another region to try that)", i+1)
		}
		regions[i] = region
	}
	if !s.winsStart(regions) {
		why := "loses: no scheduler can keep these models safe from there"
		if s.rules != nil {
			why = "is not covered by the " + s.kind() + "; the method refined may find that it wins"
		}
		return nil, badinput.Errorf("%s %s%s", s.network.nameStart(regions), why, resting)
	}
	st := &Stepper{scheduler: s, regions: make([]int, len(x0)), warned: map[surprise]bool{}}
	if s.rules == nil {
		st.position = regions
	} else {
		st.calendar = s.rules.Start(regions)
	}
	if policy.random {
		st.random = rand.New(rand.NewPCG(policy.seed, 0))
	}
	st.decide()
	return st, nil
}

// calmest returns the region that stands in for a loop at rest.
func (s *Scheduler) calmest(loop int) int {
	if s.rules != nil {
		return s.rules.Loops[loop].Calmest()
	}
	deadlines := s.network.loops[loop].traffic.deadlines
	return slices.Index(deadlines, slices.Max(deadlines))
}

func (n *network) checkCount(x [][]float64) error {
	if len(x) != len(n.loops) {
		return badinput.Errorf("the network has %s, so it needs as many states, not %d", wording.Count(len(n.loops), "loop"), len(x))
	}
	return nil
}

// locate returns the region of a measured state, atRest or noRegion.
func (w *WaitTrigger) locate(loop int, x []float64) (int, error) {
	region, err := w.source.Locate(x)
	switch {
	case errors.Is(err, badinput.Err):
		return 0, fmt.Errorf("loop %d: %w", loop+1, err)
	case err != nil || region < 0 && !w.source.rests(x):
		return noRegion, nil
	}
	return region, nil
}

// standIn returns the one of some T states that lies in the region. If none does,
// it returns the least urgent for a state at rest, and otherwise the most urgent.
func (w *WaitTrigger) standIn(states []int, region int) int {
	if i := slices.IndexFunc(states, func(s int) bool { return w.states[s].Region == region }); i >= 0 {
		return states[i]
	}
	bySlack := func(a, b int) int { return cmp.Compare(w.slack(a), w.slack(b)) }
	if region == atRest {
		return slices.MaxFunc(states, bySlack)
	}
	return slices.MinFunc(states, bySlack)
}

// decide always finds an action, since the position wins.
func (st *Stepper) decide() {
	if st.calendar != nil {
		st.next = st.calendar.Due()
		return
	}
	seen := 0
	for action := range st.scheduler.actions(st.position) {
		if st.random == nil {
			st.next = action
			return
		}
		if seen++; st.random.IntN(seen) == 0 {
			st.next = action
		}
	}
}

func (st *Stepper) valid() bool { return st != nil && st.scheduler != nil }

// Next returns the loops that sample at the coming tick, in ascending order.
func (st *Stepper) Next() []int {
	if !st.valid() {
		return nil
	}
	return slices.Clone(st.next)
}

// Lose tells the stepper that a loop's sample at the coming tick does not arrive. Its state is
// then not read, and it is sampled again by its most urgent region. It may miss its deadline.
func (st *Stepper) Lose(loop int) {
	if st.valid() && slices.Contains(st.next, loop) {
		st.regions[loop] = lost
	}
}

// Step moves on to the coming tick and returns the loops that sample at it, as
// [Stepper.Next] foretold. x holds each loop's state at that tick. Only the states
// of the loops that sample are read; the others may be nil. After an error the
// stepper is unchanged.
func (st *Stepper) Step(x [][]float64) ([]int, error) {
	if !st.valid() {
		return nil, errNoStepper
	}
	n, sampled := st.scheduler.network, st.next
	err := n.checkCount(x)
	for i := 0; i < len(sampled) && err == nil; i++ {
		if loop := sampled[i]; st.regions[loop] != lost {
			st.regions[loop], err = n.loops[loop].locate(loop, x[loop])
		}
	}
	if err != nil {
		return nil, err
	}
	if st.tick++; st.calendar != nil {
		st.calendar.Advance(st.book)
	} else {
		st.position = n.advance(st.position, sampled, st.regions)
	}
	for _, loop := range sampled {
		if st.calendar == nil {
			st.follow(loop, st.regions[loop])
		}
		st.regions[loop] = 0
	}
	st.decide()
	return sampled, nil
}

// advance returns the position one tick later, at which some loops sample in their regions,
// or else in those that stand in for them.
func (n *network) advance(p position, sampled, regions []int) position {
	next := make(position, len(p))
	for i, w := range n.loops {
		if next[i] = w.moves.Wait[p[i]]; slices.Contains(sampled, i) {
			next[i] = w.standIn(w.moves.Trigger[p[i]], regions[i])
		}
	}
	return next
}

const (
	unforeseen = "was sampled in a region that its model did not foresee"
	followed   = unforeseen + "; the scheduler could follow it there"
	unfollowed = unforeseen + ", and its deadline there is not guaranteed"
)

// blind warns of a sample that has no region, and reports whether this one is such.
func (st *Stepper) blind(loop, region int) bool {
	switch region {
	case noRegion:
		st.warn(loop, "was sampled outside the regions of its model, where its deadlines are not guaranteed")
	case lost:
		st.warn(loop, "lost a sample, so its deadlines are not guaranteed")
	}
	return region == noRegion || region == lost
}

// follow moves a loop that has just sampled from its stand-in to its measured
// region, if they differ and the network still wins there.
func (st *Stepper) follow(loop, region int) {
	w, standIn := st.scheduler.network.loops[loop], st.position[loop]
	assumed := w.states[standIn].Region
	if region == assumed || region == atRest || st.blind(loop, region) {
		return
	}
	st.position[loop] += region - assumed // the T states of all regions lie in a row
	if st.scheduler.winning.Contains(st.position) {
		st.warn(loop, followed)
		return
	}
	st.position[loop] = standIn
	st.warn(loop, unfollowed)
}

// book returns the region by which a loop that samples at this tick books its next sample.
func (st *Stepper) book(loop int) int {
	region, last, t := st.regions[loop], st.calendar.Entries[loop], st.scheduler.network.loops[loop].traffic
	switch {
	case region == atRest:
		return st.scheduler.calmest(loop)
	case st.blind(loop, region):
		return unseen
	case !st.scheduler.rules.Loops[loop].Covers(region):
		st.warn(loop, unfollowed)
		return unseen
	case last.Region != unseen:
		if _, foreseen := slices.BinarySearch(t.after(last.Region, (st.tick-last.Last)/t.check), region); !foreseen {
			st.warn(loop, followed)
		}
	}
	return region
}

func (st *Stepper) warn(loop int, text string) {
	if key := (surprise{loop, text}); !st.warned[key] {
		st.warned[key] = true
		st.warnings = append(st.warnings, fmt.Sprintf("at %.6g s loop %d %s", float64(st.tick)*st.scheduler.Tick(), loop+1, text))
	}
}

// State returns the scheduler's present state.
func (st *Stepper) State() State {
	if !st.valid() {
		return State{}
	}
	state := State{Tick: st.tick}
	for i, w := range st.scheduler.network.loops {
		if st.calendar == nil {
			state.Loops = append(state.Loops, w.states[st.position[i]])
		} else {
			e := st.calendar.Entries[i]
			state.Loops, state.Booked = append(state.Loops, loopState(e, st.tick)), append(state.Booked, e.Booked)
		}
	}
	return state
}

// Warnings tells the first time that each loop departed from its model in each way.
// While there are none, the scheduler's guarantee has held.
func (st *Stepper) Warnings() []string {
	if !st.valid() {
		return nil
	}
	return slices.Clone(st.warnings)
}
