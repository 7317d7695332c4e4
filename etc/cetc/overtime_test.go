package cetc_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/progress"
)

// pastDeadline runs a test whose deadline passed some time ago, on a simulated clock.
// That stands still while anything computes, so overtime never ends, or has ended.
func pastDeadline(t *testing.T, ago time.Duration, test func(*testing.T, context.Context)) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), -ago)
		defer cancel()
		test(t, ctx)
	})
}

func buildIn(t *testing.T, ctx context.Context, p problem) *cetc.Model {
	t.Helper()
	m, err := cetc.Build(ctx, newLoop(t, p.system), p.options)
	if err != nil {
		t.Fatalf("%s: %v", p.name, err)
	}
	return m
}

var hurried = []problem{{"grid", perturbed, grid(3, 4)}, {"cells", relative, automatic}, {"cones", homogeneous, paperCones}}

func TestAfterOvertimeNothingIsProvedOrDropped(t *testing.T) {
	pastDeadline(t, time.Hour, func(t *testing.T, ctx context.Context) {
		for _, p := range hurried {
			m := reload(t, buildIn(t, ctx, p))
			mustWarn(t, m, "time ran out, so the bounds of")
			for i, r := range m.Regions() {
				if r.Lower != 0 || r.Upper != m.Loop().Heartbeat() || !r.Leaves || len(m.Successors(i)) != len(m.Regions()) {
					t.Errorf("%s: %+v has the successors %v", p.name, r, m.Successors(i))
				}
			}
			mustPassCheck(t, m, 200)
		}
		_, err := cetc.Build(ctx, newLoop(t, paper), grid(60, 60))
		if !errors.Is(err, context.DeadlineExceeded) || errors.Is(err, badinput.Err) {
			t.Errorf("3,600 regions with every edge give %v", err)
		}
	})
}

func TestBlocksGiveSoundAndUsefulModels(t *testing.T) {
	pastDeadline(t, 0, func(t *testing.T, ctx context.Context) {
		for _, p := range hurried {
			mustPassCheck(t, reload(t, buildIn(t, ctx, p)), 500)
		}
		for _, p := range []problem{{"disturbed", pendulum, grid(60, 60)}, {"singular", relative, grid(61, 61)}} {
			m := buildIn(t, ctx, p)
			mustWarn(t, m, "time ran out, so the bounds of")
			mustPassCheck(t, m, 5000)
			if regions := m.Regions(); len(m.Edges()) > 30*len(regions) || regions[0].Zeno() {
				t.Errorf("%s: %v", p.name, m)
			}
		}
	})
}

func TestBlocksHoldEarlySamples(t *testing.T) {
	pastDeadline(t, 0, func(t *testing.T, ctx context.Context) {
		m, times := buildIn(t, ctx, problem{"singular", relative, grid(61, 61)}), []float64{0.01, 0.05}
		regions, random := m.Regions(), rand.New(rand.NewPCG(1, 2))
		reached, err := m.Reach(ctx, slices.Repeat([][]cetc.Window{{{From: times[0], To: times[0]}, {From: times[1], To: times[1]}}}, len(regions)))
		if err != nil {
			t.Fatal(err)
		}
		for from, r := range regions {
			var x []float64
			for _, side := range r.Box {
				x = append(x, side[0]+random.Float64()*(side[1]-side[0]))
			}
			for k, at := range times {
				run, err := m.Loop().Simulate(x, cetc.Run{For: at})
				if err != nil {
					t.Fatal(err)
				}
				to, _ := m.Locate(run.End)
				if got := reached[from][k]; !got.Coarse || to < 0 && !got.Leaves || to >= 0 && !slices.Contains(got.Regions, to) {
					t.Fatalf("%v is in region %d after %v s, but %+v", x, to, at, got)
				}
			}
		}
	})
}

// Time runs out within each stage, while other cores are in the middle of an enclosure.
func TestTimeMayRunOutInAnyStage(t *testing.T) {
	for _, p := range hurried[1:] {
		for _, stage := range list("manifolds", "timing bounds", "edges") {
			ctx, reports := &lapse{Context: t.Context(), done: make(chan struct{})}, 0
			p.options.Budget = 0.02
			m := buildIn(t, progress.With(ctx, func(name string, _, _ int) {
				if name != stage {
					return
				}
				if reports++; reports == 2 {
					close(ctx.done)
				}
			}), p)
			mustPassCheck(t, reload(t, m), 300)
			if ctx.Err() == nil {
				t.Errorf("%s: time did not run out at %q", p.name, stage)
			}
		}
	}
}

// A lapse is a context whose time runs out without notice, and without overtime.
type lapse struct {
	context.Context
	done chan struct{}
}

func (l *lapse) Done() <-chan struct{} { return l.done }

func (l *lapse) Err() error {
	select {
	case <-l.done:
		return context.DeadlineExceeded
	default:
		return nil
	}
}

func TestACheckPastItsDeadlineSaysHowFarItGot(t *testing.T) {
	m := build(t, linear, grid(2, 2))
	ctx := &lapse{Context: t.Context(), done: make(chan struct{})}
	r, err := m.Check(progress.With(ctx, func(_ string, done, _ int) {
		if done == 7 {
			close(ctx.done)
		}
	}), 100, 1)
	if r.Steps+r.Skipped != 7 || !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("%+v, %v", r, err)
	}
}
