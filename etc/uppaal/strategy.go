package uppaal

import (
	"errors"
	"fmt"
	"iter"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// ErrUncovered says that a strategy has no rule for a state at some clock values.
// The state is then not winning, or cannot be reached under the strategy.
var ErrUncovered = errors.New("the strategy has no rule")

// A Strategy holds the rules that UPPAAL found for a timed game. It is made by
// [ParseStrategy], and never changes.
type Strategy struct {
	// initial is empty if the text does not give it. first is the state of the first
	// block, if there is one.
	initial, first State
	// rules holds each state's rules under the state's String.
	rules map[string][]rule
}

// A State is the discrete part of a state of a network of automata.
type State struct {
	// Locations has one entry such as "Loop1.R11" for each process, in any order.
	Locations []string
	// Variables holds every integer variable, under a name such as "Loop1.early".
	Variables map[string]int
}

// String writes the state as UPPAAL does, with the names sorted.
func (s State) String() string {
	var text strings.Builder
	text.WriteString("( " + strings.Join(slices.Sorted(slices.Values(s.Locations)), " ") + " )")
	for _, name := range slices.Sorted(maps.Keys(s.Variables)) {
		fmt.Fprintf(&text, " %s=%d", name, s.Variables[name])
	}
	return text.String()
}

// processes returns the sorted names of the state's processes.
func (s State) processes() []string {
	names := make([]string, len(s.Locations))
	for i, location := range s.Locations {
		names[i], _, _ = strings.Cut(location, ".")
	}
	slices.Sort(names)
	return names
}

// A Decision lists all that a strategy allows at one moment.
type Decision struct {
	// Wait is set if time may pass.
	Wait bool
	// Moves are the transitions that may be taken now. Each is one edge, followed
	// by those that synchronise with it.
	Moves [][]Edge
}

// An Edge is one process's part in a transition, in UPPAAL's own words.
type Edge struct {
	// From and To are locations such as "Loop1.R11".
	From, To            string
	Guard, Sync, Update string
}

// A rule allows a move, or waiting if move is empty, in a union of zones.
type rule struct {
	zones []zone
	move  []Edge
}

// A zone is a conjunction of constraints. An empty one is true.
type zone []constraint

// A constraint compares the difference of two clocks with a bound. A clock
// without a name is always 0.
type constraint struct {
	plus, minus string
	relation    relation
	bound       int32
}

type relation uint8

const (
	below relation = iota
	atMost
	equal
)

// clockTolerance is the distance, in clock units, within which a clock is on a
// bound. Clocks that come from times in seconds are never exactly whole.
const clockTolerance = 1e-6

// Decide answers "in this state, at these clocks, what now?". Clocks are in the
// model's units, under names such as "Loop1.c", and only those that the state's
// rules mention are needed. A value within a millionth of a bound is on it. If no
// rule applies, the error is [ErrUncovered].
//
// A rule to wait holds only while the clocks are in its zones. So at the last
// instant that any rule covers, Wait is set only if there is no move.
func (s *Strategy) Decide(state State, clocks map[string]float64) (Decision, error) {
	decision, _, err := s.decide(state, clocks)
	return decision, err
}

// decide also returns the time for which the decision allows waiting.
func (s *Strategy) decide(state State, clocks map[string]float64) (decision Decision, delay float64, err error) {
	if s == nil {
		return Decision{}, 0, badinput.Errorf("there is no strategy")
	}
	rules, known := s.rules[state.String()]
	if !known {
		return Decision{}, 0, fmt.Errorf("%w for the state %v", ErrUncovered, state)
	}
	if err := checkClocks(rules, clocks); err != nil {
		return Decision{}, 0, err
	}
	decision = allowed(rules, clocks, 0)
	if !decision.Wait && len(decision.Moves) == 0 {
		return Decision{}, 0, fmt.Errorf("%w for the state %v at the clocks %v", ErrUncovered, state, clocks)
	}
	if !decision.Wait {
		return decision, 0, nil
	}
	// The same rules apply at all times strictly between now and the next bound.
	next := nextBound(rules, clocks)
	soon := min(next/2, 1)
	switch later := allowed(rules, clocks, soon); {
	case later.Wait:
		return decision, next, nil
	case len(later.Moves) > 0:
		return decision, soon, nil
	}
	decision.Wait = len(decision.Moves) == 0
	return decision, 0, nil
}

// constraints yields every constraint of the rules.
func constraints(rules []rule) iter.Seq[constraint] {
	return func(yield func(constraint) bool) {
		for _, r := range rules {
			for _, z := range r.zones {
				for _, c := range z {
					if !yield(c) {
						return
					}
				}
			}
		}
	}
}

func checkClocks(rules []rule, clocks map[string]float64) error {
	for c := range constraints(rules) {
		for _, name := range [...]string{c.plus, c.minus} {
			switch value, given := clocks[name]; {
			case name == "":
			case !given:
				return badinput.Errorf("the strategy needs the clock %s", name)
			case !(value >= 0) || math.IsInf(value, 0):
				return badinput.Errorf("the clock %s is %v, but must be finite and not negative", name, value)
			}
		}
	}
	return nil
}

// allowed returns what the rules say once a delay has passed.
func allowed(rules []rule, clocks map[string]float64, delay float64) (decision Decision) {
	fails := func(c constraint) bool { return !c.holds(clocks, delay) }
	inside := func(z zone) bool { return !slices.ContainsFunc(z, fails) }
	for _, r := range rules {
		switch {
		case !slices.ContainsFunc(r.zones, inside):
		case len(r.move) == 0:
			decision.Wait = true
		default:
			decision.Moves = append(decision.Moves, slices.Clone(r.move))
		}
	}
	return decision
}

// nextBound returns the delay after which a clock first reaches a bound that it is
// not on now, or +Inf.
func nextBound(rules []rule, clocks map[string]float64) float64 {
	next := math.Inf(1)
	for c := range constraints(rules) {
		if excess, rate := c.excess(clocks); -excess*rate > clockTolerance {
			next = min(next, -excess*rate)
		}
	}
	return next
}

// excess returns how far the difference is above the bound, and the rate at which
// that grows with time: 1, 0 or −1.
func (c constraint) excess(clocks map[string]float64) (excess, rate float64) {
	if c.plus != "" {
		excess, rate = clocks[c.plus], 1
	}
	if c.minus != "" {
		excess, rate = excess-clocks[c.minus], rate-1
	}
	return excess - float64(c.bound), rate
}

// holds reports whether the constraint holds once a delay has passed. Only the
// given clocks are rounded, so the tolerance is for them and not for the delay.
func (c constraint) holds(clocks map[string]float64, delay float64) bool {
	excess, rate := c.excess(clocks)
	if math.Abs(excess) <= clockTolerance {
		excess = 0
	}
	if excess += rate * delay; excess == 0 {
		return c.relation != below
	}
	return excess < 0 && c.relation != equal
}

// String summarises the strategy in one line.
func (s *Strategy) String() string {
	if s == nil {
		return "no UPPAAL strategy"
	}
	rules := 0
	for _, list := range s.rules {
		rules += len(list)
	}
	return fmt.Sprintf("UPPAAL strategy: %s for %s", wording.Count(rules, "rule"), wording.Count(len(s.rules), "state"))
}
