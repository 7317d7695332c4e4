package sched_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sched"
)

// run steps linear plants, or the paper's nonlinear one, under a scheduler. It fails
// if a trigger fires unanswered, a loop samples between its checks, or transmissions
// collide. It returns each tick's states and samples, from time 0.
func run(t *testing.T, s *sched.Scheduler, x0 [][]float64, policy sched.Policy, ticks int) (states [][][]float64, samples [][]int) {
	t.Helper()
	st, held, since := must(s.Start(x0, policy)), slices.Clone(x0), make([]int, len(x0))
	states, samples = append(states, x0), append(samples, nil)
	flows := make([][]*mat.Dense, len(x0)) // after 1, 2, … ticks
	for i, phase := range s.Phases() {
		since[i] = -int(math.Round(phase / s.Tick()))
	}
	for tick := 1; tick <= ticks; tick++ {
		x, next := make([][]float64, len(x0)), st.Next()
		for i, model := range s.Models() {
			linear, isLinear := model.(*petc.Model)
			if !isLinear {
				x[i] = paperFlow(states[tick-1][i], held[i], s.Tick())
				if floats.Distance(x[i], held[i], 2) >= 0.01 || float64(since[i]+1)*s.Tick() > 0.021 {
					t.Fatalf("the trigger of loop %d fires by tick %d", i, tick)
				}
				if since[i]++; slices.Contains(next, i) {
					held[i], since[i] = x[i], 0
				}
				continue
			}
			loop := linear.Loop()
			if since[i]++; since[i] <= 0 { // before its phase
				x[i] = held[i]
				continue
			} else if since[i] > len(flows[i]) {
				flows[i] = append(flows[i], must(loop.Flow(float64(since[i])*s.Tick())))
			}
			var moved mat.VecDense
			moved.MulVec(flows[i][since[i]-1], mat.NewVecDense(len(held[i]), held[i]))
			x[i] = moved.RawVector().Data
			check := int(math.Round(loop.Period() / s.Tick()))
			switch onCheck := since[i]%check == 0; {
			case slices.Contains(next, i) && !onCheck:
				t.Fatalf("loop %d samples at tick %d, between its checks", i, tick)
			case slices.Contains(next, i):
				held[i], since[i] = x[i], 0
			case onCheck && loop.Fires(since[i]/check, x[i], held[i]):
				t.Fatalf("the trigger of loop %d fires unanswered at tick %d", i, tick)
			}
		}
		states, samples = append(states, x), append(samples, must(st.Step(x)))
		if sending := slices.Concat(samples[max(len(samples)-s.Hold(), 0):]...); len(sending) > s.Channels() || st.Warnings() != nil {
			t.Fatalf("at tick %d the loops %v send: %v", tick, sending, st.Warnings())
		}
	}
	return states, samples
}

func TestRealPlantsMeetTheirDeadlinesAndConverge(t *testing.T) {
	x0 := [][]float64{{1, 1}, {1, -1}, {-2, 0.5}}
	for _, c := range []struct {
		name   string
		models []sched.Model
		o      sched.Options
	}{
		{"the paper", paperLoops(2, 1), sched.Options{}},
		{"a plan", paperLoops(2, 1), sched.Options{Method: sched.Cyclic, Hold: 0.02}},
		{"reservations", paperLoops(2, 1), sched.Options{Method: sched.Reservation, Hold: 0.02}},
		{"staggered", paperLoops(1, 2), sched.Options{Stagger: true, Hold: 0.005}},
		{"a game with phases", paperLoops(1, 2), sched.Options{Method: sched.Refined, Each: &sched.PerLoop{Phases: []float64{0.005, 0, 0.005}}}},
		{"two channels", paperLoops(1, 2), sched.Options{Channels: 2, Hold: 0.02}},
		{"periods and depths", []sched.Model{first(0.02, petc.Options{Depth: 2}), first(0.025, petc.Options{}), second(0.01, petc.Options{Depth: 3})}, sched.Options{}},
	} {
		s := solve(t, c.models, c.o).Scheduler
		for _, policy := range []sched.Policy{sched.Latest(), sched.Random(7)} {
			states, _ := run(t, s, x0, policy, int(8/s.Tick()))
			if end := slices.Concat(states[len(states)-1]...); floats.Norm(end, 2) > 0.3 {
				t.Errorf("%s: the states end at %v", c.name, end)
			}
		}
	}
}

func TestALoneLoopSamplesWhenItsTriggerFires(t *testing.T) {
	model := first(0.01, petc.Options{})
	states, samples := run(t, solve(t, []sched.Model{model}, sched.Options{}).Scheduler, [][]float64{{1, 1}}, sched.Latest(), 300)
	for tick := 0; tick < 250; {
		next := tick + must(model.Loop().Deadline(states[tick][0]))
		if got := slices.Concat(samples[tick+1 : next+1]...); len(got) != 1 || len(samples[next]) != 1 {
			t.Fatalf("from tick %d to its deadline the samples are %v", tick, samples[tick+1:next+1])
		}
		tick = next
	}
}

func TestALoopAtRestIsNoSurprise(t *testing.T) {
	run(t, solve(t, paperLoops(1, 1), sched.Options{}).Scheduler, [][]float64{{0, 0}, {1, -1}}, sched.Latest(), 200)
}

func TestRandomRunsFollowTheirSeed(t *testing.T) {
	s, x0 := solve(t, paperLoops(1, 1), sched.Options{}).Scheduler, [][]float64{{1, 1}, {1, -1}}
	samples := func(seed uint64) [][]int {
		_, samples := run(t, s, x0, sched.Random(seed), 50)
		return samples
	}
	if a, again, b := samples(1), samples(1), samples(2); !slices.EqualFunc(a, again, slices.Equal) || slices.EqualFunc(a, b, slices.Equal) {
		t.Errorf("seed 1: %v\nagain: %v\nseed 2: %v", a, again, b)
	}
}

func TestAnUnforeseenRegionIsFollowedIfItWins(t *testing.T) {
	s := solve(t, []sched.Model{staying(1, 2, 4), staying(2)}, sched.Options{}).Scheduler
	for region, want := range map[int]struct {
		region  int
		warning string
	}{1: {1, "could follow"}, 0: {2, "not guaranteed"}} {
		st := must(s.Start([][]float64{{2}, {0}}, sched.Latest()))
		for !slices.Contains(must(st.Step([][]float64{{float64(region)}, {0}})), 0) {
		}
		if w := st.Warnings(); st.State().Loops[0].Region != want.region || len(w) != 1 || !strings.Contains(w[0], want.warning) {
			t.Errorf("region %d: %v, %v", region, st.State(), w)
		}
	}
}

func TestBadStatesChangeNothing(t *testing.T) {
	s, good := solve(t, paperLoops(1, 1), sched.Options{}).Scheduler, [][]float64{{1, 1}, {1, -1}}
	st := must(s.Start(good, sched.Latest()))
	for len(st.Next()) == 0 {
		must(st.Step(make([][]float64, 2)))
	}
	before := st.State()
	for _, x := range [][][]float64{nil, {{1, 1}}, {{1}, {1}}, {nil, nil}, {{math.NaN(), 0}, {math.Inf(1), 0}}} {
		_, errStart := s.Start(x, sched.Latest())
		_, errStep := st.Step(x)
		if after := st.State(); !errors.Is(errStart, badinput.Err) || !errors.Is(errStep, badinput.Err) || after.Tick != before.Tick || !slices.Equal(after.Loops, before.Loops) {
			t.Errorf("%v: %v; %v; %v", x, errStart, errStep, after)
		}
	}
	for _, state := range []sched.State{{}, {Tick: -1, Loops: before.Loops}, {Loops: []sched.LoopState{{Elapsed: 11}, {}}}} {
		if _, err := s.Actions(state); !errors.Is(err, badinput.Err) {
			t.Errorf("%v: %v", state, err)
		}
	}
}

func TestAStartAtRestSaysWhatItCountsAs(t *testing.T) {
	// The region with the shorter deadline is a dead end.
	table := &sched.Table{Period: 0.01, Deadlines: []int{1, 5}, Edges: []sched.Edge{{From: 1, After: 5, To: 1}}}
	s := solve(t, []sched.Model{first(0.01, petc.Options{EarlyOnly: true}), table}, sched.Options{}).Scheduler
	if _, err := s.Start([][]float64{{0, 0}, {0}}, sched.Latest()); err == nil || !strings.Contains(err.Error(), "loop 1 is at rest") {
		t.Error(err)
	}
}
