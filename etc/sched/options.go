package sched

import (
	"math"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
)

// A Method is a way to decide whether a network is schedulable.
type Method string

const (
	// Auto looks for a cyclic plan, or else for a proof of overload, and then plays
	// the game by Refined. It keeps the plan if the game proves too large, even one
	// that covers only some starts.
	Auto Method = "auto"
	// Explicit solves the game on a list of all composed states.
	Explicit Method = "explicit"
	// Symbolic solves the game on binary decision diagrams.
	Symbolic Method = "symbolic"
	// Refined is Symbolic on a partition of each loop's states that is refined as
	// far as needed. The three solvers give the same scheduler.
	Refined Method = "refined"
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
	case Auto, Explicit, Symbolic, Refined, Cyclic, Overload:
	default:
		return o, badinput.Fieldf("method", "the method must be auto, explicit, symbolic, refined, cyclic or overload, not %q", o.Method)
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
	return o, nil
}
