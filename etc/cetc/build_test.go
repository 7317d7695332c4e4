package cetc_test

import (
	"bytes"
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/progress"
)

func mustWarn(t *testing.T, m *cetc.Model, want string) {
	t.Helper()
	if !strings.Contains(strings.Join(m.Warnings(), "\n"), want) {
		t.Errorf("the warnings %q lack %q", m.Warnings(), want)
	}
}

func TestZenoAndLeavingRegionsAreReported(t *testing.T) {
	skipIfShort(t)
	m := build(t, zeno, grid(3, 3))
	mustWarn(t, m, "possible Zeno behaviour: no positive lower bound is proved for 1 region (2,2)")
	if at, _ := m.Locate([]float64{0, 0}); at != 4 {
		t.Errorf("a disturbance moves the origin, yet its region is %d", at)
	}
	m = build(t, unstable, grid(3, 3))
	mustWarn(t, m, "states may leave the box from 6 regions")
	for _, r := range m.Regions() {
		if r.Zeno() || r.Leaves != (r.Name[0] != '2') {
			t.Errorf("wrong flags: %+v", r)
		}
	}
}

// With x′ = −x(tᵢ) every state but the origin samples after exactly 1/11 s.
func TestRelativeTriggerHasBoundsAtTheOrigin(t *testing.T) {
	skipIfShort(t)
	s := cetc.System{Dynamics: list("u1", "u2"), Controller: list("-x1", "-x2"), Trigger: "sqrt(e1^2 + e2^2) >= sqrt(x1^2 + x2^2)/10", States: square(1, 2)}
	m := build(t, s, cetc.Options{Grid: []int{2, 3}, Precision: 0.01})
	for _, r := range m.Regions() {
		if r.Lower > 1.0/11 || r.Upper < 1.0/11 || r.Upper-r.Lower > 0.002 {
			t.Errorf("%v is not close around 1/11", r)
		}
	}
	if at, err := m.Locate([]float64{0, 0}); at != -1 || err != nil || len(m.Warnings()) > 0 {
		t.Errorf("the origin is in region %d: %v, %q", at, err, m.Warnings())
	}
}

func TestEscapingRunsKeepEveryEdge(t *testing.T) {
	m := build(t, cetc.System{Dynamics: list("x1^2"), Trigger: "e1 >= 1", States: cetc.Box{{0, 3}}, Heartbeat: 0.75}, grid(3))
	mustWarn(t, m, "every edge is kept from 2 regions (2; 3)")
	if r := m.Regions()[2]; r.Lower > 1.0/3 || !r.Leaves || len(m.Successors(2)) != 3 || !slices.Equal(m.Successors(0), []int{0, 1, 2}) {
		t.Errorf("%+v has the edges %v", r, m.Edges())
	}
}

func TestRunningOutWidensAndSaysWhere(t *testing.T) {
	skipIfShort(t)
	m := build(t, paper, cetc.Options{Grid: []int{3, 4}, TimingTimeout: 1})
	if mustWarn(t, m, "regions (1,1; 1,2;"); m.Tightness().MeanWidth <= build(t, paper, grid(3, 4)).Tightness().MeanWidth {
		t.Error("the time-out did not widen the bounds")
	}
	mustWarn(t, build(t, paper, cetc.Options{EdgeTimeout: 1}), "may have more edges than needed")
	mustWarn(t, build(t, paper, cetc.Options{Budget: 1e-4}), "the budget ran out")
}

func TestCancellingFromTheProgressListener(t *testing.T) {
	for _, stage := range list("manifolds", "timing bounds", "edges") {
		ctx, cancel := context.WithCancel(context.Background())
		ctx = progress.With(ctx, func(name string, _, _ int) {
			if name == stage {
				cancel()
			}
		})
		if _, err := cetc.Build(ctx, newLoop(t, linear), automatic); !errors.Is(err, context.Canceled) {
			t.Errorf("cancelling at %q gives %v", stage, err)
		}
		cancel()
	}
}

func TestPrecisionIsReached(t *testing.T) {
	skipIfShort(t)
	for _, precision := range []float64{0.05, 1e-5} {
		if gap := build(t, paper, cetc.Options{Grid: []int{3, 4}, Precision: precision}).Tightness().WorstGap; gap > 1.5*precision {
			t.Errorf("the precision %v leaves the gap %v", precision, gap)
		}
	}
}

func TestAwkwardScalesStayTight(t *testing.T) {
	skipIfShort(t)
	for _, p := range []problem{
		{"long heartbeat", with(paper, func(s *cetc.System) { s.Heartbeat, s.States = 1000, cetc.Box{{-0.7, 0.7}, {1, 2}} }), grid(1, 2)},
		{"stiff", cetc.System{Dynamics: list("x2", "1000*(u1 - x2)"), Controller: list("-x1"), Trigger: "e1^2 >= 0.01", States: square(1, 2), Heartbeat: 0.3}, grid(2, 1)},
		{"units", cetc.System{Dynamics: list("1e6*x2", "u1/1e6"), Controller: list("-x1 - 2e6*x2"), Trigger: "(e1/1e3)^2 + (1e3*e2)^2 >= 0.01",
			States: cetc.Box{{-1e3, 1e3}, {-1e-3, 1e-3}}, Heartbeat: 0.5}, grid(3, 3)},
	} {
		m := build(t, p.system, p.options)
		if mustPassCheck(t, m, 100); m.Tightness().WorstGap > 0.005 {
			t.Errorf("%s: %v", p.name, m)
		}
	}
}

func TestResultsDoNotDependOnTheCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	o := cetc.Options{Manifolds: true, Grid: []int{2, 3}, Budget: 0.004}
	alone := save(t, build(t, relative, o))
	if runtime.GOMAXPROCS(5); !bytes.Equal(alone, save(t, build(t, relative, o))) {
		t.Error("the models differ")
	}
}

func TestDegreeIsDetected(t *testing.T) {
	for _, c := range []struct {
		system cetc.System
		want   int
	}{
		{homogeneous, 2}, {cubic3, 2}, {linear, 0}, {paper, -1}, {relative, -1},
		{with(linear, func(s *cetc.System) { s.Trigger = "e1^2 >= x1^4" }), -1},
		{with(linear, func(s *cetc.System) { s.Dynamics = list("x2*abs(x2)", "u1*sqrt(x1^2 + x2^2)") }), 1},
	} {
		if got, ok := newLoop(t, c.system).Degree(); ok != (c.want >= 0) || ok && got != c.want {
			t.Errorf("%v: the degree is %d, %v", c.system.Dynamics, got, ok)
		}
	}
}

func mustRefuse(t *testing.T, err error, field, want string) {
	t.Helper()
	if !errors.Is(err, badinput.Err) || badinput.FieldOf(err) != field || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v in %q, want %q in %q", err, badinput.FieldOf(err), want, field)
	}
}

func TestMistakesInASystem(t *testing.T) {
	for _, c := range []struct {
		field, want string
		change      func(*cetc.System)
	}{
		{"dynamics", `unknown symbol "k"`, func(s *cetc.System) { s.Dynamics = list("-k*x1", "u1") }},
		{"dynamics", "the dynamics have 2 states", func(s *cetc.System) { s.Dynamics = list("x3", "u1") }},
		{"dynamics", "the controller gives 1 input", func(s *cetc.System) { s.Dynamics = list("u2", "u1") }},
		{"dynamics", "a disturbance needs a box", func(s *cetc.System) { s.Dynamics = list("d1", "u1") }},
		{"dynamics", `"log(x1)" is undefined or overflows near x = [-2 0]`, func(s *cetc.System) { s.Dynamics = list("log(x1)", "u1") }},
		{"dynamics", "1 to 16 states", func(s *cetc.System) { s.Dynamics = nil }},
		{"controller", "near x = [0 0.3]", func(s *cetc.System) { s.Controller = list("1/(x2 - 0.3)") }},
		{"controller", "sees only the held state", func(s *cetc.System) { s.Controller = list("e1") }},
		{"controller", "do not use u2", func(s *cetc.System) { s.Controller = list("0", "0") }},
		{"disturbances", "do not use d1", func(s *cetc.System) { s.Disturbances = square(1, 1) }},
		{"disturbances", "lower end first", func(s *cetc.System) { s.Disturbances = square(-1, 1) }},
		{"trigger", "cannot measure a disturbance", func(s *cetc.System) { *s, s.Trigger = perturbed, "d1" }},
		{"trigger", "needs a trigger", func(s *cetc.System) { s.Trigger = " " }},
		{"states", "has 3 intervals, but the dynamics have 2", func(s *cetc.System) { s.States = square(1, 3) }},
		{"states", "must rise", func(s *cetc.System) { s.States = square(math.NaN(), 2) }},
		{"heartbeat", "must be positive", func(s *cetc.System) { s.Heartbeat = math.Inf(1) }},
		{"parameters", "cannot name", func(s *cetc.System) { s.Parameters = map[string]float64{"x1": 1} }},
		{"parameters", "is NaN", func(s *cetc.System) { s.Parameters = map[string]float64{"k": math.NaN()} }},
	} {
		_, err := cetc.NewLoop(with(paper, c.change))
		mustRefuse(t, err, c.field, c.want)
	}
}

func TestMistakesInOptions(t *testing.T) {
	for _, c := range []struct {
		field, want string
		options     cetc.Options
	}{
		{"grid", "has 1 number", grid(3)},
		{"grid", "at least one cell", grid(3, 0)},
		{"grid", "at most 100000", grid(math.MaxInt, math.MaxInt)},
		{"cones", "has 1 angle", cetc.Options{Cones: []int{2, 2}}},
		{"times", "and rise", cetc.Options{Times: []float64{0.002, 0.001}}},
		{"times", "past the heartbeat", cetc.Options{Times: []float64{1}}},
		{"order", "from 1 to 5", cetc.Options{Order: 6}},
		{"precision", "but is NaN", cetc.Options{Precision: math.NaN()}},
		{"budget", "must be positive", cetc.Options{Budget: -1}},
	} {
		_, err := cetc.Build(context.Background(), newLoop(t, paper), c.options)
		mustRefuse(t, err, c.field, c.want)
	}
}

func TestEmptyValuesGiveErrors(t *testing.T) {
	ctx := context.Background()
	for _, m := range []*cetc.Model{nil, {}} {
		for _, l := range []*cetc.Loop{nil, {}} {
			for _, err := range []error{
				second(cetc.Build(ctx, l, cetc.Options{})), second(l.Simulate(nil, cetc.Run{})), second(l.Control(nil)), second(l.Trigger(nil, nil)),
				second(l.MarshalJSON()), second(m.MarshalJSON()), second(m.Locate(nil)), second(m.Reach(ctx, nil)), second(m.Check(ctx, 1, 1)),
				second(m.Outline()), m.WriteDOT(nil),
			} {
				mustRefuse(t, err, "", "is empty")
			}
			if m.Dim()+l.Inputs()+len(m.Regions())+len(m.Successors(0)) != 0 || l.Rests(nil) || !strings.HasPrefix(m.String(), "empty") {
				t.Error("an empty value is not empty")
			}
		}
	}
}

func second[T any](_ T, err error) error { return err }
