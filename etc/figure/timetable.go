package figure

import (
	"fmt"

	"github.com/etcetera-go/etcetera/etc/internal/draw/canvas"
	"github.com/etcetera-go/etcetera/etc/internal/draw/chart"
	"github.com/etcetera-go/etcetera/etc/internal/game/cyclic"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
	"github.com/etcetera-go/etcetera/etc/sched"
)

// A timetable shows two cycles, within these numbers of ticks.
const minTimetable, maxTimetable = 24, 200

func timetable(s *sched.Scheduler) chart.Chart {
	var plan cyclic.Plan
	plan.Length, plan.Samples = s.Plan()
	n, ticks := len(plan.Samples), min(max(2*plan.Length, minTimetable), maxTimetable)
	c := chart.Chart{Size: canvas.Pt(widePage.X, 100+min(16*float64(n), 300)), Legend: []chart.Entry{chart.Patch("samples", chart.Blue)}}
	if s.Hold() > 1 {
		c.Legend = append(c.Legend, chart.Patch("still holds a channel", barFill))
	}
	c.X = chart.Numbers(fmt.Sprintf("tick (%v s each)", s.Tick()), 0.5, float64(ticks)+0.5)
	c.X.Whole, c.Notes = true, []string{"The plan repeats after " + wording.Count(plan.Length, "tick") + "."}
	c.Panels = []chart.Panel{{Y: chart.Names("", n, func(row int) string { return loopName(n - 1 - row) }), Gridless: true, Draw: func(a chart.Area) {
		a.Tile(ticks, n, func(column, row int) canvas.Color {
			switch since := plan.Since(n-1-row, column+1); {
			case since == 0:
				return chart.Blue
			case since < s.Hold() && since <= column: // the sample at time 0 takes no channel
				return barFill
			}
			return emptyCell
		})
		a.Grout(ticks, n)
	}}}
	return c
}
