package petc

import (
	"encoding/json"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/internal/suite"
)

func TestTuningEndsJustBelowAKnownUnstableRun(t *testing.T) {
	for i, c := range []struct {
		loopAt   func(sigma float64) (*Loop, error)
		sampling Sampling
		unstable float64
	}{
		{onState, Sampling{}, 0.9861}, {onInput, Sampling{}, 0.6624},
		{onState, anyEarly, 0.9210}, {onState, oneLate, 0.8958}, {onInput, anyEarly, 0.3625},
	} {
		t.Run(c.sampling.String(), func(t *testing.T) {
			if i > 1 {
				suite.OnlyInFull(t, "tunes for seconds")
			}
			got := must(Tune(t.Context(), "sigma", 0.1, 1, c.loopAt, c.sampling, Aim{}))
			withstands(t, got.Stability)
			if got.Value < 0.99*c.unstable || got.Value > c.unstable || got.Stability.Verdict() != Stable || !got.Stability.Loop.Equal(must(c.loopAt(got.Value))) {
				t.Errorf("an unstable run exists at %v: %v", c.unstable, got)
			}
		})
	}
}

// An integrator under a clock has M = 1 − g·h, so it decays at −log|1 − g·h| / h.
func TestTuningAgreesWithAFormula(t *testing.T) {
	byGain := func(g float64) (*Loop, error) {
		return NewLoop(System{A: matrix(row{0}), B: matrix(row{1}), K: matrix(row{-g}), Period: 0.5, Trigger: Clock()})
	}
	for _, rate := range []float64{0, 1} {
		want := (1 + math.Exp(-rate*0.5)) / 0.5
		var got Tuning
		if err := json.Unmarshal(must(json.Marshal(must(Tune(t.Context(), "g", 1, 9, byGain, Sampling{}, Aim{Rate: rate})))), &got); err != nil {
			t.Fatal(err)
		}
		if got.Value >= want || got.Value < 0.999*want || got.Failure <= got.Value || got.Stability.RateLower <= rate {
			t.Errorf("want nearly %v: %v", want, &got)
		}
	}
	if got := must(Tune(t.Context(), "g", 1, 2, byGain, Sampling{}, Aim{})); got.Value != 2 || !math.IsInf(got.Failure, 1) {
		t.Errorf("with no failure: %v", got)
	}
	for want, between := range map[string][2]float64{"low end": {5, 6}, "rising order": {2, 1}, "finite": {1, math.Inf(1)}} {
		if _, err := Tune(t.Context(), "g", between[0], between[1], byGain, Sampling{}, Aim{}); !errors.Is(err, badinput.Err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: %v", between, err)
		}
	}
}
