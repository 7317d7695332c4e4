package sched_test

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
	"github.com/etcetera-go/etcetera/etc/sched"
)

func TestResultsLoadBackWhole(t *testing.T) {
	for _, r := range []*sched.Result{
		solve(t, paperLoops(2, 1), sched.Options{Late: 1, Hold: 0.02}),
		solve(t, paperLoops(2, 1), sched.Options{Method: sched.Cyclic}),
		solve(t, paperLoops(3, 3), sched.Options{}),
		solve(t, paperLoops(3, 3), sched.Options{Stagger: true, Hold: 0.003}),
		solve(t, copies(twoRegions(), 3), sched.Options{}),
	} {
		data := must(r.MarshalJSON())
		var loaded sched.Result
		if err := loaded.UnmarshalJSON(data); err != nil {
			t.Fatal(err)
		}
		if !bytes.Equal(must(loaded.MarshalJSON()), data) || loaded.String() != r.String() || !slices.Equal(loaded.Scheduler.Warnings(), r.Scheduler.Warnings()) {
			t.Errorf("%v\ncame back as\n%v", r, &loaded)
		}
	}
}

func TestFormat1Loads(t *testing.T) {
	read := func(name string) []byte {
		return must(os.ReadFile(filepath.Join(reference.Root(t), "testdata", "format1", name)))
	}
	var s sched.Scheduler
	if err := s.UnmarshalJSON(read("scheduler.json")); err != nil || !s.MostPermissive() || len(s.Models()) != 3 {
		t.Errorf("%v: %v", &s, err)
	}
	if err := s.UnmarshalJSON(read("reservation.json")); err != nil || !slices.Equal(s.Phases(), []float64{0, 0.004, 0.006, 0.006}) || !slices.Equal(s.Holds(), []int{2, 1, 1, 1}) {
		t.Errorf("%v: %v", &s, err)
	}
	var r sched.Result
	if err := r.UnmarshalJSON(read("schedule.json")); err != nil || r.Verdict != sched.Schedulable || r.Method != sched.Cyclic || r.Scheduler == nil {
		t.Errorf("%v: %v", &r, err)
	}
}

func smallSchedulers(t testing.TB) (game, plan string) {
	save := func(method sched.Method) string {
		return string(must(solve(t, copies(twoRegions(), 2), sched.Options{Method: method}).Scheduler.MarshalJSON()))
	}
	return save(sched.Refined), save(sched.Cyclic)
}

func TestDamagedSchedulersAreRefused(t *testing.T) {
	game, plan := smallSchedulers(t)
	for _, c := range []struct{ text, old, new, want string }{
		{game, `"format":1`, `"format":2`, "update etcetera"},
		{game, `"scheduler"`, `"petc"`, "kind"},
		{game, `"tick":0.01,`, ``, `no "tick"`},
		{game, `"loops":[0,0]`, `"loops":[0,1]`, "does not exist"},
		{game, `"loops":[0,0]`, `"loops":[0,0,0]`, "2 layers, not 3"},
		{game, `"table"`, `"tabel"`, "must have one of"},
		{game, `"winning"`, `"losing"`, "either"},
		{game, `"deadlines":[2,3]`, `"deadlines":[3,3]`, "each of 6 states"},
		{game, `"deadlines":[2,3]`, `"deadlines":[3,2]`, "does not solve"},
		{game, `[0,-1]`, `[0,0]`, "does not solve"},
		{game, `[0,-1]`, `[0,7]`, "children"},
		{plan, `[[2],[1]]`, `[[2],[2]]`, "2 channels"},
		{plan, `"length":2`, `"length":4`, "after 4 ticks"},
		{plan, `[[2],[1]]`, `[[2],[]]`, "needs samples"},
		{plan, `{"from":1,"after":2,"to":1},`, ``, "no region of loop 1"},
	} {
		var s sched.Scheduler
		err := s.UnmarshalJSON([]byte(strings.Replace(c.text, c.old, c.new, 1)))
		if !errors.Is(err, badinput.Err) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s for %s: %v\n%s", c.new, c.old, err, c.text)
		}
	}
}

func TestAResultMustAgreeWithItsScheduler(t *testing.T) {
	partly := string(must(solve(t, copies(staying(1, 3), 2), sched.Options{}).MarshalJSON()))
	for _, edits := range [][]string{
		{`"partly"`, `"schedulable"`},
		{`"partly"`, `"schedulable"`, `"losing_start":[0,0],`, ``},
		{`"losing_start":[0,0]`, `"losing_start":[1,1]`},
		{`"losing_start":[0,0]`, `"losing_start":[0,2]`},
		{`"losing_start":[0,0]`, `"losing_start":[0,-1]`},
		{`"losing_start":[0,0]`, `"losing_start":[0]`},
	} {
		if err := new(sched.Result).UnmarshalJSON([]byte(strings.NewReplacer(edits...).Replace(partly))); !errors.Is(err, badinput.Err) {
			t.Errorf("%q: %v", edits, err)
		}
	}
	if err := new(sched.Result).UnmarshalJSON([]byte(partly)); err != nil {
		t.Error(err)
	}
}

func TestNothingLoadsIntoNil(t *testing.T) {
	r := solve(t, copies(twoRegions(), 2), sched.Options{})
	if (*sched.Result)(nil).UnmarshalJSON(must(r.MarshalJSON())) == nil || (*sched.Scheduler)(nil).UnmarshalJSON(must(r.Scheduler.MarshalJSON())) == nil {
		t.Error("there was no error")
	}
}

// Whatever loads must run without a panic or a collision.
func FuzzScheduler(f *testing.F) {
	game, plan := smallSchedulers(f)
	f.Add([]byte(game))
	f.Add([]byte(plan))
	for seed := range uint64(6) {
		f.Add(must(randomBus(seed, 2, 4).solve(f, sched.Reservation).MarshalJSON()))
	}
	f.Add(must(solve(f, copies(twoRegions(), 3), sched.Options{Channels: 2, Hold: 0.02, Late: 1}).MarshalJSON()))
	f.Fuzz(func(t *testing.T, data []byte) {
		r := sched.Result{Scheduler: new(sched.Scheduler)}
		if r.Scheduler.UnmarshalJSON(data) != nil && r.UnmarshalJSON(data) != nil {
			return
		}
		var x [][]float64
		for _, model := range r.Scheduler.Models() {
			x = append(x, make([]float64, model.Dim()))
		}
		st, err := r.Scheduler.Start(x, sched.Latest())
		for tick := 0; tick < 20 && err == nil; tick++ {
			if sampled := must(st.Step(x)); len(sampled) > r.Scheduler.Channels() {
				t.Fatalf("%v: %v sample at once", &r, sampled)
			}
		}
	})
}
