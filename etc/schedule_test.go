package etc_test

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/etcetera-go/etcetera/etc"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sched"
)

func ExampleNetwork() {
	trigger := etc.RelativeError(math.Sqrt(0.05))
	first := etc.Linear(etc.Mat("0 1; -2 3"), etc.Mat("0; 1")).Gain(etc.Mat("1 -4")).CheckEvery(0.01).Heartbeat(0.4).Trigger(trigger)
	second := etc.Linear(etc.Mat("-0.5 0; 0 3.5"), etc.Mat("1; 1")).Gain(etc.Mat("1.02 -5.62")).CheckEvery(0.01).Heartbeat(0.2).Trigger(trigger)
	fmt.Println(etc.Must(etc.Network(first, second).Schedule()))
	// Output:
	// schedulable: every start wins
	// 2 loops on 1 channel, tick 0.01 s, a sample holds a channel for 1 tick
	// most permissive scheduler, 95,744 winning states (refined method)
	// load: about 18.9% (18.9 samples/s) scheduled, about 18.7% (18.7) by the triggers alone, 34.1% (34.1) at the safe periods
	// every loop is proved stable under the scheduler
}

func ExampleNetworkOfLoops_Schedule() {
	loop := etc.LoadLinear("../examples/planar2.txt")
	network := etc.Network(loop, loop, loop).Hold(0.02)
	fmt.Println(etc.Must(network.Schedule()).Reason)
	fmt.Println(etc.Must(network.Channels(2).Schedule()).Verdict)
	// Output:
	// no start wins, as the loops can be driven to need 1.500 channels on average; the start in regions [4] [4] [4] loses
	// schedulable
}

func ExampleLoadScheduler() {
	dir := etc.Must(os.MkdirTemp("", "scheduler"))
	defer os.RemoveAll(dir)
	path, loop := filepath.Join(dir, "scheduler.json"), etc.LoadLinear("../examples/planar.txt")
	if err := etc.Save(path, etc.Must(etc.Network(loop, loop).Schedule()).Scheduler); err != nil {
		panic(err)
	}
	fmt.Println(etc.Must(etc.LoadScheduler(path)))
	// Output: most permissive scheduler for 2 loops on 1 channel, tick 0.01 s, a sample holds a channel for 1 tick
}

func TestScheduleTheOriginalToolsFiles(t *testing.T) {
	load := func(name string) etc.Loop { return etc.Must(etc.Load(reference.Path(t, "inputs/"+name+".txt"))) }
	one, two := load("linear_hscc1"), load("linear_hscc2")
	for want, loops := range map[string][]etc.Loop{"95744": {one, two}, "44735636": {one, two, one}, "8852402350": {one, one, two, two}} {
		if r := etc.Must(etc.Network(loops...).Schedule()); r.Verdict != sched.Schedulable || r.WinningStates.String() != want {
			t.Errorf("%v\nwant %s winning states", r, want)
		}
	}
	if testing.Short() {
		return
	}
	if r := etc.Must(etc.Network(load("nl_nonhomogeneous_grid"), one, load("nl_nonhomogeneous_grid")).Schedule()); r.Verdict != sched.Schedulable ||
		r.Scheduler.Models()[0] != r.Scheduler.Models()[2] {
		t.Error(r)
	}
}

func TestEqualLoopsShareAModel(t *testing.T) {
	load := func() etc.LinearLoop { return etc.LoadLinear("../examples/planar.txt") }
	models := etc.Must(etc.Network(load(), load().Depth(2), load(), load().CheckEvery(0.02)).Schedule()).Scheduler.Models()
	if models[0] != models[2] || models[0] == models[1] || models[0] == models[3] || models[1].(*petc.Model).Depth() != 2 {
		t.Error(models)
	}
}

func TestALateBudgetGetsLateEdges(t *testing.T) {
	loop := etc.LoadLinear("../examples/planar2.txt")
	five := etc.Network(loop, loop, loop, loop, loop)
	if r := etc.Must(five.Late(1, 4).Schedule()); r.Verdict != sched.Schedulable || len(r.Warnings) > 0 || r.Stability[4].Verdict() != petc.Stable || r.Stability[4].Sampling.Late != 1 {
		t.Error(r, r.Warnings)
	}
	if r := etc.Must(five.Schedule()); r.Verdict != sched.Unschedulable {
		t.Errorf("the parent was changed: %v", r)
	}
	early := etc.Must(loop.EarlyOnly().Traffic())
	if r := etc.Must(etc.Network(early).Late(1, 1).Schedule()); !strings.Contains(strings.Join(r.Warnings, "\n"), "check 5 in region 4") {
		t.Error(r.Warnings)
	}
}

func TestScheduleOutOfTimeIsUndecided(t *testing.T) {
	loop := etc.LoadLinear("../examples/planar2.txt")
	if r, err := etc.Network(loop, loop, loop, loop, loop).Method("refined").Timeout(50 * time.Millisecond).Schedule(); err != nil || r.Verdict != sched.Undecided {
		t.Error(r, err)
	}
}

func TestNetworkMistakes(t *testing.T) {
	loop := etc.LoadLinear("../examples/planar.txt")
	one := etc.Network(loop)
	for want, n := range map[string]etc.NetworkOfLoops{
		"at least one loop":     etc.Network(),
		"1 to 1024 loops":       {},
		"loop 2: a <nil>":       etc.Network(loop, nil),
		"loop 2: the heartbeat": etc.Network(loop, loop.Heartbeat(0.405)),
		"no traffic model":      etc.Network((*petc.Model)(nil)),
		"no model":              etc.Network(&petc.Model{}),
		"common tick":           etc.Network(loop, loop.CheckEvery(0.4/math.Pi).Heartbeat(4/math.Pi)),
		"at least one channel":  one.Channels(0).Hold(-1),
		"holding time":          one.Hold(math.NaN()),
		"whole ticks":           one.Tick(0.004),
		"repayment":             one.Late(1, 0),
		"memory":                one.MemoryLimit(0),
		"symbolic":              one.Method("bdd"),
	} {
		if _, err := n.Schedule(); !errors.Is(err, etc.ErrInput) || !strings.Contains(err.Error(), want) || n.String() == "" {
			t.Errorf("%v; want %q", err, want)
		}
	}
}
