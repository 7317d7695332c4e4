package petc

import (
	"encoding/json"
	"math/rand/v2"
	"strings"
	"testing"
)

// Under a heartbeat four times as long, no state waits until the chosen one.
func TestAChosenHeartbeatNeverActs(t *testing.T) {
	r, proved := rand.New(rand.NewPCG(8, 8)), 0
	for range 30 {
		n := 1 + r.IntN(4)
		s := System{A: randomMatrix(r, n, n), B: randomMatrix(r, n, 1), K: randomMatrix(r, 1, n), Period: 0.1, Trigger: RelativeError(0.05 + 0.3*r.Float64())}
		loop := must(NewLoop(s))
		if loop.origin != idleHeartbeat {
			continue
		}
		proved++
		s.Heartbeat = 4 * s.Period * float64(loop.MaxChecks())
		patient := must(NewLoop(s))
		for range 2000 {
			if x := randomMatrix(r, 1, n).RawRowView(0); must(patient.Deadline(x)) >= loop.MaxChecks() {
				t.Fatalf("%v waits %d checks in %v", x, must(patient.Deadline(x)), loop)
			}
		}
	}
	if proved < 20 {
		t.Errorf("only %d loops got an idle heartbeat", proved)
	}
}

func TestWithoutAHeartbeat(t *testing.T) {
	for _, c := range []struct {
		period  float64
		trigger Trigger
		checks  int
		warns   bool
	}{
		{0.01, firstLoop().Trigger, 33, false}, // the longest continuous time is 0.318996 s
		{0.0001, firstLoop().Trigger, 3191, false},
		{0.01, When("-e1^2 > 0", nil), defaultChecks, true},
	} {
		s, loaded := firstLoop(), new(Loop)
		s.Period, s.Heartbeat, s.Trigger = c.period, 0, c.trigger
		if err := json.Unmarshal(must(json.Marshal(must(NewLoop(s)))), loaded); err != nil {
			t.Fatal(err)
		}
		warns := strings.Contains(strings.Join(loaded.Warnings(), ""), "default of 100 checks (1 s)")
		if loaded.MaxChecks() != c.checks || warns != c.warns || loaded.System().Heartbeat != 0 {
			t.Errorf("%v, %q", loaded, loaded.Warnings())
		}
	}
}
