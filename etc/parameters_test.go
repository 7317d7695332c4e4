package etc_test

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc"
	"github.com/etcetera-go/etcetera/etc/cetc"
)

func ExampleLinearLoop_Set() {
	cart := etc.Linear(etc.Mat("0 1; 0 -friction"), etc.Mat("0; 1")).Gain(etc.Mat("-lqr(A, B, eye(2), r)")).
		CheckEvery(0.01).TriggerWhen("norm(e) > sigma*norm(x)").Define("friction = 0; r = 1; sigma = 0.1")
	fmt.Println(cart)
	fmt.Printf("%.4g\n", etc.Must(cart.Set("r", 0.01).Loop()).K().RawRowView(0))
	fmt.Println(cart.Set("sgima", 0.2))
	// Output:
	// linear loop: 2 states, 1 input, h = 0.01 s, heartbeat 21 checks, samples when norm(e) > sigma*norm(x) (sigma = 0.1)
	// [-10 -10.95]
	// invalid linear loop: there is no parameter "sgima" to set; there are friction, r, sigma
}

func ExampleLQR() {
	A, B := etc.Mat("0 1; 0 0"), etc.Mat("0; 1")
	K := etc.Must(etc.LQR(A, B, etc.Mat("eye(2)"), etc.Mat("1")))
	etc.Show(etc.Negative(K), etc.Must(etc.Place(A, B, -1+2i, -1-2i)))
	etc.Show(etc.DLQR(etc.Mat("diag([2 1])"), B, etc.Mat("eye(2)"), etc.Mat("1")))
	etc.Show(etc.Lyap(etc.Mat("-2"), etc.Mat("1")))
	// Output:
	// [-1  -1.73205]
	// [5  2]
	// error: the mode of A at 2 is not stable and cannot be controlled through B, so no gain stabilises the plant
	// [0.25]
}

func written(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "loop.txt")
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

// Setting a parameter is the same as editing the file, whatever was called in between.
func TestSetIsAnEditOfTheFile(t *testing.T) {
	text := string(etc.Must(os.ReadFile("../examples/reactor.txt")))
	loaded := etc.LoadLinear("../examples/reactor.txt")
	edited := etc.LoadLinear(written(t, strings.NewReplacer("r = 0.1", "r = 2", "rho = 0.8", "rho = 0.5", "Heartbeat: 0.20", "Heartbeat: 0.05").Replace(text)))
	for i, loop := range []etc.LinearLoop{
		loaded.Set("r", 2).Heartbeat(0.05).Depth(2).Set("rho", 0.5),
		loaded.Depth(2).Set("r", -1).Heartbeat(0.05).Define("rho = 1/2; r = 2"),
		etc.Must(etc.LoadAll([]string{"../examples/reactor.txt"}, "r=2", "rho=r/4"))[0].(etc.LinearLoop).Heartbeat(0.05).Depth(2),
	} {
		if model, err := loop.NaturalOnly().Traffic(); err != nil || !model.Loop().Equal(etc.Must(edited.Loop())) || model.Options().Depth != 2 {
			t.Errorf("%d: %v, %v", i, loop, err)
		}
	}
	if etc.Must(loaded.Loop()).Equal(etc.Must(edited.Heartbeat(0.2).Loop())) {
		t.Error("the loaded loop was changed")
	}
}

func TestTheTriggerFollowsTheGain(t *testing.T) {
	plant := etc.Linear(etc.Mat("0 1; -2 3"), etc.Mat("0 1")).CheckEvery(0.01).Heartbeat(0.1)
	late := plant.Gain(etc.Mat("1 -4")).TriggerWhen("abs(K*e) > 0.5*abs(u)").Gain(etc.Mat("0 -5"))
	want := plant.Gain(etc.Negative(etc.Mat("0 max"))).Parameter("max", 5).Trigger(etc.Quadratic(etc.Mat("max^2*kron([1 -1; -1 0.75], diag([0 1]))")))
	if !etc.Must(late.Loop()).Equal(etc.Must(want.Loop())) {
		t.Errorf("got %v, want %v", late, want)
	}
}

func TestSweepAndTuneNeedNoFunction(t *testing.T) {
	loop, sigmas := etc.LoadLinear("../examples/planar.txt").Set("h", 0.05).Heartbeat(2), []float64{0.2, 0.5}
	relative := func(l etc.LinearLoop, sigma float64) etc.LinearLoop { return l.Trigger(etc.RelativeError(sigma)) }
	if got, want := etc.Must(loop.Sweep("sigma", sigmas, nil)), etc.Must(loop.Sweep("sigma", sigmas, relative)); got.String() != want.String() {
		t.Errorf("got %v, want %v", got, want)
	}
	if got := etc.Must(loop.SampledEarly().Tune("sigma", 0.8, 1, nil)); got.Value < 0.9 || got.Value > 0.921 { // a run grows at 0.921
		t.Error(got)
	}
	for _, err := range []error{errorOf(loop.Sweep("s", sigmas, nil)), errorOf(loop.Tune("s", 0, 1, nil))} {
		if !errors.Is(err, etc.ErrInput) || !strings.Contains(err.Error(), `no parameter "s" to set; there are sigma, h`) {
			t.Error(err)
		}
	}
}

func TestParameterMistakesAndWarnings(t *testing.T) {
	saved := filepath.Join(t.TempDir(), "model.json")
	planar := etc.LoadLinear("../examples/planar.txt")
	if err := etc.Save(saved, etc.Must(planar.NaturalOnly().Traffic())); err != nil {
		t.Fatal(err)
	}
	for want, loop := range map[string]fmt.Stringer{
		"planar.txt:10:23: the heartbeat 0.4 is no multiple": planar.Set("h", 0.03),
		"planar.txt:9:27: h = -1 is not positive":            planar.Set("h", -1),
		"the parameter h is NaN":                             planar.Set("h", math.NaN()),
		"a saved model keeps only values":                    etc.LoadLinear(saved).Set("sigma", 0.1),
		`in "1 -k", column 4: unknown symbol "k"`:            planar.Gain(etc.Mat("1 -k")),
		`"2k" cannot name`:                                   planar.Parameter("2k", 1),
		"is not of the form name=value":                      planar.Define("sigma"),
		"cannot read gone.npz":                               planar.Data("gone.npz"),
		"the heartbeat must be positive, but is 0":           planar.Heartbeat(0),
		"has 1 name, but the loop has 2 states":              planar.States("a"),
		"sigma names both a state and a parameter":           planar.States("a", "sigma"),
		`"x1" cannot name state 2`:                           planar.States("a", "x1"),
		"the box of states is missing":                       etc.Nonlinear("-x").TriggerWhen("|e| > 1"),
		"the dynamics jump":                                  etc.Nonlinear("-sign(x)").TriggerWhen("|e| > 1").Within("[-1 1]"),
		"the gain is 1 × 3, but must be 1 × 2":               etc.LoadNonlinear("../examples/cubic.txt").Control("[1 2 3]"),
	} {
		if !strings.Contains(loop.String(), want) {
			t.Errorf("got %v, want %s", loop, want)
		}
	}
	for want, warnings := range map[string][]string{
		"planar.txt:3:1: the parameter sigma is never used": planar.Trigger(etc.RelativeError(0.1)).Warnings(),
		"the parameter k is never used":                     planar.Parameter("k", 1).Warnings(),
		"u is your parameter":                               planar.Parameter("u", 0.1).Define("sigma = 1").TriggerWhen("norm(e) > u*sigma*norm(x)").Warnings(),
		"the controller is the constant [-2]":               etc.Nonlinear("u").Control("-k").Parameter("k", 2).TriggerWhen("|e| > 1").Within("[-1 1]").Warnings(),
	} {
		if len(warnings) != 1 || !strings.Contains(warnings[0], want) {
			t.Errorf("got %q, want %s", warnings, want)
		}
	}
}

func TestARowOfNumbersIsAGain(t *testing.T) {
	plant := func(dynamics ...string) etc.NonlinearLoop {
		return etc.Nonlinear(dynamics...).TriggerWhen("norm(e) >= 0.1").Within("ones(n, 1)*[-1 1]").Define("K = [1 2]").Parameter("n", float64(len(dynamics)))
	}
	one, two := plant("x2", "u"), plant("u1", "u2")
	for want, loops := range map[string][]etc.NonlinearLoop{
		"[-6.5]": {one.Control("[-1 -2]"), one.Control("[-1, -2]"), one.Control("-1 -2"), one.Control("-K"), one.Control("-K*xh"), one.Control("K =\n\n -1 -2"),
			one.Control("np.array([[-1, -2]])"), one.Control("-place([0 1; 0 0], [0; 1], [-1 -1])"), one.States("p", "v").Control("[-p - 2*v]"), one.Control("u = -x(1) -2*x(2)")},
		"[-0.5 -6]": {two.Control("[-1 0; 0 -2]"), two.Control("[-1, 0; 0, -2]"), two.Control("-diag(K)"), two.Control("-1 0", "0 -2")},
		"[-1 -2]":   {two.Control("[-1, -2]"), two.Control("[-1; -2]"), two.Control("-1, -2")},
		"[-1]":      {plant("u").Control("[-2]"), plant("u").Control("-1")},
	} {
		for i, l := range loops {
			loop, err := l.Loop()
			if err != nil {
				t.Errorf("%s, %d: %v", want, i, err)
			} else if got := fmt.Sprintf("%.9g", etc.Must(loop.Control([]float64{0.5, 3}[:loop.Dim()]))); got != want {
				t.Errorf("%q gives %s, want %s", loop.System().Controller, got, want)
			}
		}
	}
}

func TestNonlinearLoopsInMatrices(t *testing.T) {
	model := etc.Must(etc.Nonlinear("A*x + B*(u - sin(angle))").Data("internal/format/arrays/testdata/scipy7.mat").States("angle", "speed").
		Control("-lqr(A, B, eye(2), 1)").TriggerWhen("abs(e1) > 0.1 or sign(speed)*e2 > 0.1").Within("[-1 1], [-1 1]").Heartbeat(0.05).Grid(2, 3).Budget(0.05).Traffic())
	path := filepath.Join(t.TempDir(), "model.json")
	if err := etc.Save(path, model); err != nil {
		t.Fatal(err)
	}
	loaded := etc.Must(etc.LoadNonlinear(path).Traffic())
	if s := loaded.Loop().System(); strings.Contains(s.Controller[0], "lqr") || len(s.Matrices) != 2 || !slices.Equal(s.StateNames, []string{"angle", "speed"}) {
		t.Errorf("%+v", s)
	}
	if _, err := loaded.Check(t.Context(), 2000, 1); err != nil {
		t.Error(err)
	}
	k := etc.Must(etc.LQR(etc.Mat("0 1; -2 3"), etc.Mat("0; 1"), etc.Mat("eye(2)"), etc.Mat("1")))
	plain := etc.Must(cetc.NewLoop(cetc.System{Dynamics: []string{"x2", "-2*x1 + 3*x2 + u1 - sin(x1)"}, Controller: []string{"-a*x1 - b*x2"}, Trigger: "-1",
		Parameters: map[string]float64{"a": k.At(0, 0), "b": k.At(0, 1)}, States: cetc.Box{{-1, 1}, {-1, 1}}, Heartbeat: 0.05}))
	x := []float64{0.1, 0.05}
	got, want := etc.Must(loaded.Loop().Simulate(x, cetc.Run{})).End, etc.Must(plain.Simulate(x, cetc.Run{})).End
	if !mat.EqualApprox(mat.NewVecDense(2, got), mat.NewVecDense(2, want), 1e-12) {
		t.Errorf("the run ends at %v, not %v", got, want)
	}
}

func TestNamesReachFiguresAndTables(t *testing.T) {
	linear, nonlinear := etc.LoadLinear("../examples/planar.txt").States("angle", "speed"), etc.LoadNonlinear("../examples/pendulum.txt").Grid(2, 2).Budget(0.01)
	run := etc.Must(linear.Simulate([]float64{1, 1}, 0.1))
	var table strings.Builder
	if err := run.WriteCSV(&table); err != nil || !strings.HasPrefix(table.String(), "loop,time,sample,collided,angle,speed,held_angle,held_speed,u1\n") {
		t.Errorf("%.80s, %v", table.String(), err)
	}
	path := filepath.Join(t.TempDir(), "figure.svg")
	for i, figure := range []interface{ Save(string) error }{etc.PlotRegions(linear), etc.PlotRegions(nonlinear), etc.PlotStates(run)} {
		if err := figure.Save(path); err != nil || !strings.Contains(string(etc.Must(os.ReadFile(path))), "speed") {
			t.Errorf("figure %d has no names: %v", i, err)
		}
	}
}

// testdata/released has the examples as they stood when they were matrices and plain expressions.
func TestTheExamplesAreTheReleasedLoops(t *testing.T) {
	for _, name := range []string{"planar.txt", "planar2.txt", "lyapunov.txt", "reactor.txt"} {
		now, before := etc.Must(etc.LoadLinear("../examples/"+name).Loop()), etc.Must(etc.LoadLinear("testdata/released/"+name).Loop())
		if !mat.EqualApprox(now.Q(1), before.Q(1), 1e-8) || !mat.EqualApprox(now.K(), before.K(), 1e-8) || !mat.Equal(now.A(), before.A()) ||
			now.MaxChecks() != before.MaxChecks() || now.Warnings() != nil || before.Warnings() != nil {
			t.Errorf("%s: %v, %q", name, now, slices.Concat(now.Warnings(), before.Warnings()))
		}
	}
	for _, name := range []string{"cubic.txt", "pendulum.txt"} {
		now, before := etc.Must(etc.LoadNonlinear("../examples/"+name).Simulate([]float64{1, -1}, 1)), etc.Must(etc.LoadNonlinear("testdata/released/"+name).Simulate([]float64{1, -1}, 1))
		if !slices.EqualFunc(now.Loops[0].SampleTimes(), before.Loops[0].SampleTimes(), func(a, b float64) bool { return math.Abs(a-b) < 1e-9 }) {
			t.Errorf("%s: got %v, want %v", name, now, before)
		}
	}
}

func TestTheManualsLoops(t *testing.T) {
	firstBlock := func(page string) string { return strings.Split(string(etc.Must(os.ReadFile(page))), "```\n")[1] }
	if !strings.HasSuffix(string(etc.Must(os.ReadFile("../examples/planar.txt"))), firstBlock("../README.md")) {
		t.Error("the README does not show examples/planar.txt")
	}
	loop := etc.LoadLinear(written(t, firstBlock("../docs/formulas.md")))
	if model, err := loop.NaturalOnly().Traffic(); err != nil || !model.Exact() || len(slices.Concat(loop.Warnings(), model.Warnings())) > 0 {
		t.Errorf("%v, %v, %q", model, err, model.Warnings())
	}
}
