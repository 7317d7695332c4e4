package omnet_test

import (
	"context"
	"errors"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/etcetera-go/etcetera/etc"
	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
	"github.com/etcetera-go/etcetera/etc/omnet"
	"github.com/etcetera-go/etcetera/etc/sched"
	"github.com/etcetera-go/etcetera/etc/sim"
	"github.com/etcetera-go/etcetera/internal/suite"
)

func paperLoops() etc.NetworkOfLoops {
	return etc.Network(etc.LoadLinear("../../examples/planar.txt"), etc.LoadLinear("../../examples/planar2.txt")).Names("planar", "planar2")
}

var paperStart = [][]float64{{1, 1}, {1, -1}}

// A build is a compiled project. It runs in OMNeT++ where that is installed, and otherwise on the
// stand-in of testdata/kernel.cc.
type build struct {
	folder, ini string
	real        bool
}

func compile(t *testing.T, project *omnet.Project) build {
	t.Helper()
	if testing.Short() {
		t.Skip("compiles C++")
	}
	b := build{folder: t.TempDir()}
	if err := errors.Join(project.Save(b.folder), os.Mkdir(filepath.Join(b.folder, "results"), 0o777)); err != nil {
		t.Fatal(err)
	}
	b.ini = string(etc.Must(os.ReadFile(filepath.Join(b.folder, "omnetpp.ini"))))
	steps := [][]string{{"opp_makemake", "-f", "-o", "bus"}, {"make", "MODE=release"}}
	_, err := exec.LookPath("opp_makemake")
	if b.real = err == nil; !b.real {
		steps = [][]string{{reference.Program(t, "c++", "g++", "clang++"), "-std=c++17", "-pedantic", "-Wall", "-Wextra", "-Werror", "-I.", "-o", "bus",
			"-include", "loops.cc", etc.Must(filepath.Abs("testdata/kernel.cc"))}}
	}
	for _, step := range steps {
		if out, err := b.command(t.Context(), step...); err != nil {
			t.Fatalf("%v\n%.3000s", err, out)
		}
	}
	t.Log("OMNeT++ itself:", b.real)
	return b
}

func (b build) command(ctx context.Context, args ...string) ([]byte, error) {
	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	cmd.Dir = b.folder
	return cmd.CombinedOutput()
}

// try runs a configuration, after it has changed some lines of the .ini file to "key = value".
func (b build) try(t *testing.T, config string, settings ...string) (*sim.Result, error) {
	t.Helper()
	ini := b.ini
	for _, setting := range settings {
		key, _, _ := strings.Cut(setting, " = ")
		line := regexp.MustCompile(`(?m)^` + regexp.QuoteMeta(key) + ` = .*$`).FindString(ini)
		if line == "" {
			t.Fatalf("the .ini file does not set %s", key)
		}
		ini = strings.Replace(ini, line, setting, 1)
	}
	if err := os.WriteFile(filepath.Join(b.folder, "omnetpp.ini"), []byte(ini), 0o644); err != nil {
		t.Fatal(err)
	}
	args := []string{filepath.Join(b.folder, "bus"), config}
	if b.real {
		args = slices.Insert(args, 1, "-u", "Cmdenv", "-c")
	}
	if out, err := b.command(t.Context(), args...); err != nil {
		return nil, errors.New(string(out))
	}
	return etc.LoadOMNeT(filepath.Join(b.folder, "results", config+".vec"))
}

func (b build) run(t *testing.T, config string, settings ...string) *sim.Result {
	t.Helper()
	run, err := b.try(t, config, settings...)
	if err != nil {
		t.Fatal(err)
	}
	return run
}

// compare holds a run against that of the simulator, which shares no code with it but the scheduler.
func compare(t *testing.T, got, want *sim.Result) {
	t.Helper()
	const tolerance = 1e-7
	near := func(a, b []float64) bool { return floats.EqualApprox(a, b, tolerance) }
	if got.Until != want.Until || got.Scheduled != want.Scheduled || got.Channels != want.Channels || got.OnCollision != want.OnCollision || len(got.Loops) != len(want.Loops) ||
		!slices.EqualFunc(got.Collisions, want.Collisions, func(a, b sim.Collision) bool {
			return math.Abs(a.Time-b.Time) < tolerance && slices.Equal(a.Loops, b.Loops)
		}) {
		t.Fatalf("%v\n%v\nwant %v\n%v", got, got.Collisions, want, want.Collisions)
	}
	for i, w := range want.Loops {
		g := got.Loops[i]
		ends := func(t sim.Trace) []float64 {
			last := len(t.Times) - 1
			return slices.Concat(t.States[0], t.States[last], t.Held[last], t.Inputs[last], []float64{t.Times[0], t.Phase, t.Hold, t.Cost})
		}
		if !near(ends(g), ends(w)) || !near(g.Missed, w.Missed) || !near(g.Dropped, w.Dropped) || !slices.Equal(g.StateNames, w.StateNames) ||
			!slices.EqualFunc(g.Samples, w.Samples, func(a, b sim.Sample) bool {
				return math.Abs(a.Time-b.Time) < tolerance && a.Kind == b.Kind && a.Collided == b.Collided && near(a.State, b.State)
			}) {
			t.Errorf("%v\n%v\n%.1500v\nwant %v\n%v\n%.1500v", g, ends(g), g.Samples, w, ends(w), w.Samples)
		}
	}
}

func TestThePapersLoopsHaveTheSamplesOfTheSimulator(t *testing.T) {
	network := paperLoops()
	b := compile(t, etc.Must(network.OMNeT(paperStart, 5)))
	scheduled, free := b.run(t, "Scheduled"), b.run(t, "Unscheduled")
	compare(t, scheduled, etc.Must(network.Simulate(paperStart, 5)))
	compare(t, free, etc.Must(network.WithoutScheduler().Simulate(paperStart, 5)))
	if len(scheduled.Collisions)+scheduled.Missed() > 0 || len(free.Collisions) == 0 {
		t.Errorf("%v\n%v", scheduled, free)
	}
	for _, arbitration := range []sim.Arbitration{sim.Ignore, sim.Queue, sim.Drop} {
		slow, settings := network.Hold(0.025).OnCollision(arbitration), []string{"**.bitrate = 400000bps", `**.onCollision = "` + string(arbitration) + `"`}
		compare(t, b.run(t, "Unscheduled", settings...), etc.Must(slow.WithoutScheduler().Simulate(paperStart, 5)))
		compare(t, b.run(t, "Scheduled", settings...), etc.Must(slow.Under(etc.Must(network.Schedule()).Scheduler).Simulate(paperStart, 5)))
	}

	t.Run("delay", func(t *testing.T) {
		trace := b.run(t, "Unscheduled", "**.delay = 0.003s", "**.waitForFrame = true").Loops[1]
		// No input acts before 0.013 s, so x = (exp(−0.5t), −exp(3.5t)) until then.
		at := slices.Index(trace.Times, 0.013)
		if at < 0 || !floats.EqualApprox(trace.States[at], []float64{math.Exp(-0.5 * 0.013), -math.Exp(3.5 * 0.013)}, 1e-10) || trace.Inputs[at-1][0] != 0 || math.Abs(trace.Inputs[at][0]-6.64) > 1e-12 {
			t.Fatal(trace.Times[:5], trace.States[:5], trace.Inputs[:5])
		}
		for _, s := range trace.Samples[:len(trace.Samples)-1] {
			at = slices.IndexFunc(trace.Times, func(time float64) bool { return math.Abs(time-s.Time-0.013) < 1e-10 })
			if at < 0 || math.Abs(trace.Inputs[at][0]-1.02*s.State[0]+5.62*s.State[1]) > 1e-12 || trace.Inputs[at][0] == trace.Inputs[at-1][0] {
				t.Fatalf("the sample at %v s does not act 0.013 s later", s.Time)
			}
		}
	})
	t.Run("loss", func(t *testing.T) {
		run := b.run(t, "Scheduled", "**.loss = 0.25", "sim-time-limit = 30s")
		lost, sent := float64(len(run.Loops[1].Lost)), float64(len(run.Loops[1].Lost)+len(run.Loops[1].Samples))
		if math.Abs(lost-0.25*sent) > 4*math.Sqrt(0.1875*sent) || len(run.Collisions) > 0 || len(run.Warnings) != 1 || run.Missed() == 0 {
			t.Error(run, run.Warnings)
		}
		if run = b.run(t, "Realistic"); run.OnCollision != sim.Queue || !run.Scheduled {
			t.Error(run)
		}
	})
	t.Run("bad parameters", func(t *testing.T) {
		for setting, want := range map[string]string{`*.planar.x0 = "1"`: "x0 needs 2 numbers", `**.onCollision = "retry"`: "ignore, queue or drop",
			"**.loss = 1": "a loss from 0", "*.planar.phase = 0.005s": "the phase that the scheduler was made for", "*.planar.frame = 0b": "must be positive"} {
			if _, err := b.try(t, "Scheduled", setting); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: %v", setting, err)
			}
		}
	})
}

func TestAMixedBusHasTheSamplesOfTheSimulator(t *testing.T) {
	suite.OnlyInFull(t, "compiles a second project")
	planar := etc.LoadLinear("../../examples/planar.txt")
	functions := etc.Must(cetc.NewLoop(cetc.System{Dynamics: []string{"-tanh(x1) + u1 + 0.1*atan(x1)*cos(x1) - exp(-x1^2)*x1/(2 + abs(x1))^1.5"}, Controller: []string{"-tan(x1/2) - log(2 + x1^2)*x1"},
		Trigger: "abs(e1) >= 0.05", States: cetc.Box{{-1, 1}}, Heartbeat: 0.3, StateCost: [][]float64{{3}}}))
	network := etc.Network(planar, etc.LoadNonlinear("../../examples/pendulum.txt"), etc.LoadLinear("../../examples/reactor.txt"), planar,
		etc.LoadLinear("../../examples/lyapunov.txt"), etc.Must(cetc.Build(t.Context(), functions, cetc.Options{Grid: []int{4}})), planar.SampleEvery(0.05)).
		Names("1st", "bus", "a b", "a-b", "", "int", "clock").Frames(500e3, 111, 135, 222, 111, 111, 135, 111).Stagger()
	x0 := [][]float64{{1, 1}, {0.5, -0.3}, {1, -1, 2, 0.5}, {-1, 0.3}, {1, 0}, {0.9}, {0, 1}}
	b := compile(t, etc.Must(network.OMNeT(x0, 2)))
	scheduled := b.run(t, "Scheduled")
	if compare(t, scheduled, etc.Must(network.Simulate(x0, 2))); len(scheduled.Collisions)+scheduled.Missed() > 0 || scheduled.Loops[3].Name != "a_b_4" {
		t.Error(scheduled)
	}
	for _, arbitration := range []sim.Arbitration{sim.Ignore, sim.Queue, sim.Drop} {
		slow := network.Phases(etc.Must(network.Schedule()).Phases...).Frames(17e3, 111, 135, 222, 111, 111, 135, 111).OnCollision(arbitration).WithoutScheduler()
		free := b.run(t, "Unscheduled", "**.bitrate = 17000bps", `**.onCollision = "`+string(arbitration)+`"`)
		if compare(t, free, etc.Must(slow.Simulate(x0, 2))); len(free.Collisions) == 0 {
			t.Error(free)
		}
	}
}

func TestALoopAloneNeedsNoScheduler(t *testing.T) {
	suite.OnlyInFull(t, "compiles a third project")
	network, x0 := etc.Network(etc.LoadNonlinear("../../examples/pendulum.txt").SampleEvery(0.07), etc.LoadNonlinear("../../examples/cubic.txt")).
		Hold(0.001).Phases(0.01, 0).WithoutScheduler(), [][]float64{{1, 0}, {1, 1}}
	b := compile(t, etc.Must(network.OMNeT(x0, 1)))
	compare(t, b.run(t, "Unscheduled"), etc.Must(network.Simulate(x0, 1)))
	if _, err := b.try(t, "General", "**.scheduled = true"); err == nil || !strings.Contains(err.Error(), "without a scheduler") {
		t.Error(err)
	}
}

func TestWhatIsNotSimulatedIsRefusedByName(t *testing.T) {
	planar, pendulum := etc.LoadLinear("../../examples/planar.txt"), etc.LoadNonlinear("../../examples/pendulum.txt")
	alone := []sim.Loop{{Plant: etc.Must(planar.Loop()), Start: []float64{1, 1}, Strategy: etc.Must(planar.Optimize())}}
	errOf := func(_ *omnet.Project, err error) error { return err }
	discrete := etc.LoadLinear("../testdata/loops/discrete.txt")
	for want, err := range map[string]error{
		"continuous time":    errOf(etc.Network(discrete).WithoutScheduler().OMNeT([][]float64{{1, 1}}, 1)),
		"strategy":           errOf(omnet.NewProject(alone, sim.Options{Until: 1}, 0)),
		"bit rate":           errOf(omnet.NewProject(alone, sim.Options{Until: 1}, math.NaN())),
		"1 to 1000 loops":    errOf(omnet.NewProject(nil, sim.Options{Until: 1}, 0)),
		"disturbance signal": errOf(etc.Network(pendulum).Disturb(0, func(float64) []float64 { return []float64{0} }).OMNeT([][]float64{{1, 1}}, 1)),
		"random policy":      errOf(paperLoops().Policy(sched.Random(1)).OMNeT(paperStart, 1)),
		"under 1e-08 s":      errOf(paperLoops().Hold(1e-10).OMNeT(paperStart, 1)),
		"seeds up to":        errOf(paperLoops().Loss(0.1, 1<<40).OMNeT(paperStart, 1)),
		"lasts":              errOf(paperLoops().OMNeT(paperStart, 1e-9)),
	} {
		if !errors.Is(err, etc.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%v; want %q", err, want)
		}
	}
}

func TestTheReadmeWarnsOfWhatTheRunCannotShow(t *testing.T) {
	planar, consensus := etc.LoadLinear("../../examples/planar.txt"), etc.LoadLinear("../testdata/loops/consensus.txt")
	scheduler := etc.Must(paperLoops().Method(sched.Reservation).Schedule()).Scheduler
	for want, network := range map[string]etc.NetworkOfLoops{
		"": paperLoops().Under(scheduler),
		"not the loop that the scheduler was made for": etc.Network(planar, planar).Under(scheduler),
		"rounding fires it":                            etc.Network(planar, consensus).WithoutScheduler(),
	} {
		folder := t.TempDir()
		if err := etc.Must(network.OMNeT(paperStart, 1)).Save(folder); err != nil {
			t.Fatal(err)
		}
		if _, got, _ := strings.Cut(string(etc.Must(os.ReadFile(filepath.Join(folder, "README.md")))), "Warning"); !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%q, want %q", got, want)
		}
	}
}

func TestEditedFilesAreNeverReplaced(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "project")
	short, long := etc.Must(paperLoops().OMNeT(paperStart, 1)), etc.Must(paperLoops().WithoutScheduler().OMNeT(paperStart, 2))
	read := func(name string) string { return string(etc.Must(os.ReadFile(filepath.Join(folder, name)))) }
	if err := errors.Join(short.Save(folder), long.Save(folder)); err != nil || !strings.Contains(read("omnetpp.ini"), "limit = 2s") {
		t.Fatal(err)
	}
	loops, edited := read("loops.cc"), strings.Replace(read("omnetpp.ini"), "loss = 0", "loss = 0.5", 1)
	for _, text := range []string{edited, "mine", ""} {
		if err := os.WriteFile(filepath.Join(folder, "omnetpp.ini"), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
		if err := short.Save(folder); !errors.Is(err, etc.ErrInput) || read("omnetpp.ini") != text || read("loops.cc") != loops {
			t.Errorf("%.20q: %v", text, err)
		}
	}
	for _, err := range []error{short.Save(filepath.Join(folder, "loops.cc")), short.Save(filepath.Join(folder, "a", "b")), short.Save(""), new(omnet.Project).Save(folder), (*omnet.Project)(nil).Save(folder)} {
		if !errors.Is(err, etc.ErrInput) {
			t.Error(err)
		}
	}
}
