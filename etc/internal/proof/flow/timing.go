package flow

import (
	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
	"github.com/etcetera-go/etcetera/etc/internal/proof/taylor"
)

// A Goal says how much [Pipe.Timing] works out.
type Goal uint8

const (
	// LowerOnly leaves the upper bound at the horizon.
	LowerOnly Goal = iota
	// Both proves both bounds.
	Both
	// Spread proves the lower bound. In place of the upper one it estimates the
	// largest lower bound of any one state of the piece. Unless the loop is
	// Disturbed, that is the same as Both.
	Spread
)

// A Timing bounds the time at which the trigger first fires, or the horizon if
// that comes first, over all held states of a piece and all disturbances.
type Timing struct {
	Lower, Upper float64
	// Lost tells that the runs could not be followed as far as was needed.
	Lost bool
}

// Timing follows a pipe that was just started.
//
// The lower bound is a time before which G is proved negative throughout, so a
// trigger that crosses zero and comes back is not missed. The upper bound is one
// instant at which G is proved positive on all runs, so each has fired by then.
// Both are strict, so the bounds hold whether the trigger fires at G ≥ 0 or G > 0.
func (p *Pipe) Timing(goal Goal) Timing {
	t := Timing{Upper: p.horizon}
	side := below
	if goal == Spread {
		side = soonest
	}
	for silent := true; p.End() < p.horizon; {
		if !p.Step() {
			t.Lost = true
			return t
		}
		u := 0.0
		if silent {
			u, silent = p.silentUntil()
			if t.Lower = min(p.time(u).Lo, p.horizon); silent {
				continue
			}
		}
		if goal == LowerOnly {
			return t
		}
		if fired, ok := p.firedBy(u, side); ok {
			t.Upper = min(p.time(fired).Hi, p.horizon)
			return t
		}
	}
	return t
}

// Influence estimates, after [Pipe.Timing], how the trigger varies with each
// coordinate of the piece; see [taylor.Model.Influence].
func (p *Pipe) Influence(slope, weight []float64) {
	if p.End() == 0 { // lost at once, so the trigger is that of an earlier piece
		clear(slope)
		clear(weight)
		return
	}
	p.trigger.Out(0).Influence(slope, weight)
}

// A side says which values of G, over all disturbances, a model stands for.
type side uint8

const (
	above   side = iota // it bounds them from above
	below               // it bounds them from below
	soonest             // it estimates the highest, and proves nothing under disturbances
)

// triggerOver returns a model of one side of G, for u from u0 to u1.
//
// Each yᵢ lies within ρᵢ of Yᵢ. Where G is proved monotone in yᵢ on that whole
// box, its extreme is at one end, which is much tighter than carrying ρᵢ through
// the expression.
func (p *Pipe) triggerOver(u0, u1 float64, side side) *taylor.Model {
	s := p.system
	y, radii := p.trigger.In[s.Moved(0):s.Moved(s.States)], p.scratch.reach
	for i := range y {
		y[i].Restrict(&p.y[i], u0, u1)
		y[i].Shorten(p.tolerance / 16)
		radii[i] = p.drifts[i].over(u0, u1)
	}
	disturbed := s.Disturbed()
	if disturbed {
		for i := range y {
			p.gradient.In[s.Moved(i)] = y[i].Range.Add(interval.Around(0, radii[i]))
		}
		p.gradient.Rerun()
	}
	for i, radius := range radii {
		slope := *p.gradient.Out(i)
		switch side {
		case below:
			slope = slope.Neg()
		case soonest:
			slope = interval.Point(slope.Mid())
		}
		switch {
		case disturbed && slope.Lo >= 0:
			y[i].Shift(interval.Point(radius))
		case disturbed && slope.Hi <= 0:
			y[i].Shift(interval.Point(-radius))
		default:
			y[i].Shift(interval.Around(0, radius))
		}
	}
	p.trigger.Rerun()
	return p.trigger.Out(0)
}

// maxWindows ends a search that creeps along a trigger just below zero.
const maxWindows = 100

// silentUntil returns a u such that G is negative at all earlier times of the
// step, and whether it is so on all of it. It zooms in on the first doubt.
func (p *Pipe) silentUntil() (float64, bool) {
	u, width := 0.0, 1.0
	for range maxWindows {
		end := min(u+width, 1)
		width = end - u
		v, ok := p.triggerOver(u, end, above).NegativeUntil()
		if ok && v == 1 {
			if end == 1 {
				return 1, true
			}
			u, width = end, 4*width
			continue
		}
		u = interval.Point(end).Sub(interval.Point(u)).Scale(v).Add(interval.Point(u)).Lo
		if width*p.h <= max(32*p.tolerance*(p.start+u*p.h), p.quantum) {
			break
		}
		width /= 16
	}
	return u, false
}

// firedBy looks for an early u, after from, at which G is proved positive. Its
// probes start close together, so that it also finds a short excursion.
func (p *Pipe) firedBy(from float64, side side) (float64, bool) {
	fired := func(u float64) bool { return p.triggerOver(u, u, side).Bound().Lo > 0 }
	resolution := max(p.tolerance*(p.start/p.h+from), 0x1p-20)
	before, after := from, from
	for gap := resolution; ; gap = min(8*gap, 0.125) {
		if before, after = after, min(after+gap, 1); fired(after) {
			break
		}
		if after == 1 {
			return 0, false
		}
	}
	for after-before > max(resolution, (after-from)/64) {
		if middle := (before + after) / 2; fired(middle) {
			after = middle
		} else {
			before = middle
		}
	}
	return after, true
}
