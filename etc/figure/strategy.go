package figure

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/etcetera-go/etcetera/etc/internal/draw/chart"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
	"github.com/etcetera-go/etcetera/etc/petc"
)

// Strategy draws when a strategy samples each state, as cones. Those that it samples
// early are marked at the rim, with their deadline and their sampling time. Above two
// states it shows one [Figure.Plane].
func Strategy(s *petc.Strategy) Figure {
	if len(s.Rules()) == 0 {
		return failedf("there is no strategy to draw")
	}
	return newFigure("Sampling strategy", func(v view) (chart.Chart, error) {
		if !scaleFree(s.Loop()) {
			return checksRaster(s.Loop(), v, "next sample (s)", s.After)
		}
		d, err := newDisc(s.Loop(), v, "next sample", func(x []float64) (cone, error) {
			after, err := s.After(x)
			deadline, errDeadline := s.Loop().Deadline(x)
			c := cone{name: strconv.Itoa(after), checks: after, marked: after < deadline}
			if c.marked {
				c.name = fmt.Sprintf("%d→%d", deadline, after)
			}
			return c, cmp.Or(err, errDeadline)
		})
		c := d.chart(nil)
		if slices.ContainsFunc(d.sectors, func(s sector) bool { return s.marked }) {
			c.Legend = []chart.Entry{chart.Line("sampled early: deadline→sample", markPen)}
		}
		return c, err
	}, "Plane")
}

// Rules draws a strategy region by region: the deadline, and when it samples.
func Rules(s *petc.Strategy) Figure {
	rules := s.Rules()
	if len(rules) == 0 {
		return failedf("there is no strategy to draw")
	}
	return newFigure("Sampling time of each region", func(view) (chart.Chart, error) {
		b := newBars("region", len(rules), func(i int) string { return wording.Join(rules[i].Word, ",") })
		y := chart.Numbers(checksLabel("time", s.Loop()), 0, float64(rules[len(rules)-1].Word[0])) // the words rise
		y.Whole = true
		c := b.chart(y, func(a chart.Area) {
			after := b.merge(func(i int) (lo, hi float64) { return 0, float64(rules[i].After) })
			b.fill(a, barFill, after)
			b.caps(a, upperPen, b.merge(func(i int) (lo, hi float64) { return 0, float64(rules[i].Word[0]) }), 1)
		})
		c.Legend = []chart.Entry{chart.Patch("the strategy samples after", barFill), chart.Line("deadline", upperPen)}
		if b.block > 1 {
			c.Notes = append(c.Notes, "It shows their latest times.")
		}
		return c, nil
	})
}
