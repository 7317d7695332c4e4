package petc

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestScaleIgnoresConditionsWithoutOne(t *testing.T) {
	for _, trigger := range []string{relative + " or abs(e1) > 0.1", relative + " + 0.1^2 or tau > 0.3"} {
		if scale := must(NewLoop(varied(trigger, nil))).Scale(); scale < 0.01 || scale > 10 {
			t.Errorf("%s has the scale %v", trigger, scale)
		}
	}
}

func TestReachKeepsAllRegionsOfAnEndlessWindow(t *testing.T) {
	s := continuous(varied("norm(e) > 0.02*norm(x)", nil))
	s.Heartbeat = 0.013
	m := modelOf(t, s, Options{})
	windows := make([][]Window, len(m.regions))
	windows[0] = []Window{{0, 1e300}}
	if got := must(m.Reach(t.Context(), windows))[0][0]; len(got) != len(m.regions) {
		t.Errorf("it reaches %v of %d regions", got, len(m.regions))
	}
}

func TestDwellMayPassTheHeartbeatByRounding(t *testing.T) {
	s := continuous(varied(relative, nil))
	s.Heartbeat = 0.3
	s.Dwell = math.Nextafter(s.Heartbeat, 1)
	if lower, upper := modelOf(t, s, Options{}).Bounds(0); lower != 0.3 || upper != 0.3 {
		t.Errorf("it samples after %v to %v s", lower, upper)
	}
}

func TestTriggerThatAlwaysFiresAtOnceGetsAWarning(t *testing.T) {
	m := modelOf(t, continuous(varied("norm(x)^2 > 0.5*norm(xh)^2", nil)), Options{})
	if lower, _ := m.Bounds(0); lower != 0 || !strings.Contains(fmt.Sprint(m.Warnings()), "without pause") {
		t.Error(m, m.Warnings())
	}
}

func TestConditionOnTauAloneEndsTheWait(t *testing.T) {
	for _, noise := range []mat.Matrix{nil, matrix(row{-0.01, 0.01}, row{0, 0})} {
		m := checked(t, modelOf(t, varied("tau > 0.15 or norm(e) > 0.3*norm(x)", func(s *System) { s.Period, s.Noise = 0.05, noise }), Options{NaturalOnly: true}))
		if _, upper := m.Bounds(len(m.regions) - 1); upper != 0.2 {
			t.Error(m)
		}
	}
}
