package figure

import (
	"fmt"
	"math"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/draw/canvas"
	"github.com/etcetera-go/etcetera/etc/internal/draw/chart"
	"github.com/etcetera-go/etcetera/etc/internal/game/cyclic"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
	"github.com/etcetera-go/etcetera/etc/sched"
)

// A timetable shows two cycles of a plan, within these numbers of ticks.
const minTimetable, maxTimetable = 24, 200

// longestTimetable bounds the ticks that are searched for a few samples of every loop.
const longestTimetable = 100_000

// timetable draws the ticks at which a scheduler with one action a tick samples: those of its
// plan, or else those of a trial run.
func timetable(s *sched.Scheduler) (chart.Chart, error) {
	phases, holds := s.Phases(), s.Holds()
	n := len(phases)
	samples, ticks, note := plannedTicks(s)
	if samples == nil {
		if samples, ticks, note = trialTicks(s); samples == nil {
			return chart.Chart{}, badinput.Errorf("the loops could not be simulated under this scheduler")
		}
	}
	c := chart.Chart{Size: canvas.Pt(widePage.X, 100+min(16*float64(n), 300)), Legend: []chart.Entry{chart.Patch("samples", chart.Blue)}, Notes: []string{note}}
	// Each cell stands for some ticks, and shows the last of these kinds among them.
	const idle, early, held, sampled = 0, 1, 2, 3
	colors := [...]canvas.Color{idle: emptyCell, early: canvas.White, held: barFill, sampled: chart.Blue}
	perCell := (ticks-1)/(2*maxTimetable) + 1
	columns, cells := ticks/perCell, make([][]int, n)
	for i := range cells {
		cells[i] = make([]int, columns)
		mark := func(first, last, kind int) {
			for column := (first - 1) / perCell; column < columns && column*perCell < last && first <= last; column++ {
				cells[i][column] = max(cells[i][column], kind)
			}
		}
		mark(1, int(math.Round(phases[i]/s.Tick())), early)
		for _, tick := range samples[i] {
			mark(tick, tick, sampled)
			mark(tick+1, tick+holds[i]-1, held)
		}
	}
	if slices.ContainsFunc(cells, func(row []int) bool { return slices.Contains(row, held) }) {
		c.Legend = append(c.Legend, chart.Patch("still holds a channel", barFill))
	}
	if slices.Max(phases) > 0 {
		c.Notes = append(c.Notes, "Each row begins at its loop's phase.")
	}
	c.X = chart.Numbers(fmt.Sprintf("tick (%.6g s each)", s.Tick()), 0.5, float64(columns*perCell)+0.5)
	c.X.Whole = true
	c.Panels = []chart.Panel{{Y: chart.Names("", n, func(row int) string { return loopName(n - 1 - row) }), Gridless: true, Draw: func(a chart.Area) {
		a.Tile(columns, n, func(column, row int) canvas.Color { return colors[cells[n-1-row][column]] })
		a.Grout(columns, n)
	}}}
	return c, nil
}

// plannedTicks returns the samples of each loop up to some tick, or nil if there is no plan.
func plannedTicks(s *sched.Scheduler) (samples [][]int, ticks int, note string) {
	var plan cyclic.Plan
	if plan.Length, plan.Samples = s.Plan(); plan.Length == 0 {
		return nil, 0, ""
	}
	samples, ticks = make([][]int, len(plan.Samples)), min(max(2*plan.Length, minTimetable), maxTimetable)
	for i, phase := range s.Phases() {
		for tick := plan.After(i, int(math.Round(phase/s.Tick()))); tick <= ticks; tick = plan.After(i, tick) {
			samples[i] = append(samples[i], tick)
		}
	}
	return samples, ticks, "The plan repeats after " + wording.Count(plan.Length, "tick") + "."
}

// trialTicks returns a trial run that is long enough for half of the loops to be sampled a few times.
func trialTicks(s *sched.Scheduler) (samples [][]int, ticks int, note string) {
	const few = 4
	for ticks = 2 * minTimetable; ; ticks += ticks / 2 {
		samples = s.Trial(ticks)
		seen := len(slices.DeleteFunc(slices.Clone(samples), func(ticks []int) bool { return len(ticks) < few }))
		if 2*seen >= len(samples) || ticks > longestTimetable {
			return samples, ticks, "One run, from random states."
		}
	}
}
