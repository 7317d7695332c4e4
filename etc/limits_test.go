package etc_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc"
	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/format/inputfile"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/paper"
	"github.com/etcetera-go/etcetera/etc/omnet"
	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sched"
	"github.com/etcetera-go/etcetera/etc/sim"
	"github.com/etcetera-go/etcetera/etc/uppaal"
	"github.com/etcetera-go/etcetera/internal/suite"
)

// A limit is one of the limits in a row of docs/limits.md. stated is how the row
// writes it.
type limit struct {
	row, stated string
	check       func(t *testing.T)
}

// boundary requires that the last value is accepted, and that the next is bad input
// whose message names the limit. Work that was cancelled has accepted its input.
func boundary[T int | float64](last, next T, named string, try func(T) error) func(*testing.T) {
	return func(t *testing.T) {
		if err := try(last); err != nil && !errors.Is(err, context.Canceled) {
			t.Errorf("%v is refused: %.200v", last, err)
		}
		if err := try(next); !errors.Is(err, etc.ErrInput) || !strings.Contains(strings.ReplaceAll(err.Error(), ",", ""), named) {
			t.Errorf("%v gives %.200v, which should name %s", next, err, named)
		}
	}
}

func atMost(n int, try func(int) error) func(*testing.T) {
	return boundary(n, n+1, strconv.Itoa(n), try)
}

// declared stands in for boundary where reaching the limit takes minutes or
// gigabytes, or is no refusal: the source in a folder must declare the constant.
func declared(folder, name, value string) func(*testing.T) {
	return func(t *testing.T) {
		pattern := regexp.MustCompile(`(?m)^\s*(const )?` + name + ` += ` + regexp.QuoteMeta(value) + `$`)
		if !slices.ContainsFunc(etc.Must(filepath.Glob(folder+"/*.go")), func(path string) bool { return pattern.Match(etc.Must(os.ReadFile(path))) }) {
			t.Errorf("%s does not declare %s = %s", folder, name, value)
		}
	}
}

// testedIn stands in for boundary where a limit has no number, and a test of its own.
func testedIn(path, test string) func(*testing.T) {
	return func(t *testing.T) {
		if !strings.Contains(string(etc.Must(os.ReadFile(path))), "func "+test+"(") {
			t.Errorf("%s has no %s", path, test)
		}
	}
}

func errorOf[T any](_ T, err error) error { return err }

func cancelled() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	return ctx
}

func nested(depth int, text string) string {
	return strings.Repeat("(", depth) + text + strings.Repeat(")", depth)
}

func fileLimits() []limit {
	const rest = "Controller: 0\nTriggering Condition: e1\nHyperbox States: [-1 1]\n"
	const loop = "Dynamics: x1\n" + rest
	parse := func(text string) error {
		file, err := inputfile.Parse("f", []byte(text))
		if err != nil {
			return err
		}
		return errorOf(file.Read(file.Definitions.Scope()))
	}
	matrix := func(format string, n int) error { return errorOf(inputfile.Matrix(fmt.Sprintf(format, n), nil)) }
	return []limit{
		{"Input file", "4 MiB", boundary(4<<20, 4<<20+1, "4 MiB", func(n int) error { return parse(loop + strings.Repeat("#", n-len(loop))) })},
		{"Input file", "100 deep", atMost(100, func(n int) error { return parse("Dynamics: " + nested(n, "x1") + "\n" + rest) })},
		{"Input file", "1,000 bytes", atMost(1000, func(n int) error { return parse("Title: " + strings.Repeat("t", n) + "\n" + loop) })},
		{"One value in it", "100,000", atMost(100_000, func(n int) error { return errorOf(inputfile.Matrix("["+strings.Repeat("1 ", n)+"]", nil)) })},
		{"One value in it", "200,000", atMost(200_000, func(n int) error {
			err := errorOf(inputfile.Matrix(strings.Repeat("[] ", n), nil))
			if err != nil && !strings.Contains(err.Error(), "at most") {
				return nil // it is no matrix, but within the limit
			}
			return err
		})},
		{"One value in it", "256 KiB", boundary(256<<10, 256<<10+1, "256 KiB", func(n int) error { return errorOf(inputfile.Expressions(strings.Repeat("x", n))) })},
		{"Definitions", "1,000", atMost(1000, func(n int) error {
			var text strings.Builder
			for i := range n {
				fmt.Fprintf(&text, "p%d = 1\n", i)
			}
			return parse(text.String() + loop)
		})},
		{"A matrix", "100,000", atMost(100_000, func(n int) error { return matrix("ones(1, %d)", n) })},
		{"A matrix", "128", atMost(128, func(n int) error { return matrix("inv(eye(%d))", n) })},
		{"A matrix", "32", atMost(32, func(n int) error { return matrix("lyap(-eye(%d), eye(%[1]d))", n) })},
		{"Work of a loop's formulas", "2 million", boundary(9, 11, "2000000", func(n int) error {
			return errorOf(inputfile.Matrix(strings.Repeat("sum(ones(1, 1e5)) ", n), nil))
		})},
		{"Work of a loop's formulas", "4 million", declared("petc", "maxExpansion", "4_000_000")},
		{"Data file", "64 MiB", declared("internal/format/arrays", "maxBytes", "64 << 20")},
		{"Data file", "1,000", declared("internal/format/arrays", "maxVariables", "1000")},
		{"Saved file", "1 GiB", declared(".", "maxSavedBytes", "1 << 30")},
		{"Loading or saving a model, or building a linear one", "exit status 1", testedIn("file_linux_test.go", "TestWhatDoesNotFitInMemoryIsAnError")},
		{"UPPAAL strategy", "128 MiB", declared("uppaal", "maxStrategyBytes", "128 << 20")},
	}
}

// still returns a linear loop that does not move, with a period of 1 s.
func still(states, inputs, checks int) petc.System {
	return petc.System{A: mat.NewDense(states, states, nil), B: mat.NewDense(states, inputs, nil), K: mat.NewDense(inputs, states, nil),
		Period: 1, Heartbeat: float64(checks), Trigger: petc.RelativeError(0.1)}
}

func linearLimits() []limit {
	const checks = "Checks up to the heartbeat (`kmax`) or to a late sample"
	loop := func(s petc.System) error { return errorOf(petc.NewLoop(s)) }
	build := func(o petc.Options) error {
		return errorOf(petc.Build(cancelled(), etc.Must(petc.NewLoop(still(1, 1, 2))), o))
	}
	return []limit{
		{"States; inputs; outputs; states of a controller; disturbances", "32", atMost(32, func(n int) error { return loop(still(n, 1, 1)) })},
		{"States; inputs; outputs; states of a controller; disturbances", "32", atMost(32, func(n int) error { return loop(still(1, n, 1)) })},
		{checks, "10,000", atMost(10_000, func(n int) error { return loop(still(1, 1, n)) })},
		{checks, "10,000", atMost(10_000, func(n int) error { return build(petc.Options{MaxAfter: n}) })},
		{checks, "10,000", atMost(10_000, func(n int) error { return build(petc.Options{MaxDelay: n}) })},
		{checks, "50 million", atMost(50_000_000/(33*33*33), func(n int) error { return loop(still(1, 32, n)) })},
		{"States; inputs; outputs; states of a controller; disturbances", "32", atMost(32, func(n int) error {
			s := still(1, 1, 2)
			s.E, s.Disturbances = mat.NewDense(1, n, nil), mat.NewDense(n, 2, nil)
			return errorOf(petc.NewLoop(s))
		})},
		{"Checks up to the heartbeat, in a model with disturbances or noise", "400", declared("petc", "maxBoundedChecks", "400")},
		{"Conditions in a trigger", "64", declared("petc", "maxConditions", "64")},
		{"Growth of the state between two samples", "10¹⁵⁰", boundary(0.99e150, 1.01e150, "1e+150", func(growth float64) error {
			s := still(1, 1, 1)
			s.A = mat.NewDense(1, 1, []float64{math.Log(growth)})
			return loop(s)
		})},
		{"Depth", "100", atMost(100, func(n int) error { return build(petc.Options{Depth: n}) })},
		{"Regions", "100,000", declared("internal/cone", "MaxRegions", "100_000")},
		{"Edges", "4 million", declared("internal/cone", "MaxEdges", "4_000_000")},
		{"Regions in the refinement of an average", "500,000", declared("internal/cone", "maxPieces", "500_000")},
		{"Values in a sweep", "10,000", atMost(10_000, func(n int) error {
			same := func(l etc.LinearLoop, _ float64) etc.LinearLoop { return l }
			return errorOf(etc.LoadLinear("../examples/planar.txt").WithContext(cancelled()).Sweep("p", make([]float64, n), same))
		})},
	}
}

// decaying returns a nonlinear loop of one state, after an edit.
func decaying(edit func(*cetc.System)) (*cetc.Loop, error) {
	s := cetc.System{Dynamics: []string{"-x1"}, Trigger: "e1^2 - 0.01", States: cetc.Box{{-1, 1}}, Heartbeat: 0.01}
	edit(&s)
	return cetc.NewLoop(s)
}

// oneRegion returns a model that always samples at its heartbeat of 0.01 s.
func oneRegion() *cetc.Model {
	return etc.Must(cetc.Build(context.Background(), etc.Must(decaying(func(*cetc.System) {})), cetc.Options{Grid: []int{1}}))
}

// sumOf returns "u1+u2+…".
func sumOf(letter string, n int) string {
	terms := make([]string, n)
	for i := range terms {
		terms[i] = letter + strconv.Itoa(i+1)
	}
	return strings.Join(terms, "+")
}

func nonlinearLimits() []limit {
	const expression, boxes, options = "One expression", "Ends of a box", "Order; precision; budget"
	loop := func(edit func(*cetc.System)) error { return errorOf(decaying(edit)) }
	dynamics := func(text string) error { return loop(func(s *cetc.System) { s.Dynamics[0] = text }) }
	states := func(from, to float64) error { return loop(func(s *cetc.System) { s.States[0] = [2]float64{from, to} }) }
	heartbeat := func(h float64) error { return loop(func(s *cetc.System) { s.Heartbeat = h }) }
	build := func(o cetc.Options) error { return errorOf(cetc.Build(cancelled(), oneRegion().Loop(), o)) }
	precision := func(p float64) error { return build(cetc.Options{Precision: p}) }
	above, below := math.Nextafter(1e30, 2e30), math.Nextafter(1e-30, 0)
	return []limit{
		{"States", "16", atMost(16, func(n int) error {
			return loop(func(s *cetc.System) { s.Dynamics, s.States = slices.Repeat(s.Dynamics, n), slices.Repeat(s.States, n) })
		})},
		{"Inputs; disturbances", "64", atMost(64, func(n int) error {
			return loop(func(s *cetc.System) { s.Dynamics[0], s.Controller = sumOf("u", n), slices.Repeat(s.Dynamics, n) })
		})},
		{"Inputs; disturbances", "64", atMost(64, func(n int) error {
			return loop(func(s *cetc.System) { s.Dynamics[0], s.Disturbances = sumOf("d", n), slices.Repeat(s.States, n) })
		})},
		{"Parameters", "1,000", atMost(1000, func(n int) error {
			return loop(func(s *cetc.System) {
				s.Parameters = map[string]float64{}
				for i := range n {
					s.Parameters[fmt.Sprint("p", i)] = 1
				}
			})
		})},
		{expression, "20,000 bytes", boundary(20_000, 20_001, "20000 bytes", func(n int) error { return dynamics("x1" + strings.Repeat(" ", n-4) + "+1") })},
		{expression, "200 deep", atMost(200, func(n int) error { return dynamics(nested(n, "x1")) })},
		{expression, "1,024", atMost(1024, func(n int) error { return dynamics(fmt.Sprint("x1^", n)) })},
		{expression, "400 characters", atMost(400, func(n int) error { return dynamics("0." + strings.Repeat("1", n-2)) })},
		{"Operations in a loop's expressions", "5,000", declared("cetc", "maxOperations", "5000")},
		{boxes, "±10³⁰", boundary(1e30, above, "1e+30", func(end float64) error { return states(-1e30, end) })},
		{boxes, "±10³⁰", boundary(1e30, above, "1e+30", func(end float64) error { return states(-end, 1e30) })},
		{boxes, "±10³⁰", boundary(1e30, above, "1e+30", func(end float64) error {
			return loop(func(s *cetc.System) { s.Dynamics[0], s.Disturbances = "d1", cetc.Box{{-end, end}} })
		})},
		{"Width of a state's interval", "10⁻³⁰", boundary(1e-30, below, "1e-30", func(width float64) error { return states(0, width) })},
		{"Heartbeat", "10⁻³⁰", boundary(1e-30, below, "1e-30", heartbeat)},
		{"Heartbeat", "10³⁰", boundary(1e30, above, "1e+30", heartbeat)},
		{"Regions; manifolds", "100,000", atMost(100_000, func(n int) error { return build(cetc.Options{Grid: []int{n}}) })},
		{"Regions; manifolds", "256", atMost(256, func(n int) error {
			times := make([]float64, n)
			for i := range times {
				times[i] = float64(i+1) * 1e-5
			}
			return build(cetc.Options{Manifolds: true, Times: times})
		})},
		{"Edges", "10 million", declared("cetc", "maxEdges", "10_000_000")},
		{"Windows in one call of `Reach`", "2 million", func(t *testing.T) {
			suite.OnlyInFull(t, "lists millions of windows")
			atMost(2_000_000, func(n int) error {
				return errorOf(oneRegion().Reach(cancelled(), [][]cetc.Window{make([]cetc.Window, n)}))
			})(t)
		}},
		{options, "1 to 5", atMost(5, func(n int) error { return build(cetc.Options{Order: n}) })},
		{options, "10⁻⁹", boundary(1e-9, 0.99e-9, "1e-09", precision)},
		{options, "to 1;", boundary(1, 1.01, "to 1", precision)},
		{options, "100", boundary(100, 100.01, "100", func(b float64) error { return build(cetc.Options{Budget: b}) })},
		{"Steps of a run that only measures tightness", "20,000", declared("cetc", "guideSteps", "20_000")},
		{"Steps of one enclosure", "5,000", declared("internal/proof/flow", "maxSteps", "5000")},
	}
}

// every returns a loop that must sample within some checks.
func every(period float64, checks int) sched.Model {
	return &sched.Table{Period: period, Deadlines: []int{checks}, Edges: []sched.Edge{{After: checks}}}
}

func schedulingLimits() []limit {
	loops := func(n int) []sched.Model { return slices.Repeat([]sched.Model{every(1, 1)}, n) }
	unfold := func(m sched.Model, o sched.Options) error {
		return errorOf(sched.NewWaitTrigger(context.Background(), m, o))
	}
	// game requires that one more loop is too many for a game, which then is undecided.
	game := func(most, channels int) func(*testing.T) {
		return func(t *testing.T) {
			for _, n := range []int{most, most + 1} {
				r := etc.Must(sched.Solve(t.Context(), loops(n), sched.Options{Method: sched.Explicit, Channels: channels, MemoryLimit: 1}))
				if tooLarge := r.Verdict == sched.Undecided && strings.Contains(r.Reason, "too large"); tooLarge != (n > most) {
					t.Errorf("%d loops: %v", n, r)
				}
			}
		}
	}
	return []limit{
		{"Loops", "1,024", atMost(1024, func(n int) error { return errorOf(sched.Tick(loops(n), sched.Options{})) })},
		{"Loops", "64", game(64, 1)},
		{"Channels", "1,024", atMost(1024, func(n int) error { return sched.Options{Channels: n}.Validate() })},
		{"Holding time", "2 million", atMost(2_000_000, func(n int) error { return unfold(every(1, 1), sched.Options{Hold: float64(n)}) })},
		{"Common tick that is found for you", "a hundredth", boundary(100, 101, "at least 0.01 s", func(n int) error {
			return errorOf(sched.CommonTick(1, 1+1/float64(n)))
		})},
		{"Ticks in a period", "2 million", atMost(2_000_000, func(n int) error { return errorOf(sched.Tick(loops(1), sched.Options{Tick: 1 / float64(n)})) })},
		{"Ticks in a period", "2,000", declared("sched", "maxPhaseTicks", "2000")},
		{"Wait-trigger models", "2 million", declared("sched", "maxStates", "2_000_000")},
		{"Wait-trigger models", "20 million", declared("sched", "maxSuccessors", "20_000_000")},
		{"Early sampling times of a nonlinear loop", "200,000", declared("sched", "maxWindows", "200_000")},
		{"Late checks × repayment", "1,000", atMost(1000, func(n int) error { return sched.Options{Late: n}.Validate() })},
		{"Late checks × repayment", "1,000", boundary(100, 101, "1000", func(n int) error { return sched.Options{Late: 10, Repay: n}.Validate() })},
		{"Sets of loops that may sample at one tick of a game", "65,536", game(16, 16)},
		{"Length of a plan", "65,536", declared("internal/game/cyclic", "MaxLength", "1 << 16")},
		{"Memory of a game", "1 GiB", declared("sched", "defaultMemory", "1 << 30")},
		{"Work of a game without a timeout", "20 million", declared("sched", "gameWork", "20_000_000")},
	}
}

func simulationLimits() []limit {
	plant := etc.Must(petc.NewLoop(paper.First(0.01)))
	validate := func(loops int, o sim.Options) error {
		return sim.Validate(slices.Repeat([]sim.Loop{{Plant: plant, Start: []float64{1, 1}}}, loops), o)
	}
	model := etc.Must(petc.Build(context.Background(), etc.Must(petc.NewLoop(still(1, 1, 1))), petc.Options{}))
	game := func(loops int, o uppaal.Options) error {
		return errorOf(uppaal.NewGame(context.Background(), slices.Repeat([]uppaal.Loop{{Model: model}}, loops), o))
	}
	project := func(o sim.Options) error {
		return errorOf(omnet.NewProject([]sim.Loop{{Plant: plant, Start: []float64{1, 1}}}, o, 0))
	}
	return []limit{
		{"Simulation", "1,000 loops", atMost(1000, func(n int) error { return validate(n, sim.Options{Until: 1}) })},
		{"Simulation", "2 million", atMost(2_000_000, func(n int) error { return validate(1, sim.Options{Until: float64(n) / 100}) })},
		{"Simulation", "2 million", boundary(2_000_000/7, 2_000_000/7+1, "2000000", func(n int) error { return validate(7, sim.Options{Until: float64(n) / 100}) })},
		{"Simulation", "10 million", atMost(10_000_000, func(n int) error {
			r := etc.Must(sched.Solve(context.Background(), []sched.Model{model}, sched.Options{Tick: 1.0 / 49}))
			return sim.Validate([]sim.Loop{{Plant: model, Start: []float64{1}}}, sim.Options{Until: float64(n) / 49, Scheduler: r.Scheduler})
		})},
		{"Steps between two samples of a nonlinear loop", "200,000", boundary(1e5, 1e7, "200000", func(rate float64) error {
			stiff := etc.Must(decaying(func(s *cetc.System) { s.Dynamics[0], s.Trigger, s.Heartbeat = fmt.Sprint(rate, "*(1-x1)"), "e1^2-9", 1 }))
			return errorOf(stiff.Simulate([]float64{0}, cetc.Run{}))
		})},
		{"Steps between two samples of a nonlinear loop", "200,000", declared("internal/proof/flow", "maxRunSteps", "200_000")},
		{"Steps between two samples of a loop with outputs, delays or the like", "1 million", declared("internal/hybrid", "maxSteps", "1_000_000")},
		{"OMNeT++", "10,000 s", atMost(10_000, func(n int) error { return project(sim.Options{Until: float64(n)}) })},
		{"OMNeT++", "10 ns", boundary(1e-8, 0.9e-8, "1e-08", func(hold float64) error { return project(sim.Options{Until: 1, Hold: hold}) })},
		{"OMNeT++", "50 million", declared("omnet", "maxValues", "50_000_000")},
		{"Timed game", "64 loops", atMost(64, func(n int) error { return game(n, uppaal.Options{}) })},
		{"Timed game", "64 channels", atMost(64, func(n int) error { return game(1, uppaal.Options{Channels: n}) })},
		{"Timed game", "200,000 edges", declared("uppaal", "maxEdges", "200_000")},
		{"Timed game", "10⁸", atMost(100_000_000, func(n int) error { return game(1, uppaal.Options{Hold: float64(n)}) })},
		{"Timed game", "32,767", atMost(32_767, func(n int) error { return game(1, uppaal.Options{EarlyInARow: n}) })},
	}
}

func TestLimitsAreThoseOfTheManual(t *testing.T) {
	sections := map[string][]limit{"Files": fileLimits(), "Linear loops": linearLimits(), "Nonlinear loops": nonlinearLimits(),
		"Scheduling": schedulingLimits(), "Simulation and UPPAAL": simulationLimits()}
	for _, section := range strings.Split(string(etc.Must(os.ReadFile("../docs/limits.md"))), "\n## ")[1:] {
		heading, _, _ := strings.Cut(section, "\n")
		limits := sections[strings.TrimSpace(heading)]
		delete(sections, strings.TrimSpace(heading))
		rows := map[string]string{}
		for _, row := range regexp.MustCompile(`(?m)^\| (.*?) \| (.*) \|`).FindAllStringSubmatch(section, -1)[1:] {
			if rows[row[1]] = row[2]; !slices.ContainsFunc(limits, func(l limit) bool { return l.row == row[1] }) {
				t.Errorf("%s: the row %q has no test", heading, row[1])
			}
		}
		for _, l := range limits {
			if !strings.Contains(rows[l.row], l.stated) {
				t.Errorf("%s: the row %q does not state %q", heading, l.row, l.stated)
			}
			t.Run(l.row+" "+l.stated, l.check)
		}
	}
	for heading := range sections {
		t.Errorf("the page has no section %q", heading)
	}
}
