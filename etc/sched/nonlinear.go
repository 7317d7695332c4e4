package sched

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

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

func (s nonlinearSource) safePeriod() float64 {
	return slices.MinFunc(s.Regions(), func(a, b cetc.Region) int { return cmp.Compare(a.Lower, b.Lower) }).Lower
}

func (s nonlinearSource) draw(rng *rand.Rand) []float64 { return drawFrom(s.Loop().States(), rng) }

func (s nonlinearSource) inside(region int, rng *rand.Rand) (x []float64) {
	const attempts = 1000 // the box may be only a hull
	for range attempts {
		x = drawFrom(s.Regions()[region].Box, rng)
		if found, err := s.Locate(x); err == nil && found == region {
			break
		}
	}
	return x
}

func drawFrom(box cetc.Box, rng *rand.Rand) []float64 {
	x := make([]float64, len(box))
	for i, side := range box {
		x[i] = side[0] + rng.Float64()*(side[1]-side[0])
	}
	return x
}

// follow starts anew from a state that has left the box.
func (s nonlinearSource) follow(x []float64, seconds float64, rng *rand.Rand) ([]float64, float64) {
	path, err := s.Loop().Simulate(x, cetc.Run{For: seconds})
	if err != nil {
		return nil, 0
	}
	if region, err := s.Locate(path.End); err != nil || region < 0 && !s.rests(path.End) {
		return s.draw(rng), path.Duration
	}
	return path.End, path.Duration
}

// traffic has the deadlines alone, since each edge needs a proof.
func (s nonlinearSource) traffic(tick float64, _ int) (*traffic, error) {
	t, err := s.deadlines(tick, maxOutline)
	if err != nil {
		return nil, err
	}
	for region := range t.deadlines {
		t.anywhere = append(t.anywhere, region)
	}
	s.warn(t, wording.MayLeave+", as this scheduler was made without the edges that could rule that out")
	return t, nil
}

// deadlines returns the traffic without its edges, if it has at most some sampling times.
func (s nonlinearSource) deadlines(tick float64, most int) (*traffic, error) {
	t, total := &traffic{check: 1}, 0.0
	for _, r := range s.Regions() {
		deadline := math.Floor(r.Lower / tick * (1 - 2*timeMargin))
		if total += deadline; !(total <= float64(most)) {
			return nil, badinput.Fieldf("tick", "on a tick of %.3g s its regions have over %d sampling times: give a longer tick", tick, most)
		}
		t.addRegion(r.Name, int(deadline))
	}
	return t, nil
}

func (s nonlinearSource) edges(ctx context.Context, tick float64) (*traffic, error) {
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
	reached, err := s.Reach(ctx, windows)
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
func (s nonlinearSource) warn(t *traffic, leaving string) {
	if t.warnings = s.Warnings(); leaving != "" {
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
