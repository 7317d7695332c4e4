package sched_test

import (
	"context"
	"errors"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/sched"
	"github.com/etcetera-go/etcetera/internal/suite"
)

// A fuse is a context whose deadline passes once it has been asked some times.
type fuse struct {
	context.Context
	left atomic.Int64
	done chan struct{}
	once sync.Once
}

func (f *fuse) Deadline() (time.Time, bool) { return time.Now().Add(time.Hour), true }
func (f *fuse) Done() <-chan struct{}       { return f.done }

func (f *fuse) Err() error {
	if f.left.Add(-1) >= 0 {
		return nil
	}
	f.once.Do(func() { close(f.done) })
	return context.DeadlineExceeded
}

func TestTimeMayRunOutAtAnyMoment(t *testing.T) {
	undecided := 0
	for seed := range suite.Trials[uint64](25) {
		n := randomNetwork(seed)
		safe := n.safeMoves()
		for _, n.Method = range []sched.Method{sched.Auto, sched.Explicit, sched.Symbolic} {
			for asked, late := int64(0), true; late; asked += 1 + asked/2 {
				ctx := &fuse{Context: context.Background(), done: make(chan struct{})}
				ctx.left.Store(asked)
				r := must(sched.Solve(ctx, n.models(), n.Options))
				var start play
				for i, region := range r.LosingStart {
					start[i].Region = region
				}
				if late = ctx.left.Load() < 0; late && r.Verdict == sched.Undecided {
					undecided++
				} else if r.Verdict != n.verdict(safe) {
					t.Fatalf("seed %d, %s, stopped at %d: %v", seed, n.Method, asked, r)
				}
				if r.LosingStart != nil && len(safe[start]) > 0 {
					t.Fatalf("seed %d, %s, stopped at %d: %v is said to lose", seed, n.Method, asked, r.LosingStart)
				}
			}
		}
	}
	if undecided == 0 {
		t.Error("no game was stopped")
	}
}

func TestADefaultTickCanBeTooShortForAPeriod(t *testing.T) {
	hasty := nonlinear(cetc.System{Dynamics: []string{"u1"}, Controller: []string{"-x1"}, Trigger: "e1^2 - 1", States: cetc.Box{{-1, 1}}, Heartbeat: 1e-6}, 2)
	_, err := sched.Solve(t.Context(), []sched.Model{staying(1), hasty}, sched.Options{})
	if !errors.Is(err, badinput.Err) || !strings.Contains(err.Error(), "no usable common tick") {
		t.Error(err)
	}
}

func TestALargeModelIsNotUnfoldedPastTheDeadline(t *testing.T) {
	ctx, cancel := context.WithDeadline(t.Context(), time.Unix(0, 0))
	defer cancel()
	large := staying(20_000)
	if r, err := sched.Solve(ctx, copies(large, 2), sched.Options{Method: sched.Refined}); err != nil || r.Verdict != sched.Undecided || r.Tick != 1 || !strings.Contains(r.Reason, "time ran out") {
		t.Errorf("%v, %v", r, err)
	}
	if _, err := sched.NewWaitTrigger(ctx, large, sched.Options{}); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("alone: %v", err)
	}
	if r, err := sched.Solve(ctx, copies(large, 2), sched.Options{}); err != nil || r.Verdict != sched.Schedulable {
		t.Errorf("a reservation needs no states: %v, %v", r, err)
	}
}
