package sched_test

import (
	"bytes"
	"encoding/json"
	"slices"
	"testing"

	"github.com/etcetera-go/etcetera/etc/internal/testkit/paper"
	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sched"
)

// A scheduler cannot keep to choices that tell apart more regions than its model does.
func TestSafeSamplesDeeperThanTheModelAreRefused(t *testing.T) {
	system := paper.First(0.2)
	system.Heartbeat, system.Trigger = 0.8, petc.RelativeError(100) // it diverges at its heartbeat
	var choices []petc.Choice
	for _, r := range linearModel(system, petc.Options{Depth: 2}).Regions() {
		choices = append(choices, petc.Choice{Word: r.Word, After: []int{1}})
	}
	data := must(solve(t, []sched.Model{linearModel(system, petc.Options{NaturalOnly: true})}, sched.Options{}).Scheduler.MarshalJSON())
	edited := bytes.Replace(data, []byte(`{"linear":`), slices.Concat([]byte(`{"safe_samples":`), must(json.Marshal(choices)), []byte(`,"linear":`)), 1)
	var s sched.Scheduler
	if err := s.UnmarshalJSON(data); err != nil || s.Stability()[0].Verdict() != petc.Unstable {
		t.Fatal(s.Stability(), err)
	}
	if err := s.UnmarshalJSON(edited); err == nil {
		t.Errorf("it loads as %v", s.Stability())
	}
}
