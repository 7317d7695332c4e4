package sched

import (
	"cmp"
	"fmt"
	"iter"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/game/diagram"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
	"github.com/etcetera-go/etcetera/etc/petc"
)

// A Scheduler says which loops may sample at each tick. It is either the most
// permissive one, which allows every safe action, or a cyclic plan, which allows
// one. It never changes, and is safe for concurrent use.
type Scheduler struct {
	network *network
	winning diagram.Set // nil for a plan
	plan    *plan       // nil for a winning set
	// stability has that of each loop, or nil for one that is not linear.
	stability []*petc.Stability
}

// A State is what a scheduler knows of its network.
type State struct {
	// Tick counts the ticks since time 0. Only a cyclic plan depends on it.
	Tick  int
	Loops []LoopState
}

// A position is a State whose loops' states are indices.
type position struct {
	tick   int
	states []int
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
func (s *Scheduler) Models() []Model {
	var models []Model
	for _, w := range s.net().loops {
		models = append(models, w.source.model())
	}
	return models
}

// WaitTrigger returns the wait-trigger model of a loop, or nil if there is no such loop.
func (s *Scheduler) WaitTrigger(loop int) *WaitTrigger {
	if loop < 0 || loop >= len(s.net().loops) {
		return nil
	}
	return s.network.loops[loop]
}

// Tick returns the time between two decisions, in seconds.
func (s *Scheduler) Tick() float64 { return s.net().options.Tick }

// Hold returns the number of ticks for which a sample takes a channel.
func (s *Scheduler) Hold() int { return s.net().hold }

// Channels returns the number of transmissions that may overlap.
func (s *Scheduler) Channels() int { return s.net().options.Channels }

// MostPermissive reports whether the scheduler allows every safe action, among the samples
// that keep its loops stable if it had to choose. If not, it is a cyclic plan.
func (s *Scheduler) MostPermissive() bool { return s.valid() && s.plan == nil }

// Plan returns the number of ticks after which a cyclic plan repeats, and the ticks
// at which it samples each loop, from 1 up. For any other scheduler it returns 0.
func (s *Scheduler) Plan() (length int, samples [][]int) {
	if !s.valid() || s.plan == nil {
		return 0, nil
	}
	for _, ticks := range s.plan.Samples {
		samples = append(samples, slices.Clone(ticks))
	}
	return s.plan.Length, samples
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
	if s.plan != nil {
		return "cyclic plan of " + wording.Count(s.plan.Length, "tick")
	}
	if slices.ContainsFunc(s.network.loops, func(w *WaitTrigger) bool { return w.traffic.safe != nil }) {
		return "most permissive scheduler on safe samples"
	}
	return "most permissive scheduler"
}

// Wins reports whether the scheduler can keep the network safe for ever from a
// state. For a cyclic plan, that is a state that the plan passes through, in
// regions that it covers.
func (s *Scheduler) Wins(state State) (bool, error) {
	p, err := s.position(state)
	return err == nil && s.wins(p), err
}

// Actions returns the safe actions for the next tick: each lists the loops that
// sample, and is empty if all wait. The one that [Latest] takes comes first. There
// are none if the state does not win.
func (s *Scheduler) Actions(state State) ([][]int, error) {
	p, err := s.position(state)
	if err != nil || !s.wins(p) {
		return nil, err
	}
	return slices.Collect(s.actions(p)), nil
}

func (s *Scheduler) position(state State) (position, error) {
	p := position{tick: state.Tick}
	switch {
	case !s.valid():
		return p, errNoScheduler
	case len(state.Loops) != len(s.network.loops):
		return p, badinput.Errorf("the state has %s, but the network has %d", wording.Count(len(state.Loops), "loop"), len(s.network.loops))
	case state.Tick < 0:
		return p, badinput.Errorf("ticks are counted from 0, not from %d", state.Tick)
	}
	for i, loop := range state.Loops {
		index, known := s.network.loops[i].index[loop]
		if !known {
			return p, badinput.Errorf("the wait-trigger model of loop %d has no state %+v", i+1, loop)
		}
		p.states = append(p.states, index)
	}
	return p, nil
}

func (s *Scheduler) wins(p position) bool {
	if s.plan == nil {
		return s.winning.Contains(p.states)
	}
	for i, w := range s.network.loops {
		state := w.states[p.states[i]]
		planned := LoopState{Region: state.Region, Elapsed: s.plan.Since(i, p.tick)}
		if planned.Elapsed < p.tick {
			planned.Busy = max(s.network.hold-1-planned.Elapsed, 0)
		}
		if state != planned || !s.plan.covers[i][state.Region] {
			return false
		}
	}
	return true
}

// actions yields the safe actions of a winning position: those with fewer samples
// first, and among them those that sample the more urgent loops.
func (s *Scheduler) actions(p position) iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		samples := make([]bool, len(p.states))
		if s.plan != nil {
			for i := range samples {
				samples[i] = s.plan.Due(i, p.tick%s.plan.Length+1)
			}
			yield(marked(samples))
			return
		}
		ready := s.byUrgency(p)
		// pick marks more of the loops, and returns false to stop.
		var pick func(loops []int, more int) bool
		pick = func(loops []int, more int) bool {
			if more == 0 {
				return !s.network.game.Safe(s.winning, p.states, samples) || yield(marked(samples))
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
		if len(w.moves.Trigger[p.states[i]]) > 0 {
			ready = append(ready, i)
		}
	}
	slices.SortStableFunc(ready, func(a, b int) int { return cmp.Compare(loops[a].slack(p.states[a]), loops[b].slack(p.states[b])) })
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
