package sched_test

import (
	"bytes"
	"context"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sched"
)

func nonlinear(s cetc.System, grid ...int) *cetc.Model {
	return must(cetc.Build(context.Background(), must(cetc.NewLoop(s)), cetc.Options{Grid: grid}))
}

// newPaperGrid returns the paper's nonlinear loop on its grid.
func newPaperGrid() *cetc.Model {
	return nonlinear(cetc.System{Dynamics: []string{"-x1", "x1^2*x2 + x2^3 + u1"}, Controller: []string{"-x2 - x1^2*x2 - x2^3"},
		Trigger: "e1^2 + e2^2 - 0.01^2", States: cetc.Box{{-2, 2}, {-2, 2}}, Heartbeat: 0.021}, 7, 8)
}

var paperGrid = sync.OnceValue(newPaperGrid)

// scalar returns the model of ẋ = rate·x + u with u = −x̂.
func scalar(rate, trigger string, box [2]float64) *cetc.Model {
	return nonlinear(cetc.System{Dynamics: []string{rate + "*x1 + u1"}, Controller: []string{"-x1"}, Trigger: trigger, States: cetc.Box{box}, Heartbeat: 0.2}, 4)
}

// paperFlow integrates the paper's nonlinear plant, apart from package cetc.
func paperFlow(x, held []float64, seconds float64) []float64 {
	u := -held[1] - held[0]*held[0]*held[1] - held[1]*held[1]*held[1]
	const steps = 20
	x1, x2, dt := x[0], x[1], seconds/steps
	for range steps {
		mid1, mid2 := x1*math.Exp(-dt/2), x2+dt/2*(x1*x1*x2+x2*x2*x2+u)
		x1, x2 = x1*math.Exp(-dt), x2+dt*(mid1*mid1*mid2+mid2*mid2*mid2+u)
	}
	return []float64{x1, x2}
}

func TestNonlinearLoopsAreSampledBeforeTheirTriggersFire(t *testing.T) {
	if testing.Short() {
		t.Skip("builds the paper's nonlinear model")
	}
	for _, c := range []struct {
		models []sched.Model
		hold   float64
	}{{copies(paperGrid(), 2), 0}, {copies(paperGrid(), 3), 0.001}, {[]sched.Model{paperGrid(), first(0.01, petc.Options{})}, 0.001}} {
		r := solve(t, c.models, sched.Options{Hold: c.hold})
		if r.Verdict != sched.Schedulable || !r.Scheduler.MostPermissive() {
			t.Fatal(r)
		}
		for _, policy := range []sched.Policy{sched.Latest(), sched.Random(1)} {
			x0 := [][]float64{{1.99, -1.99}, {-2, 2}, {0.3, 1.5}}
			run(t, r.Scheduler, x0[:len(c.models)], policy, int(2/r.Tick))
		}
	}
}

func TestAMixedSchedulerSavesAndExports(t *testing.T) {
	if testing.Short() {
		t.Skip("builds the paper's nonlinear model")
	}
	s := solve(t, []sched.Model{paperGrid(), second(0.01, petc.Options{})}, sched.Options{Tick: 0.001}).Scheduler
	var loaded sched.Scheduler
	data := must(s.MarshalJSON())
	if err := loaded.UnmarshalJSON(data); err != nil || !slices.Equal(must(loaded.MarshalJSON()), data) {
		t.Fatal(err)
	}
	if err := new(sched.Scheduler).UnmarshalJSON([]byte(strings.Replace(string(data), `"early":[[[`, `"early":[[[-1,`, 1))); err == nil {
		t.Error("a successor that does not exist was loaded")
	}
	states := jumps(s, func(rng *rand.Rand) float64 { return 3 * rng.Float64() })
	states[0] = [][]float64{{1, 1}, {1, 1}}
	checkExports(t, record(&loaded, sched.Latest(), states))
}

func TestTheGuaranteeEndsAtTheBox(t *testing.T) {
	r := solve(t, copies(scalar("2", "e1^2 - 0.1^2", [2]float64{1, 2}), 2), sched.Options{})
	if r.Verdict != sched.Schedulable || !strings.Contains(strings.Join(r.Warnings, "\n"), "the guarantee holds only while they are inside") {
		t.Fatal(r, r.Warnings)
	}
	if _, err := r.Scheduler.Start([][]float64{{1.5}, {2.5}}, sched.Latest()); err == nil || !strings.Contains(err.Error(), "loop 2 starts at [2.5], outside") {
		t.Error(err)
	}
	st := must(r.Scheduler.Start([][]float64{{1.9}, {1.9}}, sched.Latest()))
	for range 100 {
		if sampled := must(st.Step([][]float64{{3}, {3}})); len(sampled) > 1 {
			t.Fatal("a collision outside the box")
		}
	}
	if w := st.Warnings(); len(w) != 2 || !strings.Contains(w[0], "outside the regions") {
		t.Error(w)
	}
}

func TestARegionWithNoTimeToSpareLoses(t *testing.T) {
	// At a sample of x ≥ 3.5 the trigger holds at once. All states decay.
	r := solve(t, []sched.Model{scalar("0", "e1^2 - 0.01*(3.5 - x1)", [2]float64{-0.5, 4})}, sched.Options{})
	if r.Verdict == sched.Schedulable || !strings.Contains(strings.Join(r.Warnings, "\n"), "may fire within one tick") {
		t.Error(r, r.Warnings)
	}
	if _, err := sched.Solve(t.Context(), []sched.Model{scalar("0", "e1^2 - 0.01", [2]float64{-1, 1})}, sched.Options{Late: 1}); err == nil {
		t.Error("a loop without checks was given late ones")
	}
}

func TestANonlinearLoopAtRestIsNoSurprise(t *testing.T) {
	s := solve(t, []sched.Model{scalar("0", "e1^2 - 0.01*x1^2", [2]float64{-1, 1})}, sched.Options{}).Scheduler
	st := must(s.Start([][]float64{{0}}, sched.Latest()))
	for range 50 {
		must(st.Step([][]float64{{0}}))
	}
	if st.Warnings() != nil {
		t.Error(st.Warnings())
	}
}

// BenchmarkScheduleNonlinear includes the time for the traffic model.
func BenchmarkScheduleNonlinear(b *testing.B) {
	reference.ReportCPU(b)
	for b.Loop() {
		if r := solve(b, copies(newPaperGrid(), 2), sched.Options{}); r.Verdict != sched.Schedulable {
			b.Fatal(r)
		}
	}
}

func TestSavedEarlySuccessorsAreProvedAgainAfterAnEdit(t *testing.T) {
	data := must(solve(t, copies(scalar("0.5", "e1^2 - 0.05^2", [2]float64{-1, 1}), 2), sched.Options{}).Scheduler.MarshalJSON())
	for _, edit := range [][2]string{{`"digest":"\w+",|,"digest":"\w+"`, ``}, {`"early":\[\[\[0,1\]`, `"early":[[[0]`}} {
		var loaded sched.Scheduler
		changed := regexp.MustCompile(edit[0]).ReplaceAll(data, []byte(edit[1]))
		if err := loaded.UnmarshalJSON(changed); err != nil || bytes.Equal(changed, data) || !bytes.Equal(must(loaded.MarshalJSON()), data) {
			t.Errorf("after the edit %q: %v\n%s", edit, err, changed)
		}
	}
}
