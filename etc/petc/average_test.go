package petc

import (
	"bytes"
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

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/internal/suite"
)

// simulatedTimes returns the inter-sample times of a run of the check's
// simulator, under a strategy if there is one. It ends early at a close call.
func simulatedTimes(l *Loop, strategy *Strategy, x []float64, steps int) []int {
	s, depth := newSimulator(l, l.kmax), 1
	if strategy != nil {
		depth = longestWord(strategy.regions)
	}
	var times []int
	for x = s.scaled(x); len(times) < steps; {
		word := s.word(x, depth)
		if word == nil {
			break
		}
		k := word[0]
		if strategy != nil {
			k = strategy.rules[slices.IndexFunc(strategy.rules, func(r Rule) bool { return slices.Equal(r.Word, word) })].After
		}
		times, x = append(times, k), s.after(x, k)
	}
	return times
}

func average(times []int) float64 {
	sum := 0
	for _, k := range times {
		sum += k
	}
	return float64(sum) / float64(len(times))
}

func float(r *big.Rat) float64 {
	f, _ := r.Float64()
	return f
}

// confirm tests a result against simulation: its cycle replays, and no long run
// averages beyond its outer bound.
func confirm(t *testing.T, a *Average, strategy *Strategy) {
	t.Helper()
	inner := a.Upper
	if a.Largest {
		inner = a.Lower
	}
	if a.Cycle != nil {
		want := a.Cycle
		if a.Attracting {
			want = slices.Repeat(want, 5)
		}
		if got := simulatedTimes(a.Loop, strategy, a.State, len(want)); !slices.Equal(got, want) || math.Abs(average(got)-float(inner)) > 1e-12 {
			t.Errorf("%v\nreplays as %v", a, got)
		}
	}
	random := rand.New(rand.NewPCG(1, 1))
	for range 4 {
		const transient, steps = 500, 3000
		times := simulatedTimes(a.Loop, strategy, randomMatrix(random, 1, a.Loop.Dim()).RawRowView(0), steps)
		if len(times) < steps {
			continue
		}
		// A run that stops within a cycle is off by part of that cycle.
		mean, slack := average(times[transient:]), 0.005*float64(a.Loop.kmax)
		if !a.Largest && mean < float(a.Lower)-slack || a.Largest && mean > float(a.Upper)+slack {
			t.Errorf("%v\nbut a run averages %v", a, mean)
		}
	}
	if a.Lower.Cmp(a.Upper) > 0 {
		t.Errorf("the bounds cross: %v", a)
	}
}

func TestPublishedSAIST(t *testing.T) {
	got := must(SAIST(t.Context(), must(NewLoop(lyapunovLoop())), 0))
	if confirm(t, got, nil); !got.Exact() || got.Lower.RatString() != "7/3" || !slices.Equal(got.Cycle, []int{8, 1, 1, 1, 1, 2}) || got.Attracting {
		t.Errorf("the paper's example: %v", got)
	}
	for sigma, want := range map[float64]string{0.2: "74/27", 0.3: "24/7", 0.4: "5", 0.5: "6"} {
		s := firstLoop()
		s.K, s.Period, s.Heartbeat, s.Trigger = matrix(row{0, -5}), 0.05, 1, RelativeError(sigma)
		got := must(SAIST(t.Context(), must(NewLoop(s)), 0))
		if confirm(t, got, nil); !got.Exact() || got.Lower.RatString() != want {
			t.Errorf("sigma = %v: want %s, got %v", sigma, want, got)
		}
	}
}

func TestLongCyclesAreProved(t *testing.T) {
	for _, s := range []System{firstLoop(), secondLoop()} {
		for _, find := range []func(context.Context, *Loop, Budget) (*Average, error){SAIST, LAIST} {
			got := must(find(t.Context(), must(NewLoop(s)), 0))
			if confirm(t, got, nil); !got.Exact() || len(got.Cycle) < 64 {
				t.Errorf("%v", got)
			}
		}
	}
}

func TestAveragesOfRandomLoops(t *testing.T) {
	for n := 1; n <= 4; n++ {
		for seed := range suite.Trials[uint64](8) {
			t.Run(fmt.Sprintf("n=%d/seed=%d", n, seed), func(t *testing.T) {
				m := modelOf(t, randomLoop(rand.New(rand.NewPCG(seed, 9)), n, 8), Options{EarlyOnly: true})
				const budget = 0.01
				least, most := must(SAIST(t.Context(), m.loop, budget)), must(LAIST(t.Context(), m.loop, budget))
				confirm(t, least, nil)
				confirm(t, most, nil)
				if least.Lower.Cmp(most.Upper) > 0 || !least.Exact() && !strings.Contains(fmt.Sprint(least.Warnings), "ran out") {
					t.Errorf("%v %q\n%v", least, least.Warnings, most)
				}
				strategy := must(Optimize(t.Context(), m, budget))
				confirm(t, strategy.SAIST(), strategy)
			})
		}
	}
}

// A rotation has no invariant line, and a second, slower state must not hide it.
func TestAnOrbitInAPlane(t *testing.T) {
	s := System{A: matrix(row{0, -3, 0}, row{3, 0, 0}, row{0, 0, -0.5}), B: mat.NewDense(3, 1, nil), K: mat.NewDense(1, 3, nil),
		Period: 0.02, Heartbeat: 0.2, Trigger: RelativeError(0.2)}
	got := must(SAIST(t.Context(), must(NewLoop(s)), 0))
	// 2·sin(3·0.02·k/2) first exceeds 0.2 at k = 4.
	if confirm(t, got, nil); !got.Exact() || !slices.Equal(got.Cycle, []int{4}) || !got.Attracting {
		t.Error(got)
	}
}

func TestRunsThatReachTheOriginAverageTheHeartbeat(t *testing.T) {
	s := System{A: mat.NewDense(2, 2, nil), B: identity(2), K: matrix(row{-2, 0}, row{0, -1}), Period: 0.5, Heartbeat: 1.5, Trigger: RelativeError(0.1)}
	loop := must(NewLoop(s))
	if got := must(SAIST(t.Context(), loop, 0)); !got.Exact() || got.Lower.RatString() != "1" {
		t.Error(got)
	}
	if got := must(LAIST(t.Context(), loop, 0)); got.Upper.RatString() != "3" {
		t.Error(got)
	}
}

func TestBoundsWhenWorkIsCutShort(t *testing.T) {
	loop := must(NewLoop(firstLoop()))
	exact := must(SAIST(t.Context(), loop, 0))
	for why, got := range map[string]*Average{
		"the budget ran out": must(SAIST(t.Context(), loop, 1e-5)),
		"time ran out":       must(SAIST(endingAt(t, "edges", context.DeadlineExceeded), loop, 0)),
	} {
		if got.Exact() || got.Lower.Cmp(exact.Lower) > 0 || got.Upper.Cmp(exact.Upper) < 0 || !strings.Contains(fmt.Sprint(got.Warnings), why) {
			t.Errorf("%s: %v %q", why, got, got.Warnings)
		}
	}
	if _, err := SAIST(endingAt(t, "edges", context.Canceled), loop, 0); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
	if _, err := SAIST(t.Context(), loop, -1); !errors.Is(err, badinput.Err) {
		t.Errorf("a negative budget: %v", err)
	}
}

func TestOptionsThatStopAtTheSAIST(t *testing.T) {
	cheapest := func(m *Model) string {
		return slices.MinFunc(must(solveSamplingGame(t.Context(), m, Sampling{})), func(a, b Rule) int { return a.Value.Cmp(b.Value) }).Value.RatString()
	}
	smart := checked(t, modelOf(t, lyapunovLoop(), Options{Depth: 100, NaturalOnly: true, RefineCycle: true}))
	if got := cheapest(smart); got != "7/3" || !smart.Exact() || len(smart.regions) > 1000 {
		t.Errorf("the cheapest cycle has the mean %s in %v", got, smart)
	}
	checked(t, modelOf(t, lyapunovLoop(), Options{Depth: 4, RefineCycle: true}))

	s := firstLoop()
	s.K, s.Period, s.Heartbeat, s.Trigger = matrix(row{0, -5}), 0.05, 1, RelativeError(0.5)
	uniform := checked(t, modelOf(t, s, Options{Depth: 100, NaturalOnly: true, StopAtSAIST: true}))
	shallower := modelOf(t, s, Options{Depth: uniform.Depth() - 1, NaturalOnly: true})
	if cheapest(uniform) != "6" || cheapest(shallower) == "6" {
		t.Errorf("the means are %s at depth %d, and %s before", cheapest(uniform), uniform.Depth(), cheapest(shallower))
	}
}

func paperStrategy(t testing.TB, depth int) *Strategy {
	return must(Optimize(t.Context(), modelOf(t, lyapunovLoop(), Options{Depth: depth, EarlyOnly: true}), 0))
}

func TestThePapersStrategy(t *testing.T) {
	s := paperStrategy(t, 1)
	var got []string
	for _, rule := range s.Rules() {
		got = append(got, fmt.Sprintf("%d:%s", rule.After, rule.Value.RatString()))
	}
	if want := "1:1 2:1 3:1 4:1 5:1 5:5 6:5 7:5 8:5 5:5 5:5"; strings.Join(got, " ") != want {
		t.Errorf("times and values %v, want %s", got, want)
	}
	if confirm(t, s.SAIST(), s); !s.SAIST().Exact() || s.SAIST().Lower.RatString() != "5" {
		t.Error(s)
	}
}

func TestDeeperStrategiesBeatThePaper(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for depth := 2; depth <= 4; depth++ {
		s := paperStrategy(t, depth)
		if confirm(t, s.SAIST(), s); !s.SAIST().Exact() || float(s.SAIST().Lower) < 5.7 {
			t.Errorf("depth %d: %v", depth, s)
		}
		for range 100 {
			x := []float64{random.NormFloat64(), random.NormFloat64()}
			if after := must(s.After(x)); after > must(s.loop.Deadline(x)) || after != simulatedTimes(s.loop, s, x, 1)[0] {
				t.Fatalf("depth %d: %v is sampled after %d checks", depth, x, after)
			}
		}
	}
}

func TestStrategiesLoadBackWhole(t *testing.T) {
	for _, data := range [][]byte{must(json.Marshal(paperStrategy(t, 2))), released(t, "strategy.json")} {
		var s Strategy
		if err := json.Unmarshal(data, &s); err != nil {
			t.Fatal(err)
		}
		if again := must(s.Verify(t.Context(), 0)); !again.Exact() || again.Lower.Cmp(s.SAIST().Lower) != 0 {
			t.Errorf("saved as %v, verified as %v", s.SAIST(), again)
		}
		again, old := digests.ReplaceAll(must(json.Marshal(&s)), nil), digests.ReplaceAll(bytes.TrimSpace(data), nil)
		if !bytes.HasPrefix(again, old[:len(old)-1]) || s.Stability().Verdict() != Stable { // a missing verdict is added at the end
			t.Errorf("%v is saved differently the second time", &s)
		}
	}
	for _, change := range [][2]string{{`"after":1`, `"after":2`}, {`"lower":"5"`, `"lower":"1e999999999"`}, {`"value":"1"`, `"value":"1/0"`}, {`"cycle":[5]`, `"cycle":[50]`}} {
		data := strings.Replace(string(released(t, "strategy.json")), change[0], change[1], 1)
		if err := new(Strategy).UnmarshalJSON([]byte(data)); !errors.Is(err, badinput.Err) {
			t.Errorf("%s: %v", change[1], err)
		}
	}
}

func FuzzStrategy(f *testing.F) {
	f.Add(released(f, "strategy.json"))
	f.Fuzz(func(t *testing.T, data []byte) {
		var s Strategy
		if err := s.UnmarshalJSON(data); err != nil {
			if !errors.Is(err, badinput.Err) {
				t.Fatalf("not reported as bad input: %v", err)
			}
			return
		}
		x := slices.Repeat([]float64{1}, s.Loop().Dim())
		if after, err := s.After(x); err == nil && after > must(s.Loop().Deadline(x)) {
			t.Fatalf("%v samples past the deadline", &s)
		}
		_, _ = s.Verify(t.Context(), 1e-6) // may fail on a wrong strategy, but not panic
	})
}
