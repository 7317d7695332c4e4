package sched

import (
	"cmp"
	"math"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// A Method is a way to decide whether a network is schedulable.
type Method string

const (
	// Auto looks for a reservation scheduler, or else for a proof of overload, and then
	// plays the game by Refined. It keeps the reservation scheduler if the loops have
	// phases, or if the game proves too large, even one that covers only some starts.
	Auto Method = "auto"
	// Explicit solves the game on a list of all composed states.
	Explicit Method = "explicit"
	// Symbolic solves the game on binary decision diagrams.
	Symbolic Method = "symbolic"
	// Refined is Symbolic on a partition of each loop's states that is refined as
	// far as needed. The three solvers give the same scheduler.
	Refined Method = "refined"
	// Reservation looks for a scheduler that books, after each sample, the latest free
	// time up to the deadline. It can prove a network schedulable, and nothing else.
	Reservation Method = "reservation"
	// Cyclic looks for a fixed plan that meets each loop's shortest deadline. It can
	// prove a network schedulable, and nothing else.
	Cyclic Method = "cyclic"
	// Overload proves that the loops can be driven to need more than the channels
	// carry. It can prove a network unschedulable, and nothing else.
	Overload Method = "overload"
)

// Options describe the channels and bound the search. The zero value is the
// paper's setting: one channel, held for one tick, and no late samples.
type Options struct {
	// Method is Auto if empty.
	Method Method `json:"method,omitempty"`
	// Tick is the time between two decisions, in seconds. It must divide every
	// checking period. If it is 0, the function [Tick] chooses it.
	Tick float64 `json:"tick,omitempty"`
	// Hold is the time for which a sample takes a channel, in seconds. It is rounded
	// up to whole ticks, and 0 means one tick. A loop sends one sample at a time.
	Hold float64 `json:"hold,omitempty"`
	// Channels is the number of transmissions that may overlap. 0 means 1.
	Channels int `json:"channels,omitempty"`
	// Late is the number of checks in a row that a periodic loop may run past its
	// deadline.
	Late int `json:"late,omitempty"`
	// Repay is the number of timely checks that earn one late check back. 0 means 1.
	Repay int `json:"repay,omitempty"`
	// MemoryLimit bounds the game, in bytes. 0 means 1 GiB.
	MemoryLimit int64 `json:"memory,omitempty"`
	// Stagger lets the scheduler choose each loop's phase.
	Stagger bool `json:"stagger,omitempty"`
	// Each has what differs by loop. It may be nil.
	Each *PerLoop `json:"each,omitempty"`
}

// PerLoop has lists that are empty, or have one entry for each loop, in seconds.
type PerLoop struct {
	// Holds takes the place of Options.Hold.
	Holds []float64 `json:"holds,omitempty"`
	// Phases has the time of each loop's first sample, from which its checks are counted. It
	// is less than the checking period, and 0 for a loop that has none. The scheduler does not
	// see a first sample after time 0, so it takes the next by the loop's shortest deadline.
	Phases []float64 `json:"phases,omitempty"`
}

func (o Options) each() PerLoop { return *cmp.Or(o.Each, &PerLoop{}) }

// holds returns the holding times that are given: none, one for all loops, or one for each.
func (o Options) holds() []float64 {
	if o.Hold > 0 {
		return []float64{o.Hold}
	}
	return o.each().Holds
}

// hold returns a loop's holding time, or 0 for one tick.
func (o Options) hold(loop int) float64 {
	if holds := o.each().Holds; len(holds) > 0 {
		return holds[loop]
	}
	return o.Hold
}

func (o Options) phase(loop int) float64 {
	if phases := o.each().Phases; len(phases) > 0 {
		return phases[loop]
	}
	return 0
}

// fits checks that the lists are for some number of loops.
func (p PerLoop) fits(loops int) error {
	if n := len(p.Holds); n > 0 && n != loops {
		return badinput.Fieldf("holds", "the network has %s, but %s", wording.Count(loops, "loop"), wording.Count(n, "holding time"))
	}
	if n := len(p.Phases); n > 0 && n != loops {
		return badinput.Fieldf("phases", "the network has %s, but %s", wording.Count(loops, "loop"), wording.Count(n, "phase"))
	}
	return nil
}

func (o Options) checkEach() error {
	each := o.each()
	if i := slices.IndexFunc(each.Holds, func(s float64) bool { return !(s > 0 && s < math.Inf(1)) }); i >= 0 {
		return badinput.Fieldf("holds", "the holding time of loop %d must be a positive number of seconds, not %v", i+1, each.Holds[i])
	}
	switch i := slices.IndexFunc(each.Phases, func(s float64) bool { return !(s >= 0 && s < math.Inf(1)) }); {
	case i >= 0:
		return badinput.Fieldf("phases", "the phase of loop %d must be a number of seconds from 0 up, not %v", i+1, each.Phases[i])
	case o.Hold > 0 && len(each.Holds) > 0:
		return badinput.Fieldf("holds", "give one holding time, or one for each loop, but not both")
	case o.Stagger && len(each.Phases) > 0:
		return badinput.Fieldf("phases", "give the phases, or let the scheduler stagger them, but not both")
	}
	return nil
}

// Validate returns the first mistake in the options, which [Solve] would find only
// after the models are built.
func (o Options) Validate() error {
	_, err := o.settled()
	return err
}

// settled checks the options and fills in every default but the tick and the hold.
func (o Options) settled() (Options, error) {
	switch o.Method {
	case "":
		o.Method = Auto
	case Auto, Explicit, Symbolic, Refined, Reservation, Cyclic, Overload:
	default:
		return o, badinput.Fieldf("method", "the method must be auto, explicit, symbolic, refined, reservation, cyclic or overload, not %q", o.Method)
	}
	switch {
	case !(o.Tick >= 0 && o.Tick < math.Inf(1)):
		return o, badinput.Fieldf("tick", "the tick must be a positive number of seconds, not %v", o.Tick)
	case !(o.Hold >= 0 && o.Hold < math.Inf(1)):
		return o, badinput.Fieldf("hold", "the holding time must be a positive number of seconds, not %v", o.Hold)
	case o.Channels < 0 || o.Channels > maxLoops:
		return o, badinput.Fieldf("channels", "the number of channels must lie between 1 and %d, not %d", maxLoops, o.Channels)
	case o.Late < 0 || o.Repay < 0 || o.Repay > maxDebt || o.Late > maxDebt/max(o.Repay, 1):
		return o, badinput.Fieldf("late", "%d late checks, each repaid by %d timely ones, are no budget: the product must lie between 0 and %d", o.Late, o.Repay, maxDebt)
	case o.Late == 0 && o.Repay > 1:
		return o, badinput.Fieldf("repay", "a repayment is given, but no late checks are allowed: give both or neither")
	case o.MemoryLimit < 0:
		return o, badinput.Fieldf("memory", "the memory limit must be a positive number of bytes, not %d", o.MemoryLimit)
	}
	o.Channels, o.Repay = max(o.Channels, 1), max(o.Repay, 1)
	if o.MemoryLimit == 0 {
		o.MemoryLimit = defaultMemory
	}
	if o.Each != nil {
		o.Each = &PerLoop{slices.Clone(o.Each.Holds), slices.Clone(o.Each.Phases)}
	}
	return o, o.checkEach()
}
