package sched_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/progress"
	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sched"
)

func TestWinningStatesAreThoseOfTheOriginalTool(t *testing.T) {
	for _, c := range []struct {
		firsts, seconds int
		methods         []sched.Method
		want            string
	}{
		{1, 1, []sched.Method{sched.Auto, sched.Symbolic, sched.Explicit}, "95744"},
		{2, 1, []sched.Method{sched.Auto, sched.Symbolic}, "44735636"},
		{2, 2, []sched.Method{sched.Auto, sched.Symbolic}, "8852402350"},
	} {
		for _, method := range c.methods {
			if testing.Short() && method != sched.Auto {
				continue
			}
			r := solve(t, paperLoops(c.firsts, c.seconds), sched.Options{Method: method})
			if r.Verdict != sched.Schedulable || r.WinningStates.String() != c.want || !r.Scheduler.MostPermissive() || len(r.Warnings) > 0 {
				t.Errorf("%+v, %s: %v %v", c, method, r, r.Warnings)
			}
		}
	}
}

// Eight copies of the first loop can always take turns, as no deadline is below 11.
// So a state wins just if, for each t, at most t loops are due within t ticks.
func TestACountBeyond64Bits(t *testing.T) {
	const loops = 8
	var waiting [loops + 1]int64 // W states by ticks left, the last for any more
	for deadline := 11; deadline <= 32; deadline++ {
		for left := 1; left < deadline; left++ {
			waiting[min(left, loops)]++
		}
	}
	// count places the remaining loops among the states with t or more ticks left.
	var count func(t, placed, remaining int64) *big.Int
	count = func(t, placed, remaining int64) *big.Int {
		if t == loops {
			return new(big.Int).Exp(big.NewInt(waiting[t]), big.NewInt(remaining), nil)
		}
		sum := new(big.Int)
		for here := int64(0); here <= min(remaining, t-placed); here++ {
			ways := new(big.Int).Exp(big.NewInt(waiting[t]), big.NewInt(here), nil)
			ways.Mul(ways, new(big.Int).Binomial(remaining, here))
			sum.Add(sum, ways.Mul(ways, count(t+1, placed+here, remaining-here)))
		}
		return sum
	}
	want := new(big.Int).Mul(big.NewInt(loops*22), count(1, 0, loops-1)) // one is in any of 22 T states
	want.Add(want, count(1, 0, loops))
	if r := solve(t, paperLoops(loops, 0), sched.Options{}); want.IsUint64() || r.WinningStates.Cmp(want) != 0 {
		t.Errorf("%v\nwant %v winning states", r, want)
	}
}

func TestOverloadedNetworks(t *testing.T) {
	for _, c := range []struct {
		models []sched.Model
		hold   float64
		want   string
	}{
		{paperLoops(3, 3), 0, "need 1.023 channels"}, // 3/11 + 3/4
		{paperLoops(0, 5), 0, "need 1.250 channels"},
		{paperLoops(100, 0), 0, "need 9.091 channels"},
		{paperLoops(1, 2), 0.02, "need 1.182 channels"},
		{[]sched.Model{staying(2), staying(3), staying(50)}, 0, "deadlines of 2, 3, 50 ticks"}, // which use 0.85 of the channel
	} {
		r := solve(t, c.models, sched.Options{Hold: c.hold})
		if r.Verdict != sched.Unschedulable || !strings.Contains(r.Reason, c.want) || r.WinningStates.Sign() != 0 || len(r.LosingStart) != len(c.models) {
			t.Errorf("%v\nwant %q", r, c.want)
		}
	}
	if r := solve(t, paperLoops(0, 4), sched.Options{}); r.Verdict != sched.Schedulable {
		t.Errorf("four loops that need exactly one channel: %v", r)
	}
}

// Loops that check at every other tick have only half the ticks, however idle the rest are.
func TestLoopsThatShareTheirChecksCanOverloadThem(t *testing.T) {
	idle := staying(1000)
	idle.Period = 0.5
	for count, want := range map[int]sched.Verdict{70: sched.Undecided, 71: sched.Unschedulable} {
		r := solve(t, append(copies(staying(70), count), idle), sched.Options{Method: sched.Overload})
		if r.Verdict != want || want == sched.Unschedulable && !strings.Contains(r.Reason, "1.014 channels on average at the checks that they share every 1 s") {
			t.Error(r)
		}
	}
}

func TestLargeNetworksGetReservations(t *testing.T) {
	for _, c := range []struct {
		models []sched.Model
		o      sched.Options
	}{
		{copies(first(0.002, petc.Options{EarlyOnly: true}), 32), sched.Options{}},
		{paperLoops(10, 8), sched.Options{Channels: 3}},
		{paperLoops(40, 0), sched.Options{Channels: 40}},
		{paperLoops(8, 0), sched.Options{MemoryLimit: 100_000}},
	} {
		r := solve(t, c.models, c.o)
		if r.Verdict != sched.Schedulable || r.Method != sched.Reservation || r.Scheduler.MostPermissive() || r.WinningStates != nil {
			t.Errorf("%+v: %v", c.o, r)
		}
	}
}

func TestNoPlanProvesNothing(t *testing.T) {
	// Regions of deadline 1 are left for good at once.
	hasty := &sched.Table{Period: 1, Deadlines: []int{1, 2}, Edges: []sched.Edge{{0, 1, 1}, {1, 1, 1}, {1, 2, 1}}}
	models := []sched.Model{hasty, staying(2)}
	if r := solve(t, models, sched.Options{Method: sched.Cyclic}); r.Verdict != sched.Undecided {
		t.Error(r)
	}
	if r := solve(t, models, sched.Options{}); r.Verdict != sched.Schedulable {
		t.Error(r)
	}
}

func TestAPlanForSomeStartsSettlesAGameThatIsTooLarge(t *testing.T) {
	// Region 2 has time enough, but may be left for region 0, which has not.
	table := staying(2, 12, 12, 20)
	table.Edges = append(table.Edges, sched.Edge{From: 2, After: 10, To: 0})
	r := solve(t, copies(table, 10), sched.Options{MemoryLimit: 2 << 20})
	if r.Verdict != sched.Partly || r.Method != sched.Reservation || r.LosingStart == nil || !strings.Contains(r.Reason, "at least 1,024 of 1,048,576 starts") {
		t.Fatal(r)
	}
	for region, covered := range []bool{false, true, false, true} {
		if _, err := r.Scheduler.Start(slices.Repeat([][]float64{{float64(region)}}, 10), sched.Latest()); (err == nil) != covered {
			t.Errorf("region %d: %v", region, err)
		}
	}
}

func TestLateSamples(t *testing.T) {
	table := staying(2)
	table.Edges = append(table.Edges, sched.Edge{From: 0, After: 3, To: 0})
	// Three loops need every third tick: each has two timely checks for a late one.
	for repay, want := range map[int]sched.Verdict{2: sched.Schedulable, 3: sched.Unschedulable} {
		r := solve(t, copies(table, 3), sched.Options{Late: 1, Repay: repay})
		if r.Verdict != want || strings.Contains(fmt.Sprint(r.Warnings), "the stability of a table cannot be analysed") != (r.Scheduler != nil) {
			t.Errorf("repaid by %d: %v %v", repay, r, r.Warnings)
		}
	}
	if r := solve(t, copies(table, 3), sched.Options{}); r.Verdict != sched.Unschedulable {
		t.Error(r)
	}
}

// chain returns a loop that samples only at its deadlines, and then moves from each
// region to those listed for it.
func chain(deadlines []int, next ...[]int) *sched.Table {
	table := &sched.Table{Period: 1, Deadlines: deadlines}
	for from, regions := range next {
		for _, to := range regions {
			table.Edges = append(table.Edges, sched.Edge{From: from, After: deadlines[from], To: to})
		}
	}
	return table
}

// Loops that sample at one tick are chosen before any of them has landed.
func TestAChoiceCannotDependOnALanding(t *testing.T) {
	// The first loop samples at tick 1, and learns whether it must again at 3 or at 4.
	fork := chain([]int{1, 2, 3, 9}, []int{1, 2}, []int{3}, []int{3}, []int{3})
	// Each of the next two must sample at tick 2, and is then needed at both 3 and 4.
	// Sampled at tick 1 instead, it is needed at just one of them.
	helper := func(gap int) *sched.Table {
		table := chain([]int{2, 1, 1, gap, 9}, []int{1}, []int{2}, []int{4}, []int{4}, []int{4})
		table.Edges = append(table.Edges, sched.Edge{From: 0, After: 1, To: 3})
		return table
	}
	tables := []*sched.Table{fork, helper(2), helper(3)}
	for _, table := range tables { // the last region is calm
		last := len(table.Deadlines) - 1
		for k := 1; k < 9; k++ {
			table.Edges = append(table.Edges, sched.Edge{From: last, After: k, To: last})
		}
	}
	for range tables {
		tables = append(tables[1:], tables[0])
		n := network{tables, sched.Options{Channels: 2}}
		for _, method := range []sched.Method{sched.Explicit, sched.Symbolic, sched.Refined} {
			if must(n.solve(t, method).Scheduler.Wins(sched.State{Loops: make([]sched.LoopState, 3)})) {
				t.Errorf("%s wins by foresight", method)
			}
		}
	}
}

func TestLimitsEndInUndecided(t *testing.T) {
	for _, method := range []sched.Method{sched.Explicit, sched.Symbolic, sched.Refined} {
		r := solve(t, paperLoops(3, 3), sched.Options{Method: method, MemoryLimit: 4 << 20})
		if r.Verdict != sched.Undecided || !strings.Contains(r.Reason, "memory limit of 4 MiB") || r.Scheduler != nil || r.WinningStates != nil {
			t.Errorf("%s: %v", method, r)
		}
		ctx, cancel := context.WithDeadline(t.Context(), time.Now())
		r, err := sched.Solve(ctx, paperLoops(1, 1), sched.Options{Method: method})
		if cancel(); err != nil || r.Verdict != sched.Undecided || !strings.Contains(r.Reason, "time ran out") {
			t.Errorf("%s: %v, %v", method, r, err)
		}
	}
	if testing.Short() {
		return
	}
	// A game that is cut short still knows that five loops cannot all meet a deadline of 4.
	r := solve(t, paperLoops(0, 5), sched.Options{Method: sched.Refined, MemoryLimit: 8 << 20})
	if r.Verdict != sched.Undecided || !slices.Equal(r.LosingStart, make([]int, 5)) {
		t.Error(r)
	}
	if r := solve(t, copies(staying(99), 65), sched.Options{Method: sched.Refined}); r.Verdict != sched.Undecided {
		t.Error(r)
	}
}

func TestCancellingAGameReturnsTheError(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	ctx = progress.With(ctx, func(stage string, _, _ int) {
		if strings.HasSuffix(stage, "round 3") {
			cancel()
		}
	})
	if r, err := sched.Solve(ctx, paperLoops(3, 3), sched.Options{Method: sched.Refined}); !errors.Is(err, context.Canceled) {
		t.Error(r, err)
	}
}

func TestGamesRunSideBySide(t *testing.T) {
	models := paperLoops(2, 2)
	var games sync.WaitGroup
	for range 4 {
		games.Go(func() {
			if r, err := sched.Solve(t.Context(), models, sched.Options{}); err != nil || r.WinningStates.String() != "8852402350" {
				t.Error(r, err)
			}
		})
	}
	games.Wait()
}

func TestCommonTick(t *testing.T) {
	for _, c := range []struct {
		periods []float64
		want    float64
	}{
		{[]float64{0.01}, 0.01}, {[]float64{0.03, 0.01}, 0.01}, {[]float64{0.01, 0.025}, 0.005}, {[]float64{0.29, 0.07}, 0.01},
		{[]float64{0.01, 0.0101}, 0.0001}, {[]float64{0.01, 0.01001}, 0}, {[]float64{1, math.Pi}, 0}, {[]float64{1, 1 + 1e-10}, 0},
		{nil, 0}, {[]float64{0}, 0}, {[]float64{1, math.NaN()}, 0}, {[]float64{1, math.Inf(1)}, 0}, {[]float64{1e-300, 1e300}, 0},
	} {
		if got, err := sched.CommonTick(c.periods...); got != c.want || errors.Is(err, badinput.Err) != (c.want == 0) {
			t.Errorf("%v: %v, %v; want %v", c.periods, got, err, c.want)
		}
	}
}

func TestHoldingTimesRoundUp(t *testing.T) {
	for hold, want := range map[float64]int{0: 1, 1e-9: 1, 0.01: 1, 0.0101: 2, 0.03: 3, 0.07: 7} {
		if s := solve(t, paperLoops(1, 0), sched.Options{Hold: hold}).Scheduler; s.Hold() != want || s.Tick() != 0.01 {
			t.Errorf("%v s: %v", hold, s)
		}
	}
}

func TestBadInput(t *testing.T) {
	one := []sched.Model{staying(3)}
	for _, c := range []struct {
		models []sched.Model
		o      sched.Options
		want   string
	}{
		{nil, sched.Options{}, "1 to 1024 loops"},
		{copies(staying(3), 1025), sched.Options{}, "1 to 1024 loops"},
		{[]sched.Model{nil}, sched.Options{}, "loop 1 is a <nil>"},
		{[]sched.Model{(*petc.Model)(nil)}, sched.Options{}, "no traffic model"},
		{[]sched.Model{&petc.Model{}}, sched.Options{}, "no traffic model"},
		{[]sched.Model{(*cetc.Model)(nil)}, sched.Options{}, "no traffic model"},
		{[]sched.Model{&cetc.Model{}}, sched.Options{}, "no traffic model"},
		{[]sched.Model{(*sched.Table)(nil)}, sched.Options{}, "no regions"},
		{[]sched.Model{&sched.Table{Deadlines: []int{1}}}, sched.Options{}, "period"},
		{[]sched.Model{staying(3), staying(0)}, sched.Options{}, "loop 2: the table's deadlines"},
		{[]sched.Model{&sched.Table{1, []int{1}, []sched.Edge{{0, 1, 1}}}}, sched.Options{}, "cannot have an edge"},
		{[]sched.Model{staying(3), &sched.Table{Period: math.Sqrt2, Deadlines: []int{1}}}, sched.Options{}, "no usable common tick"},
		{one, sched.Options{Tick: 0.3}, "whole ticks"},
		{one, sched.Options{Tick: 1e-6, Method: sched.Refined}, "over 2000000 states"},
		{[]sched.Model{staying(2000)}, sched.Options{Tick: 1e-6}, "give a longer tick"},
		{one, sched.Options{Each: &sched.PerLoop{Holds: []float64{1, 1}}}, "1 loop, but 2 holding times"},
		{one, sched.Options{Each: &sched.PerLoop{Phases: []float64{0, 0}}}, "1 loop, but 2 phases"},
		{one, sched.Options{Each: &sched.PerLoop{Holds: []float64{0}}}, "holding time of loop 1"},
		{one, sched.Options{Hold: 1, Each: &sched.PerLoop{Holds: []float64{1}}}, "not both"},
		{one, sched.Options{Stagger: true, Each: &sched.PerLoop{Phases: []float64{0}}}, "not both"},
		{one, sched.Options{Each: &sched.PerLoop{Phases: []float64{math.NaN()}}}, "from 0 up"},
		{one, sched.Options{Each: &sched.PerLoop{Phases: []float64{1}}}, "less than its checking period"},
		{one, sched.Options{Each: &sched.PerLoop{Phases: []float64{1 / math.Pi}}}, "no usable common tick"},
		{one, sched.Options{Tick: 0.5, Each: &sched.PerLoop{Phases: []float64{0.25}}}, "no whole number of ticks"},
		{one, sched.Options{Tick: math.NaN()}, "tick"},
		{one, sched.Options{Hold: math.Inf(1)}, "holding time"},
		{one, sched.Options{Hold: 1e300}, "holding time"},
		{one, sched.Options{Channels: -1}, "channels"},
		{one, sched.Options{Late: math.MaxInt, Repay: 2}, "no budget"},
		{one, sched.Options{Repay: 2}, "no late checks"},
		{one, sched.Options{MemoryLimit: -1}, "memory"},
		{one, sched.Options{Method: "bdd"}, "refined"},
	} {
		if _, err := sched.Solve(t.Context(), c.models, c.o); !errors.Is(err, badinput.Err) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: %v; want %q", c.o, err, c.want)
		}
	}
}

func TestZeroValuesDoNotPanic(t *testing.T) {
	for _, s := range []*sched.Scheduler{nil, {}} {
		_, errWins := s.Wins(sched.State{})
		_, errActions := s.Actions(sched.State{})
		_, errStart := s.Start(nil, sched.Policy{})
		_, errSave := s.MarshalJSON()
		for _, err := range []error{errWins, errActions, errStart, errSave, s.WriteC(nil, "a"), s.WriteGo(nil, "a")} {
			if !errors.Is(err, badinput.Err) {
				t.Error(err)
			}
		}
		if got := fmt.Sprint(s, s.Models(), s.Tick(), s.Hold(), s.Channels(), s.MostPermissive(), s.Warnings(), s.Holds(), s.Phases(), s.Trial(9), s.WaitTrigger(0)); got != "no scheduler [] 0 0 0 false [] [] [] [] no wait-trigger model" {
			t.Error(got)
		}
	}
	for _, w := range []*sched.WaitTrigger{nil, {}} {
		if got := fmt.Sprint(w.States(), w.Starts(), w.Wait(0), w.Trigger(0), w.Name(0), w.Output(0)); got != "[] [] -1 []" {
			t.Error(got)
		}
	}
	for _, st := range []*sched.Stepper{nil, {}} {
		st.Lose(0)
		if _, err := st.Step(nil); err == nil || st.Next() != nil || st.Warnings() != nil || st.State().Loops != nil {
			t.Error(err)
		}
	}
	for _, r := range []*sched.Result{nil, {}} {
		if _, err := r.MarshalJSON(); err == nil || r.String() != "no result" {
			t.Error(r, err)
		}
	}
}
