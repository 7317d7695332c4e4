package figure

import (
	"math"
	"slices"
	"time"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/draw/canvas"
	"github.com/etcetera-go/etcetera/etc/internal/draw/chart"
	"github.com/etcetera-go/etcetera/etc/petc"
)

const (
	// The number of states along each side that are simulated is even, so that none of
	// them is the origin of a symmetric box.
	pilotSide, simulatedSide = 4, 40
	// patience is about a hundred times what a loop takes that is not stiff.
	patience = 2 * time.Second
)

// affordableSide times a few runs, and returns a coarser grid for a stiff loop. The
// median is not upset by a busy machine.
func affordableSide(s section, simulate func(x []float64) float64) int {
	costs := sample(s, pilotSide, func(x []float64) time.Duration {
		start := time.Now()
		simulate(x)
		return time.Since(start)
	})
	slices.Sort(costs)
	runs := float64(patience / max(costs[len(costs)/2], 1))
	return min(max(int(math.Sqrt(runs))/2*2, pilotSide), simulatedSide)
}

// Deadlines draws how long a loop waits after a sample of each state, without
// building a model. A linear loop with checks has its earliest deadlines. A nonlinear one is simulated from
// a grid of states, with any disturbance at the middle of its box, which gives an
// estimate and no bound. Above two states it shows one [Figure.Plane].
func Deadlines[L *petc.Loop | *cetc.Loop](loop L) Figure {
	return newFigure("Time to the next sample", func(v view) (chart.Chart, error) {
		switch l := any(loop).(type) {
		case *petc.Loop:
			if l.Dim() > 0 && !scaleFree(l) {
				return checksRaster(l, v, "earliest deadline (s)", l.Deadline)
			} else if l.Dim() > 0 {
				d, err := deadlineDisc(l, v)
				return d.chart(nil), err
			}
		case *cetc.Loop:
			if err := l.Unproved(); err != nil {
				return chart.Chart{}, badinput.Errorf("the time to the next sample is drawn only for loops that have a model: %v", err)
			} else if l.Dim() > 0 {
				return simulatedDeadlines(l, v)
			}
		}
		return chart.Chart{}, badinput.Errorf("there is no loop to draw")
	}, "Plane")
}

func simulatedDeadlines(loop *cetc.Loop, v view) (chart.Chart, error) {
	box := loop.States()
	s, err := v.section(box, loop.StateNames()...)
	if err != nil {
		return chart.Chart{}, err
	}
	const outside, failed = -1, -2
	simulate := func(x []float64) float64 {
		for i, ends := range box {
			if x[i] < ends[0] || x[i] > ends[1] {
				return outside
			}
		}
		if run, err := loop.Simulate(x, cetc.Run{}); err == nil {
			return run.Duration
		}
		return failed
	}
	side := affordableSide(s, simulate)
	times := sample(s, side, simulate)
	scale := timeScale("inter-sample time, simulated (s)", times)
	special := map[float64]canvas.Color{outside: {}, failed: chart.Rule, 0: zenoFill}
	c := s.chart(&scale, func(a chart.Area) {
		a.Tile(side, side, func(column, row int) canvas.Color {
			if t := times[row*side+column]; t <= 0 {
				return special[t]
			}
			return scale.Color(times[row*side+column])
		})
	})
	if side < simulatedSide {
		c.Notes = append(c.Notes, "The grid is coarse, as this loop is slow to simulate.")
	}
	if slices.Contains(times, 0) {
		c.Legend = append(c.Legend, chart.Patch("fires at once", zenoFill))
	}
	if slices.Contains(times, failed) {
		c.Legend = append(c.Legend, chart.Patch("could not be simulated", special[failed]))
	}
	return c, nil
}
