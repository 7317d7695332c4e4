package sched

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/reach"
	"github.com/etcetera-go/etcetera/etc/petc"
)

// A linearPlant is what linear loops have in common, with checks or without.
type linearPlant struct{ *petc.Model }

func (s linearPlant) model() Model         { return s.Model }
func (s linearPlant) rests([]float64) bool { return true }

// hides reports whether the trigger never sees some states.
func (s linearPlant) hides() bool {
	ones := slices.Repeat([]float64{1}, s.Dim())
	seen, _ := s.Loop().Seen(ones) // it has the right length
	return !slices.Equal(seen, ones)
}

// draw gives a delayed loop no earlier input, as at its start.
func (s linearPlant) draw(rng *rand.Rand) []float64 {
	loop := s.Loop()
	x, size, drawn := make([]float64, s.Dim()), cmp.Or(loop.Scale(), 1), s.Dim()
	if loop.System().Delay > 0 {
		drawn -= loop.Inputs()
	}
	for i := range drawn {
		x[i] = size * rng.NormFloat64()
	}
	return x
}

func (s linearPlant) inside(region int, rng *rand.Rand) []float64 {
	if witness := s.Regions()[region].Witness; witness != nil {
		return witness
	}
	return s.draw(rng)
}

// follow samples at the region's lower bound in place of the trigger, and leaves disturbances
// out. It keeps only what the trigger sees of a state, and only its direction if that is all.
func (s linearPlant) follow(x []float64, seconds float64, _ *rand.Rand) ([]float64, float64) {
	loop := s.Loop()
	if seconds == 0 {
		region, err := s.Locate(x)
		if seconds, _ = s.Bounds(region); err != nil {
			return nil, 0
		} else if region < 0 {
			seconds = loop.Heartbeat()
		}
	}
	if h := loop.Period(); h > 0 {
		seconds = math.Round(seconds/h) * h
	}
	flow, err := loop.Flow(seconds)
	if err != nil || seconds == 0 {
		return nil, 0
	}
	next := make([]float64, len(x))
	for i := range next {
		next[i] = floats.Dot(flow.RawRowView(i), x)
	}
	if next, err = loop.Seen(next); err != nil {
		return nil, 0
	}
	if size := floats.Norm(next, math.Inf(1)); size > 0 && loop.Scale() == 0 {
		floats.Scale(1/size, next)
	}
	return next, seconds
}

// A linearSource is sampled on its checks, up to the earliest at which its trigger may fire.
type linearSource struct{ linearPlant }

func (s linearSource) timing() (period, lower float64) { return s.Loop().Period(), 0 }

func (s linearSource) warnings() []string {
	warnings := s.Warnings()
	if regions, edges := s.Undecided(); regions+edges > 0 {
		warnings = append(warnings, "its model has undecided edges: a scheduler is safe, but a lost game may be due to them")
	}
	return warnings
}

func (s linearSource) traffic(tick float64, late int) (*traffic, error) {
	loop := s.Loop()
	delay := loop.System().Delay
	if late > 0 && (delay > 0 || loop.Scale() > 0) {
		return nil, badinput.Fieldf("late", "late samples are not analysed for a loop with a delay, a threshold, a disturbance or noise")
	}
	t := newPeriodicTraffic(loop.Period(), tick)
	for i, r := range s.Regions() {
		t.addRegion(s.Name(i), r.Deadline())
	}
	for _, e := range s.Edges() {
		t.addEdge(Edge{e.From, e.After, e.To}, late)
	}
	t.noteGaps(1+int(delay/loop.Period()), late)
	return t, nil
}

func (s linearSource) safePeriod() float64 {
	return float64(s.Regions()[0].Deadline()) * s.Loop().Period()
}

// A watchedSource is a linear loop whose trigger is watched continuously.
type watchedSource struct {
	linearPlant
	*continuous
}

func newWatchedSource(m *petc.Model) watchedSource {
	c := &continuous{heartbeat: m.Loop().Heartbeat(), notes: m.Warnings()}
	for i := range m.Regions() {
		lower, _ := m.Bounds(i)
		c.names, c.lowers = append(c.names, m.Name(i)), append(c.lowers, lower)
	}
	c.reach = reach.Linear(m)
	return watchedSource{linearPlant{m}, c}
}
