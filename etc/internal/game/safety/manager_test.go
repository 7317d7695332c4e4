package safety

import (
	"errors"
	"runtime"
	"slices"
	"testing"
)

// pinwheel returns the game of loops that each have one region.
func pinwheel(deadlines ...int) Game {
	g := Game{Channels: 1}
	for _, d := range deadlines {
		l := &Loop{Trigger: slices.Repeat([][]int{{0}}, d), Busy: make([]bool, d), Starts: []int{0}}
		for s := 1; s < d; s++ {
			l.Wait = append(l.Wait, s)
		}
		l.Wait = append(l.Wait, None)
		g.Loops = append(g.Loops, l)
	}
	return g
}

// rudd collects garbage whenever its table is full, and Go may run finalizers at any
// time. Under the race detector this test fails if one of rudd's is left in place.
func TestGarbageCollectionChangesNothing(t *testing.T) {
	g, limits := pinwheel(7, 7, 7, 7, 7, 7), Limits{Memory: 1 << 28}
	want, err := Explicit(t.Context(), g, limits)
	if err != nil {
		t.Fatal(err)
	}
	go func() {
		for t.Context().Err() == nil {
			runtime.GC()
		}
	}()
	for range 2 {
		if got, err := Symbolic(t.Context(), g, limits); err != nil || !got.Equal(want) {
			t.Errorf("the sets differ: %v", err)
		}
	}
}

// Each round of this game makes a few dozen nodes, and looks at thousands of states.
func TestWorkThatMakesNoNodesCounts(t *testing.T) {
	if testing.Short() {
		t.Skip("plays hundreds of rounds")
	}
	long := pinwheel(3000)
	for s := range long.Loops[0].Trigger {
		long.Loops[0].Trigger[s] = nil
	}
	if _, err := Refined(t.Context(), long, Limits{Memory: 1 << 28, Work: 150_000}); !errors.Is(err, ErrWork) {
		t.Errorf("refined: %v", err)
	}
	if _, err := Explicit(t.Context(), pinwheel(9, 9, 9, 9), Limits{Memory: 1 << 28, Work: 10}); !errors.Is(err, ErrWork) {
		t.Errorf("explicit: %v", err)
	}
}

// Loops with one state add nothing to the flags, but each adds as many rows to the diagram.
func TestTheExplicitSolverCountsItsDiagram(t *testing.T) {
	g := pinwheel(100, 100, 1, 1, 1)
	if _, err := Explicit(t.Context(), g, Limits{Memory: 1 << 20}); !errors.Is(err, ErrMemory) {
		t.Error(err)
	}
}

func TestAStoppedSolverKeepsEveryWinningState(t *testing.T) {
	g := pinwheel(3, 4, 7, 9)
	winning, err := Explicit(t.Context(), g, Limits{Memory: 1 << 28})
	if err != nil {
		t.Fatal(err)
	}
	for limits, want := range map[Limits]error{{Memory: 1 << 28, Work: 400}: ErrWork, {Memory: 120 * bytesPerNode}: ErrMemory} {
		z, err := Refined(t.Context(), g, limits)
		if closed, _ := Closed(t.Context(), g, z, Limits{Memory: 1 << 28}); !errors.Is(err, want) || closed {
			t.Fatalf("%+v: %v", limits, err)
		}
		for i := range 3 * 4 * 7 * 9 {
			if state := []int{i % 3, i / 3 % 4, i / 12 % 7, i / 84}; winning.Contains(state) && !z.Contains(state) {
				t.Fatalf("%+v: %v was dropped", limits, state)
			}
		}
	}
}
