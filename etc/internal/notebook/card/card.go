// Package card owns what people are shown of each kind of thing: its summary, its
// warnings and its natural figures, as HTML or as text. A notebook and a report
// show the same cards.
package card

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/figure"
	"github.com/etcetera-go/etcetera/etc/omnet"
	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sched"
	"github.com/etcetera-go/etcetera/etc/sim"
)

// A Card is what is shown of one thing. Any part may be missing.
type Card struct {
	Summary  string
	Warnings []string
	Figures  []figure.Figure
	Err      error

	drawn []drawing // of each figure, if they were drawn beforehand
}

// Of returns the card of a thing that is not nil. Whatever has no card of its own is
// printed as by [fmt.Print].
func Of(thing any) Card {
	switch t := thing.(type) {
	case error:
		return Card{Err: t}
	case figure.Figure:
		return Card{Figures: []figure.Figure{t}}
	case []figure.Figure:
		return Card{Figures: t}
	case mat.Matrix:
		return Card{Summary: fmt.Sprintf("%.6g", mat.Formatted(t, mat.Squeeze()))}
	}
	return Card{Summary: fmt.Sprint(thing), Warnings: warnings(thing), Figures: figures(thing)}
}

func warnings(thing any) []string {
	switch t := thing.(type) {
	case interface{ Warnings() []string }:
		return t.Warnings()
	case *petc.Average:
		return t.Warnings
	case *petc.Stability:
		return t.Warnings
	case *sched.Result:
		return t.Warnings
	case *sim.Result:
		return t.Warnings
	case *omnet.Project:
		return t.Warnings
	}
	return nil
}

func figures(thing any) []figure.Figure {
	list := func(figures ...figure.Figure) []figure.Figure { return figures }
	switch t := thing.(type) {
	case *petc.Loop:
		if _, err := t.Deadline(make([]float64, t.Dim())); err == nil {
			return planar(t, figure.Deadlines(t))
		}
	case *cetc.Loop:
		if t.Unproved() == nil {
			return list(figure.Deadlines(t))
		}
	case *petc.Model:
		if t.Dim() > 0 && !t.HasDeadlines() {
			return list(figure.Regions(t), figure.Transitions(t), figure.Bounds(t))
		}
		return append(planar(t.Loop(), figure.Regions(t)), figure.Automaton(t))
	case *cetc.Model:
		return list(figure.Regions(t), figure.Transitions(t), figure.Bounds(t))
	case *sched.Table:
		return list(figure.Automaton(t))
	case *sched.WaitTrigger:
		return list(figure.WaitTrigger(t))
	case *petc.Average:
		return list(figure.Cycle(t))
	case *petc.Stability:
		if t.Cycle != nil {
			return list(figure.Decay(t))
		}
	case *petc.Strategy:
		return append(planar(t.Loop(), figure.Strategy(t)), figure.Rules(t))
	case *petc.Sweep:
		return list(figure.Sweep(t))
	case *sched.Scheduler:
		return list(figure.WinningSet(t))
	case *sched.Result:
		if t.Scheduler != nil {
			return figures(t.Scheduler)
		}
	case *sim.Result:
		if t.Until > 0 && slices.ContainsFunc(t.Loops, func(l sim.Trace) bool { return len(l.Signals) > 0 && l.Signals[0].Name == "y1" }) {
			return list(figure.States(t), figure.Outputs(t), figure.Timeline(t))
		} else if t.Until > 0 {
			return list(figure.States(t), figure.Timeline(t))
		}
	}
	return nil
}

// planar leaves out a figure of cones for a loop of one state, which has none.
func planar(loop *petc.Loop, cones figure.Figure) []figure.Figure {
	if loop.Dim() < 2 {
		return nil
	}
	return []figure.Figure{cones}
}
