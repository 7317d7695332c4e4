package petc

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
)

// onOneState fires when the error of state i exceeds sigma times that state.
func onOneState(i int, sigma float64) Trigger {
	q := rows{make(row, 4), make(row, 4), make(row, 4), make(row, 4)}
	q[i][i], q[i][i+2], q[i+2][i], q[i+2][i+2] = 1-sigma*sigma, -1, -1, 1
	return Quadratic(q.matrix())
}

// The first state has no effect on the trigger. All states off its axis have one
// deadline, and those on it count as the origin.
func TestAnUnobservableState(t *testing.T) {
	s := System{A: matrix(row{-1, 1}, row{0, 1}), B: matrix(row{0}, row{1}), K: matrix(row{0, -3}), Period: 0.05, Heartbeat: 1, Trigger: onOneState(1, 0.3)}
	got := outline(checked(t, modelOf(t, s, Options{Depth: 2, NaturalOnly: true})))
	if want := []string{"3,3", "3,3 -3-> 3,3"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAStiffPlantNeverRests(t *testing.T) {
	s := System{A: matrix(row{-1000, 1000}, row{0, -1}), B: matrix(row{0}, row{1}), K: matrix(row{0, -3}), Period: 0.05, Heartbeat: 1, Trigger: RelativeError(0.3)}
	got := must(LAIST(t.Context(), must(NewLoop(s)), 0))
	if confirm(t, got, nil); !got.Exact() {
		t.Error(got)
	}
}

// A double integrator's flow is rational, so the exact deadline is known even on
// a boundary.
func TestAStrategyIsNeverLateByRounding(t *testing.T) {
	s := System{A: matrix(row{0, 1}, row{0, 0}), B: matrix(row{0}, row{1}), K: matrix(row{-1, -2}), Period: 1. / 16, Heartbeat: 1, Trigger: onOneState(0, 0.25)}
	strategy := must(Optimize(t.Context(), modelOf(t, s, Options{NaturalOnly: true}), 1e-3))
	fires := func(v float64, k int64) bool { // from the state (1, v)
		at, speed, one := big.NewRat(k, 16), new(big.Rat).SetFloat64(v), big.NewRat(1, 1)
		halfInput := new(big.Rat).Sub(big.NewRat(-1, 2), speed)
		e := new(big.Rat).Mul(at, halfInput.Add(halfInput.Mul(halfInput, at), speed))
		x := new(big.Rat).Add(one, e)
		return e.Mul(e.Abs(e), big.NewRat(4, 1)).Cmp(x.Abs(x)) > 0
	}
	for v, i := -3.38-2e-14, 0; i < 100; v, i = math.Nextafter(v, 0), i+1 {
		after := must(strategy.After([]float64{1, v}))
		if after > 2 || after == 2 && fires(v, 1) {
			t.Errorf("(1, %v) is sampled after %d checks", v, after)
		}
	}
}

func TestVerifyRefusesAStrategyWithAGap(t *testing.T) {
	for depth := 1; depth <= 2; depth++ {
		s := paperStrategy(t, depth)
		_, err := newStrategy(s.loop, slices.Delete(s.rules, 5, 6), nil).Verify(t.Context(), 0)
		if !errors.Is(err, badinput.Err) || !strings.Contains(err.Error(), "no rule for some states") {
			t.Errorf("depth %d: %v", depth, err)
		}
	}
}

func TestDerivedMatricesAreNotTakenForGiven(t *testing.T) {
	s := lyapunovLoop()
	s.Lyapunov = nil
	var loaded Loop
	if err := json.Unmarshal(must(json.Marshal(must(NewLoop(s)))), &loaded); err != nil {
		t.Fatal(err)
	}
	if got := loaded.System(); got.Lyapunov != nil || got.Dissipation == nil || loaded.Lyapunov() == nil {
		t.Errorf("P = %v, Q = %v", got.Lyapunov, got.Dissipation)
	}
}

func TestZ3OnADeadbeatLoop(t *testing.T) {
	reference.Program(t, "z3")
	s := System{A: matrix(row{0}), B: matrix(row{1}), K: matrix(row{-1}), Period: 1, Heartbeat: 1, Trigger: RelativeError(0.1)}
	if got := outline(modelOf(t, s, Options{Solver: Z3})); !slices.Equal(got, []string{"1", "1 -1-> 1?"}) {
		t.Error(got)
	}
}

func TestTooMuchIsUndecidedAtATimeOut(t *testing.T) {
	s := System{A: matrix(row{0, 1, 0}, row{0, 0, 1}, row{0, 0, 0}), B: matrix(row{0}, row{0}, row{1}), K: matrix(row{-1, -3, -3}),
		Period: 0.001, Heartbeat: 0.5, Trigger: RelativeError(0.3)}
	loop := must(NewLoop(s))
	ctx, cancel := context.WithTimeout(t.Context(), 0)
	defer cancel()
	if _, err := Build(ctx, loop, Options{}); !strings.Contains(fmt.Sprint(err), "time ran out") {
		t.Errorf("the model: %v", err)
	}
	if got := must(SAIST(ctx, loop, 0)); got.Exact() || got.Upper.RatString() != "500" {
		t.Errorf("the SAIST: %v", got)
	}
}

func TestADeepModelFallsBackAtATimeOut(t *testing.T) {
	loop := must(NewLoop(randomLoop(rand.New(rand.NewPCG(6, 6)), 3, 8)))
	ctx := endingAt(t, "regions", context.DeadlineExceeded)
	m := checked(t, must(Build(withDeadline{ctx}, loop, Options{Depth: 3})))
	if m.Depth() != 1 || !m.Exact() || !strings.Contains(strings.Join(m.Warnings(), ""), "before depth 3") {
		t.Errorf("%v\n%q", m, m.Warnings())
	}
}

type withDeadline struct{ context.Context }

func (withDeadline) Deadline() (time.Time, bool) { return time.Now().Add(time.Hour), true }

func TestNilResultsDoNotPanic(t *testing.T) {
	var (
		l *Loop
		m *Model
		s *Strategy
	)
	if l.A() != nil || l.Q(1) != nil || l.System().A != nil || l.Period() != 0 || l.Inputs() != 0 ||
		m.Exact() || m.Depth() != 0 || m.Successors(0, 1) != nil || m.Warnings() != nil || s.Rules() != nil || s.SAIST().Exact() {
		t.Error("a nil result has contents")
	}
	_, deadline := l.Deadline(nil)
	_, locate := m.Locate(nil)
	_, after := s.After(nil)
	_, build := Build(t.Context(), l, Options{})
	_, optimize := Optimize(t.Context(), m, 0)
	for _, err := range []error{deadline, locate, after, build, optimize} {
		if !errors.Is(err, badinput.Err) {
			t.Errorf("got %v", err)
		}
	}
}
