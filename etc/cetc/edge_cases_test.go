package cetc_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/progress"
	"github.com/etcetera-go/etcetera/etc/internal/proof/flow"
)

// Coarse tiles of a lopsided box reach far outside it, where a band can have no state.
func TestEachConeRegionHasAState(t *testing.T) {
	s := with(homogeneous, func(s *cetc.System) { s.States = cetc.Box{{-0.6, 2.5}, {-0.7, 2}} })
	o := cetc.Options{Manifolds: true, Cones: []int{7}, Times: []float64{0.0006, 0.001, 0.0016, 0.0023, 0.003, 0.004}, ManifoldPrecision: 1, Budget: 0.002}
	m := reload(t, build(t, s, o))
	seen := make([]bool, len(m.Regions()))
	for i := 0.0; i <= 400; i++ {
		for j := 0.0; j <= 400; j++ {
			region, _ := m.Locate([]float64{min(-0.6+3.1*i/400, 2.5), min(-0.7+2.7*j/400, 2)})
			seen[region] = true
		}
	}
	if i := slices.Index(seen, false); i >= 0 {
		t.Errorf("no state lies in %v", m.Regions()[i])
	}
}

// Near the origin each loop is x′ = −10x̂ with the trigger |e| ≥ |x|/5, which fires after 1/60 s.
func TestSimulationKeepsItsAccuracyNearTheOrigin(t *testing.T) {
	for _, s := range []cetc.System{
		{Controller: list("-10*x1"), Trigger: "e1^2 >= 0.04*x1^2"},
		{Controller: list("10 - 10*exp(x1)"), Trigger: "e1^2 >= 0.08*(1 - cos(x1))"},
		{Controller: list("80 - 40*sqrt(4 + x1)"), Trigger: "log(1 + e1^4) >= 0.0016*x1^4"},
		{Controller: list("5*abs(x1 - 1) - 5*abs(x1 + 1)"), Trigger: "abs(e1) >= tanh(abs(x1))/5"},
	} {
		s.Dynamics, s.States = list("u1"), square(1, 1)
		loop := newLoop(t, s)
		for _, x := range []float64{1e-9, -1e-20, 1e-170, -1e-290} {
			run, err := loop.Simulate([]float64{x}, cetc.Run{})
			if err != nil || math.Abs(60*run.Duration-1) > 1e-8 || math.Abs(run.End[0]/x-5./6) > 1e-8 {
				t.Errorf("%v, %s from %g: %+v, %v", s.Controller, s.Trigger, x, run, err)
			}
		}
		if run, err := loop.Simulate([]float64{1e-310}, cetc.Run{}); err != nil || !loop.Rests(run.End) {
			t.Errorf("%s: a state that underflows should come to rest, but gives %+v, %v", s.Trigger, run, err)
		}
	}
}

func TestSubnormalStatesKeepTheirCone(t *testing.T) {
	s := cetc.System{Dynamics: list("-x1", "-x2", "-x3"), Trigger: cubic3.Trigger, States: square(1, 3), Heartbeat: 0.01}
	m := build(t, s, cetc.Options{Manifolds: true, Cones: []int{7, 1}, Budget: 1e-4})
	const least = math.SmallestNonzeroFloat64
	want, _ := m.Locate([]float64{0.5, 0.5, 0.5})
	if got, _ := m.Locate([]float64{least, least, least}); got != want {
		t.Errorf("the diagonal is in region %d, but its least state in %d", want, got)
	}
}

func TestDrainedTankEndsItsRun(t *testing.T) {
	loop := newLoop(t, cetc.System{Dynamics: list("-sqrt(x1)"), Trigger: "e1^2 >= 0.01", States: cetc.Box{{0, 2}}, Heartbeat: 1})
	for x := 0.005; x < 0.1; x += 0.001 {
		if _, err := loop.Simulate([]float64{x}, cetc.Run{}); errors.Is(err, flow.ErrStiff) {
			t.Fatal(err)
		}
	}
}

func TestTriggerTheWrongWayRound(t *testing.T) {
	m := build(t, with(paper, func(s *cetc.System) { s.Trigger = "e1^2 + e2^2 <= 0.01^2" }), grid(1, 1))
	if !strings.Contains(strings.Join(m.Warnings(), "\n"), "holds already just after a sample") || strings.Contains(m.String(), "within") {
		t.Error(m, m.Warnings())
	}
}

func TestSpentBudgetIsNotBlamedOnTheLoop(t *testing.T) {
	m := build(t, cubic3, cetc.Options{Manifolds: true, Times: []float64{0.1}, Budget: 1e-9})
	if text := strings.Join(m.Warnings(), "\n"); strings.Contains(text, "every edge is kept") || !strings.Contains(text, "more edges than needed") {
		t.Error(text)
	}
}

func TestCancellingAfterAStageHasTimedOut(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	ctx = progress.With(ctx, func(stage string, _, _ int) {
		if stage == "edges" {
			cancel()
		}
	})
	if _, err := cetc.Build(ctx, newLoop(t, paper), cetc.Options{EdgeTimeout: time.Nanosecond}); !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v", err)
	}
}

// Under x′ = −|x|²·x the trigger |e| ≥ |x|/10 fires after 0.105/|x|², so each bound
// that homogeneity carries along a ray is known exactly, also at the edge of a band.
func TestScaledBoundsHoldTheClosedForm(t *testing.T) {
	s := cetc.System{Dynamics: list("-(x1^2 + x2^2)*x1", "-(x1^2 + x2^2)*x2"), Trigger: "e1^2 + e2^2 >= (x1^2 + x2^2)/100", States: square(1, 2), Heartbeat: 2}
	m := build(t, s, cetc.Options{Manifolds: true, Cones: []int{3}, Times: []float64{0.15, 0.4, 1}, ManifoldPrecision: 5e-4, Precision: 5e-4, Budget: 0.05})
	regions := m.Regions()
	for angle := 0.0; angle < 2*math.Pi; angle += 0.1 {
		for r := 0.2; r < 1.5; r *= 1.0002 {
			i, _ := m.Locate([]float64{r * math.Cos(angle), r * math.Sin(angle)})
			if want := min(0.105/(r*r), 2); i >= 0 && (regions[i].Lower > want || regions[i].Upper < want) {
				t.Fatalf("at the radius %v the time is %v, but the region is %v", r, want, regions[i])
			}
		}
	}
}
