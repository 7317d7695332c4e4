package petc

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"strconv"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/format/saved"
	"github.com/etcetera-go/etcetera/etc/internal/notebook/interrupt"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/progress"
)

// A Tuning is the result of [Tune].
type Tuning struct {
	Parameter string
	// Value is the largest at which the aim was proved before the first failure. Nothing is
	// claimed of any other value.
	Value float64
	// Failure is the nearest value above it at which the proof failed, or +Inf if there is none.
	Failure float64
	// Stability is that at Value.
	Stability *Stability
}

const (
	// planarSteps and spaceSteps divide the range that Tune walks up, for loops of up to two
	// states and of more. A failure between two steps can be missed.
	planarSteps, spaceSteps = 128, 24
	// tuneShare of its size, or of the range if that is less, ends the bisection of a value.
	tuneShare = 5e-4
	// maxBisections ends it near 0.
	maxBisections = 30
)

// Tune returns the largest value of a parameter, from low to high, at which a loop is proved
// to decay faster than the aim's rate under a sampling. Stability is not monotone in a
// parameter, so it walks up from low to the first failure, and then bisects. It is an error
// if the proof fails at low.
func Tune(ctx context.Context, parameter string, low, high float64, loopAt func(value float64) (*Loop, error), sampling Sampling, aim Aim) (*Tuning, error) {
	if loopAt == nil || !dense.Finite(low, high, high-low) || low >= high {
		return nil, badinput.Fieldf("between", "tuning needs two finite values in rising order, and a function that makes the loop for each")
	}
	ctx, stop := interrupt.Watch(ctx)
	defer stop()
	t, quick := &Tuning{Parameter: parameter, Failure: math.Inf(1)}, Aim{Rate: aim.Rate, Gap: 1, Budget: cmp.Or(aim.Budget, 1) / 8}
	try := func(value float64) (s *Stability, err error) {
		loop, err := loopAt(value)
		if err == nil {
			s, err = Certify(progress.With(ctx, nil), loop, sampling, quick)
		}
		switch {
		case err != nil:
			return nil, fmt.Errorf("%s = %v: %w", parameter, value, err)
		case s.lower() > aim.Rate:
			t.Value, t.Stability = value, s
		case ctx.Err() == nil:
			t.Failure = value
		}
		return s, nil
	}
	first, err := try(low)
	if err != nil {
		return nil, err
	} else if t.Stability == nil {
		return nil, badinput.Fieldf("between", "no decay rate above %v/s is proved even at the low end, %s = %v: %s", aim.Rate, parameter, low, first.Headline())
	}
	steps := planarSteps
	if first.Loop.Dim() > 2 {
		steps = spaceSteps
	}
	stage := progress.Start(ctx, "tuning "+parameter, steps)
	defer stage.Finish()
	for i := 1; i <= steps && t.Failure > high && err == nil && ctx.Err() == nil; i++ {
		value := high
		if i < steps {
			value = roundBetween(low+(high-low)*(float64(i)-0.1)/float64(steps), low+(high-low)*(float64(i)+0.1)/float64(steps))
		}
		_, err = try(value)
		stage.Add(1)
	}
	for i := 0; i < maxBisections && t.Failure <= high && t.Failure-t.Value > tuneShare*min(math.Abs(t.Value), high-low) && err == nil && ctx.Err() == nil; i++ {
		_, err = try(roundBetween(0.6*t.Value+0.4*t.Failure, 0.4*t.Value+0.6*t.Failure))
	}
	if err != nil {
		return nil, err
	}
	if ctx.Err() != nil {
		t.Stability.Warnings = append(t.Stability.Warnings, "time ran out, so a larger value may be proved too")
		return t, parallel.Interrupted(ctx)
	}
	t.Stability, err = t.Stability.Tighten(ctx, Aim{Gap: glance.Gap, Budget: glance.Budget})
	return t, err
}

// roundBetween returns a short decimal between two numbers, so that a value is printed in full.
func roundBetween(low, high float64) float64 {
	middle := low/2 + high/2
	for digits := 1; digits < 17; digits++ {
		if short, _ := strconv.ParseFloat(strconv.FormatFloat(middle, 'g', digits, 64), 64); low <= short && short <= high {
			return short
		}
	}
	return middle
}

// Warnings lists those at the value.
func (t *Tuning) Warnings() []string { return orZero(orZero(t).Stability).Warnings }

// String states the value, where the proof failed, and the verdict at the value.
func (t *Tuning) String() string {
	if t == nil || !t.Stability.valid() {
		return "no tuning"
	}
	above := "no larger value was tried"
	if t.Failure < math.Inf(1) {
		above = fmt.Sprintf("the proof fails at %v", t.Failure)
	}
	return fmt.Sprintf("%s = %v is the largest value proved; %s\n%s", t.Parameter, t.Value, above, t.Stability.Headline())
}

const tuningKind = "tuning"

type savedTuning struct {
	saved.Header
	Parameter string     `json:"parameter"`
	Value     float64    `json:"value"`
	Failure   *float64   `json:"failure"`
	Stability *Stability `json:"stability"`
}

// MarshalJSON saves the value with its loop and certificate.
func (t *Tuning) MarshalJSON() ([]byte, error) {
	if t == nil || !t.Stability.valid() {
		return nil, badinput.Errorf("there is no tuning: make one with Tune")
	}
	return json.Marshal(savedTuning{saved.NewHeader(tuningKind), t.Parameter, t.Value, finite(t.Failure), t.Stability})
}

// UnmarshalJSON loads a saved tuning, and checks its stability.
func (t *Tuning) UnmarshalJSON(data []byte) error {
	var doc savedTuning
	if err := saved.Decode(data, tuningKind, &doc); err != nil {
		return err
	}
	if t == nil || doc.Stability == nil {
		return badinput.Errorf(`a saved tuning needs a "stability"`)
	}
	*t = Tuning{doc.Parameter, doc.Value, orInfinity(doc.Failure, 1), doc.Stability}
	return nil
}
