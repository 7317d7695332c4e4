package booking

import (
	"math"
	"slices"
)

// An Entry is what a calendar has of one loop. Its times are ticks since time 0.
type Entry struct {
	// Region is that of the last sample, or Unseen.
	Region int
	// Last is the time of that sample, Free the end of its transmission, and Booked the
	// time of the next.
	Last, Free, Booked int
}

// A Calendar is a run under proved rules.
type Calendar struct {
	rules   *Rules
	Now     int
	Entries []Entry
	soonest int // the earliest booking
}

// Start begins a run, given the region of each loop's first sample. That of a loop with a
// phase lies ahead, and is not read.
func (r *Rules) Start(regions []int) *Calendar {
	c := &Calendar{rules: r, Entries: make([]Entry, len(r.Loops))}
	for i, l := range r.Loops {
		e := Entry{Region: regions[i], Last: l.Phase, Booked: -l.Hold} // which is in nobody's way
		if l.Phase > 0 {
			e.Region = Unseen
		}
		if r.Plan != nil {
			e.Booked = r.Plan.After(i, l.Phase)
		}
		c.Entries[i] = e
	}
	for i := range c.Entries {
		c.postpone(i)
	}
	c.settle()
	return c
}

// Due returns the loops that sample at the coming tick.
func (c *Calendar) Due() []int {
	due := []int{}
	for i := 0; i < len(c.Entries) && c.soonest == c.Now+1; i++ {
		if c.Entries[i].Booked == c.soonest {
			due = append(due, i)
		}
	}
	return due
}

// Advance moves on one tick, and books for each loop that samples at it. It asks for the
// regions of those samples.
func (c *Calendar) Advance(region func(loop int) int) {
	due := c.Due()
	c.Now++
	for _, i := range due {
		e := &c.Entries[i]
		if e.Region, e.Last, e.Free = region(i), c.Now, c.Now+c.rules.Loops[i].Hold; c.rules.Plan != nil {
			e.Booked = c.rules.Plan.After(i, c.Now)
		}
		c.postpone(i)
	}
	if c.soonest <= c.Now+1 {
		c.settle()
	}
}

// settle gives the loops that are about to sample a second chance to wait, since the others
// may have given up slots of the plan by now.
func (c *Calendar) settle() {
	c.soonest = math.MaxInt
	for i := range c.Entries {
		if c.Entries[i].Booked == c.Now+1 && c.rules.Plan != nil {
			c.postpone(i)
		}
		c.soonest = min(c.soonest, c.Entries[i].Booked)
	}
}

// postpone moves a loop's booking to the latest time that it can have, if that is later.
func (c *Calendar) postpone(loop int) {
	l, e := c.rules.Loops[loop], &c.Entries[loop]
	if l.Fixed {
		return
	}
	for _, s := range slices.Backward(l.of(e.Region)) {
		for tick := e.Last + s.To*l.Check; tick >= e.Last+s.From*l.Check; tick -= l.Check {
			if tick <= e.Booked || tick < e.Free {
				return
			}
			if c.rules.isSlot(loop, tick) || c.rules.returnsToPlan(loop, tick) && c.hasRoom(loop, tick, l.Hold, c.rules.Channels) {
				e.Booked = tick
				return
			}
		}
	}
}

func (r *Rules) isSlot(loop, tick int) bool {
	return r.Plan != nil && r.Plan.After(loop, tick-1) == tick
}

// returnsToPlan reports whether a loop can take its next slot after a sample at some tick.
func (r *Rules) returnsToPlan(loop, tick int) bool {
	if r.Plan == nil {
		return true
	}
	l, gap := r.Loops[loop], r.Plan.After(loop, tick)-tick
	return gap >= l.Hold && l.Sure.Has(gap/l.Check)
}

// hasRoom reports whether fewer than some number of the other loops have a claim within
// some ticks from a time to come.
func (c *Calendar) hasRoom(loop, from, ticks, room int) bool {
	for j, e := range c.Entries {
		hold, plan := c.rules.Loops[j].Hold, c.rules.Plan
		if j != loop && (from < e.Free || from-hold < e.Booked && e.Booked < from+ticks || plan != nil && plan.After(j, max(e.Booked, from-hold)) < from+ticks) {
			if room--; room == 0 {
				return false
			}
		}
	}
	return true
}

// Outlook returns all that the future of the calendar depends on, apart from the regions to come.
func (c *Calendar) Outlook() (numbers []int) {
	if c.rules.Plan != nil {
		numbers = append(numbers, c.Now%c.rules.Plan.Length)
	}
	for _, e := range c.Entries {
		numbers = append(numbers, e.Region, e.Last-c.Now, max(e.Free-c.Now, 0), e.Booked-c.Now)
	}
	return numbers
}

// Safe reports whether entries that no calendar need have made are safe at some tick: each
// booking is still to come and allowed, and no tick has more claims than channels.
func (r *Rules) Safe(now int, entries []Entry) bool {
	for i, e := range entries {
		l, gap := r.Loops[i], e.Booked-e.Last
		if e.Booked <= now || e.Booked < e.Free || e.Last < l.Phase || (e.Last-l.Phase)%l.Check != 0 || gap%l.Check != 0 || !l.of(e.Region).Has(gap/l.Check) ||
			!r.returnsToPlan(i, e.Booked) || l.Fixed && (e.Booked != r.Plan.After(i, e.Last) || e.Last > l.Phase && !r.isSlot(i, e.Last)) {
			return false
		}
	}
	c := Calendar{rules: r, Entries: entries}
	for i, e := range entries { // the plan's own slots never crowd a tick
		for _, claim := range [][2]int{{now + 1, e.Free}, {e.Booked, e.Booked + r.Loops[i].Hold}} {
			for tick := claim[0]; tick < claim[1]; tick++ {
				if !c.hasRoom(i, tick, 1, r.Channels) {
					return false
				}
			}
		}
	}
	return true
}
