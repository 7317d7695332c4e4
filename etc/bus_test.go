package etc_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/etcetera-go/etcetera/etc"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sched"
	"github.com/etcetera-go/etcetera/etc/sim"
	"github.com/etcetera-go/etcetera/internal/suite"
)

func inTurn(count int, loops ...etc.Loop) []etc.Loop { return slices.Repeat(loops, count)[:count] }

func fineLoops(count int) []etc.Loop {
	return inTurn(count, caseLoop("bus/dint2-fine"), caseLoop("bus/planar-fine"), caseLoop("bus/planar2-fine"))
}

// mixedBus has a hundred loops of 2 to 8 states, with checks every 5 ms to 0.5 s.
func mixedBus() []etc.Loop {
	example := func(name string) etc.Loop { return etc.LoadLinear("../examples/" + name + ".txt") }
	return slices.Concat(inTurn(40, caseLoop("plants/tint3"), caseLoop("plants/tank4"), caseLoop("plants/chain8"), example("planar2")),
		inTurn(60, caseLoop("plants/dint2"), example("planar"), example("reactor")))
}

func randomStarts(loops []etc.Loop) (x0 [][]float64) {
	random := rand.New(rand.NewPCG(1, 15))
	for i, loop := range loops {
		x0 = append(x0, nil)
		for range loop.Dim() {
			x0[i] = append(x0[i], random.NormFloat64())
		}
	}
	return x0
}

func samplesPerSecond(run *sim.Result) (rate float64) {
	for _, trace := range run.Loops {
		rate += float64(len(trace.Samples)) / run.Until
	}
	return rate
}

func ExampleNetworkOfLoops_Stagger() {
	loop := etc.LoadLinear("testdata/bus/every-check.txt")
	bus := etc.Network(loop, loop, loop).Frames(500e3, 125)
	fmt.Println(etc.Must(bus.Schedule()).Verdict)
	r := etc.Must(bus.Stagger().Schedule())
	fmt.Println(r.Verdict, r.Phases)
	// Output:
	// unschedulable
	// schedulable [0 0.00025 0.0005]
}

func TestStaggeredLoopsFillTheBus(t *testing.T) {
	loop := caseLoop("bus/every-check")
	if r := etc.Must(etc.Network(inTurn(41, loop)...).Hold(0.00025).Stagger().Schedule()); r.Verdict != sched.Unschedulable {
		t.Error(r)
	}
	loops := inTurn(40, loop)
	full := etc.Network(loops...).Hold(0.00025).Stagger()
	for _, network := range []etc.NetworkOfLoops{full, full.WithoutScheduler(), full.Method(sched.Cyclic)} {
		if run := etc.Must(network.Simulate(randomStarts(loops), 0.5)); len(run.Collisions)+run.Missed()+len(run.Warnings) > 0 || len(run.Loops[39].Samples) != 49 {
			t.Error(run, run.Warnings)
		}
	}
}

func TestReservationsKeepTheTriggersSaving(t *testing.T) {
	for _, c := range []struct {
		loops   []etc.Loop
		hold    float64
		stagger bool
	}{{fineLoops(10), 0.001, false}, {fineLoops(30), 0.001, false}, {fineLoops(42), 0.001, false}, {mixedBus(), 0.00025, true}} {
		if !suite.Full() && len(c.loops) != 30 {
			continue
		}
		network, x0 := etc.Network(c.loops...).Hold(c.hold), randomStarts(c.loops)
		if c.stagger {
			network = network.Stagger()
		}
		r := etc.Must(network.Schedule())
		if r.Verdict != sched.Schedulable || r.Method != sched.Reservation || len(r.Warnings) > 0 || !strings.Contains(r.String(), "every loop is proved stable") {
			t.Fatal(r, r.Warnings)
		}
		run := etc.Must(network.Under(r.Scheduler).Simulate(x0, 8))
		scheduled, alone := samplesPerSecond(run), samplesPerSecond(etc.Must(network.Phases(r.Phases...).WithoutScheduler().Simulate(x0, 8)))
		if len(run.Collisions)+run.Missed()+len(run.Warnings) > 0 || scheduled > 1.1*alone {
			t.Errorf("%.0f samples a second, and %.0f alone: %.200v %v", scheduled, alone, run, run.Warnings)
		}
		if math.Abs(r.Load.Scheduled.Rate/scheduled-1) > 0.1 || math.Abs(r.Load.Triggered.Rate/alone-1) > 0.1 || r.Load.Periodic.Rate < 1.5*scheduled {
			t.Errorf("%v, but the runs take %.0f and %.0f", r.Load, scheduled, alone)
		}
	}
}

func TestTheCOfThirtyLoopsFitsAMicrocontroller(t *testing.T) {
	compiler, dir := reference.Program(t, "cc", "gcc", "clang"), t.TempDir()
	var code strings.Builder
	if err := etc.Must(etc.Network(fineLoops(30)...).Hold(0.001).Schedule()).Scheduler.WriteC(&code, "bus"); err != nil {
		t.Fatal(err)
	}
	compile := exec.CommandContext(t.Context(), compiler, "-Os", "-c", "-x", "c", "-o", filepath.Join(dir, "bus.o"), "-")
	compile.Stdin = strings.NewReader(code.String())
	if out, err := compile.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	if size := etc.Must(os.Stat(filepath.Join(dir, "bus.o"))).Size(); size > 32_000 {
		t.Errorf("it takes %d bytes", size)
	}
}

func TestReservationsAreStableByConstruction(t *testing.T) {
	seen := map[string]int{}
	for seed := range uint64(24) {
		random := rand.New(rand.NewPCG(seed, 16))
		loops := inTurn(4, hastyLoop(random), hastyLoop(random))
		network := etc.Network(loops...).Method(sched.Reservation).Hold(0.01)
		if seed%3 > 0 {
			network = network.Stagger()
		}
		r, path := etc.Must(network.Schedule()), filepath.Join(t.TempDir(), "s.json")
		if r.Verdict != sched.Schedulable {
			continue
		}
		if err := etc.Save(path, r.Scheduler); err != nil {
			t.Fatal(err)
		}
		loaded := etc.Must(etc.LoadScheduler(path))
		run := etc.Must(network.Under(loaded).Simulate(randomStarts(loops), 60))
		for i, s := range loaded.Stability() {
			if s.Verdict() != r.Stability[i].Verdict() || len(run.Collisions)+run.Missed() > 0 {
				t.Errorf("seed %d: %v\n%v", seed, r, run)
			}
			if s.Verdict() == petc.Stable && lastNorm(run, i) > 1000*math.Exp(-60*s.RateLower) || s.Verdict() != petc.Stable && !strings.Contains(fmt.Sprint(run.Warnings), "may diverge") {
				t.Errorf("seed %d, loop %d: %v\n%v", seed, i+1, s, run)
			}
			seen[fmt.Sprint(s.Verdict(), " under ", s.Sampling)]++
		}
	}
	if t.Log(seen); seen["stable under the samples allowed"] == 0 || seen["stable under any early samples"] == 0 {
		t.Error("some kind of proof was not tried")
	}
}

func TestALoopKeepsToAPlanIfOnlyThatIsStable(t *testing.T) {
	// The neighbours leave too little room for the few safe samples of the first loop.
	loops := []etc.Loop{caseLoop("stability/scheduler-diverges"), firstLoop().CheckEvery(0.02), firstLoop().CheckEvery(0.02)}
	network := etc.Network(loops...).Method(sched.Reservation)
	r := etc.Must(network.Schedule())
	run := etc.Must(network.Under(r.Scheduler).Simulate(randomStarts(loops), 60))
	if !strings.Contains(r.String(), "every loop is proved stable") || !strings.Contains(fmt.Sprint(r.Warnings), "loop 1 keeps to a cyclic plan") || lastNorm(run, 0) > 1e-6 {
		t.Error(r, r.Warnings, run)
	}
}

func TestAnUnprovedReservationSaysSoEverywhere(t *testing.T) {
	r := etc.Must(etc.Network(etc.LoadLinear("../examples/planar.txt").Gain(etc.Mat("1 -1")), firstLoop()).Channels(2).Method(sched.Reservation).Schedule())
	var c, goCode strings.Builder
	if err := errors.Join(r.Scheduler.WriteC(&c, "bus"), r.Scheduler.WriteGo(&goCode, "bus")); err != nil {
		t.Fatal(err)
	}
	for _, text := range []string{fmt.Sprint(r.Scheduler.Warnings()), string(etc.Must(r.MarshalJSON())), c.String()[:1000], goCode.String()[:1000]} {
		if !strings.Contains(text, "loop 1 may diverge") {
			t.Errorf("%.1000s", text)
		}
	}
	if !strings.Contains(r.String(), "loop 1 is unstable under the scheduler; loop 2 is proved stable") {
		t.Error(r)
	}
}

func TestBadBuses(t *testing.T) {
	pair := etc.Network(firstLoop(), firstLoop())
	for want, network := range map[string]etc.NetworkOfLoops{
		"but 1 holding time": pair.Holds(1), "positive numbers of seconds": pair.Holds(1, 0), "but 3 phases": pair.Phases(0, 0, 0),
		"bit rate": pair.Frames(0, 100), "number of bits": pair.Frames(1e6, -1), "but 0 frame sizes": pair.Frames(1e6), "less than its checking period": pair.Phases(0, 0.01),
	} {
		if _, err := network.Schedule(); !errors.Is(err, etc.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%v; want %q", err, want)
		}
	}
	if _, err := pair.Stagger().UPPAAL(); !errors.Is(err, etc.ErrInput) {
		t.Errorf("the timed game ignores phases: %v", err)
	}
}

// BenchmarkBus includes the time for the traffic models.
func BenchmarkBus(b *testing.B) {
	for name, network := range map[string]etc.NetworkOfLoops{
		"30_fine":   etc.Network(fineLoops(30)...).Hold(0.001),
		"100_mixed": etc.Network(mixedBus()...).Hold(0.00025).Stagger(),
		"800_mixed": etc.Network(slices.Repeat(mixedBus(), 8)...).Hold(0.00025).Stagger().Channels(5),
	} {
		b.Run(name, func(b *testing.B) {
			reference.ReportCPU(b)
			for b.Loop() {
				if r := etc.Must(network.Schedule()); r.Method != sched.Reservation || r.Verdict != sched.Schedulable {
					b.Fatal(r)
				}
			}
		})
	}
}

// BenchmarkBusDecision runs thirty loops on to the next tick at which one samples, with its booking.
func BenchmarkBusDecision(b *testing.B) {
	loops := fineLoops(30)
	x := randomStarts(loops)
	st := etc.Must(etc.Must(etc.Network(loops...).Hold(0.001).Schedule()).Scheduler.Start(x, sched.Latest()))
	for b.Loop() {
		for len(etc.Must(st.Step(x))) == 0 {
		}
	}
}
