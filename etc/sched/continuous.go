package sched

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/reach"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// timeMargin is the relative error allowed in the time of a sample on a tick. It is far above
// the rounding of k × tick.
const timeMargin = 1e-9

// continuous is the timing of a loop whose trigger is watched continuously. It may be sampled on
// any tick before its region's lower bound. The trigger cannot fire by then, so the scheduler
// takes every sample.
type continuous struct {
	names     []string
	lowers    []float64
	heartbeat float64
	notes     []string // the model's warnings
	boxed     bool     // whether states can leave the model
	reach     reach.Func
}

func (s *continuous) warnings() []string { return nil }

func (s *continuous) timing() (period, lower float64) {
	lower = s.heartbeat
	for _, bound := range s.lowers {
		if bound > 0 {
			lower = min(lower, bound)
		}
	}
	return 0, lower
}

func (s *continuous) safePeriod() float64 { return slices.Min(s.lowers) }

// traffic has the deadlines alone, since each edge needs a proof.
func (s *continuous) traffic(tick float64, _ int) (*traffic, error) {
	t, err := s.deadlines(tick, maxOutline)
	if err != nil {
		return nil, err
	}
	for region := range t.deadlines {
		t.anywhere = append(t.anywhere, region)
	}
	if s.warn(t, ""); s.boxed {
		s.warn(t, wording.MayLeave+", as this scheduler was made without the edges that could rule that out")
	}
	return t, nil
}

// deadlines returns the traffic without its edges, if it has at most some sampling times.
func (s *continuous) deadlines(tick float64, most int) (*traffic, error) {
	t, total := &traffic{check: 1}, 0.0
	for region, lower := range s.lowers {
		deadline := math.Floor(lower / tick * (1 - 2*timeMargin))
		if total += deadline; !(total <= float64(most)) {
			return nil, badinput.Fieldf("tick", "on a tick of %.3g s its regions have over %d sampling times: give a longer tick", tick, most)
		}
		t.addRegion(s.names[region], int(deadline))
	}
	return t, nil
}

func (s *continuous) edges(ctx context.Context, tick float64) (*traffic, error) {
	t, err := s.deadlines(tick, maxWindows)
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
	reached, err := s.reach(ctx, windows)
	if err != nil {
		return nil, err
	}
	var leaving []string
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
	}
	if len(leaving) == 0 {
		s.warn(t, "")
	} else {
		s.warn(t, wording.MayLeave+" from "+someRegions(leaving))
	}
	return t, nil
}

// warn gives the traffic its warnings. leaving says that states may leave the box, or is empty.
func (s *continuous) warn(t *traffic, leaving string) {
	if t.warnings = slices.Clone(s.notes); leaving != "" {
		t.warnings = append(t.warnings, leaving+": the guarantee holds only while they are inside it")
	}
	var hasty []string
	for region, deadline := range t.deadlines {
		if deadline == 0 {
			hasty = append(hasty, t.names[region])
		}
	}
	if len(hasty) > 0 {
		t.warnings = append(t.warnings, fmt.Sprintf("in %s the trigger may fire within one tick, so a run that gets there is lost", someRegions(hasty)))
	}
}

func someRegions(names []string) string {
	if len(names) == 1 {
		return "region " + names[0]
	}
	return fmt.Sprintf("%s (the first is %s)", wording.Count(len(names), "region"), names[0])
}
