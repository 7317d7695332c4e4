package petc

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"testing"
)

var roughly = Aim{Gap: 1, Budget: 0.02}

func TestChoicesAllowNothingToARegionThatTheySplit(t *testing.T) {
	s := Sampling{Choices: []Choice{{[]int{2, 3}, []int{1}}, {[]int{4}, []int{1, 3}}}}
	regions := []Region{{Word: []int{1}}, {Word: []int{2}}, {Word: []int{2, 3, 1}}, {Word: []int{2, 4}}, {Word: []int{4, 1}}, {Word: []int{5}}}
	if got := fmt.Sprint(s.timesOf(regions, 5)); got != "[[1] [] [1] [2] [1 3] [5]]" {
		t.Error(got)
	}
}

func TestLoopsWithOtherCostsDiffer(t *testing.T) {
	s := firstLoop()
	plain := must(NewLoop(s))
	for weight, want := range map[float64]bool{1: true, 2: false} {
		if s.InputCost = matrix(row{weight}); plain.Equal(must(NewLoop(s))) != want {
			t.Errorf("R = %v", weight)
		}
	}
}

// The trigger of this loop makes it diverge, and a sample at every check does not.
func TestAVerdictOnOtherSamplesIsNotTheTriggers(t *testing.T) {
	loop := must(onState(0.99))
	other := must(Certify(t.Context(), loop, Sampling{Plan: []int{1}}, roughly))
	if other.Verdict() != Stable {
		t.Fatal(other)
	}
	clock := must(Certify(t.Context(), must(loop.clocked(0.1)), Sampling{}, roughly))
	if err := new(Comparison).UnmarshalJSON(must(json.Marshal(&Comparison{Period: 0.1, Trigger: other, Clock: clock}))); !isForeign(err) {
		t.Errorf("the comparison loads: %v", err)
	}
	var loaded Average
	data := editions(must(SAIST(t.Context(), loop, 0.01)).judged(other), loop, loop)[1]
	if err := loaded.UnmarshalJSON(data); err != nil || loaded.Stability.Verdict() == Stable {
		t.Errorf("%v, %v", &loaded, err)
	}
}

func TestALoadedCycleStartsAtItsState(t *testing.T) {
	s := must(Certify(t.Context(), must(onState(0.99)), Sampling{}, roughly))
	data := must(json.Marshal(s))
	edited := bytes.Replace(data, must(json.Marshal(s.Cycle)), must(json.Marshal(slices.Concat(s.Cycle[1:], s.Cycle[:1]))), 1)
	var loaded Stability
	if err := loaded.UnmarshalJSON(edited); err != nil || bytes.Equal(edited, data) || !slices.Equal(loaded.Cycle, s.Cycle) {
		t.Errorf("%v, %v", &loaded, err)
	}
}

// This loop turns by a right angle in each check, and keeps its size.
func TestASchedulerNeedNotTakeANeutralRun(t *testing.T) {
	loop := must(NewLoop(System{A: matrix(row{0, math.Pi / 2}, row{-math.Pi / 2, 0}), B: identity(2), K: matrix(row{0, 0}, row{0, 0}),
		Period: 1, Heartbeat: 2, Trigger: RelativeError(5)}))
	s := must(Certify(t.Context(), loop, Sampling{Early: true}, roughly))
	if s.Neutral == nil || s.Cycle == nil {
		t.Fatal(s)
	}
	if got := must(s.Narrowed(t.Context(), must(Build(t.Context(), loop, Options{})), func(_, _ []int) bool { return false })); got.Cycle != nil {
		t.Errorf("the scheduler takes no run, but\n%v", got)
	}
}

// All states can be sampled at every check, but only an eigenvector keeps to one region.
func TestANarrowedVerdictPassesItsOwnCheck(t *testing.T) {
	loop := must(NewLoop(System{A: matrix(row{1, 1}, row{0, -1}), B: identity(2), K: matrix(row{0, 0}, row{0, -1}),
		Period: 0.1, Heartbeat: 0.5, Trigger: RelativeError(0.3)}))
	s := must(Certify(t.Context(), loop, Sampling{Early: true}, roughly))
	s = must(s.Narrowed(t.Context(), must(Build(t.Context(), loop, Options{})), func(_, _ []int) bool { return true }))
	if s.Cycle == nil || !s.holds(t.Context()) {
		t.Error(s)
	}
}
