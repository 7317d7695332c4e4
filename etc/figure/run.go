package figure

import (
	"fmt"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/draw/chart"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
	"github.com/etcetera-go/etcetera/etc/sim"
)

// An excerpt is the loops and the times of a run that a figure shows.
type excerpt struct {
	run      *sim.Result
	loops    []int
	from, to float64
}

// runFigure returns a figure of a run that has room for a number of loops.
func runFigure(title string, run *sim.Result, room int, plan func(excerpt) (chart.Chart, error)) Figure {
	if run == nil || len(run.Loops) == 0 || !(run.Until > 0) || !dense.Finite(run.Until) {
		return failedf("there is no simulated run to draw")
	}
	return newFigure(title, func(v view) (chart.Chart, error) {
		e, err := v.excerpt(run, room)
		if err != nil {
			return chart.Chart{}, err
		}
		c, err := plan(e)
		c.X, c.Indent = chart.Numbers("time (s)", e.from, e.to), 40
		if v.loops == nil && len(run.Loops) > room {
			c.Notes = append(c.Notes, fmt.Sprintf("The first %d of %s.", room, wording.Count(len(run.Loops), "loop")))
		}
		return c, err
	}, "Between", "Loops")
}

func (v view) excerpt(run *sim.Result, room int) (excerpt, error) {
	e := excerpt{run, v.loops, v.from, run.Until}
	if v.to > 0 {
		e.to = min(v.to, run.Until)
	}
	if v.loops == nil {
		for i := range min(len(run.Loops), room) {
			e.loops = append(e.loops, i)
		}
	}
	if !(e.to-e.from > 1e-8*e.to) {
		return e, badinput.Errorf("there is nothing to draw from %v s to %v s of a run that ends at %v s", v.from, v.to, run.Until)
	}
	if len(e.loops) > room {
		return e, badinput.Errorf("the figure has room for %d loops, not %d", room, len(e.loops))
	}
	return e, checkLoops(e.loops, len(run.Loops))
}

func checkLoops(chosen []int, n int) error {
	if slices.Min(chosen) < 0 || slices.Max(chosen) >= n {
		return badinput.Errorf("cannot choose %v from %s, which are indexed from 0", chosen, wording.Count(n, "loop"))
	}
	return nil
}

func (e excerpt) name(loop int) string {
	if name := e.run.Loops[loop].Name; name != "" {
		return name
	}
	return loopName(loop)
}

// holds reports whether a time is shown. A sample at either end is, despite rounding.
func (e excerpt) holds(t float64) bool { return e.from*(1-1e-12) <= t && t <= e.to*(1+1e-12) }

// stack returns a chart with one panel for each loop.
func (e excerpt) stack(panel func(sim.Trace) (chart.Panel, error)) (chart.Chart, error) {
	c := chart.Chart{Size: widePage}
	if len(e.loops) > 1 {
		c.Size.Y = 75 + 105*float64(len(e.loops))
	}
	for _, i := range e.loops {
		p, err := panel(e.run.Loops[i])
		if err != nil {
			return c, badinput.Errorf("%s: %w", e.name(i), err)
		}
		if len(e.run.Loops) > 1 {
			p.Heading = e.name(i)
		}
		c.Panels = append(c.Panels, p)
	}
	return c, nil
}
