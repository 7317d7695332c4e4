package sched_test

import (
	"strings"
	"testing"

	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
	"github.com/etcetera-go/etcetera/etc/sched"
)

func TestAProcessLimitEndsInUndecided(t *testing.T) {
	if !reference.Alone(t) {
		return
	}
	models := paperLoops(0, 5)
	reference.LimitMemory(t, 230<<20)
	if r := solve(t, models, sched.Options{Method: sched.Refined}); r.Verdict != sched.Undecided || !strings.Contains(r.Reason, "this process can spare") {
		t.Error(r)
	}
	if _, err := sched.Solve(t.Context(), models, sched.Options{Tick: 1e-6}); err == nil || !strings.Contains(err.Error(), "has memory for only") {
		t.Error(err)
	}
}
