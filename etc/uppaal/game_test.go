package uppaal

import (
	"context"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/paper"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sched"
)

// arenaOf explores a game, and checks that nobody can stop time in it.
func arenaOf(t *testing.T, g *Game, steps int) *arena {
	t.Helper()
	a := load(t, g, steps).explore()
	if stall := a.stall(true); stall != "" {
		t.Fatal(stall)
	}
	return a
}

func TestPaperLoopsCollideUnlessScheduled(t *testing.T) {
	h := 0.01
	if testing.Short() {
		h = 0.02
	}
	loops := paperLoops(h)
	if a := arenaOf(t, newGame(t, loops, Options{NoScheduler: true}), 1); !a.reaches("Network.Bad") || a.won() {
		t.Error("the two loops never collide by themselves")
	}
	for _, loop := range loops {
		if arenaOf(t, newGame(t, []Loop{loop}, Options{NoScheduler: true}), 2).reaches("Network.Bad") {
			t.Error("one loop collides with itself")
		}
	}
	if arenaOf(t, newGame(t, loops, Options{NoScheduler: true, Channels: 2}), 1).reaches("Network.Bad") {
		t.Error("two loops collide on two channels")
	}
	if !arenaOf(t, newGame(t, loops, Options{}), 1).won() {
		t.Error("the game with the default rules is lost")
	}
}

// steady is a loop of one region that samples between two bounds, and may be
// sampled in the given windows.
func steady(name string, lower, upper int, windows ...[2]int) *process {
	same := successors{regions: []int{0}}
	r := region{name: "R", lower: lower, upper: upper, natural: same}
	for _, w := range windows {
		r.early = append(r.early, window{w[0], w[1], same})
	}
	return &process{name: name, regions: []region{r}}
}

func TestSmallGames(t *testing.T) {
	pair := func(lower, upper int, windows ...[2]int) []*process {
		return []*process{steady("P", lower, upper, windows...), steady("Q", lower, upper, windows...)}
	}
	// A sample at 3 takes P to a region that samples all the time.
	trapped := pair(4, 4, [2]int{3, 3})
	trapped[0].regions[0].early[0].next = successors{regions: []int{0, 1}}
	trapped[0].regions = append(trapped[0].regions, region{name: "S", lower: 4, upper: 4, natural: successors{regions: []int{2}}},
		region{name: "T", lower: 1, upper: 1, natural: successors{regions: []int{2}}})
	// Only the environment's first choice leads to Q's region that is too fast.
	unlucky := pair(4, 4, [2]int{3, 3})
	unlucky[1].regions = append(unlucky[1].regions, region{name: "S", lower: 1, upper: 1, natural: successors{regions: []int{1}}})

	for _, c := range []struct {
		name   string
		loops  []*process
		net    network
		inARow int
		won    bool
	}{
		{"one early sample parts equal loops", pair(4, 4, [2]int{3, 3}), network{1, 1}, 1, true},
		{"no window", pair(4, 4), network{1, 1}, 0, false},
		{"window shorter than the hold", pair(4, 4, [2]int{3, 3}), network{1, 2}, 0, false},
		{"a sample just as the channel is freed", pair(4, 4, [2]int{2, 3}), network{1, 2}, 0, true},
		{"overloaded channel", pair(4, 4, [2]int{1, 3}), network{1, 3}, 0, false},
		{"second channel", pair(4, 4), network{2, 4}, 0, true},
		{"three on two channels", append(pair(4, 4), steady("S", 4, 4)), network{2, 1}, 0, false},
		{"three on two channels, one early", append(pair(4, 4), steady("S", 4, 4, [2]int{2, 2})), network{2, 2}, 0, true},
		{"own last transmission", []*process{steady("P", 2, 2)}, network{1, 3}, 0, false},
		{"wide bounds need early samples for ever", pair(4, 9, [2]int{2, 4}, [2]int{4, 9}), network{1, 1}, 0, true},
		{"wide bounds, two in a row", pair(4, 9, [2]int{2, 4}, [2]int{4, 9}), network{1, 1}, 2, false},
		{"the environment wins a tie", pair(4, 9, [2]int{4, 9}), network{1, 1}, 0, false},
		{"Zeno loop", []*process{steady("P", 0, 3, [2]int{1, 3})}, network{1, 1}, 0, false},
		{"early successors count", trapped, network{1, 1}, 0, false},
		{"the environment picks the start", unlucky, network{1, 1}, 0, false},
	} {
		// Half steps let both players act between the bounds, as in dense time.
		for steps := 1; steps <= 3; steps++ {
			a := load(t, assemble(c.loops, c.net, powers{true, c.inARow}, 1), steps).explore()
			if stall := a.stall(true); (stall != "") != (c.name == "Zeno loop") {
				t.Errorf("%s: stall %q", c.name, stall)
			}
			if a.won() != c.won {
				t.Errorf("%s, in steps of 1/%d: won is %v", c.name, steps, !c.won)
			}
		}
	}
}

// With a window that reaches back to the last sample, the timed game is the game
// that package sched solves by other means.
func TestAgreesWithTheSafetyGame(t *testing.T) {
	const h = 0.04
	first, second := firstModel(h, petc.Options{}), secondModel(h)
	verdicts := map[bool]int{}
	for _, models := range [][]sched.Model{{first, first}, {first, second}, {second, second}, {first, firstModel(2*h, petc.Options{})}} {
		for _, rules := range []sched.Options{{Hold: h}, {Hold: 2 * h}, {Hold: 2 * h, Channels: 2}} {
			want := must(sched.Solve(t.Context(), models, rules)).Verdict == sched.Schedulable
			g := newGame(t, unnamed(models...), Options{Hold: rules.Hold, Channels: rules.Channels, EarlyWindow: 1})
			if got := arenaOf(t, g, 1).won(); got != want {
				t.Errorf("%+v: won is %v, but schedulable is %v\n%v", rules, got, want, g)
			}
			verdicts[want]++
		}
	}
	if len(verdicts) != 2 {
		t.Errorf("all games end alike: %v", verdicts)
	}
}

func TestNonlinearAndMixedGames(t *testing.T) {
	if testing.Short() {
		t.Skip("solves large games")
	}
	for name, loops := range map[string][]Loop{
		"nonlinear": unnamed(stayingModel(), stayingModel()),
		"mixed":     unnamed(stayingModel(), linearModel(paper.Linear([]float64{0, 1, -2, 3}, []float64{0, 1}, []float64{1, -4}, 0.01, 0.03), petc.Options{})),
	} {
		rules := Options{Hold: 0.001, Unit: 0.001}
		if !arenaOf(t, newGame(t, loops, rules), 1).won() {
			t.Errorf("%s: lost", name)
		}
		rules.NoScheduler = true
		if !arenaOf(t, newGame(t, loops, rules), 1).reaches("Network.Bad") {
			t.Errorf("%s: no collision without the scheduler", name)
		}
	}
}

func TestLeavingTheBox(t *testing.T) {
	g := newGame(t, unnamed(leavingModel()), Options{Hold: 0.001, Unit: 0.001})
	if !arenaOf(t, g, 1).reaches("Loop1.Outside") || !strings.Contains(strings.Join(g.Warnings(), "\n"), "only inside the box") {
		t.Errorf("no way out of the box, or no warning in %q", g.Warnings())
	}
	a := must(NewAutomaton(Loop{Model: leavingModel()}, 0.001))
	if got := readBack(t, a).Formulas; !slices.Contains(got, "E<> Loop1.Outside") {
		t.Errorf("the queries are %q", got)
	}
}

func TestAutomataNeverStop(t *testing.T) {
	for _, model := range []sched.Model{firstModel(0.01, petc.Options{Depth: 2}), stayingModel()} {
		if stall := load(t, must(NewAutomaton(Loop{Model: model}, 0)), 1).explore().stall(false); stall != "" {
			t.Error(stall)
		}
	}
}

func TestScaling(t *testing.T) {
	for _, c := range []struct {
		periods    [2]float64
		options    Options
		unit, hold float64
		early      int // the first early sample of the first region, in units before its deadline
	}{
		{[2]float64{0.01, 0.01}, Options{}, 0.01, 0.01, 2},
		{[2]float64{0.01, 0.01}, Options{Hold: 0.29, EarlyWindow: 0.07}, 0.01, 0.29, 7},
		{[2]float64{0.01, 0.01}, Options{Hold: 0.07, EarlyWindow: 0.039}, 0.01, 0.07, 3},
		{[2]float64{0.01, 0.01}, Options{Hold: 0.0101}, 0.01, 0.02, 4},
		{[2]float64{0.01, 0.01}, Options{Hold: 1e-300}, 0.01, 0.01, 2},
		{[2]float64{0.025, 0.01}, Options{}, 0.005, 0.005, 5},
		{[2]float64{0.01, 0.01}, Options{Unit: 0.001, Hold: 0.0025}, 0.001, 0.003, 10},
	} {
		g := newGame(t, unnamed(firstModel(c.periods[0], petc.Options{}), secondModel(c.periods[1])), c.options)
		r := g.processes[0].regions[0]
		if g.Unit() != c.unit || g.Hold() != c.hold || r.lower-r.early[0].from != c.early {
			t.Errorf("%+v: got\n%v", c, g)
		}
	}
}

func TestNonlinearBoundsAreRoundedOutwards(t *testing.T) {
	g := newGame(t, unnamed(stayingModel()), Options{})
	m := load(t, g, 1)
	for _, r := range stayingModel().Regions() {
		p := m.place(t, "Loop1.R"+strings.ReplaceAll(r.Name, ",", "_"))
		lower, upper := float64(p.arrows[0].guard[0].bound)*g.Unit(), float64(p.invariant[0].bound)*g.Unit()
		if lower > r.Lower*(1+1e-15) || lower < 0.99*r.Lower || upper < r.Upper*(1-1e-15) || upper > 1.01*r.Upper {
			t.Errorf("[%v, %v] became [%v, %v]", r.Lower, r.Upper, lower, upper)
		}
	}
}

func TestWarnsOfWhatHampersTheScheduler(t *testing.T) {
	for want, g := range map[string]*Game{
		"without some of the early samples": newGame(t, unnamed(firstModel(0.02, petc.Options{NaturalOnly: true})), Options{}),
		"may go to any region":              newGame(t, unnamed(firstModel(0.02, petc.Options{MaxAfter: 8})), Options{}),
		"never samples early":               newGame(t, paperLoops(0.02), Options{EarlyWindow: 0.01}),
		"still holds a channel":             newGame(t, paperLoops(0.02), Options{Hold: 0.1}),
		"without letting time pass":         newGame(t, unnamed(stayingModel()), Options{Hold: 0.01, Unit: 0.01}),
	} {
		if !strings.Contains(strings.Join(g.Warnings(), "\n"), want) {
			t.Errorf("%q is not among %q", want, g.Warnings())
		}
	}
}

func TestBadGames(t *testing.T) {
	loops := paperLoops(0.02)
	for _, c := range []struct {
		loops   []Loop
		options Options
		want    string
	}{
		{nil, Options{}, "1 to 64 loops"},
		{slices.Repeat(loops, 33), Options{}, "1 to 64 loops"},
		{unnamed(nil), Options{}, "loop 1 needs a model"},
		{unnamed(loops[0].Model, (*petc.Model)(nil)), Options{}, "loop 2 needs a model"},
		{unnamed(&petc.Model{}), Options{}, "needs a model"},
		{unnamed(&cetc.Model{}), Options{}, "needs a model"},
		{loops, Options{Hold: -1}, "the hold is -1"},
		{loops, Options{EarlyWindow: math.NaN()}, "the window is NaN"},
		{loops, Options{Unit: math.Inf(1)}, "the unit is +Inf"},
		{loops, Options{Channels: 65}, "1 to 64 channels"},
		{loops, Options{EarlyInARow: -1}, "early samples in a row"},
		{loops, Options{Unit: 0.015}, "does not divide the period"},
		{loops, Options{Unit: 1e-9}, "more than the limit"},
		{loops, Options{Hold: 1e300}, "more than the limit"},
		{slices.Repeat(unnamed(firstModel(0.004, petc.Options{})), 64), Options{EarlyWindow: 1}, "limit of 200000 edges"},
	} {
		if _, err := NewGame(t.Context(), c.loops, c.options); !errors.Is(err, badinput.Err) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v, want %q", c.options, err, c.want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := NewGame(ctx, loops, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: got %v", err)
	}
}

func TestZeroValuesGiveErrors(t *testing.T) {
	second := func(_ any, err error) error { return err }
	for _, g := range []*Game{nil, {}} {
		for i, err := range []error{
			g.WriteXML(io.Discard), second(g.Save("x.xml")), second(g.Verify(t.Context(), "")),
			second(g.Play(&Strategy{}, nil)), new(Automaton).WriteXML(io.Discard), second(new(Automaton).Save("x.xml")),
			second(new(Play).Advice(0)), new(Play).Sampled(0, 0, 0, false), second(ParseStrategy(nil)),
			second((*Strategy)(nil).Decide(State{}, nil)), second(NewAutomaton(Loop{}, 0)),
		} {
			if !errors.Is(err, badinput.Err) {
				t.Errorf("call %d on %v: got %v", i, g, err)
			}
		}
	}
}

func TestSave(t *testing.T) {
	g, folder := newGame(t, paperLoops(0.02), Options{}), t.TempDir()
	query, err := g.Save(filepath.Join(folder, "net.xml"))
	if err != nil || query != filepath.Join(folder, "net.q") {
		t.Fatalf("got %q, %v", query, err)
	}
	if text := string(must(os.ReadFile(query))); !strings.HasSuffix(text, "\ncontrol: A[] not Network.Bad\n") {
		t.Errorf("the query is %q", text)
	}
	if _, err := g.Save(query); !errors.Is(err, badinput.Err) {
		t.Errorf("saving the model as its own query gives %v", err)
	}
}

// BenchmarkExportPaperLoops includes building the two models.
func BenchmarkExportPaperLoops(b *testing.B) {
	reference.ReportCPU(b)
	for b.Loop() {
		if err := newGame(b, paperLoops(0.01), Options{}).WriteXML(io.Discard); err != nil {
			b.Fatal(err)
		}
	}
}

func TestTooManyEdgesPastTheDeadlineAreNoMistake(t *testing.T) {
	ctx, cancel := context.WithDeadline(t.Context(), time.Unix(0, 0))
	defer cancel()
	model := must(cetc.Build(ctx, stayingModel().Loop(), cetc.Options{Grid: []int{25, 25}}))
	if _, err := NewGame(ctx, unnamed(model), Options{}); err == nil || errors.Is(err, badinput.Err) || !strings.Contains(err.Error(), "allow more time") {
		t.Errorf("got %v", err)
	}
}
