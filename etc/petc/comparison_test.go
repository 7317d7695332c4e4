package petc

import (
	"bytes"
	"encoding/json"
	"math"
	"strings"
	"testing"
)

// For ẋ = x + u and u = −3x̂, a hold of t seconds multiplies x by 3 − 2·exp(t). That reaches
// −1 at log 2, and the trigger takes the same time from every state.
func TestAComparisonAgreesWithAFormula(t *testing.T) {
	loop := must(NewLoop(System{A: matrix(row{1}), B: matrix(row{1}), K: matrix(row{-3}), Period: 0.01, Heartbeat: 1, Trigger: RelativeError(0.5)}))
	c := must(CompareClock(t.Context(), loop, 0))
	hold := 0.01 * math.Ceil(math.Log(7.0/6)/0.01) // by then x has fallen to two thirds
	rate := -math.Log(3-2*math.Exp(hold)) / hold
	if c.Period != hold || math.Abs(c.Clock.RateUpper-rate) > 1e-9 || math.Abs(c.Trigger.RateUpper-rate) > 1e-9 ||
		c.LongestPeriod >= math.Ln2 || c.LongestPeriod < 0.999*math.Ln2 || c.Unbounded ||
		math.Abs(c.ClockCost/c.TriggerCost-1) > 1e-6 || c.ClockCost > c.Clock.CostUpper || c.ClockCost < 0.99*c.Clock.CostUpper ||
		!strings.Contains(c.String(), "neither is proved to decay faster; neither costs less") {
		t.Errorf("want a period of %v s and a rate of %v/s:\n%v", hold, rate, c)
	}
}

func TestAComparisonSaysWhenTheClockWins(t *testing.T) {
	c := must(CompareClock(t.Context(), must(NewLoop(firstLoop())), 0.1))
	if !strings.Contains(c.String(), "the clock decays faster") || c.Clock.RateLower <= c.Trigger.RateUpper {
		t.Error(c)
	}
	var loaded Comparison
	data := must(json.Marshal(c))
	if err := json.Unmarshal(data, &loaded); err != nil || loaded.String() != c.String() {
		t.Errorf("came back as\n%v\n%v", &loaded, err)
	}
	for _, key := range []string{`"period":`, `"longest_period":`} {
		if err := json.Unmarshal(bytes.Replace(data, []byte(key+"0"), []byte(key+"2"), 1), &loaded); !isForeign(err) {
			t.Errorf("another %s %v", key, err)
		}
	}
}
