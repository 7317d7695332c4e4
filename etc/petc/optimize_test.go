package petc

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/internal/suite"
)

// keepsItsRate simulates a strategy, and tests the rate that it claims.
func keepsItsRate(t *testing.T, s *Strategy) {
	t.Helper()
	r, rate, random := newReplica(s.loop, s.loop.kmax), s.Stability().RateLower, rand.New(rand.NewPCG(7, 7))
	for range 5 {
		x, level := mat.VecDenseCopyOf(randomMatrix(random, r.Dim(), 1).ColView(0)), 0.0
		for range 400 {
			x.ScaleVec(1/x.Norm(2), x)
			k := must(s.After(x.RawVector().Data))
			x = r.after(x, k)
			if level += math.Log(x.Norm(2)) + rate*r.period*float64(k); level > 5 { // above log c for these loops
				t.Fatalf("a run is slower than is claimed for the %v", s)
			}
		}
	}
}

func TestNoStrategyIsWorseThanItsTrigger(t *testing.T) {
	early := 0
	for seed := range 4 * suite.Trials[uint64](6) {
		loop := stabilised(rand.New(rand.NewPCG(seed, 14)), 2+int(seed%4)/3, 8)
		own := must(SAIST(t.Context(), loop, 0.02))
		s := must(Optimize(t.Context(), must(Build(t.Context(), loop, Options{Depth: 4 - int(seed%4), EarlyOnly: true})), 0.02))
		if keepsItsRate(t, s); own.Stability.Verdict() != Unstable && s.SAIST().Upper.Cmp(own.Lower) < 0 ||
			own.Stability.Verdict() == Stable && s.Stability().Verdict() != Stable {
			t.Errorf("seed %d: %v\nwhere the trigger has\n%v", seed, s, own)
		}
		if s.earlyRules() > 0 {
			early++
		}
	}
	if early < 3 && suite.Full() {
		t.Errorf("only %d strategies sample early", early)
	}
}

func TestAStableStrategyBeatsAnUnstableTrigger(t *testing.T) {
	loop := must(onInput(0.7))
	s := must(Optimize(t.Context(), must(Build(t.Context(), loop, Options{EarlyOnly: true})), 0.1))
	if keepsItsRate(t, s); must(Glance(t.Context(), loop)).Verdict() != Unstable || s.Stability().Verdict() != Stable {
		t.Error(s, s.Warnings())
	}
}

func TestAStrategyMeetsItsLeastRate(t *testing.T) {
	// Sampled at every check the loop decays at nearly 2/s, and under its trigger more slowly.
	system := System{A: matrix(row{0, 1}, row{0, 0}), B: matrix(row{0}, row{1}), K: matrix(row{-8, -4}), Period: 0.02, Heartbeat: 0.6, Trigger: RelativeError(0.9)}
	m := modelOf(t, system, Options{})
	free, bound := must(Optimize(t.Context(), m, 0.1)), must(OptimizeAtRate(t.Context(), m, 0.1, 1.7))
	if keepsItsRate(t, bound); free.Stability().RateUpper > 1.7 || bound.Stability().RateLower <= 1.7 || float(bound.SAIST().Lower) < 2 {
		t.Errorf("with no least rate: %v\nfor 1.7/s: %v", free, bound)
	}
	for _, rate := range []float64{100, -1, math.NaN()} {
		if _, err := OptimizeAtRate(t.Context(), m, 0, rate); !errors.Is(err, badinput.Err) {
			t.Errorf("for %v/s: %v", rate, err)
		}
	}
}
