package sched_test

import (
	"encoding/json"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/etcetera-go/etcetera/etc/sched"
	"github.com/etcetera-go/etcetera/internal/suite"
)

// starvedMemory stops most games early, so that Auto falls back on its other proofs.
const starvedMemory = 50_000

func winningSet(r *sched.Result) string {
	var doc struct {
		Scheduler struct{ Winning json.RawMessage }
	}
	_ = json.Unmarshal(must(r.MarshalJSON()), &doc) // it is valid, or must would have panicked
	return r.WinningStates.String() + string(doc.Scheduler.Winning)
}

func TestAllMethodsAgreeWithTheReferee(t *testing.T) {
	seen := map[string]int{}
	for seed := range suite.Trials[uint64](300) {
		n := randomNetwork(seed)
		safe := n.safeMoves()
		want, explicit := n.verdict(safe), n.solve(t, sched.Explicit)
		for i, method := range []sched.Method{sched.Explicit, sched.Symbolic, sched.Refined, sched.Auto, sched.Cyclic, sched.Overload, sched.Auto} {
			if i == 6 {
				n.MemoryLimit = starvedMemory
			}
			r := n.solve(t, method)
			var start play
			for i, region := range r.LosingStart {
				start[i].Region = region
			}
			if r.LosingStart != nil && len(safe[start]) > 0 {
				t.Fatalf("seed %d, %s: the start %v is said to lose", seed, method, r.LosingStart)
			}
			if r.Verdict == sched.Undecided && i > 3 {
				continue
			}
			seen[string(method)+" "+string(r.Verdict)]++
			if method == sched.Overload && strings.Contains(r.Reason, "for good") {
				seen["trapped"]++
			}
			if r.Verdict != want || r.WinningStates != nil && winningSet(r) != winningSet(explicit) {
				t.Fatalf("seed %d, %s: %v\nwant %s, and the winning set of %v", seed, method, r, want, explicit)
			}
			if (r.LosingStart == nil) != (want == sched.Schedulable) {
				t.Fatalf("seed %d, %s: %v has the losing start %v", seed, method, r, r.LosingStart)
			}
		}
		if explicit.Scheduler != nil {
			compareActions(t, seed, n, explicit.Scheduler, safe)
		}
	}
	for _, kind := range []string{"refined schedulable", "refined partly", "refined unschedulable", "cyclic schedulable", "overload unschedulable", "trapped"} {
		if seen[kind] == 0 && suite.Full() {
			t.Errorf("no network was %s: %v", kind, seen)
		}
	}
	t.Log(seen)
}

func compareActions(t *testing.T, seed uint64, n network, s *sched.Scheduler, safe map[play][]int) {
	t.Helper()
	for p, want := range safe {
		actions, err := s.Actions(sched.State{Loops: p[:len(n.tables)]})
		var got []int
		for _, action := range actions {
			got = append(got, maskOf(action))
		}
		fewestFirst := slices.IsSortedFunc(got, func(a, b int) int { return bits.OnesCount(uint(a)) - bits.OnesCount(uint(b)) })
		if slices.Sort(got); !slices.Equal(got, want) || !fewestFirst {
			t.Fatalf("seed %d, state %v: actions %v (%v), want the masks %v", seed, p, actions, err, want)
		}
	}
}

// The opponent lands each sample at random, or in the most urgent region it can.
func TestWalksBreakNoRule(t *testing.T) {
	partial := 0
	for seed := range suite.Trials[uint64](250) {
		n, rng := randomNetwork(seed), rand.New(rand.NewPCG(seed, 2))
		starved := n
		starved.MemoryLimit = starvedMemory
		for _, r := range []*sched.Result{n.solve(t, sched.Refined), n.solve(t, sched.Cyclic), starved.solve(t, sched.Auto)} {
			s := r.Scheduler
			if s != nil && !s.MostPermissive() && r.Verdict != sched.Schedulable {
				partial++
			}
			if s == nil {
				continue
			}
			var loaded sched.Scheduler
			if err := loaded.UnmarshalJSON(must(s.MarshalJSON())); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			for _, start := range n.starts() {
				if must(s.Wins(sched.State{Loops: start[:len(n.tables)]})) {
					n.walk(t, must(s.Start(n.measured(start), sched.Latest())), start, n.mostUrgent)
					n.walk(t, must(loaded.Start(n.measured(start), sched.Random(seed))), start, func(next []play) play { return next[rng.IntN(len(next))] })
				} else if _, err := s.Start(n.measured(start), sched.Latest()); err == nil {
					t.Fatalf("seed %d: the losing start %v was taken", seed, start)
				}
			}
		}
	}
	if partial == 0 && suite.Full() {
		t.Error("no plan for only some starts was tried")
	}
}

func (n network) mostUrgent(next []play) play {
	slack := func(p play) (sum int) {
		for i, table := range n.tables {
			sum += table.Deadlines[p[i].Region]
		}
		return sum
	}
	return slices.MinFunc(next, func(a, b play) int { return slack(a) - slack(b) })
}

func (n network) walk(t *testing.T, st *sched.Stepper, p play, land func([]play) play) {
	t.Helper()
	for tick := 1; tick <= 60; tick++ {
		action := st.Next()
		next := n.move(p, maskOf(action))
		if next == nil {
			t.Fatalf("%+v: at tick %d the action %v breaks a rule in %v", n, tick, action, p)
		}
		p = land(next)
		sampled := must(st.Step(n.measured(p)))
		if state := st.State(); !slices.Equal(sampled, action) || state.Tick != tick || !slices.Equal(state.Loops, p[:len(n.tables)]) || st.Warnings() != nil {
			t.Fatalf("%+v: sampled %v for %v, and is in %v for %v: %v", n, sampled, action, state, p, st.Warnings())
		}
	}
}

// Plants that ignore their models may miss deadlines, but never share a channel.
func TestLawlessPlantsNeverCollide(t *testing.T) {
	warned := 0
	for seed := range suite.Trials[uint64](300) {
		n, rng := randomNetwork(seed), rand.New(rand.NewPCG(seed, 3))
		r := n.solve(t, sched.Auto)
		if r.Verdict != sched.Schedulable {
			continue
		}
		starts := n.starts()
		st, sending := must(r.Scheduler.Start(n.measured(starts[0]), sched.Latest())), map[int]int{}
		for tick := range 100 {
			for range must(st.Step(n.measured(starts[rng.IntN(len(starts))]))) {
				for held := range int(n.Hold) {
					sending[tick+held]++
				}
			}
			if sending[tick] > n.Channels || !must(r.Scheduler.Wins(st.State())) {
				t.Fatalf("seed %d: %d loops send at tick %d, in %v", seed, sending[tick], tick, st.State())
			}
		}
		warned += len(st.Warnings())
	}
	if warned == 0 {
		t.Error("no departure from a model was reported")
	}
}
