package figure

import (
	"fmt"
	"slices"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/draw/canvas"
	"github.com/etcetera-go/etcetera/etc/internal/draw/chart"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
	"github.com/etcetera-go/etcetera/etc/sched"
)

// maxSliceSide bounds the states that a slice asks the scheduler about. A longer axis
// keeps its last ticks, where the choices are.
const maxSliceSide = 64

// WinningSet draws a slice of a scheduler's winning set: for the ticks since two loops
// last sampled, whether the network wins and who must sample next. [Figure.Loops]
// chooses the two, and [Figure.At] the rest of the state. By default each loop is in
// its region with the latest deadline, and the others come due soon, in turn.
//
// A cyclic plan, or one run of a reservation scheduler, is drawn as a timetable instead.
func WinningSet(s *sched.Scheduler) Figure {
	switch {
	case len(s.Models()) == 0:
		return failedf("there is no scheduler to draw")
	case !s.MostPermissive():
		title := "Reservations"
		if length, _ := s.Plan(); length > 0 {
			title = "Cyclic plan"
		}
		return newFigure(title, func(view) (chart.Chart, error) { return timetable(s) })
	}
	return newFigure("Slice of the winning set", func(v view) (chart.Chart, error) {
		slice, err := v.slice(s)
		if err != nil {
			return chart.Chart{}, err
		}
		return slice.chart()
	}, "Loops", "At")
}

// A winningSlice is the states in which all but the loops on the axes are fixed.
type winningSlice struct {
	scheduler *sched.Scheduler
	// axes holds one loop if the network has only one.
	axes []int
	// runs holds, for each loop, the states from a sample until it may wait no more,
	// and fixed one of those.
	runs  [][]int
	fixed []int
}

func (v view) slice(s *sched.Scheduler) (winningSlice, error) {
	n := len(s.Models())
	slice := winningSlice{scheduler: s, axes: []int{0, 1}[:min(n, 2)], fixed: make([]int, n)}
	if v.loops != nil {
		if len(v.loops) != len(slice.axes) {
			return slice, badinput.Errorf("a slice of this winning set shows %s, not %d", wording.Count(len(slice.axes), "loop"), len(v.loops))
		}
		slice.axes = v.loops
	}
	if v.regions != nil && len(v.regions) != n || v.elapsed != nil && len(v.elapsed) != n {
		return slice, badinput.Errorf("At needs one region and one number of ticks for each of the %s", wording.Count(n, "loop"))
	}
	others := 0
	for i := range n {
		run, err := v.waiting(s.WaitTrigger(i), i)
		if err != nil {
			return slice, err
		}
		if slice.runs = append(slice.runs, run); slices.Contains(slice.axes, i) {
			continue
		}
		others++
		if slice.fixed[i] = max(len(run)-1-s.Hold()*(1+(others+s.Channels()-1)/s.Channels()), 0); v.elapsed != nil {
			slice.fixed[i] = v.elapsed[i]
		}
		if slice.fixed[i] < 0 || slice.fixed[i] >= len(run) {
			return slice, badinput.Errorf("%s waits 0 to %d ticks in that region, not %d", loopName(i), len(run)-1, slice.fixed[i])
		}
	}
	return slice, checkLoops(slice.axes, n)
}

// waiting returns the states of a loop that waits in its chosen region, from the
// state just after a sample. That one holds the channel, unlike a start.
func (v view) waiting(w *sched.WaitTrigger, loop int) ([]int, error) {
	sampled := slices.Clone(w.Starts())
	for i, s := range w.States() {
		if s.Elapsed == 0 && s.Debt == 0 && s.Region >= 0 { // a start comes first
			sampled[s.Region] = i
		}
	}
	if v.regions != nil {
		region := v.regions[loop]
		if region < 0 || region >= len(sampled) {
			return nil, badinput.Errorf("%s has the regions 0 to %d, not %d", loopName(loop), len(sampled)-1, region)
		}
		sampled = sampled[region : region+1]
	}
	var longest []int
	for _, state := range sampled {
		var run []int
		for ; state >= 0; state = w.Wait(state) {
			run = append(run, state)
		}
		if len(run) >= len(longest) {
			longest = run
		}
	}
	return longest, nil
}

// A duty says what the scheduler must do at the next tick.
type duty int

const (
	mayWait duty = iota
	firstMust
	secondMust
	bothMust
	someMust
	loses
	collides
)

func (s winningSlice) legend() []chart.Entry {
	first, second := loopName(s.axes[0]), loopName(s.axes[len(s.axes)-1])
	return []chart.Entry{
		mayWait:    chart.Patch("all may wait", barFill),
		firstMust:  chart.Patch(first+" must sample", chart.Blue),
		secondMust: chart.Patch(second+" must sample", chart.Green),
		bothMust:   chart.Patch("both must sample", chart.Purple),
		someMust:   chart.Patch("some loop must sample", chart.Mix(chart.Orange, canvas.White, 0.2)),
		loses:      chart.Patch("loses", chart.Ink),
		collides:   chart.Patch("too many are sending", chart.Rule),
	}
}

// duty asks the scheduler about the state with the given ticks on the axes.
func (s winningSlice) duty(ticks ...int) (duty, error) {
	state, sending := sched.State{}, 0
	for i, run := range s.runs {
		elapsed := s.fixed[i]
		if axis := slices.Index(s.axes, i); axis >= 0 {
			elapsed = ticks[axis]
		}
		if state.Loops = append(state.Loops, s.scheduler.WaitTrigger(i).States()[run[elapsed]]); elapsed < s.scheduler.Holds()[i] {
			sending++
		}
	}
	if sending > s.scheduler.Channels() {
		return collides, nil
	}
	actions, err := s.scheduler.Actions(state)
	if len(actions) == 0 {
		return loses, err
	}
	must := mayWait
	for axis, loop := range s.axes {
		if !slices.ContainsFunc(actions, func(action []int) bool { return !slices.Contains(action, loop) }) {
			must += firstMust << axis
		}
	}
	if must == mayWait && !slices.ContainsFunc(actions, func(action []int) bool { return len(action) == 0 }) {
		return someMust, nil
	}
	return must, nil
}

// axis returns the axis of a loop, the first tick on it, and their number.
func (s winningSlice) axis(i int) (axis chart.Axis, first, count int) {
	if i >= len(s.axes) {
		return chart.Names("", 1, func(int) string { return "" }), 0, 1
	}
	loop := s.axes[i]
	n := len(s.runs[loop])
	count = min(n, maxSliceSide)
	axis = chart.Numbers("ticks since "+loopName(loop)+" sampled", float64(n-count)-0.5, float64(n)-0.5)
	axis.Whole = true
	return axis, n - count, count
}

func (s winningSlice) chart() (chart.Chart, error) {
	x, left, columns := s.axis(0)
	y, bottom, rows := s.axis(1)
	duties := make([]duty, columns*rows)
	for i := range duties {
		var err error
		if duties[i], err = s.duty(left+i%columns, bottom+i/columns); err != nil {
			return chart.Chart{}, err
		}
	}
	legend := s.legend()
	c := chart.Chart{Size: canvas.Pt(380, 290), X: x, Aspect: min(max(float64(columns)/float64(rows), 0.7), 2.5), Notes: []string{s.note()}}
	for d, entry := range legend {
		if slices.Contains(duties, duty(d)) {
			c.Legend = append(c.Legend, entry)
		}
	}
	c.Panels = []chart.Panel{{Y: y, Gridless: true, Draw: func(a chart.Area) {
		a.Tile(columns, rows, func(column, row int) canvas.Color { return legend[duties[row*columns+column]].Fill })
		a.Grout(columns, rows)
	}}}
	return c, nil
}

// note names what is fixed.
func (s winningSlice) note() string {
	var parts []string
	for i, run := range s.runs[:min(len(s.runs), 8)] {
		w := s.scheduler.WaitTrigger(i)
		_, name, _ := strings.Cut(w.Name(run[0]), "[")
		name, _, _ = strings.Cut(name, "]")
		if parts = append(parts, loopName(i)+" in region "+name); !slices.Contains(s.axes, i) {
			parts[i] += " for " + wording.Count(s.fixed[i], "tick")
		}
	}
	if len(parts) < len(s.runs) {
		parts = append(parts, "…")
	}
	return fmt.Sprintf("A tick is %v s; %s.", s.scheduler.Tick(), strings.Join(parts, "; "))
}
