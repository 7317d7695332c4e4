package petc

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/etcetera-go/etcetera/etc/internal/cone"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
)

// jumping has a time that jumps from 1.151 to 0.350 s at the angle 2.5695.
func jumping() System {
	s := continuous(varied("2*x'*[1 0.25; 0.25 1]*(A*x + B*u) > -0.8*x'*[0.5 0.25; 0.25 1.5]*x", nil))
	s.Heartbeat = 2
	return s
}

// girard has the dynamic trigger of Girard's paper.
func girard() System {
	const g = "0.1*x'*[0.5 0.25; 0.25 1.5]*x - 2*x'*[1 0.25; 0.25 1]*B*K*e"
	s := continuous(firstLoop())
	s.Heartbeat, s.Trigger = 10, Dynamic("eta + ("+g+") <= 0", "-0.432*eta + "+g, nil)
	return s
}

// measuredReactor is the batch reactor under state feedback.
func measuredReactor(trigger string) System {
	s := reactor(0)
	return System{A: s.A, B: s.B, Period: 0.01, Heartbeat: 0.2, Trigger: When(trigger, nil),
		K: matrix(row{0.1006, -0.2469, -0.0952, -0.2447}, row{1.4099, -0.1966, 0.0139, 0.0823})}
}

func disturbedReactor() System {
	s := measuredReactor("norm(e)^2 > 0.01*norm(x)^2 + 0.02^2")
	s.E, s.Disturbances = s.B, dense.FromBox([][2]float64{{-0.01, 0.01}, {-0.01, 0.01}})
	return s
}

// extremes returns the least and the greatest of a model's bounds.
func extremes(m *Model) (least, greatest float64) {
	least = math.Inf(1)
	for i := range m.regions {
		lower, upper := m.Bounds(i)
		least, greatest = min(least, lower), max(greatest, upper)
	}
	return least, greatest
}

func TestDisturbedLoopHasItsEarliestDeadlines(t *testing.T) {
	m := modelOf(t, disturbed(" + 0.05^2"), Options{NaturalOnly: true})
	for x, want := range map[[2]float64]int{{1, 0}: 17, {0, 0.1}: 18, {0, 0}: 32} {
		if got := m.regions[must(m.Locate(x[:]))].Deadline(); got > want || got < want-1 {
			t.Errorf("the earliest deadline at %v is %d, want %d", x, got, want)
		}
	}
	if least, _ := extremes(m); math.Round(least/0.01) != 11 {
		t.Error(m)
	}
	bare := modelOf(t, disturbed(""), Options{NaturalOnly: true})
	if got := bare.regions[must(bare.Locate(row{0, 0}))].Deadline(); got != 1 {
		t.Errorf("with no threshold, the earliest deadline at the origin is %d", got)
	}
}

func TestContinuousLoopsHaveTheirTimes(t *testing.T) {
	least, greatest := extremes(modelOf(t, continuous(varied(relative, nil)), Options{}))
	if least > 0.1068298075 || least < 0.1068297 || greatest < 0.3189956525 || greatest > 0.3189958 {
		t.Errorf("the times are %.9f to %.9f s", least, greatest)
	}
	m := modelOf(t, jumping(), Options{NaturalOnly: true})
	if lower, upper := m.Bounds(must(m.Locate(row{math.Cos(2.5695), math.Sin(2.5695)}))); lower > 0.350 || upper < 1.151 {
		t.Errorf("at the jump the bounds are %v to %v s", lower, upper)
	}
}

func TestATimeOutKeepsASoundModelOrRefusesAHugeOne(t *testing.T) {
	ctx, cancel := context.WithDeadline(t.Context(), time.Unix(0, 0))
	defer cancel()
	s := disturbed(" + 0.05^2")
	s.Period = 0.05
	for _, s := range []System{s, continuous(varied(relative, nil))} {
		if m := checked(t, must(Build(ctx, must(NewLoop(s)), Options{}))); !strings.Contains(fmt.Sprint(m.Warnings()), "time ran out") {
			t.Error(m, m.Warnings())
		}
	}
	s.Period = 0.004
	if _, err := Build(ctx, must(NewLoop(s)), Options{}); !errors.Is(err, cone.ErrOutOfTime) {
		t.Error(err)
	}
}

func TestAnEditedBallOrBoundedModelIsNotTrusted(t *testing.T) {
	s := disturbed(" + 0.05^2")
	s.Period = 0.05
	m := modelOf(t, s, Options{NaturalOnly: true})
	verdict := must(Certify(t.Context(), m.loop, Sampling{}, Aim{Gap: 1}))
	if verdict.Verdict() != Stable || verdict.Radius == 0 {
		t.Fatal(verdict)
	}
	stronger := func(data []byte) []byte { return bytes.ReplaceAll(data, []byte("[[-0.1,0.1]]"), []byte("[[-3,3]]")) }
	var model Model
	if err := model.UnmarshalJSON(stronger(must(json.Marshal(m)))); err != nil || len(model.Warnings()) == 0 || model.bounded.radius < 20*m.bounded.radius {
		t.Error(&model, model.Warnings(), err)
	}
	data := must(json.Marshal(verdict))
	for _, edited := range [][]byte{stronger(data), regexp.MustCompile(`"radius":[^,}]*`).ReplaceAll(data, []byte(`"radius":0.001`))} {
		var loaded Stability
		if err := loaded.UnmarshalJSON(edited); err == nil && (loaded.Radius < verdict.Radius || len(loaded.Warnings) == 0) {
			t.Error(&loaded)
		}
	}
	if err := new(Stability).UnmarshalJSON(data); err != nil {
		t.Error(err)
	}
}

func BenchmarkBuiltLoops(b *testing.B) {
	for _, c := range []struct {
		name   string
		system System
	}{
		{"output_feedback", reactor(0.1)},
		{"delay", delayed(0.05)},
		{"threshold", varied(relative+" + 0.05^2", nil)},
		{"disturbed", disturbed(" + 0.05^2")},
		{"disturbed_reactor", disturbedReactor()},
		{"continuous", continuous(varied(relative, nil))},
		{"continuous_jump", jumping()},
		{"continuous_disturbed", continuous(disturbed(" + 0.05^2"))},
		{"continuous_reactor", continuous(measuredReactor("norm(e) > 0.1*norm(x)"))},
		{"dynamic", girard()},
	} {
		b.Run(c.name, func(b *testing.B) {
			reference.ReportCPU(b)
			for b.Loop() {
				m := must(Build(b.Context(), must(NewLoop(c.system)), Options{}))
				b.ReportMetric(float64(len(m.regions)), "regions")
				b.ReportMetric(float64(len(m.edges)), "edges")
			}
		})
	}
}

func BenchmarkBuiltLoopsLeastTime(b *testing.B) {
	l := must(NewLoop(continuous(measuredReactor("norm(e) > 0.1*norm(x)"))))
	reference.ReportCPU(b)
	for b.Loop() {
		b.ReportMetric(l.watch(l.seenScale(false)).Least(b.Context()), "least-s")
	}
}
