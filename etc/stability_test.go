package etc_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/etcetera-go/etcetera/etc"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sched"
	"github.com/etcetera-go/etcetera/etc/sim"
	"github.com/etcetera-go/etcetera/internal/suite"
)

func caseLoop(name string) etc.LinearLoop { return etc.LoadLinear("testdata/" + name + ".txt") }

// lastNorm returns ‖x‖ at the end of a loop's run.
func lastNorm(run *sim.Result, loop int) float64 {
	states := run.Loops[loop].States
	return floats.Norm(states[len(states)-1], 2)
}

func ExampleLinearLoop_Stability() {
	loop := etc.LoadLinear("testdata/stability/input-trigger.txt")
	fmt.Println(etc.Must(loop.Stability()).Verdict())
	fmt.Println(etc.Must(loop.SampledEarly().Stability()).Verdict())
	// Output:
	// stable
	// unstable
}

func TestEveryPlantIsProvedStable(t *testing.T) {
	for _, path := range etc.Must(filepath.Glob("testdata/plants/*.txt")) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			loop := etc.Must(etc.LoadLinear(path).Loop())
			if loop.Dim() > 4 || loop.MaxChecks() > 25 {
				suite.OnlyInFull(t, "takes seconds")
			}
			for _, sampling := range []petc.Sampling{{}, {Early: true}} {
				if s := etc.Must(petc.Certify(t.Context(), loop, sampling, petc.Aim{Gap: 1})); s.Verdict() != petc.Stable {
					t.Error(s)
				}
			}
		})
	}
}

func TestASchedulerKeepsToSafeSamples(t *testing.T) {
	loop := caseLoop("stability/scheduler-diverges")
	network := etc.Network(loop, caseLoop("stability/busy-neighbour"))
	r, path := etc.Must(network.Schedule()), filepath.Join(t.TempDir(), "s.json")
	if err := etc.Save(path, r.Scheduler); err != nil || r.Verdict != sched.Schedulable || len(r.Warnings) > 0 || !strings.Contains(r.String(), "on safe samples") {
		t.Fatal(r, r.Warnings, err)
	}
	loaded := etc.Must(etc.LoadScheduler(path))
	s := etc.Must(loop.Budget(0.1).StabilityScheduled(loaded))
	if hasty := etc.Must(loop.SampledEarly().Budget(0.1).Stability()); s.Verdict() != petc.Stable || hasty.Verdict() != petc.Unstable {
		t.Errorf("%v\n%v", s, hasty)
	}
	for _, policy := range []sched.Policy{sched.Latest(), sched.Random(1)} {
		run := etc.Must(network.Under(loaded).Policy(policy).Simulate([][]float64{{1, 1}, {1}}, 60))
		if len(run.Collisions)+run.Missed() > 0 || lastNorm(run, 0) > 100*math.Exp(-60*s.RateLower) || lastNorm(run, 0) > 1e-6 {
			t.Errorf("%v\n%v", run, s)
		}
	}
}

func TestAnUnprovedSchedulerSaysSoEverywhere(t *testing.T) {
	unstable := etc.LoadLinear("../examples/planar.txt").Gain(etc.Mat("1 -1"))
	network := etc.Network(unstable, firstLoop())
	r, path := etc.Must(network.Schedule()), filepath.Join(t.TempDir(), "s.json")
	var c, goCode, xml strings.Builder
	if err := errors.Join(etc.Save(path, r.Scheduler), r.Scheduler.WriteC(&c, "bus"), r.Scheduler.WriteGo(&goCode, "bus"), etc.Must(network.UPPAAL()).WriteXML(&xml)); err != nil {
		t.Fatal(err)
	}
	loaded := etc.Must(etc.LoadScheduler(path))
	for place, text := range map[string]string{
		"warnings": fmt.Sprint(r.Warnings), "JSON": string(etc.Must(r.MarshalJSON())), "C": c.String()[:1000], "Go": goCode.String()[:1000], "UPPAAL": xml.String()[:1000],
		"loaded": fmt.Sprint(loaded.Warnings()), "run": fmt.Sprint(etc.Must(network.Under(loaded).Simulate([][]float64{{1, 1}, {1, 1}}, 0.1)).Warnings),
	} {
		if !strings.Contains(text, "may diverge") {
			t.Errorf("%s: %.1000s", place, text)
		}
	}
	if !strings.Contains(r.String(), "loop 1 is unstable under the scheduler; loop 2 is proved stable") {
		t.Error(r)
	}
}

// hastyLoop draws an unstable planar plant, with both poles placed and σ up to 1.
func hastyLoop(random *rand.Rand) etc.LinearLoop {
	a, b, pole := 4*random.NormFloat64(), 3*random.Float64(), 1+3*random.Float64()
	return etc.Linear(etc.Mat(fmt.Sprintf("0 1; %v %v", a, b)), etc.Mat("0; 1")).Gain(etc.Mat(fmt.Sprint(-a-pole*pole, -b-1.5*pole))).
		CheckEvery(0.04).Heartbeat(0.6).Trigger(etc.RelativeError(0.4 + 0.6*random.Float64()))
}

func TestNoRunUnderAStableSchedulerDiverges(t *testing.T) {
	stable, limited := 0, 0
	for seed := range uint64(16) {
		random := rand.New(rand.NewPCG(seed, 15))
		network := etc.Network(hastyLoop(random), hastyLoop(random).Depth(1+int(seed%2))).Method([]sched.Method{sched.Auto, sched.Auto, sched.Cyclic}[seed%3])
		if seed%4 == 3 {
			network = network.Late(1, 2)
		}
		r := etc.Must(network.Schedule())
		if r.Verdict != sched.Schedulable {
			continue
		}
		for _, policy := range []sched.Policy{sched.Latest(), sched.Random(seed)} {
			run := etc.Must(network.Under(r.Scheduler).Policy(policy).Simulate([][]float64{{1, 0}, {0, 1}}, 60))
			for i, s := range r.Stability {
				if s.Verdict() == petc.Stable && lastNorm(run, i) > 100*math.Exp(-60*s.RateLower) {
					t.Errorf("seed %d, loop %d: %v\n%v", seed, i+1, s, run)
				}
			}
		}
		for _, s := range r.Stability {
			if s.Verdict() == petc.Stable {
				stable, limited = stable+1, limited+min(len(s.Sampling.Choices), 1)
			}
		}
	}
	if stable < 12 || limited < 2 {
		t.Errorf("%d loops are stable, %d of them on safe samples", stable, limited)
	}
}

func TestStrategiesDoNoHarm(t *testing.T) {
	loop := caseLoop("stability/strategy-diverges").Depth(2)
	strategy := etc.Must(loop.Optimize())
	if run := etc.Must(loop.SimulateUnder(strategy, []float64{1, 1}, 60)); lastNorm(run, 0) > 1e-6 || etc.Must(loop.StabilityUnder(strategy)).Verdict() != petc.Stable {
		t.Errorf("%v\n%v", strategy, run)
	}
	if _, err := firstLoop().StabilityUnder(strategy); !errors.Is(err, etc.ErrInput) {
		t.Errorf("for another loop: %v", err)
	}
	if got := etc.Must(caseLoop("stability/strategy-worse").Optimize()).SAIST(); got.Lower.RatString() != "136/7" {
		t.Error(got)
	}
}

func TestASweepNamesItsUnstableRows(t *testing.T) {
	table := etc.Must(firstLoop().CheckEvery(0.05).Heartbeat(2).Budget(0.1).Sweep("sigma", []float64{0.5, 0.99}, func(l etc.LinearLoop, sigma float64) etc.LinearLoop {
		return l.Trigger(etc.RelativeError(sigma))
	}))
	lines := strings.Split(table.String(), "\n")
	if !strings.Contains(lines[1], " stable") || !strings.Contains(lines[2], " unstable") || !strings.Contains(fmt.Sprint(table.Warnings()), "0.99: unstable") {
		t.Error(table, table.Warnings())
	}
}

func TestASweepOfStabilityDrawsItsRates(t *testing.T) {
	table := etc.Must(etc.LoadLinear("../examples/planar.txt").Set("h", 0.05).Heartbeat(2).Budget(0.1).SweepStability("sigma", []float64{0.3, 0.6, 0.99}, nil))
	var svg strings.Builder
	if err := etc.PlotSweep(table).WriteSVG(&svg); err != nil || !strings.Contains(svg.String(), "decay rate") || !strings.Contains(svg.String(), "unstable") {
		t.Errorf("%v\n%v", table, err)
	}
}

func BenchmarkStability(b *testing.B) {
	b.Run("planar_within_2%", func(b *testing.B) {
		reference.ReportCPU(b)
		for b.Loop() {
			s := etc.Must(petc.Certify(b.Context(), etc.Must(firstLoop().Loop()), petc.Sampling{}, petc.Aim{Gap: 0.02}))
			b.ReportMetric(s.RateLower, "lower")
			b.ReportMetric(s.RateUpper, "upper")
		}
	})
	for _, c := range []struct {
		name string
		loop etc.LinearLoop
	}{
		{"planar", firstLoop()},
		{"planar_early", firstLoop().SampledEarly()},
		{"planar_late", firstLoop().SampledLate(1, 2)},
		{"reactor", etc.LoadLinear("../examples/reactor.txt")},
		{"reactor_early", etc.LoadLinear("../examples/reactor.txt").SampledEarly()},
		{"quadrotor", caseLoop("plants/quad12")},
		{"quadrotor_early", caseLoop("plants/quad12").SampledEarly()},
	} {
		b.Run(c.name, func(b *testing.B) {
			reference.ReportCPU(b)
			for b.Loop() {
				s := etc.Must(c.loop.Stability())
				b.ReportMetric(s.RateLower, "lower")
				b.ReportMetric(s.RateUpper, "upper")
			}
		})
	}
}
