package petc

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
)

// varied returns the first loop with a trigger as a formula, after a change.
func varied(trigger string, change func(*System)) System {
	s := firstLoop()
	if s.Trigger = When(trigger, nil); change != nil {
		change(&s)
	}
	return s
}

const relative = "norm(e)^2 > 0.05*norm(x)^2"

func delayed(delay float64) System { return varied(relative, func(s *System) { s.Delay = delay }) }

func disturbed(threshold string) System {
	return varied(relative+threshold, func(s *System) { s.E, s.Disturbances = s.B, dense.FromBox([][2]float64{{-0.1, 0.1}}) })
}

func continuous(s System) System {
	s.Period, s.Heartbeat = 0, 0
	return s
}

func consensus() System {
	return System{A: mat.NewDense(2, 2, nil), B: identity(2), K: matrix(row{-1, 1}, row{1, -1}), Period: 0.01, Heartbeat: 2,
		Trigger: Quadratic(matrix(row{0.875, 0.125, -1, 0}, row{0.125, 0.875, 0, -1}, row{-1, 0, 1, 0}, row{0, -1, 0, 1}))}
}

// reactor is the batch reactor under a PI controller that sees two outputs.
func reactor(sigma float64) System {
	s := System{
		A: matrix(row{1.38, -0.208, 6.715, -5.676}, row{-0.581, -4.29, 0, 0.675}, row{1.067, 4.273, -6.654, 5.893}, row{0.048, 4.273, 1.343, -2.104}),
		B: matrix(row{0, 0}, row{5.679, 0}, row{1.136, -3.146}, row{1.136, 0}), C: matrix(row{1, 0, 1, -1}, row{0, 1, 0, 0}),
		Ac: identity(2), Bc: matrix(row{0, 0.01}, row{0.01, 0}), Cc: matrix(row{-2, 0}, row{0, 8}), K: matrix(row{0, -2}, row{5, 0}), Period: 0.01, Heartbeat: 0.25,
	}
	s.Trigger = When("norm([y - yh; Cc*xc + K*yh - u]) > sigma*norm([y; Cc*xc + K*yh])", map[string]mat.Matrix{"Cc": s.Cc, "sigma": matrix(row{sigma})})
	return s
}

func TestLiftedLoopsHaveKnownDeadlines(t *testing.T) {
	for name, c := range map[string]struct {
		system System
		start  row
		want   []int
	}{
		"delay":       {delayed(0.05), row{1, 0, 0}, []int{13, 17, 23, 29, 23, 17}},
		"short delay": {delayed(0.004), row{1, 0, 0}, []int{17, 22, 29, 30, 25, 21}},
		"dwell":       {varied(relative, func(s *System) { s.Dwell = 0.2 }), row{1, 0}, []int{20, 23, 31, 29, 24, 21, 20, 20}},
		"threshold":   {varied(relative+" + 0.05^2", nil), row{1, 0}, []int{18, 23, 31, 31, 25, 22, 21, 19, 19, 19, 19, 21, 24, 31, 40}},
		"consensus":   {consensus(), row{4, 2}, []int{17, 17, 17}},
		"outputs":     {reactor(0.1), row{10, -10, -10, 10, 0, 0}, []int{3, 2, 2, 2, 2, 2, 3, 5, 6, 6, 7, 8, 9, 10, 13, 20}},
		"discrete": {System{Discrete: true, A: matrix(row{0.1, 1.2}, row{0.007, 1.05}), B: matrix(row{300, 200}, row{0.5, 0.001}), Period: 0.5, Heartbeat: 10,
			K: matrix(row{-0.00246253, -0.33621292}, row{0.00319099, 0.49788365}), Trigger: RelativeError(0.4)}, row{-0.2, 0.5}, []int{2, 3, 1, 3, 1, 3, 1, 3, 1}},
	} {
		t.Run(name, func(t *testing.T) {
			m := modelOf(t, c.system, Options{NaturalOnly: true})
			x, before := mat.NewVecDense(len(c.start), c.start), -1
			for i, want := range c.want {
				region := must(m.Locate(x.RawVector().Data))
				if got := m.regions[region].Deadline(); got != want || before >= 0 && !slices.Contains(m.Successors(before, c.want[i-1]), region) {
					t.Fatalf("deadline %d is %d, want %d, or it has no edge", i, got, want)
				}
				x.MulVec(must(m.loop.Flow(float64(want)*c.system.Period)), mat.VecDenseCopyOf(x))
				before = region
			}
			if !m.Exact() || strings.Contains(fmt.Sprint(m.Warnings()), "unstable") {
				t.Error(m, m.Warnings())
			}
		})
	}
}

func TestOutputFeedbackIsExactAndStable(t *testing.T) {
	m, natural := modelOf(t, reactor(0.1), Options{EarlyOnly: true}), 0
	for _, e := range m.edges {
		if m.Natural(e) {
			natural++
		}
	}
	if !m.Exact() || len(m.regions) != 25 || natural != 559 || len(m.edges)-natural != 6476 {
		t.Error(m)
	}
	if s := must(Certify(t.Context(), must(NewLoop(reactor(0.4))), Sampling{}, Aim{Gap: 1})); s.Verdict() != Stable {
		t.Error(s)
	}
}

func TestConsensusHasItsAverageAndANeutralMode(t *testing.T) {
	a := must(SAIST(t.Context(), must(NewLoop(consensus())), 0))
	if a.Lower.RatString() != "17" || a.Upper.RatString() != "17" || len(a.Warnings) > 0 {
		t.Error(a, a.Warnings)
	}
	// The difference shrinks to 1 − 2·0.17 of itself in 0.17 s.
	s, rate := must(Certify(t.Context(), a.Loop, Sampling{}, Aim{})), -math.Log(0.66)/0.17
	if s.Verdict() != Undecided || s.Neutral[0] != s.Neutral[1] || s.ToNeutral > rate || s.ToNeutral < 0.99*rate {
		t.Error(s, s.Neutral, s.ToNeutral)
	}
}

// The first loop drives a third mode that its trigger never sees, in coordinates that hide it from the axes.
func TestAnUnseenModeKeepsTheModelAndDecidesStability(t *testing.T) {
	want := triples(modelOf(t, varied(relative, nil), Options{NaturalOnly: true}))
	for _, c := range []struct {
		mode, mix float64
		verdict   Verdict
		assumed   bool
	}{{-0.25, 0.5, Stable, false}, {0.25, 0.5, Unstable, false}, {-0.25, 0.3, Stable, true}} {
		to, from := matrix(row{1, 0, c.mix}, row{0, 1, 0}, row{0, 0, 1}), matrix(row{1, 0, -c.mix}, row{0, 1, 0}, row{0, 0, 1})
		var a, k, seen mat.Dense
		a.Product(to, matrix(row{0, 1, 0}, row{-2, 3, 0}, row{1, 0, c.mode}), from)
		k.Mul(matrix(row{1, -4, 0}), from)
		seen.Mul(matrix(row{1, 0, 0}, row{0, 1, 0}), from)
		m := modelOf(t, System{A: &a, B: matrix(row{0}, row{1}, row{0}), K: &k, Period: 0.01, Heartbeat: 0.4,
			Trigger: When("norm(S*e)^2 > 0.05*norm(S*x)^2", map[string]mat.Matrix{"S": &seen})}, Options{NaturalOnly: true})
		if !m.Exact() || !maps.Equal(triples(m), want) || c.assumed && !strings.Contains(fmt.Sprint(m.Warnings()), "within rounding") {
			t.Error(c, m, m.Warnings())
		}
		if s := must(Certify(t.Context(), m.loop, Sampling{}, Aim{Gap: 1})); s.Verdict() != c.verdict || s.RateLower > -c.mode {
			t.Error(c, s)
		}
	}
}

// Every relative condition is 0 at the origin, which a threshold makes a state like any other.
func TestARelativeConditionJoinsAThreshold(t *testing.T) {
	coarse := func(s *System) { s.Period = 0.05 }
	plain := checked(t, modelOf(t, varied("norm(e) > 0.3*norm(x) or abs(e1) > 0.1", coarse), Options{NaturalOnly: true}))
	bracketed := modelOf(t, varied("((norm(e) > 0.3*norm(x)) or (abs(e1) > 0.1))", coarse), Options{NaturalOnly: true})
	if regions, edges := plain.Undecided(); regions > 0 || edges > 1 || !maps.Equal(triples(plain), triples(bracketed)) {
		t.Error(plain, bracketed)
	}
}

func TestAConditionOnTauActsAsADwellTime(t *testing.T) {
	natural := Options{NaturalOnly: true}
	timed, dwelling := modelOf(t, varied(relative+" and tau >= 0.15", nil), natural), modelOf(t, varied(relative, func(s *System) { s.Dwell = 0.16 }), natural)
	proved := func(m *Model) (edges []string) {
		for _, e := range m.edges {
			if e.Witness != nil && m.regions[e.To].Witness != nil {
				edges = append(edges, m.Name(e.From)+" "+m.Name(e.To))
			}
		}
		return edges
	}
	// Only the origin, whose trigger never fires, is left open.
	if _, open := timed.Undecided(); open > 1 || !slices.Equal(proved(timed), proved(dwelling)) || !strings.Contains(fmt.Sprint(timed.Warnings()), "equal sides at check 15") {
		t.Error(timed, timed.Warnings(), dwelling)
	}
}

func TestWhatNoEngineTakesIsRefused(t *testing.T) {
	for want, c := range map[string]struct {
		system  System
		options Options
	}{
		"late":      {delayed(0.05), Options{MaxDelay: 1}},
		"depth":     {disturbed(""), Options{Depth: 2}},
		"delay":     {delayed(0.3), Options{}},
		"quadratic": {varied("norm(e) > 0.2*norm(x) + 0.01", nil), Options{}},
		"reference": {varied(relative, func(s *System) { s.Reference = "sin(t), 0" }), Options{}},
		"noise":     {continuous(varied(relative, func(s *System) { s.Noise = matrix(row{-0.1, 0.1}, row{0, 0}) })), Options{}},
	} {
		if _, err := Build(t.Context(), must(NewLoop(c.system)), c.options); !errors.Is(err, badinput.Err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", want, err)
		}
	}
}
