//go:build unix

package etc

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/notebook/cache"
	"github.com/etcetera-go/etcetera/etc/internal/notebook/interrupt"
	"github.com/etcetera-go/etcetera/etc/internal/progress"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/kerneltest"
	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sched"
	"github.com/etcetera-go/etcetera/etc/sim"
	"github.com/etcetera-go/etcetera/etc/uppaal"
)

func TestNotebooksCacheSlowResults(t *testing.T) {
	defer func(c *cache.Cache) { resultCache = c }(resultCache)
	resultCache = cache.New(engineSource)

	want, runs := Must(LoadLinear("../examples/lyapunov.txt").SAIST()), 0
	ask := func(j job, question string, wantRuns int) {
		t.Helper()
		got, err := cached(j, question, func(context.Context) (*petc.Average, error) {
			runs++
			time.Sleep(quickWork)
			return want, nil
		})
		if err != nil || got.String() != want.String() || runs != wantRuns {
			t.Fatalf("%s: %v, %v after %d runs, want %d", question, got, err, runs, wantRuns)
		}
	}
	ask(job{}, "first", 1)
	ask(job{}, "first", 2) // no kernel, no cache

	kerneltest.Start(t, nil)
	dir := t.TempDir()
	t.Setenv("ETCETERA_CACHE", dir)
	ask(job{}, "first", 3)
	ask(job{}, "first", 3)
	ask(job{}, "second", 4)
	ask(job{timeout: time.Hour}, "first", 5)

	expired, cancel := context.WithDeadline(t.Context(), time.Time{})
	defer cancel()
	ask(job{ctx: expired}, "cut short", 6)
	ask(job{}, "cut short", 7)

	err := filepath.WalkDir(dir, func(path string, entry os.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			err = os.Truncate(path, 100)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	ask(job{}, "first", 8)
	ask(job{}, "first", 8)
}

func TestNotebookProgressUpdatesInPlace(t *testing.T) {
	k := kerneltest.Start(t, nil)
	Must(run(job{}, func(ctx context.Context) (int, error) {
		stage := progress.Start(ctx, "<edges>", 2)
		time.Sleep(barInterval)
		stage.Add(1)
		return 0, nil
	}))
	outputs := k.Outputs()
	if len(outputs) < 2 {
		t.Fatalf("got %v", outputs)
	}
	bar, last := outputs[len(outputs)-2], outputs[len(outputs)-1]
	if !strings.Contains(bar.HTML, "&lt;edges&gt;: 1 of 2") || !strings.HasPrefix(last.Text, "Computed in") || bar.DisplayID != last.DisplayID {
		t.Errorf("got %v", outputs)
	}
}

func TestAnInterruptStopsTheWholeCell(t *testing.T) {
	kerneltest.Start(t, nil)
	t.Cleanup(interrupt.Forget)
	_, first := run(job{}, func(ctx context.Context) (int, error) {
		if err := syscall.Kill(os.Getpid(), syscall.SIGINT); err != nil {
			return 0, err
		}
		<-ctx.Done()
		return 0, ctx.Err()
	})
	_, second := LoadLinear("../examples/planar.txt").Traffic()
	if !errors.Is(first, context.Canceled) || !errors.Is(second, context.Canceled) {
		t.Errorf("got %v, and then %v", first, second)
	}
}

func TestCallsWithAContextObeyTheInterrupt(t *testing.T) {
	linear := Must(LoadLinear("../examples/planar2.txt").Traffic())
	loop := Must(cetc.NewLoop(cetc.System{Dynamics: []string{"-x1"}, Trigger: "e1^2 >= 0.01", States: cetc.Box{{-1, 1}}}))
	model := Must(cetc.Build(t.Context(), loop, cetc.Options{}))
	strategy := Must(petc.Optimize(t.Context(), linear, 0))
	game := Must(Network(linear).UPPAAL())
	kerneltest.Start(t, nil)
	t.Cleanup(interrupt.Forget)

	ctx := WithProgress(t.Context(), func(_ string, done, _ int) {
		if done == 1 {
			_ = syscall.Kill(os.Getpid(), syscall.SIGINT) // or else the check never ends
		}
	})
	if _, err := model.Check(ctx, math.MaxInt, 1); !errors.Is(err, context.Canceled) {
		t.Fatalf("the check gave %v", err)
	}
	late, cancel := context.WithDeadline(t.Context(), time.Unix(0, 0))
	defer cancel()
	for _, ctx := range []context.Context{t.Context(), late} {
		for name, err := range map[string]error{
			"petc.Build":     errorOf(petc.Build(ctx, linear.Loop(), petc.Options{})),
			"petc Check":     errorOf(linear.Check(ctx, 1, 1)),
			"SAIST":          errorOf(petc.SAIST(ctx, linear.Loop(), 0)),
			"Optimize":       errorOf(petc.Optimize(ctx, linear, 0)),
			"petc Verify":    errorOf(strategy.Verify(ctx, 0)),
			"cetc.Build":     errorOf(cetc.Build(ctx, loop, cetc.Options{})),
			"cetc Check":     errorOf(model.Check(ctx, 1, 1)),
			"Reach":          errorOf(model.Reach(ctx, make([][]cetc.Window, 5))),
			"Solve":          errorOf(sched.Solve(ctx, []sched.Model{linear}, sched.Options{})),
			"NewWaitTrigger": errorOf(sched.NewWaitTrigger(ctx, linear, sched.Options{})),
			"sim.Run":        errorOf(sim.Run(ctx, []sim.Loop{{Plant: loop, Start: []float64{1}}}, sim.Options{Until: 1})),
			"NewGame":        errorOf(uppaal.NewGame(ctx, []uppaal.Loop{{Model: linear}}, uppaal.Options{})),
			"uppaal Verify":  errorOf(game.Verify(ctx, "true")),
		} {
			if !errors.Is(err, context.Canceled) {
				t.Errorf("after the interrupt, %s gave %v", name, err)
			}
		}
	}
}

func errorOf[T any](_ T, err error) error { return err }
