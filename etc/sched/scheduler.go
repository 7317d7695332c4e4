package sched

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"math"
	"math/big"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/game/booking"
	"github.com/etcetera-go/etcetera/etc/internal/game/diagram"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
	"github.com/etcetera-go/etcetera/etc/petc"
)

// A Scheduler says which loops may sample at each tick. The most permissive one allows
// every safe action. A reservation scheduler and a cyclic plan allow one. It never changes,
// and is safe for concurrent use.
type Scheduler struct {
	network *network
	winning diagram.Set    // of the most permissive scheduler
	rules   *booking.Rules // of any other
	// stability has that of each loop, or nil for one that is not linear.
	stability []*petc.Stability
}

// A State is what a scheduler knows of its network.
type State struct {
	// Tick counts the ticks since time 0. The most permissive scheduler does not depend on it.
	Tick  int
	Loops []LoopState
	// Booked has the tick of each loop's next sample under a reservation scheduler. It may be
	// left out at time 0.
	Booked []int
}

var errNoScheduler = badinput.Errorf("there is no scheduler: Solve gives one if some start is known to win")

func (s *Scheduler) valid() bool { return s != nil && s.network != nil }

// net returns the network, which is empty if there is no scheduler.
func (s *Scheduler) net() *network {
	if !s.valid() {
		return &network{}
	}
	return s.network
}

// Models returns the traffic model of each loop.
func (s *Scheduler) Models() []Model { return s.net().models() }

// WaitTrigger returns the wait-trigger model of a loop, or nil if there is no such loop. Only
// the most permissive scheduler has those at hand. Any other makes one at each call, and
// returns nil if that is too large.
func (s *Scheduler) WaitTrigger(loop int) *WaitTrigger {
	if loop < 0 || loop >= len(s.net().loops) {
		return nil
	} else if s.rules == nil {
		return s.network.loops[loop]
	}
	alone := network{options: s.network.options, spare: s.network.spare, loops: s.network.loops[loop : loop+1]}
	n, err := alone.unfolded(context.Background())
	if err != nil {
		return nil
	}
	return n.loops[0]
}

// Tick returns the time between two decisions, in seconds.
func (s *Scheduler) Tick() float64 { return s.net().options.Tick }

// Hold returns the number of ticks for which a sample takes a channel, or the most if that
// differs by loop.
func (s *Scheduler) Hold() int {
	_, longest := s.net().holds()
	return longest
}

// Holds returns that number for each loop.
func (s *Scheduler) Holds() (ticks []int) {
	for _, w := range s.net().loops {
		ticks = append(ticks, w.hold)
	}
	return ticks
}

// Phases returns the time of each loop's first sample, from which its checks are counted,
// in seconds.
func (s *Scheduler) Phases() []float64 { return s.net().phases() }

// Channels returns the number of transmissions that may overlap.
func (s *Scheduler) Channels() int { return s.net().options.Channels }

// MostPermissive reports whether the scheduler allows every safe action, among the samples
// that keep its loops stable if it had to choose.
func (s *Scheduler) MostPermissive() bool { return s.valid() && s.rules == nil }

// Plan returns the number of ticks after which a cyclic plan repeats, and the ticks
// at which it samples each loop, from 1 up, though none up to its phase. For any other
// scheduler it returns 0.
func (s *Scheduler) Plan() (length int, samples [][]int) {
	if !s.valid() || !s.planned() {
		return 0, nil
	}
	for _, ticks := range s.rules.Plan.Samples {
		samples = append(samples, slices.Clone(ticks))
	}
	return s.rules.Plan.Length, samples
}

// planned reports whether the scheduler is a cyclic plan.
func (s *Scheduler) planned() bool {
	return s.rules != nil && !slices.ContainsFunc(s.rules.Loops, func(l booking.Loop) bool { return !l.Fixed })
}

// Warnings lists the limits of the scheduler's guarantee.
func (s *Scheduler) Warnings() []string { return slices.Concat(s.net().warnings, s.doubts()) }

// String summarises the scheduler in one line.
func (s *Scheduler) String() string {
	if !s.valid() {
		return "no scheduler"
	}
	return fmt.Sprintf("%s for %v", s.kind(), s.network)
}

func (s *Scheduler) kind() string {
	kind := "most permissive scheduler"
	if s.planned() {
		return "cyclic plan of " + wording.Count(s.rules.Plan.Length, "tick")
	} else if s.rules != nil {
		kind = "reservation scheduler"
	}
	if slices.ContainsFunc(s.network.loops, func(w *WaitTrigger) bool { return w.traffic.safe != nil }) {
		kind += " on safe samples"
	}
	return kind
}

// Wins reports whether the scheduler can keep the network safe for ever from a
// state. For a cyclic plan, that is a state that the plan passes through, and for a
// reservation scheduler one whose bookings are safe, in regions that they cover.
func (s *Scheduler) Wins(state State) (bool, error) {
	if s.valid() && s.rules != nil {
		entries, err := s.entries(state)
		return entries != nil, err
	}
	p, err := s.position(state)
	return err == nil && s.winning.Contains(p), err
}

// Actions returns the safe actions for the next tick: each lists the loops that
// sample, and is empty if all wait. The one that [Latest] takes comes first. There
// are none if the state does not win.
func (s *Scheduler) Actions(state State) ([][]int, error) {
	if s.valid() && s.rules != nil {
		entries, err := s.entries(state)
		if entries == nil {
			return nil, err
		}
		due := make([]bool, len(entries))
		for i, e := range entries {
			due[i] = e.Booked == state.Tick+1
		}
		return [][]int{marked(due)}, nil
	}
	p, err := s.position(state)
	if err != nil || !s.winning.Contains(p) {
		return nil, err
	}
	return slices.Collect(s.actions(p)), nil
}

func (s *Scheduler) checkState(state State) error {
	switch {
	case !s.valid():
		return errNoScheduler
	case len(state.Loops) != len(s.network.loops):
		return badinput.Errorf("the state has %s, but the network has %d", wording.Count(len(state.Loops), "loop"), len(s.network.loops))
	case state.Tick < 0 || state.Tick > math.MaxInt/2:
		return badinput.Errorf("ticks are counted from 0, and cannot be %d", state.Tick)
	}
	return nil
}

func errNoState(loop int, state LoopState) error {
	return badinput.Errorf("the wait-trigger model of loop %d has no state %+v", loop+1, state)
}

// A position has the index of each loop's wait-trigger state.
type position []int

func (s *Scheduler) position(state State) (p position, _ error) {
	if err := s.checkState(state); err != nil {
		return nil, err
	}
	for i, loop := range state.Loops {
		index, known := s.network.loops[i].index[loop]
		if !known {
			return nil, errNoState(i, loop)
		}
		p = append(p, index)
	}
	return p, nil
}

// entries returns the calendar of a state, or nil if it does not win.
func (s *Scheduler) entries(state State) ([]booking.Entry, error) {
	if err := s.checkState(state); err != nil {
		return nil, err
	}
	entries, regions, wins := make([]booking.Entry, len(state.Loops)), make([]int, len(state.Loops)), true
	for i, loop := range state.Loops {
		l, deadlines := s.rules.Loops[i], s.network.loops[i].traffic.deadlines
		if loop.Region < unseen || loop.Region >= len(deadlines) || loop.Elapsed < -l.Phase || loop.Elapsed >= (deadlines[max(loop.Region, 0)]+s.network.options.Late)*l.Check && loop.Region != unseen {
			return nil, errNoState(i, loop)
		}
		entries[i], regions[i] = booking.Entry{Region: loop.Region, Last: state.Tick - loop.Elapsed}, loop.Region
		if e := &entries[i]; e.Last > l.Phase {
			e.Free = e.Last + l.Hold
		} else if l.Phase > 0 {
			e.Region = unseen
		}
		wins = wins && entries[i].Last >= l.Phase && loopState(entries[i], state.Tick).Busy == loop.Busy && loop.Debt == 0 && (loop.Region == unseen || l.Covers(loop.Region))
	}
	for i := 0; i < len(entries) && wins; i++ {
		switch {
		case len(state.Booked) == len(entries):
			entries[i].Booked = state.Booked[i]
		case s.planned():
			entries[i].Booked = s.rules.Plan.After(i, entries[i].Last)
		case state.Tick == 0 && state.Booked == nil:
			return s.rules.Start(regions).Entries, nil
		default:
			return nil, badinput.Errorf("the state of a reservation scheduler needs a booking for each of its %s", wording.Count(len(entries), "loop"))
		}
	}
	if !wins || !s.rules.Safe(state.Tick, entries) {
		return nil, nil
	}
	return entries, nil
}

// loopState returns that of an entry at some tick.
func loopState(e booking.Entry, now int) LoopState {
	return LoopState{Region: e.Region, Elapsed: now - e.Last, Busy: max(e.Free-1-now, 0)}
}

// winsStart reports whether the start in some regions wins.
func (s *Scheduler) winsStart(regions []int) bool {
	if s.rules == nil {
		return s.winning.Contains(regions)
	}
	return slices.EqualFunc(s.rules.Loops, regions, func(l booking.Loop, region int) bool { return l.Covers(region) })
}

func (s *Scheduler) winsEveryStart() bool {
	if s.rules == nil {
		return s.winning.Outside(s.network.game.Starts()) == nil
	}
	return coversAll(s.rules)
}

// countStarts counts those that win.
func (s *Scheduler) countStarts() *big.Int {
	if s.rules == nil {
		return s.network.countStarts(s.winning)
	}
	count := big.NewInt(1)
	for _, l := range s.rules.Loops {
		count.Mul(count, big.NewInt(int64(l.Covered())))
	}
	return count
}

// actions yields the safe actions of a winning position: those with fewer samples
// first, and among them those that sample the more urgent loops.
func (s *Scheduler) actions(p position) iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		samples := make([]bool, len(p))
		ready := s.byUrgency(p)
		// pick marks more of the loops, and returns false to stop.
		var pick func(loops []int, more int) bool
		pick = func(loops []int, more int) bool {
			if more == 0 {
				return !s.network.game.Safe(s.winning, p, samples) || yield(marked(samples))
			}
			for i, loop := range loops {
				if samples[loop] = true; !pick(loops[i+1:], more-1) {
					return false
				}
				samples[loop] = false
			}
			return true
		}
		for size := range min(s.Channels(), len(ready)) + 1 {
			if !pick(ready, size) {
				return
			}
		}
	}
}

// byUrgency returns the loops that can sample, the nearest to its deadline first.
func (s *Scheduler) byUrgency(p position) []int {
	var ready []int
	loops := s.network.loops
	for i, w := range loops {
		if len(w.moves.Trigger[p[i]]) > 0 {
			ready = append(ready, i)
		}
	}
	slices.SortStableFunc(ready, func(a, b int) int { return cmp.Compare(loops[a].slack(p[a]), loops[b].slack(p[b])) })
	return ready
}

func marked(samples []bool) []int {
	loops := []int{}
	for i, sampled := range samples {
		if sampled {
			loops = append(loops, i)
		}
	}
	return loops
}
