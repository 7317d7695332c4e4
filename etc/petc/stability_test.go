package petc

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/internal/suite"
)

var (
	anyEarly = Sampling{Early: true}
	oneLate  = Sampling{Late: 1, Repay: 2}
)

// coarseLoop is the first loop with a check every 0.05 s.
func coarseLoop(trigger Trigger) (*Loop, error) {
	s := firstLoop()
	s.Period, s.Heartbeat, s.Trigger = 0.05, 2, trigger
	return NewLoop(s)
}

func onState(sigma float64) (*Loop, error) { return coarseLoop(RelativeError(sigma)) }

// onInput samples when ‖Ke‖ > σ‖Kx‖.
func onInput(sigma float64) (*Loop, error) {
	var gram, q mat.Dense
	gram.Mul(firstLoop().K.T(), firstLoop().K)
	q.Kronecker(matrix(row{1 - sigma*sigma, -1}, row{-1, 1}), &gram)
	return coarseLoop(Quadratic(&q))
}

func TestRatesReachKnownValues(t *testing.T) {
	for want, sampling := range map[float64]Sampling{0.804: {}, 0.552: anyEarly, 0.546: oneLate} {
		s := must(Certify(t.Context(), must(onState(0.2425)), sampling, Aim{}))
		if withstands(t, s); s.RateLower < want || s.RateUpper > 1.03*want {
			t.Errorf("want %v/s or a little more:\n%v", want, s)
		}
	}
}

func TestEarlySamplesCanMakeAStableLoopDiverge(t *testing.T) {
	loop := must(onInput(0.5))
	own, hasty := must(Certify(t.Context(), loop, Sampling{}, Aim{Gap: 0.02})), must(Certify(t.Context(), loop, anyEarly, Aim{Gap: 0.02}))
	withstands(t, own)
	withstands(t, hasty)
	// The times 40, ten 1s, 2, 3 and 5 multiply one state by -1.585989, in 3 s.
	if known := -math.Log(1.585989) / 3; own.RateLower < 0.95 || hasty.Verdict() != Unstable || hasty.RateLower > known {
		t.Errorf("%v\n%v", own, hasty)
	}
}

func TestStabilityIsNotMonotoneInSigma(t *testing.T) {
	for sigma, want := range map[float64]Verdict{0.98: Stable, 0.99: Unstable, 0.998: Stable} {
		s := must(Certify(t.Context(), must(onState(sigma)), Sampling{}, Aim{Gap: 1}))
		if withstands(t, s); s.Verdict() != want {
			t.Errorf("σ = %v: %v", sigma, s)
		}
	}
}

func TestNoRunOfARandomLoopBreaksItsBounds(t *testing.T) {
	verdicts, broken := map[Verdict]int{}, 0
	for seed := range 6 * suite.Trials[uint64](5) {
		loop := stabilised(rand.New(rand.NewPCG(seed, 12)), []int{2, 3, 2, 1, 2, 4}[seed%6], 8)
		for _, sampling := range []Sampling{{}, anyEarly, oneLate} {
			t.Run(fmt.Sprintf("seed=%d/%v", seed, sampling), func(t *testing.T) {
				s := must(Certify(t.Context(), loop, sampling, Aim{Gap: 0.02, Budget: 0.02}))
				verdicts[s.Verdict()]++
				// The adversary must be strong enough to matter.
				if withstands(t, s); s.Verdict() == Stable && newReplica(loop, loop.kmax+1).excess(sampling, 1.1*s.RateUpper) > overshoot {
					broken++
				}
			})
		}
	}
	if suite.Full() && (verdicts[Unstable] < 5 || verdicts[Stable] < 30 || verdicts[Undecided] > 6 || 3*broken < 2*verdicts[Stable]) {
		t.Errorf("the verdicts are %v, and the adversary broke %d rates that were a tenth too high", verdicts, broken)
	}
}

func TestAwkwardLoopsGetSoundVerdicts(t *testing.T) {
	for n := 1; n <= 3; n++ {
		for name, system := range awkwardLoops(rand.New(rand.NewPCG(1, uint64(n))), n) {
			loop := must(NewLoop(system))
			s := must(Certify(t.Context(), loop, anyEarly, Aim{Gap: 0.1, Budget: 0.01, Cost: true}))
			// Sampling at every check is one of the runs.
			if rate := -math.Log(spectralRadius(loop.dynamics.Flow(1))) / system.Period; s.RateLower > min(s.RateUpper, rate+1e-9*math.Abs(rate)) {
				t.Errorf("%s, %d states: %v, but one run decays at %v/s", name, n, s, rate)
			}
			if err := new(Stability).UnmarshalJSON(must(s.MarshalJSON())); err != nil {
				t.Errorf("%s, %d states: %v", name, n, err)
			}
		}
	}
}

func TestAClockAndAPlanHaveTheRateOfTheirProduct(t *testing.T) {
	loop := must(onState(0.3))
	r := newReplica(loop, 12)
	for _, plan := range [][]int{{3}, {12}, {2, 5, 9}} {
		turn, seconds := identity(2), 0.0
		for _, k := range plan {
			turn.Mul(r.flows[k-1], mat.DenseCopyOf(turn))
			seconds += 0.05 * float64(k)
		}
		want := -math.Log(spectralRadius(turn)) / seconds
		results := []*Stability{must(Certify(t.Context(), loop, Sampling{Plan: plan}, Aim{}))}
		if len(plan) == 1 {
			results = append(results, must(Certify(t.Context(), must(loop.clocked(seconds)), Sampling{}, Aim{})))
		}
		for _, s := range results {
			if s.RateLower > want || s.RateLower < want-0.01*math.Abs(want) || math.Abs(s.RateUpper-want) > 1e-6 {
				t.Errorf("%v: want %v/s:\n%v", plan, want, s)
			}
		}
	}
}

func TestDeadbeatLoopsAreStable(t *testing.T) {
	for _, s := range []System{
		{A: matrix(row{0}), B: identity(1), K: matrix(row{-2})},
		{A: mat.NewDense(2, 2, nil), B: identity(2), K: scaled(-2, identity(2))},
		{A: mat.NewDense(3, 3, nil), B: identity(3), K: scaled(-2, identity(3))},
		{A: mat.NewDense(2, 2, nil), B: identity(2), K: matrix(row{-2, 0}, row{0, -1})},
		{A: matrix(row{0, 1}, row{0, 0}), B: matrix(row{0}, row{1}), K: matrix(row{-4, -3})},
		{A: matrix(row{0, 1, 0}, row{0, 0, 1}, row{0, 0, 0}), B: matrix(row{0}, row{0}, row{1}), K: matrix(row{-8, -8, -11.0 / 3})},
	} {
		for heartbeat, trigger := range map[float64]Trigger{0: Clock(), 1: RelativeError(0.01)} {
			s.Period, s.Heartbeat, s.Trigger = 0.5, heartbeat, trigger
			for _, aim := range []Aim{{Gap: 1}, glance} {
				if got := must(Certify(t.Context(), must(NewLoop(s)), Sampling{}, aim)); got.Verdict() != Stable {
					t.Errorf("K = %v: %v", mat.Formatted(s.K, mat.FormatMATLAB()), got)
				}
			}
		}
	}
}

func TestNeutralModesAreNamed(t *testing.T) {
	for want, s := range map[string]System{
		"consensus": {A: mat.NewDense(3, 3, nil), B: identity(3), K: matrix(row{-1, 1, 0}, row{1, -2, 1}, row{0, 1, -1})},
		"2 rad/s":   {A: matrix(row{0, 2, 0}, row{-2, 0, 0}, row{0, 0, 0}), B: matrix(row{0}, row{0}, row{1}), K: matrix(row{0, 0, -1})},
	} {
		s.Period, s.Heartbeat, s.Trigger = 0.05, 0.3, RelativeError(0.2)
		got := must(Certify(t.Context(), must(NewLoop(s)), Sampling{}, Aim{Budget: 0.01}))
		if got.Verdict() != Undecided || !strings.Contains(got.Headline(), "neutral") || !strings.Contains(fmt.Sprint(got.Warnings), want) ||
			want == "consensus" && (got.RateUpper != 0 || !floats.EqualApprox(got.Neutral, row{1, 1, 1}, 1e-12)) {
			t.Errorf("%s: %v %q", want, got, got.Warnings)
		}
	}
}

func TestNoRunCostsMoreThanTheBound(t *testing.T) {
	for seed := range 2 * suite.Trials[uint64](3) {
		random := rand.New(rand.NewPCG(seed, 13))
		system := stabilised(random, 2+int(seed%2), 6).System()
		system.Trigger = RelativeError(0.15)
		loop := must(NewLoop(system))
		s := must(Certify(t.Context(), loop, Sampling{}, Aim{Gap: 0.1, Budget: 0.05, Cost: true}))
		if s.Verdict() != Stable {
			continue
		}
		r, holds, worst := newReplica(loop, loop.kmax), loop.holdCosts(loop.kmax), 0.0
		var weight mat.Dense
		weight.Mul(system.K.T(), system.K)
		weight.Add(&weight, identity(loop.Dim()))
		continuous := must(solveLyapunov(loop.closedLoop(), &weight))
		for range 40 {
			x, cost := mat.VecDenseCopyOf(randomMatrix(random, loop.Dim(), 1).ColView(0)), 0.0
			for floor := mat.Inner(x, continuous, x); x.Norm(2) > 1e-4; {
				k := r.deadline(x)
				cost += mat.Inner(x, holds[k-1].Dense(), x) / floor
				x = r.after(x, k)
			}
			worst = max(worst, cost)
		}
		if worst > s.CostUpper || s.CostUpper > float64(loop.Dim()-1)*1.1*worst {
			t.Errorf("seed %d: the dearest run costs %v times continuous feedback:\n%v", seed, worst, s)
		}
	}
}

func TestSafeSamplesAreStableAndKeepTheDeadlines(t *testing.T) {
	if s := must(SafeSamples(t.Context(), must(onState(0.3)), anyEarly, Aim{Gap: 1})); !s.Sampling.Early || s.Verdict() != Stable {
		t.Errorf("where all early samples are safe: %v", s)
	}
	s := must(SafeSamples(t.Context(), must(onInput(0.5)), anyEarly, Aim{Gap: 1, Budget: 0.1}))
	allowed := 0
	for _, c := range s.Sampling.Choices {
		if allowed += len(c.After) - 1; slices.Max(c.After) != c.Word[0] {
			t.Errorf("the deadline %d has the times %v", c.Word[0], c.After)
		}
	}
	if withstands(t, s); s.Verdict() != Stable || allowed < 100 {
		t.Errorf("with %d early samples: %v", allowed, s)
	}
}

func TestAVerdictIsSoundWhenTimeRunsOut(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 0)
	defer cancel()
	s, err := Certify(ctx, must(onInput(0.5)), anyEarly, Aim{Cost: true})
	if err != nil || s.Verdict() != Undecided || !strings.Contains(fmt.Sprint(s.Warnings), "time ran out") {
		t.Errorf("%v, %v", s, err)
	}
	ctx, cancel = context.WithCancel(t.Context())
	cancel()
	if _, err := Certify(ctx, must(onInput(0.5)), anyEarly, Aim{}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

func TestBadQuestionsAboutStability(t *testing.T) {
	loop := must(onState(0.3))
	for _, sampling := range []Sampling{
		{Late: -1}, {Late: math.MaxInt}, {Repay: 2}, {Early: true, Plan: []int{1}}, {Plan: []int{0}},
		{Choices: []Choice{{Word: []int{3}}}}, {Choices: []Choice{{Word: []int{3}, After: []int{2, 1}}}}, {Choices: []Choice{{After: []int{1}}}},
	} {
		if _, err := Certify(t.Context(), loop, sampling, Aim{}); !errors.Is(err, badinput.Err) {
			t.Errorf("%+v: %v", sampling, err)
		}
	}
	for _, aim := range []Aim{{Rate: -1}, {Rate: math.NaN()}, {Gap: 2}, {Budget: -1}} {
		if _, err := Certify(t.Context(), loop, Sampling{}, aim); !errors.Is(err, badinput.Err) {
			t.Errorf("%+v: %v", aim, err)
		}
	}
	if _, err := Certify(t.Context(), nil, Sampling{}, Aim{}); !errors.Is(err, badinput.Err) {
		t.Errorf("no loop: %v", err)
	}
}
