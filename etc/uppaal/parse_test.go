package uppaal

import (
	"errors"
	"io"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/internal/suite"
)

const pumpHeading = `Initial state:
( Pump.Off Tank(1,2).Low ) level=0 Pump.runs[0]=-1
(#time==x && x==Pump.y && Pump.y==0)
Note: The 'strategy' is not guaranteed to be a strategy.

Strategy to win:
`

const pumpStrategy = pumpHeading + `
State: ( Pump.Off Tank(1,2).Low ) level=0 Pump.runs[0]=-1
While you are in	(x<=5 && x-Pump.y<2) || (6<x && x==Pump.y), wait.
When you are in (5<=x && x-Pump.y==-1), take transition Pump.Off->Pump.On { fits(level, 2) && x >= 5, fill!, x := 0, runs[0] := min(1, 2) }
Tank(1,2).Low->Tank(1,2).High { 1, fill?, 1 }
When you are in (#time>=100 && #time>x), take transition Pump.Off->Pump.Done { true, tau, 1 }

State: ( Pump.On Tank(1,2).High ) level=3 Pump.runs[0]=1
While you are in	true, wait.

State: ( Pump.Done Tank(1,2).Low ) level=0 Pump.runs[0]=-1
When you are in true, take transition Pump.Done->Pump.Off { 1, tau, 1 }
`

// unbroken is the strategy as UPPAAL 5 may write it, with no break after a state.
var unbroken = strings.NewReplacer("1\nWh", "1Wh", "1\n(#", "1(#", "to win", "to avoid losing").Replace(pumpStrategy)

func pumpState(pump, tank string, level, runs int) State {
	return State{[]string{"Tank(1,2)." + tank, "Pump." + pump}, map[string]int{"level": level, "Pump.runs[0]": runs}}
}

func mustParse(t *testing.T, text string) *Strategy {
	t.Helper()
	s, err := ParseStrategy(strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestDecide(t *testing.T) {
	off := pumpState("Off", "Low", 0, -1)
	fill := []Edge{
		{"Pump.Off", "Pump.On", "fits(level, 2) && x >= 5", "fill!", "x := 0, runs[0] := min(1, 2)"},
		{"Tank(1,2).Low", "Tank(1,2).High", "1", "fill?", "1"},
	}
	stop := []Edge{{"Pump.Off", "Pump.Done", "true", "tau", "1"}}
	cases := []struct {
		state      State
		time, x, y float64
		want       Decision // empty: uncovered
	}{
		{off, 0, 0, 0, Decision{Wait: true}},
		{off, 9, 5, 3.5, Decision{Wait: true}},
		{off, 9, 5, 3, Decision{}},
		{off, 9, 5.001, 5, Decision{}},
		{off, 9, 6, 6, Decision{}},
		{off, 9, 6.5, 6.5, Decision{Wait: true}},
		{off, 9, 5, 6, Decision{true, [][]Edge{fill}}},
		{off, 9, 5 - 1e-12, 6, Decision{true, [][]Edge{fill}}},
		{off, 9, 7, 8, Decision{false, [][]Edge{fill}}},
		{off, 100, 7, 8, Decision{false, [][]Edge{fill, stop}}},
		{off, 100, 100, 0, Decision{}},
		{pumpState("On", "High", 3, 1), 1, 2, 3, Decision{Wait: true}},
		{pumpState("On", "High", 2, 1), 1, 2, 3, Decision{}},
		{pumpState("Done", "Low", 0, -1), 1, 2, 3, Decision{false, [][]Edge{{{"Pump.Done", "Pump.Off", "1", "tau", "1"}}}}},
	}
	for form, text := range map[string]string{
		"Stratego": pumpStrategy, "UPPAAL 5": unbroken, "Windows": "\ufeff" + strings.ReplaceAll(pumpStrategy, "\n", "\r\n"),
	} {
		s := mustParse(t, text)
		if s.String() != "UPPAAL strategy: 5 rules for 3 states" || s.initial.String() != off.String() {
			t.Errorf("%s: got %v from %v", form, s, s.initial)
		}
		for _, c := range cases {
			got, err := s.Decide(c.state, map[string]float64{"#time": c.time, "x": c.x, "Pump.y": c.y})
			uncovered := !c.want.Wait && c.want.Moves == nil
			if diff := cmp.Diff(c.want, got); diff != "" || errors.Is(err, ErrUncovered) != uncovered {
				t.Errorf("%s: %v at %v, %v, %v: error %v\n%s", form, c.state, c.time, c.x, c.y, err, diff)
			}
		}
	}
}

// withoutStart cuts a strategy down to what older versions of Tiga write.
func withoutStart(text string) string { return text[strings.Index(text, "Strategy to"):] }

func TestTheInitialStateMayBeLeftOut(t *testing.T) {
	want := mustParse(t, pumpStrategy).rules
	for _, text := range []string{withoutStart(pumpStrategy), "\n" + withoutStart(unbroken), pumpStrategy[strings.Index(pumpStrategy, "Note:"):]} {
		if got := mustParse(t, text).rules; !reflect.DeepEqual(got, want) {
			t.Errorf("%.30q has the rules %v", text, got)
		}
	}
	g := newGame(t, unnamed(firstModel(0.04, petc.Options{})), Options{})
	play := must(g.Play(mustParse(t, withoutStart(arenaOf(t, g, 1).strategyText())), []int{0}))
	if advice, err := play.Advice(0); err != nil || !advice.Wait {
		t.Errorf("got %v, %v", advice, err)
	}
	if _, err := g.Play(mustParse(t, withoutStart(pumpStrategy)), []int{0}); err == nil || !strings.Contains(err.Error(), "for another game") {
		t.Errorf("the strategy of another game: got %v", err)
	}
}

func TestDecideRefusesBadClocks(t *testing.T) {
	s := mustParse(t, pumpStrategy)
	for _, clocks := range []map[string]float64{
		nil, {"x": 0, "Pump.y": 0}, {"#time": 0, "x": math.NaN(), "Pump.y": 0}, {"#time": 0, "x": -1, "Pump.y": 0},
	} {
		if _, err := s.Decide(s.initial, clocks); !errors.Is(err, badinput.Err) {
			t.Errorf("%v: got %v", clocks, err)
		}
	}
}

func TestSyntaxErrorsHavePositions(t *testing.T) {
	const block = pumpHeading + "State: ( P.a )\n"
	for _, c := range []struct{ text, want string }{
		{"", `line 1, column 1: expected "Initial state:", "Strategy to win:" or "Strategy to avoid losing:", found the end of the text`},
		{"State: ( P.a )", `line 1, column 1: expected "Initial state:", "Strategy to win:" or`},
		{"Initial state:\n( )", `line 2, column 3: expected a location, found ")"`},
		{"Initial state:\n( P.a )\nCounter strategy:", `line 3, column 1: expected "Strategy to win:" or`},
		{pumpHeading + "State: ( P.a", `line 7, column 13: expected a location or ")", found the end`},
		{pumpHeading + "State: ( P.a ) v=x", `line 7, column 18: expected the variable's whole value`},
		{pumpHeading + "State: ( P.a ) v=1.5", `line 7, column 19: expected a rule or "State:"`},
		{pumpHeading + "State: ( P.a ) v=1 v=2", `line 7, column 20: expected a variable that has no value yet`},
		{block + "While you are in x<1, wait.", `line 8, column 18: expected "true" or "("`},
		{block + "While you are in (x!=1), wait.", `line 8, column 20: expected one of <, <=`},
		{block + "While you are in (x<1.5), wait.", `line 8, column 22: expected "&&" or ")", found ".5), wait."`},
		{block + "While you are in (x<9999999999), wait.", `line 8, column 21: expected a clock or a whole number`},
		{block + "While you are in (1<2), wait.", `line 8, column 19: expected a bound on one clock`},
		{block + "While you are in (x-y<z), wait.", `line 8, column 19: expected a bound on one clock`},
		{block + "While you are in true, sleep.", `line 8, column 24: expected "wait."`},
		{block + "When you are in true, take transition P.a P.b", `line 8, column 43: expected "->"`},
		{block + "When you are in true, take transition P.a->P.b { é, tau }", `line 8, column 57: expected ","`},
		{block + "When you are in true, take transition P.a->P.b { 1, tau, 1\nState:", `line 9, column 1: expected "}"`},
	} {
		_, err := ParseStrategy(strings.NewReader(c.text))
		_, positioned := errors.AsType[*SyntaxError](err)
		if !positioned || !errors.Is(err, badinput.Err) || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("%q:\n got %v\nwant %s", strings.TrimPrefix(c.text, pumpHeading), err, c.want)
		}
	}
}

// blanks is an endless text.
type blanks struct{}

func (blanks) Read(p []byte) (int, error) {
	clear(p)
	return len(p), nil
}

func TestEndlessStrategyIsRefused(t *testing.T) {
	suite.OnlyInFull(t, "reads up to the limit")
	_, err := ParseStrategy(io.MultiReader(strings.NewReader(pumpHeading), blanks{}))
	if !errors.Is(err, badinput.Err) || !strings.Contains(err.Error(), "limit of 128 MiB") {
		t.Errorf("got %v", err)
	}
}

func FuzzParseStrategy(f *testing.F) {
	for _, seed := range []string{pumpStrategy, unbroken, withoutStart(pumpStrategy), pumpHeading, "Initial state:(a)true Strategy to win:State:(a)"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		s, err := ParseStrategy(strings.NewReader(text))
		if err != nil {
			at, positioned := errors.AsType[*SyntaxError](err)
			if lines := strings.Split(text, "\n"); !positioned || at.Line > len(lines) || at.Column > len(lines[at.Line-1])+1 {
				t.Fatalf("%v does not point into the text", err)
			}
			return
		}
		decision, err := s.Decide(s.initial, map[string]float64{"#time": 0, "x": 0, "Pump.y": 0})
		if (err == nil) != (decision.Wait || len(decision.Moves) > 0) {
			t.Fatalf("the decision is %v, with the error %v", decision, err)
		}
	})
}
