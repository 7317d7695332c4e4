package sim

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/instant"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// A Result is a simulated run. Times are in seconds.
type Result struct {
	// Until is the time that the run reached. If that is short of the time asked
	// for, a warning says why.
	Until float64
	// Hold and Channels are what collisions were counted with. Hold is the longest of the loops'.
	Hold     float64
	Channels int
	// OnCollision says what became of a sample that found no free channel.
	OnCollision Arbitration
	// Scheduled is set if a scheduler chose the samples.
	Scheduled  bool
	Loops      []Trace
	Collisions []Collision
	Warnings   []string
}

// A Trace is what one loop did.
type Trace struct {
	Name string
	// StateNames is nil unless the loop names its states.
	StateNames []string
	// Phase is the time at which the loop started, and Hold that for which its samples took a channel.
	Phase, Hold float64
	// Times ascends from the phase to the end of the run. It has every sample, every check
	// of a linear loop, and even steps of a nonlinear one.
	Times []float64
	// States has the plant's true state at each of the Times. Held and Inputs have the
	// held state and the input that acts from that time on. Equal rows may share memory.
	States, Held, Inputs [][]float64
	// Signals has those that only some loops have: the outputs y1… and the held yh1…, the reference
	// r1…, the controller's states xc1…, and the triggers' eta1….
	Signals []Signal
	// Triggers counts them if the loop has several.
	Triggers int
	// Samples has those that arrived, but for the one at the phase.
	Samples []Sample
	// Lost has the times of the transmissions that did not arrive, and Dropped those of the samples
	// that were not sent for want of a channel.
	Lost, Dropped []float64
	// Missed has the times at which the trigger fired, or the heartbeat passed,
	// without a sample. It has the first such time after each sample.
	Missed []float64
	// Left is set if a nonlinear loop's state was outside its box, first at LeftAt.
	Left   bool
	LeftAt float64
	// Cost is the integral of xᵀQx + uᵀRu from the phase to the end of the run, with the
	// weights of the loop. It is +Inf if it overflows.
	Cost float64
}

// A Signal has a value for each of the Times of a trace.
type Signal struct {
	Name   string
	Values []float64
}

// TriggerTimes returns, for each of a loop's several triggers, the times of its samples.
func (t Trace) TriggerTimes() (times [][]float64) {
	for trigger := range t.Triggers {
		times = append(times, []float64{})
		for _, s := range t.Samples {
			if slices.Contains(s.Triggers, trigger) {
				times[trigger] = append(times[trigger], s.Time)
			}
		}
	}
	return times
}

// StateNames returns the names of the states if all loops have the same, or else nil.
func (r *Result) StateNames() []string {
	if r == nil || len(r.Loops) == 0 || slices.ContainsFunc(r.Loops, func(t Trace) bool { return !slices.Equal(t.StateNames, r.Loops[0].StateNames) }) {
		return nil
	}
	return slices.Clone(r.Loops[0].StateNames)
}

// A Sample is one transmission of a loop's state.
type Sample struct {
	Time float64
	Kind Kind
	// Collided is set if the transmission took part in a collision.
	Collided bool
	State    []float64
	// Triggers indexes those whose parts it carries, if the loop has several.
	Triggers []int
}

// A Kind says how a sample's time compares with the time at which the loop's own
// trigger or heartbeat would have it.
type Kind string

// The kinds of sample.
const (
	Natural Kind = "natural"
	Early   Kind = "early"
	Late    Kind = "late"
)

// A Collision is a time at which a loop asks for a channel, and more transmissions are then
// under way or asked for than there are channels.
type Collision struct {
	Time float64 `json:"time"`
	// Loops indexes the loops whose transmissions overlap. A loop can collide with
	// its own last transmission.
	Loops []int `json:"loops"`
}

// SampleTimes returns the times of the samples of the given kinds, or of all
// samples if none is given.
func (t Trace) SampleTimes(kinds ...Kind) []float64 {
	times := []float64{}
	for _, s := range t.Samples {
		if len(kinds) == 0 || slices.Contains(kinds, s.Kind) {
			times = append(times, s.Time)
		}
	}
	return times
}

// Missed counts the missed deadlines of all loops.
func (r *Result) Missed() int {
	if r == nil {
		return 0
	}
	missed := 0
	for _, t := range r.Loops {
		missed += len(t.Missed)
	}
	return missed
}

// failures counts the samples of all loops that did not arrive.
func (r *Result) failures() (lost, dropped int) {
	for _, t := range r.Loops {
		lost, dropped = lost+len(t.Lost), dropped+len(t.Dropped)
	}
	return lost, dropped
}

// String summarises the run in one line, and one more for each loop.
func (r *Result) String() string {
	if r == nil || len(r.Loops) == 0 {
		return "empty simulation"
	}
	text := fmt.Sprintf("%s for %.6g s", wording.Count(len(r.Loops), "loop"), r.Until)
	if r.Scheduled {
		text += " under a scheduler"
	} else if len(r.Loops) > 1 {
		text += " without a scheduler"
	}
	text += ": "
	if len(r.Loops) > 1 || len(r.Collisions) > 0 {
		text += wording.Count(len(r.Collisions), "collision") + ", "
	}
	text += wording.Count(r.Missed(), "missed deadline")
	if lost, dropped := r.failures(); lost > 0 || dropped > 0 {
		text += ", " + wording.Count(lost+dropped, "sample") + " lost or dropped"
	}
	lines := []string{text}
	for _, t := range r.Loops {
		lines = append(lines, "  "+t.String())
	}
	return strings.Join(lines, "\n")
}

// String summarises the loop's run in one line.
func (t Trace) String() string {
	text := t.Name + ": " + wording.Count(len(t.Samples), "sample")
	for _, kind := range []Kind{Early, Late} {
		if n := len(t.SampleTimes(kind)); n > 0 {
			text += fmt.Sprintf(", %s %s", wording.Grouped(strconv.Itoa(n)), kind)
		}
	}
	if n := len(t.Samples); n > 0 {
		text += fmt.Sprintf(", %.3g s apart on average", (t.Samples[n-1].Time-t.Phase)/float64(n))
	}
	var counts []int
	for _, times := range t.TriggerTimes() {
		counts = append(counts, len(times))
	}
	if counts != nil {
		text += "; by trigger " + wording.Join(counts, ", ")
	}
	if len(t.Lost) > 0 {
		text += "; " + wording.Grouped(strconv.Itoa(len(t.Lost))) + " lost"
	}
	if len(t.Dropped) > 0 {
		text += "; " + wording.Grouped(strconv.Itoa(len(t.Dropped))) + " dropped"
	}
	if n := len(t.States); n > 0 {
		text += fmt.Sprintf("; |x| from %.3g to %.3g", norm(t.States[0]), norm(t.States[n-1]))
		if math.IsInf(t.Cost, 1) {
			text += "; cost overflows"
		} else {
			text += fmt.Sprintf("; cost %.4g", t.Cost)
		}
	}
	if t.Left {
		text += fmt.Sprintf("; left its box at %.4g s", t.LeftAt)
	}
	return text
}

func norm(x []float64) float64 {
	length := 0.0
	for _, v := range x {
		length = math.Hypot(length, v)
	}
	return length
}

// A recorder fills a trace.
type recorder struct {
	Trace
	held, input []float64
}

func (r *recorder) trace() *Trace { return &r.Trace }

// point records the state at a time under the sample that is held.
func (r *recorder) point(t float64, x []float64) {
	r.Times = append(r.Times, t)
	r.States = append(r.States, x)
	r.Held = append(r.Held, r.held)
	r.Inputs = append(r.Inputs, r.input)
}

// hold records the state at a time, and holds it from then on.
func (r *recorder) hold(t float64, x, input []float64) {
	r.held, r.input = x, input
	r.point(t, x)
}

// judge records a missed deadline, and returns the kind that a sample at time t
// has. deadline is when the trigger first fired, or +Inf if it has not by then.
func (r *recorder) judge(t, deadline float64) Kind {
	switch {
	case math.IsInf(deadline, 1):
		return Early
	case instant.Before(deadline, t):
		r.Missed = append(r.Missed, deadline)
		return Late
	}
	return Natural
}
