package cetc

import (
	"cmp"
	"encoding/json"
	"math"
	"testing"
)

// From 1, ẋ = −x³ has x² = 1/(1 + 2t), and the input stays 2.
func TestTrajectoryCostOfASavedClock(t *testing.T) {
	clock, err := NewLoop(System{Dynamics: []string{"-x1^3 + 0*u1"}, Controller: []string{"2*x1"},
		States: Box{{-2, 2}}, Period: 4, StateCost: [][]float64{{6}}, InputCost: [][]float64{{0.25}}})
	data, errSave := json.Marshal(clock)
	var loop Loop
	errLoad := json.Unmarshal(data, &loop)
	run, errRun := loop.Simulate([]float64{1}, Run{})
	rest, errRest := loop.Simulate([]float64{0}, Run{})
	if err := cmp.Or(err, errSave, errLoad, errRun, errRest); err != nil {
		t.Fatal(err)
	}
	for _, time := range []float64{-1, 0, 1e-7, 0.3, 4, 5, math.Inf(1)} {
		span := min(max(time, 0), 4)
		if got, want := run.Cost(time), 3*math.Log1p(2*span)+span; !(math.Abs(got-want) <= 1e-9*want) {
			t.Errorf("until %v s: %v, want %v", time, got, want)
		}
	}
	for _, idle := range []*Trajectory{nil, {Duration: 1}, rest} {
		if got := idle.Cost(1); got != 0 {
			t.Errorf("%+v costs %v", idle, got)
		}
	}
}
