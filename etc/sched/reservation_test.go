package sched_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/paper"
	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sched"
	"github.com/etcetera-go/etcetera/internal/suite"
)

// randomBus returns tables with their own periods, holding times and least times, on a tick of
// 1 s, and up to some number of loops for each channel.
func randomBus(seed uint64, loops, deadline int) network {
	rng := rand.New(rand.NewPCG(seed, 7))
	n := network{Options: sched.Options{Tick: 1, Channels: 1 + rng.IntN(5)/3, Stagger: seed%3 == 0, Each: &sched.PerLoop{}}}
	for range n.Channels * (2 + rng.IntN(loops-1)) {
		table, least := &sched.Table{Period: float64([]int{1, 2, 3, 4, 6}[rng.IntN(5)])}, 1+rng.IntN(6)/4
		for range 1 + rng.IntN(3) {
			table.Deadlines = append(table.Deadlines, 2+deadline/4+rng.IntN(deadline))
		}
		for from, deadline := range table.Deadlines {
			for k := least; k <= deadline; k++ {
				for range 1 + rng.IntN(2) {
					table.Edges = append(table.Edges, sched.Edge{From: from, After: k, To: rng.IntN(len(table.Deadlines))})
				}
			}
		}
		if n.tables, n.Each.Holds = append(n.tables, table), append(n.Each.Holds, float64(1+rng.IntN(5)/2)); seed%3 == 1 {
			n.Each.Phases = append(n.Each.Phases, float64(rng.IntN(int(table.Period))))
		}
	}
	return n
}

// An opponent picks one of the regions in which a loop's sample may land at a tick, given the
// tick of each loop's deadline.
type opponent func(table *sched.Table, regions []int, tick int, deadlines []int) int

func urgent(table *sched.Table, regions []int, _ int, _ []int) int {
	return slices.MinFunc(regions, func(a, b int) int { return table.Deadlines[a] - table.Deadlines[b] })
}

// crowding makes deadlines fall together.
func crowding(table *sched.Table, regions []int, tick int, deadlines []int) int {
	near := func(region int) (count int) {
		for _, other := range deadlines {
			if gap := other - tick - table.Deadlines[region]*int(table.Period); -2 <= gap && gap <= 2 {
				count++
			}
		}
		return count
	}
	return slices.MaxFunc(regions, func(a, b int) int { return near(a) - near(b) })
}

// umpire runs a scheduler against an opponent, by the rules of the manual and straight from the
// tables. It returns the states of each tick.
func (n network) umpire(t *testing.T, s *sched.Scheduler, land opponent, ticks int) (states [][][]float64) {
	t.Helper()
	count := len(n.tables)
	regions, last, free, deadlines, x := make([]int, count), make([]int, count), make([]int, count), make([]int, count), make([][]float64, count)
	arrive := func(i, tick int, choices []int) {
		regions[i], last[i] = land(n.tables[i], choices, tick, deadlines), tick
		x[i], deadlines[i] = []float64{float64(regions[i])}, tick+n.tables[i].Deadlines[regions[i]]*int(n.tables[i].Period)
	}
	for i, phase := range s.Phases() {
		if arrive(i, int(phase), []int{0, 1, 2}[:len(n.tables[i].Deadlines)]); phase > 0 {
			x[i] = []float64{0} // the scheduler cannot know it yet
		}
		if phase >= n.tables[i].Period || !n.Stagger && n.Each.Phases != nil && phase != n.Each.Phases[i] {
			t.Fatalf("loop %d has the phase %v", i, phase)
		}
	}
	st := must(s.Start(x, sched.Random(1)))
	for tick := 1; tick <= ticks; tick++ {
		states = append(states, slices.Clone(x))
		due, sending := st.Next(), 0
		if actions := must(s.Actions(st.State())); !slices.ContainsFunc(actions, func(a []int) bool { return slices.Equal(a, due) }) {
			t.Fatalf("%v: at tick %d it takes %v, but offers %v", s, tick, due, actions)
		}
		for i, table := range n.tables {
			if slices.Contains(due, i) {
				var next []int
				for _, e := range table.Edges {
					if e.From == regions[i] && e.After*int(table.Period) == tick-last[i] {
						next = append(next, e.To)
					}
				}
				if next == nil || tick < free[i] {
					t.Fatalf("%v: loop %d may not sample at tick %d", s, i, tick)
				}
				arrive(i, tick, next)
				free[i] = tick + int(n.Each.Holds[i])
			}
			if tick < free[i] {
				sending++
			}
			if tick >= deadlines[i] || sending > n.Channels {
				t.Fatalf("%v: loop %d is late or collides at tick %d", s, i, tick)
			}
		}
		if must(st.Step(x)); st.Warnings() != nil {
			t.Fatal(st.Warnings())
		}
	}
	return states
}

func reload(t *testing.T, s *sched.Scheduler) *sched.Scheduler {
	t.Helper()
	var loaded sched.Scheduler
	if err := loaded.UnmarshalJSON(must(s.MarshalJSON())); err != nil || loaded.String() != s.String() || !slices.Equal(loaded.Phases(), s.Phases()) {
		t.Fatalf("%v came back as %v: %v", s, &loaded, err)
	}
	return &loaded
}

// proof names what a reservation scheduler rests on.
func proof(s *sched.Scheduler) string {
	if strings.Contains(string(must(s.MarshalJSON())), `"plan"`) {
		return "a plan"
	}
	return "counting"
}

func TestOpponentsBreakNoReservation(t *testing.T) {
	seen := map[string]int{}
	for seed := range suite.Trials[uint64](120) {
		n, rng := randomBus(seed, 6, 12), rand.New(rand.NewPCG(seed, 8))
		for _, method := range []sched.Method{sched.Reservation, sched.Cyclic}[:1+seed%2] {
			s := n.solve(t, method).Scheduler
			if s == nil {
				continue
			}
			seen[fmt.Sprint(method, " by ", proof(s), ", with phases: ", slices.Max(s.Phases()) > 0)]++
			n.umpire(t, s, urgent, 300)
			n.umpire(t, s, crowding, 300)
			n.umpire(t, reload(t, s), func(_ *sched.Table, regions []int, _ int, _ []int) int { return regions[rng.IntN(len(regions))] }, 300)
		}
	}
	if t.Log(seen); len(seen) < 6 && suite.Full() {
		t.Error("some kind of scheduler was not tried")
	}
}

// The game is the oracle: it must win wherever a reservation does, and lose wherever an overload
// is claimed, at the phases that are given or at any.
func TestGamesWithPhasesAgreeWithTheOtherMethods(t *testing.T) {
	seen := map[sched.Verdict]int{}
	for seed := range suite.Trials[uint64](80) {
		n := randomBus(seed, 3, 2)
		if len(n.tables) > 4 {
			continue
		}
		reserved, load, rng := n.solve(t, sched.Reservation), n.solve(t, sched.Overload), rand.New(rand.NewPCG(seed, 9))
		if n.Stagger {
			if auto := n.solve(t, sched.Auto); auto.Verdict == sched.Unschedulable && auto.Method != sched.Overload {
				t.Fatalf("seed %d: only some phases were tried for %v", seed, auto)
			}
			n.Stagger, n.Each.Phases = false, reserved.Phases
			for i := 0; i < len(n.tables) && reserved.Scheduler == nil; i++ {
				n.Each.Phases[i] = float64(rng.IntN(int(n.tables[i].Period)))
			}
		}
		game := n.solve(t, sched.Refined)
		if reserved.Verdict == sched.Schedulable && game.Verdict != sched.Schedulable || load.Verdict == sched.Unschedulable && game.Scheduler != nil {
			t.Fatalf("seed %d: %v\n%v\n%v", seed, game, reserved, load)
		}
		if seen[game.Verdict]++; game.Verdict == sched.Schedulable {
			n.umpire(t, reload(t, game.Scheduler), crowding, 100)
		}
	}
	if t.Log(seen); min(seen[sched.Schedulable], seen[sched.Unschedulable]) == 0 && suite.Full() {
		t.Error("some verdict was not tried")
	}
}

func TestExportsOfRandomBuses(t *testing.T) {
	if testing.Short() {
		t.Skip("compiles programs")
	}
	for method, size := range map[sched.Method][2]int{sched.Reservation: {6, 12}, sched.Cyclic: {4, 12}, sched.Refined: {2, 3}} {
		t.Run(string(method), func(t *testing.T) {
			if method != sched.Reservation {
				suite.OnlyInFull(t, "compiles four programs")
			}
			tried := map[string]bool{}
			for seed := range uint64(60) {
				n := randomBus(seed, size[0], size[1])
				r := n.solve(t, method)
				phased := slices.Max(r.Phases) > 0
				if r.Verdict != sched.Schedulable || !phased && method != sched.Reservation {
					continue
				}
				if kind := fmt.Sprint(proof(r.Scheduler), " on ", n.Channels, ", with phases: ", phased); !tried[kind] {
					tried[kind] = true
					t.Run(kind, func(t *testing.T) {
						if !phased || n.Channels == 1 {
							suite.OnlyInFull(t, "compiles two programs")
						}
						checkExports(t, record(r.Scheduler, sched.Random(1), n.umpire(t, r.Scheduler, crowding, 600)))
					})
				}
			}
			if len(tried) < 2 {
				t.Errorf("only %v was tried", tried)
			}
		})
	}
}

func TestTheTickSuitsTheHoldingTime(t *testing.T) {
	loops := copies(&sched.Table{Period: 0.01, Deadlines: []int{1}, Edges: []sched.Edge{{After: 1}}}, 2)
	for _, c := range []struct {
		o    sched.Options
		want float64
	}{
		{sched.Options{Hold: 0.00025}, 0.01}, // no finer tick helps checks that fall together
		{sched.Options{Stagger: true}, 0.01},
		{sched.Options{Stagger: true, Hold: 0.00025}, 0.00025},
		{sched.Options{Stagger: true, Hold: 0.0003}, 0.0001},
		{sched.Options{Stagger: true, Hold: 0.015}, 0.005},
		{sched.Options{Stagger: true, Hold: 0.085}, 0.005},
		{sched.Options{Stagger: true, Hold: 111 / 500e3}, 0.01 / 45},
		{sched.Options{Stagger: true, Hold: 1e-12}, 0.01 / 2000},
		{sched.Options{Stagger: true, Each: &sched.PerLoop{Holds: []float64{0.001, 0.0015}}}, 0.0005},
		{sched.Options{Each: &sched.PerLoop{Phases: []float64{0, 0.00975}}}, 0.00025},
	} {
		if got := must(sched.Tick(loops, c.o)); math.Abs(got/c.want-1) > 1e-12 {
			t.Errorf("%+v, %+v: %v s, want %v", c.o, c.o.Each, got, c.want)
		}
	}
}

func TestAVerdictSaysWhatStaggeringWouldDo(t *testing.T) {
	for _, c := range []struct {
		models []sched.Model
		hold   float64
		want   string
	}{
		{copies(staying(1), 2), 0.25, "(--stagger) every start wins"},
		{copies(staying(1), 5), 0.25, ""}, // 125% at any phases
		{copies(staying(17), 2), 8.5, "(--stagger) every start wins"},
		{copies(staying(41), 2), 20.49, "might change that"},
		{copies(staying(1), 2), 0, ""}, // a sample takes a whole check
		{[]sched.Model{staying(1), &sched.Table{Period: 1.5, Deadlines: []int{1}, Edges: []sched.Edge{{After: 1}}}}, 0.5, "might change that"},
	} {
		r := solve(t, c.models, sched.Options{Hold: c.hold})
		if r.Verdict != sched.Unschedulable || !strings.Contains(r.Reason, c.want) || strings.Contains(r.Reason, "stagger") != (c.want != "") {
			t.Errorf("%v\nwant %q", r, c.want)
		}
	}
}

func TestStaggeringIsNeverWorse(t *testing.T) {
	// No reservation serves the region of deadline 1, which the game sees is left at once.
	hasty := &sched.Table{Period: 1, Deadlines: []int{1, 2}, Edges: []sched.Edge{{0, 1, 1}, {1, 1, 1}, {1, 2, 1}}}
	if r := solve(t, []sched.Model{hasty, staying(2)}, sched.Options{Stagger: true, Hold: 0.75}); r.Verdict != sched.Schedulable || !r.Scheduler.MostPermissive() {
		t.Error(r)
	}
}

func TestARoundedHoldProvesNothingAboutFreePhases(t *testing.T) {
	for _, c := range []struct {
		deadline int
		hold     float64
		method   sched.Method
		want     sched.Verdict
	}{
		{17, 8.5, sched.Auto, sched.Schedulable},
		{41, 20.49, sched.Overload, sched.Undecided}, // the phases 0 and 0.5 would do
		{41, 20.49, sched.Refined, sched.Undecided},
		{41, 20.51, sched.Auto, sched.Unschedulable},
	} {
		if r := solve(t, copies(staying(c.deadline), 2), sched.Options{Stagger: true, Hold: c.hold, Method: c.method}); r.Verdict != c.want {
			t.Errorf("hold %v: %v", c.hold, r)
		}
	}
}

func TestStaggeringLeavesTheTickOfLoopsWithNoChecks(t *testing.T) {
	watched := paper.First(0.01)
	watched.Period = 0
	loops := copies(linearModel(watched, petc.Options{}), 40)
	if plain, free := must(sched.Tick(loops, sched.Options{Hold: 0.0005})), must(sched.Tick(loops, sched.Options{Hold: 0.0005, Stagger: true})); free != plain {
		t.Errorf("%v s, want %v", free, plain)
	}
}

func TestPhasesAndStartsThatLose(t *testing.T) {
	// Each loop stays where it starts, and six need more than the bus if they start in the first region.
	n := network{slices.Repeat([]*sched.Table{staying(1, 2)}, 6), sched.Options{Hold: 0.25, Stagger: true}}
	r := n.solve(t, sched.Auto)
	if r.Scheduler == nil || r.Verdict == sched.Schedulable || slices.Max(r.Phases) == 0 {
		t.Fatal(r)
	}
	s, x := reload(t, r.Scheduler), slices.Repeat([][]float64{{1}}, 6)
	for i := range x {
		hasty := slices.Clone(x)
		hasty[i] = []float64{0}
		if _, err := s.Start(hasty, sched.Latest()); err == nil {
			t.Errorf("loop %d may start in a region that is not covered", i)
		}
	}
	if n.Stagger, n.Each = false, (&sched.PerLoop{Phases: r.Phases}); n.solve(t, sched.Refined).Verdict != sched.Undecided || n.solve(t, sched.Auto).Scheduler == nil {
		t.Error("a game that cannot see the first samples gives up a start that wins")
	}
	t.Run("exported", func(t *testing.T) {
		suite.OnlyInFull(t, "compiles two programs")
		checkExports(t, record(s, sched.Latest(), slices.Repeat([][][]float64{x}, 50)))
	})
}

func TestTheLoadOfLoopsThatStayPut(t *testing.T) {
	// The first is sampled every 4 s whoever decides, and the second needs every 2 s only at first.
	settling := &sched.Table{Period: 1, Deadlines: []int{2, 8}}
	for k := 1; k <= 8; k++ {
		settling.Edges = append(settling.Edges, sched.Edge{From: 0, After: k, To: 1}, sched.Edge{From: 1, After: k, To: 1})
	}
	r := solve(t, []sched.Model{staying(4), settling}, sched.Options{Channels: 2, Each: &sched.PerLoop{Holds: []float64{1, 0.5}}})
	for name, c := range map[string]struct {
		got  *sched.Usage
		want sched.Usage
	}{
		"periodic":  {r.Load.Periodic, sched.Usage{Rate: 1.0/4 + 1.0/2, Share: (1.0/4 + 0.5/2) / 2}},
		"triggered": {r.Load.Triggered, sched.Usage{Rate: 1.0/4 + 1.0/8, Share: (1.0/4 + 0.5/8) / 2}},
		"scheduled": {r.Load.Scheduled, sched.Usage{Rate: 1.0/4 + 1.0/8, Share: (1.0/4 + 0.5/8) / 2}},
	} {
		if math.Abs(c.got.Rate/c.want.Rate-1) > 0.01 || math.Abs(c.got.Share/c.want.Share-1) > 0.01 {
			t.Errorf("%s: %+v, want %+v", name, c.got, c.want)
		}
	}
}

// The trigger takes a sample every 0.55 s or so, where the deadlines for η = 0 are 0.2 s apart.
func TestTheLoadOfADynamicTriggerIsNotThatOfItsDeadlines(t *testing.T) {
	const g = "0.1*x'*[0.5 0.25; 0.25 1.5]*x - 2*x'*[0.25 -1; 1 -4]*e"
	dynamic := paper.First(0)
	dynamic.Heartbeat, dynamic.Trigger = 2, petc.Dynamic("eta + "+g+" <= 0", "-0.432*eta + "+g, nil)
	load := solve(t, copies(linearModel(dynamic, petc.Options{}), 2), sched.Options{Method: sched.Reservation}).Load
	if math.Abs(load.Triggered.Rate*0.55/2-1) > 0.25 || load.Scheduled.Rate < 2*load.Triggered.Rate {
		t.Error(load)
	}
}

func TestAReservationThatEndsAsAPlanSaysWhy(t *testing.T) {
	delayed := paper.Linear([]float64{0, 1, -1, -0.3}, []float64{0, 1}, []float64{-2, -2}, 0.02, 0.1)
	delayed.Delay, delayed.Trigger = 0.03, petc.When("norm(e)^2 > 0.04*norm(x)^2 + 0.001", nil)
	r := solve(t, []sched.Model{linearModel(delayed, petc.Options{})}, sched.Options{Method: sched.Reservation})
	if r.Method != sched.Cyclic || !strings.Contains(fmt.Sprint(r.Warnings), "loses its trigger's saving") {
		t.Error(r, r.Warnings)
	}
}

func TestALostSampleIsFollowedByAnUrgentOne(t *testing.T) {
	jumpy := staying(2, 6)
	jumpy.Edges = append(jumpy.Edges, sched.Edge{From: 1, After: 6, To: 0})
	for _, method := range []sched.Method{sched.Refined, sched.Reservation} {
		st, ticks := must(solve(t, []sched.Model{jumpy}, sched.Options{Method: method}).Scheduler.Start([][]float64{{1}}, sched.Latest())), []int{}
		for tick := 1; tick <= 8; tick++ {
			if st.Lose(0); len(must(st.Step(make([][]float64, 1)))) > 0 {
				ticks = append(ticks, tick)
			}
		}
		if w := st.Warnings(); !slices.Equal(ticks, []int{6, 8}) || len(w) != 1 || !strings.Contains(w[0], "lost a sample") {
			t.Errorf("%s: %v, %v", method, ticks, w)
		}
	}
}

func TestDamagedReservationsAreRefused(t *testing.T) {
	save := func(o sched.Options, models ...sched.Model) string {
		o.Method = sched.Reservation
		return string(must(solve(t, models, o).Scheduler.MarshalJSON()))
	}
	staggered, planned := save(sched.Options{Stagger: true, Hold: 0.5}, copies(staying(1), 2)...), save(sched.Options{}, staying(2), staying(4), staying(4))
	for _, c := range []struct{ text, old, new, want string }{
		{staggered, `"phases":[0,0.5]`, `"phases":[0.5,0.5]`, "can take every time"},
		{staggered, `"phases":[0,0.5]`, `"phases":[0]`, "1 phase"},
		{staggered, `"each":{"phases":[0,0.5]}`, `"stagger":true`, "cannot"},
		{staggered, `"hold":0.5`, `"hold":0.6`, "can take every time"},
		{staggered, `"after":1`, `"after":2`, "cannot be sampled in time"},
		{staggered, `"reservation":{}`, `"reservation":{"fixed":[1]}`, "no plan to follow"},
		{staggered, `"reservation":{}`, `"reservation":{"fixed":[2]}`, "from 0 to 1"},
		{planned, `"reservation":{"plan"`, `"reservation":{"idea"`, "can take every time"},
		{planned, `[[2,4],`, `[[4,2],`, "rising order"},
		{planned, `[[2,4],`, `[[1,3],`, "2 channels"},
		{planned, `"deadlines":[2]`, `"deadlines":[1]`, "after 2 ticks"},
	} {
		err := json.Unmarshal([]byte(strings.Replace(c.text, c.old, c.new, 1)), new(sched.Scheduler))
		if !errors.Is(err, badinput.Err) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s for %s: %v\n%s", c.new, c.old, err, c.text)
		}
	}
}

func TestStatesOfAReservationScheduler(t *testing.T) {
	s := solve(t, copies(staying(2, 3), 2), sched.Options{Method: sched.Reservation}).Scheduler
	start := []sched.LoopState{{Region: 0}, {Region: 1}}
	if actions := must(s.Actions(sched.State{Loops: start})); len(actions) != 1 || len(actions[0]) > 0 {
		t.Errorf("at the start it does %v", actions)
	}
	for booked, want := range map[[2]int]bool{{7, 8}: true, {7, 7}: false, {8, 7}: false} {
		if must(s.Wins(sched.State{Tick: 5, Loops: start, Booked: booked[:]})) != want {
			t.Errorf("the bookings %v do not give %v", booked, want)
		}
	}
	for _, state := range []sched.State{{Tick: 5, Loops: start}, {Loops: start, Booked: []int{1}}, {Loops: []sched.LoopState{{Region: 2}, {}}}, {Loops: start[:1]}} {
		if _, err := s.Wins(state); !errors.Is(err, badinput.Err) {
			t.Errorf("%+v: %v", state, err)
		}
	}
	if w := s.WaitTrigger(1); len(w.States()) != 5 {
		t.Error(w)
	}
}

func TestNonlinearLoopsAreReservedWithoutEdges(t *testing.T) {
	if testing.Short() {
		t.Skip("builds the paper's nonlinear model")
	}
	models := slices.Concat(copies(paperGrid(), 3), copies(first(0.01, petc.Options{}), 2))
	r := solve(t, models, sched.Options{Hold: 0.0001, Stagger: true})
	if r.Method != sched.Reservation || !strings.Contains(fmt.Sprint(r.Warnings), "only while they are inside") || r.Load.Scheduled == nil {
		t.Fatal(r, r.Warnings)
	}
	s := reload(t, r.Scheduler)
	states, _ := run(t, s, [][]float64{{1, 1}, {-1.9, 1.9}, {0.1, -1}, {1, 1}, {1, -1}}, sched.Latest(), 3000)
	t.Run("exported", func(t *testing.T) {
		suite.OnlyInFull(t, "compiles two programs")
		checkExports(t, record(s, sched.Latest(), states))
	})
}
