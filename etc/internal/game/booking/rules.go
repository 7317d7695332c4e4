// Package booking owns schedulers that book each loop's next sample as soon as they know
// its last one. They need only the times that each region allows, and none of its edges.
//
// A loop claims a channel for its transmission under way, for its booking and, if there is a
// cyclic plan, for all its slots of that plan after its booking. It books the latest allowed
// time at which fewer other loops have a claim than there are channels. So no tick ever has
// more claims than channels, and nothing collides. [Rules.Prove] shows that such a time
// always exists, so no deadline is missed.
package booking

import (
	"fmt"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/game/cyclic"
)

// A Loop is one user of the channels. Its times are in ticks.
type Loop struct {
	// Check is the checking period, and Phase, which is less, the time of the first sample.
	Check, Phase int
	// Hold is the time for which a sample takes a channel. The first sample takes none.
	Hold int
	// Fixed keeps the loop to its slots of the plan.
	Fixed bool
	*Menu
}

// Rules describe a scheduler.
type Rules struct {
	Loops    []Loop
	Channels int
	// Plan keeps slots in reserve. It may be nil.
	Plan *cyclic.Plan
}

// Needs returns what the loops ask of a plan, given the span of checks that each allows.
func (r Rules) Needs(span func(Loop) Span) cyclic.Network {
	n := cyclic.Network{Channels: r.Channels}
	for _, l := range r.Loops {
		s := span(l)
		n.Needs = append(n.Needs, cyclic.Need{Check: l.Check, Phase: l.Phase, Least: s.From * l.Check, Deadline: s.To * l.Check, Hold: l.Hold})
	}
	return n
}

// Prove shows that a loop always finds a time to book, wherever the samples land.
//
// With a plan, the loop's next slot is that time. Nobody else can have taken it, since the
// loop has claimed it all along. It is allowed in whatever region the loop is, since all gaps
// of the plan are sure times, and a time off the plan is booked only if the next slot is a
// sure time after it.
//
// Without a plan, the proof counts. See [Rules.crowded].
func (r Rules) Prove() error {
	if r.Plan == nil {
		for i, l := range r.Loops {
			if l.Fixed {
				return fmt.Errorf("loop %d has no plan to follow", i+1)
			} else if r.crowded(i) {
				return fmt.Errorf("the others can take every time that loop %d has", i+1)
			}
		}
		return nil
	}
	if err := r.Plan.Check(r.Needs(func(l Loop) Span { return Span{1, l.Sure.Last()} })); err != nil {
		return err
	}
	for i, l := range r.Loops {
		for _, gap := range r.Plan.Gaps(i, l.Phase) {
			if !l.Sure.Has(gap / l.Check) {
				return fmt.Errorf("loop %d cannot always be sampled after %d ticks", i+1, gap)
			}
		}
	}
	return nil
}

// crowded reports whether the other loops might leave one no time to book. A time is taken
// only if as many claims overlap it as there are channels. Each other loop has one booking,
// and while this one starts to send, at most one fewer than the channels are sending too. So
// a time is left if those overlap fewer times, in all, than the channels times its fewest.
func (r Rules) crowded(loop int) bool {
	l, overlaps := r.Loops[loop], 0
	var sending []int
	for j, other := range r.Loops {
		if j != loop {
			overlaps, sending = overlaps+l.overlaps(other), append(sending, (other.Hold-1)/l.Check)
		}
	}
	slices.Sort(sending)
	for _, times := range sending[max(len(sending)-(r.Channels-1), 0):] {
		overlaps += times
	}
	return overlaps >= r.Channels*l.fewest()
}

// fewest returns the number of times that a loop has to choose from at the least.
func (l Loop) fewest() int {
	soonest := (l.Hold-1)/l.Check + 1 // its own transmission must be over
	count := l.Unseen.countFrom(soonest)
	for _, t := range l.Regions {
		if len(t) > 0 {
			count = min(count, t.countFrom(soonest))
		}
	}
	return count
}

// overlaps returns at how many of its checks, at most, a loop's transmission would overlap
// one of another loop. A check that is d ticks after the other's sample does if
// −l.Hold < d < other.Hold, and d is the difference of the phases modulo both checks.
func (l Loop) overlaps(other Loop) int {
	least := 1 - l.Hold
	first := least + mod(l.Phase-other.Phase-least, gcd(l.Check, other.Check))
	if first >= other.Hold {
		return 0
	}
	return (other.Hold-1-first)/l.Check + 1
}

func mod(a, b int) int { return (a%b + b) % b }

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
