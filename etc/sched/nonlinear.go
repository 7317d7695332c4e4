package sched

import (
	"context"
	"fmt"
	"math"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// timeMargin is the relative error allowed in the time of a nonlinear loop's
// sample. It is far above the rounding of k × tick.
const timeMargin = 1e-9

// A nonlinearSource may be sampled on any tick before its region's lower bound.
// The trigger cannot fire by then, so the scheduler takes every sample.
type nonlinearSource struct{ *cetc.Model }

func (s nonlinearSource) model() Model           { return s.Model }
func (s nonlinearSource) rests(x []float64) bool { return s.Loop().Rests(x) }
func (s nonlinearSource) warnings() []string     { return nil }

func (s nonlinearSource) timing() (period, lower float64) {
	lower = s.Loop().Heartbeat()
	for _, r := range s.Regions() {
		if r.Lower > 0 {
			lower = min(lower, r.Lower)
		}
	}
	return 0, lower
}

// deadlines returns the traffic without its edges.
func (s nonlinearSource) deadlines(tick float64) (*traffic, error) {
	t, total := &traffic{check: 1}, 0.0
	for _, r := range s.Regions() {
		deadline := math.Floor(r.Lower / tick * (1 - 2*timeMargin))
		if total += deadline; !(total <= maxWindows) {
			return nil, badinput.Fieldf("tick", "on a tick of %.3g s its regions have over %d sampling times: give a longer tick", tick, maxWindows)
		}
		t.addRegion(r.Name, int(deadline))
	}
	return t, nil
}

func (s nonlinearSource) traffic(ctx context.Context, tick float64, _ int) (*traffic, error) {
	t, err := s.deadlines(tick)
	if err != nil {
		return nil, err
	}
	windows := make([][]cetc.Window, len(t.deadlines))
	for region, deadline := range t.deadlines {
		for k := 1; k <= deadline; k++ {
			at := float64(k) * tick
			windows[region] = append(windows[region], cetc.Window{From: at * (1 - timeMargin), To: at * (1 + timeMargin)})
		}
	}
	reached, err := s.Reach(ctx, windows)
	if err != nil {
		return nil, err
	}
	var leaving, hasty []string
	for region, times := range reached {
		leaves := false
		for _, r := range times {
			leaves = leaves || r.Leaves
			if len(r.Regions) == 0 {
				// Were there no successor, driving the state out of the box would count
				// as a win. The loop is taken to go on needing the channel instead.
				r.Regions = []int{region}
			}
			t.next[region] = append(t.next[region], r.Regions)
		}
		if leaves {
			leaving = append(leaving, t.names[region])
		}
		if t.deadlines[region] == 0 {
			hasty = append(hasty, t.names[region])
		}
	}
	t.warnings = s.Warnings()
	if len(leaving) > 0 {
		t.warnings = append(t.warnings, fmt.Sprintf("%s from %s: the guarantee holds only while they are inside it", wording.MayLeave, someRegions(leaving)))
	}
	if len(hasty) > 0 {
		t.warnings = append(t.warnings, fmt.Sprintf("in %s the trigger may fire within one tick, so a run that gets there is lost", someRegions(hasty)))
	}
	return t, nil
}

func someRegions(names []string) string {
	if len(names) == 1 {
		return "region " + names[0]
	}
	return fmt.Sprintf("%s (the first is %s)", wording.Count(len(names), "region"), names[0])
}
