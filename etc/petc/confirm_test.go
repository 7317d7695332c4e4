package petc

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/internal/suite"
)

var digests = regexp.MustCompile(`"digest":"\w+",`)

// editions returns a saved result with its loop swapped for another, as this release
// writes it and as one without digests did.
func editions(result json.Marshaler, from, to *Loop) [2][]byte {
	data := bytes.Replace(must(result.MarshalJSON()), must(from.MarshalJSON()), must(to.MarshalJSON()), 1)
	return [2][]byte{data, digests.ReplaceAll(data, nil)}
}

func isForeign(err error) bool {
	return errors.Is(err, badinput.Err) && strings.Contains(err.Error(), "does not belong to its loop")
}

func TestResultsWithoutADigestLoadUnchanged(t *testing.T) {
	late, cancel := context.WithTimeout(t.Context(), 0)
	defer cancel()
	space := randomLoop(rand.New(rand.NewPCG(3, 3)), 3, 6)
	for i, s := range []System{lyapunovLoop(), space} {
		loop := must(NewLoop(s))
		for j, ctx := range []context.Context{t.Context(), late} {
			m := must(Build(ctx, loop, Options{Depth: 2, MaxAfter: 21 - 14*i}))
			for loaded, result := range map[json.Unmarshaler]json.Marshaler{
				new(Model): m, new(Strategy): must(Optimize(ctx, m, 0.02)),
				new(Average): must(SAIST(ctx, loop, 0.02)), new(Average): must(LAIST(ctx, loop, 0.02)),
			} {
				data := editions(result, loop, loop)
				if err := loaded.UnmarshalJSON(data[1]); err != nil {
					t.Fatal(err)
				}
				if again := must(json.Marshal(loaded)); !bytes.Equal(again, data[0]) {
					t.Errorf("loop %d, context %d: %v\ncame back as\n%v\n%s", i, j, result, loaded, cmp.Diff(string(data[0]), string(again)))
				}
			}
		}
	}
}

// However small the edit, what loads must hold for the loop that it then has.
func TestAnEditedLoopNeverKeepsAFalseResult(t *testing.T) {
	refused, kept := 0, 0
	for seed := range suite.Trials[uint64](3) * 6 {
		random := rand.New(rand.NewPCG(seed, 9))
		s := randomLoop(random, 2+int(seed%2), 6)
		options := Options{Depth: 1 + int(seed%3)/2}
		m := modelOf(t, s, options)
		strategy := must(Optimize(t.Context(), m, 0.02))
		s.K = scaled(1+math.Pow(10, -float64(seed/2%3*2)), s.K)
		truth := modelOf(t, s, options)
		for _, data := range editions(m, m.loop, truth.loop) {
			var loaded Model
			if err := loaded.UnmarshalJSON(data); isForeign(err) {
				refused++
				continue
			} else if err != nil {
				t.Fatal(err)
			}
			kept++
			has := outline(checked(t, &loaded))
			for _, line := range outline(truth) {
				if !strings.HasSuffix(line, "?") && !slices.Contains(has, line) && !slices.Contains(has, line+"?") {
					t.Errorf("seed %d: the loaded model lacks %s", seed, line)
				}
			}
		}
		for _, data := range editions(strategy, m.loop, truth.loop) {
			var loaded Strategy
			if err := loaded.UnmarshalJSON(data); err == nil {
				confirm(t, loaded.SAIST(), &loaded)
			} else if !isForeign(err) {
				t.Fatal(err)
			}
		}
	}
	if refused == 0 || kept == 0 {
		t.Errorf("%d models were refused and %d kept, so one case is untested", refused, kept)
	}
}

func TestResultsOfAnotherGainAreRefused(t *testing.T) {
	s := secondLoop()
	m := modelOf(t, s, Options{})
	s.K = matrix(row{1.02, -6.5})
	other := must(NewLoop(s))
	for loaded, result := range map[json.Unmarshaler]json.Marshaler{
		new(Model): m, new(Strategy): must(Optimize(t.Context(), m, 0)),
		new(Average): must(SAIST(t.Context(), m.loop, 0)), new(Average): must(LAIST(t.Context(), m.loop, 0)),
	} {
		for _, data := range editions(result, m.loop, other) {
			if err := loaded.UnmarshalJSON(data); !isForeign(err) {
				t.Errorf("%v\nloads with %v", result, err)
			}
		}
	}
}

func TestAModelWithoutOneOfItsEdgesIsRefused(t *testing.T) {
	for _, s := range []System{secondLoop(), randomLoop(rand.New(rand.NewPCG(3, 3)), 3, 6)} {
		m := modelOf(t, s, Options{})
		i := slices.IndexFunc(m.edges, func(e Edge) bool { return m.Natural(e) && len(m.Successors(e.From, e.After)) > 1 })
		data := bytes.Replace(must(m.MarshalJSON()), append(must(json.Marshal(m.edges[i])), ','), nil, 1)
		if err := new(Model).UnmarshalJSON(data); !isForeign(err) {
			t.Errorf("%d states: %v", m.Dim(), err)
		}
	}
}

// The first release saved a sweep's averages without the strategies they were under.
func TestAnAverageUnderALostStrategyIsProvedUnderIt(t *testing.T) {
	for depth := 1; depth <= 2; depth++ {
		m := modelOf(t, lyapunovLoop(), Options{Depth: depth})
		want := must(Optimize(t.Context(), m, 0)).SAIST()
		var loaded Average
		err := loaded.UnmarshalJSON(editions(want, m.loop, m.loop)[1])
		if err != nil || loaded.String() != want.String() || !strings.Contains(fmt.Sprint(loaded.Warnings), fmt.Sprint("optimal strategy of depth ", depth)) {
			t.Errorf("%v %q: %v", &loaded, loaded.Warnings, err)
		}
	}
}

// Under a laxer trigger the saved cycle is still a run that is never late, as if a lost
// strategy had chosen it.
func TestAnAverageOfAnotherTriggerLosesItsClaim(t *testing.T) {
	s := secondLoop()
	loop := must(NewLoop(s))
	s.Trigger = RelativeError(0.4)
	lax := must(NewLoop(s))
	claim, truth := must(SAIST(t.Context(), loop, 0)), must(SAIST(t.Context(), lax, 0.1))
	var loaded Average
	err := loaded.UnmarshalJSON(editions(claim, loop, lax)[1])
	if err != nil || claim.meets(truth) || !truth.within(&loaded) || loaded.Cycle != nil || !strings.Contains(fmt.Sprint(loaded.Warnings), "is dropped") {
		t.Errorf("%v %q: %v; the truth is %v", &loaded, loaded.Warnings, err, truth)
	}
}

func TestWhetherASavedCycleAttractsIsProvedAgain(t *testing.T) {
	want := must(SAIST(t.Context(), must(NewLoop(secondLoop())), 0))
	claim := *want
	claim.Attracting = !claim.Attracting
	var loaded Average
	if err := loaded.UnmarshalJSON(editions(&claim, want.Loop, want.Loop)[1]); err != nil || want.Cycle == nil || loaded.Attracting != want.Attracting {
		t.Errorf("%v: %v", &loaded, err)
	}
}

func TestALoopMustAgreeWithItsOwnMatrices(t *testing.T) {
	derived := lyapunovLoop()
	derived.Lyapunov, derived.Trigger = nil, LyapunovDecay(0.1)
	for _, c := range []struct {
		system   System
		old, new string
	}{
		{firstLoop(), `"parameter":0.22`, `"parameter":0.23`},
		{firstLoop(), `"relative_error"`, `"lyapunov_decay"`},
		{lyapunovLoop(), `[[1,-4]]`, `[[1,-4.001]]`},
		{lyapunovLoop(), `"h":0.1`, `"h":0.11`},
		{derived, `[[1,-4]]`, `[[1,-4.001]]`},
	} {
		data := strings.Replace(string(must(json.Marshal(must(NewLoop(c.system))))), c.old, c.new, 1)
		if err := new(Loop).UnmarshalJSON([]byte(data)); !errors.Is(err, badinput.Err) || !strings.Contains(err.Error(), "was edited") {
			t.Errorf("%s: %v", c.new, err)
		}
	}
}
