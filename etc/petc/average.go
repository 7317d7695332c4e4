package petc

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/cone"
	"github.com/etcetera-go/etcetera/etc/internal/notebook/interrupt"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// An Average holds proved bounds on the smallest, or the largest, long-run
// average of a loop's inter-sample times over all its starting states.
type Average struct {
	// Largest tells the result of [LAIST] from that of [SAIST].
	Largest bool
	// Lower and Upper are the bounds, in checks.
	Lower, Upper *big.Rat
	// Cycle lists the inter-sample times, in checks, of a proved periodic run whose
	// average is Upper (Lower, if Largest is set). It is nil if none is known.
	Cycle []int
	// State starts that run, to within rounding.
	State []float64
	// Attracting reports whether nearby states converge to that run. If not, a
	// simulation from State drifts away, and typical runs do not show the average.
	Attracting bool
	// Simulated is the smallest (or largest) average of a few simulated runs, in
	// checks, or 0 if there was none. It is an estimate, not a bound.
	Simulated float64
	// Regions is the number of regions that the refinement ended with.
	Regions int
	// Warnings has the loop's warnings, and says why the bounds did not meet.
	Warnings []string
	// Loop is the loop that was analysed.
	Loop *Loop
	// Stability is a quick verdict on the same runs. It is nil in a saved result that had
	// none, or a false one.
	Stability *Stability
}

// A Budget limits the work of a refinement, as a multiple of the default, which
// takes a few seconds. 0 means 1. Work is counted, not timed, so the same budget
// gives the same bounds on a slow machine.
type Budget float64

func (b Budget) validate() error {
	if !(b >= 0 && b < Budget(math.Inf(1))) {
		return badinput.Errorf("the budget must be a positive number, not %v", float64(b))
	}
	return nil
}

// SAIST bounds the smallest average inter-sample time of a loop.
//
// The cheapest cycle of a traffic model is a lower bound. A periodic run of the
// real loop is an upper bound, and so is the dearest cycle that some real state
// can reach. The regions on those cycles are split until the bounds meet, or
// until the budget, the precision or the time of ctx runs out.
func SAIST(ctx context.Context, loop *Loop, budget Budget) (*Average, error) {
	return loop.judgedAverage(ctx, budget, false)
}

// LAIST bounds the largest average inter-sample time, as [SAIST] does the smallest.
func LAIST(ctx context.Context, loop *Loop, budget Budget) (*Average, error) {
	return loop.judgedAverage(ctx, budget, true)
}

// judgedAverage is an average under the trigger, with its verdict.
func (l *Loop) judgedAverage(ctx context.Context, budget Budget, largest bool) (*Average, error) {
	if l.valid() && l.period == 0 {
		return nil, l.needsExact("an average in checks")
	}
	stability, err := Glance(ctx, l)
	if err != nil {
		return nil, err
	}
	a, err := l.average(ctx, cone.Strategy{}, budget, cone.Goal{Largest: largest})
	return a.judged(stability), err
}

// judged sets the verdict of an average. Either may be nil.
func (a *Average) judged(s *Stability) *Average {
	if a != nil {
		a.Stability, a.Warnings = s, append(slices.DeleteFunc(a.Warnings, isCaution), s.caution()...)
	}
	return a
}

// average bounds the smallest or the largest average under a strategy.
func (l *Loop) average(ctx context.Context, s cone.Strategy, budget Budget, goal cone.Goal) (*Average, error) {
	if !l.valid() {
		return nil, errNoLoop
	}
	if err := budget.validate(); err != nil {
		return nil, err
	}
	ctx, stop := interrupt.Watch(ctx)
	defer stop()
	goal.Budget = float64(cmp.Or(budget, 1))
	b, err := l.extreme(ctx, s, goal)
	if err != nil {
		return nil, err
	}
	return l.newAverage(b, goal.Largest), nil
}

// extreme is [cone.Extreme] for any loop with checks. Only what a run does in the end counts,
// so the states of an affine loop are those of the ball that all runs end in, if one is proved.
func (l *Loop) extreme(ctx context.Context, s cone.Strategy, goal cone.Goal) (cone.Bounds, error) {
	if l.period > 0 && l.parts.disturbed() && s.Regions == nil {
		m, err := Build(ctx, l, Options{NaturalOnly: true})
		if err != nil {
			return cone.Bounds{}, err
		}
		return cone.Bounds{Lower: m.bounded.least, Upper: m.bounded.most, Pieces: len(m.regions), Stop: "they hold for every run, under every disturbance"}, nil
	}
	d, err := l.cones(ctx, 0)
	if err != nil {
		return cone.Bounds{}, err
	}
	if l.affine {
		quarter, cancel := parallel.Share(ctx, 0.25)
		defer cancel()
		if b, _ := l.settle(quarter, s.Regions != nil); b != nil { // without one, all states count
			d = d.Within(b.inside(l.seenScale(true)))
		}
	}
	return cone.Extreme(ctx, d, s, goal)
}

func (l *Loop) newAverage(b cone.Bounds, largest bool) *Average {
	a := &Average{largest, b.Lower, b.Upper, b.Cycle, b.State, b.Attracting, b.Simulated, b.Pieces, l.Warnings(), l, nil}
	if !a.Exact() {
		a.Warnings = append(a.Warnings, "the bounds did not meet: "+b.Stop)
	} else if a.Cycle == nil {
		a.Warnings = append(a.Warnings, "the value is proved, but no periodic run that has it: "+b.Stop)
	}
	return a
}

func (a *Average) valid() bool { return a != nil && a.Lower != nil && a.Upper != nil && a.Loop.valid() }

// Exact reports whether the bounds meet.
func (a *Average) Exact() bool { return a.valid() && a.Lower.Cmp(a.Upper) == 0 }

// Seconds returns the bounds in seconds, rounded to the nearest float64.
func (a *Average) Seconds() (lower, upper float64) {
	if !a.valid() {
		return 0, 0
	}
	seconds := func(checks *big.Rat) float64 {
		// The period's shortest decimal is what its user wrote.
		h, _ := new(big.Rat).SetString(fmt.Sprint(a.Loop.period))
		s, _ := h.Mul(h, checks).Float64()
		return s
	}
	return seconds(a.Lower), seconds(a.Upper)
}

// String states the bounds, the cycle if there is one, and the verdict on stability.
func (a *Average) String() string {
	if !a.valid() {
		return "no average"
	}
	name := "SAIST"
	if a.Largest {
		name = "LAIST"
	}
	var b strings.Builder
	lower, upper := a.Seconds()
	if a.Exact() {
		fmt.Fprintf(&b, "%s = %s checks (%.6g s), exact", name, fraction(a.Lower), lower)
	} else {
		fmt.Fprintf(&b, "%s lies between %s and %s checks (%.6g to %.6g s)", name, fraction(a.Lower), fraction(a.Upper), lower, upper)
		if a.Simulated > 0 {
			fmt.Fprintf(&b, "; simulation suggests %.4g", a.Simulated)
		}
	}
	if a.Cycle != nil {
		pull := "does not attract"
		if a.Attracting {
			pull = "attracts"
		}
		fmt.Fprintf(&b, "\n%s from the state %.6g; it %s its neighbours", cycleText(a.Cycle), a.State, pull)
	}
	if a.Stability != nil {
		b.WriteString("\n" + a.Stability.Headline())
	}
	return b.String()
}

// checks writes both bounds, or one if they meet.
func (a *Average) checks() string {
	if a.Exact() {
		return a.Lower.RatString()
	}
	return a.Lower.RatString() + " to " + a.Upper.RatString()
}

func cycleText(cycle []int) string {
	const shown = 12
	if len(cycle) > shown {
		return fmt.Sprintf("cycle of %d samples (%s, …)", len(cycle), wording.Join(cycle[:shown], ", "))
	}
	return "cycle (" + wording.Join(cycle, ", ") + ")"
}

// fraction writes 5 as "5" and 7/3 as "7/3 ≈ 2.3333".
func fraction(r *big.Rat) string {
	if r.IsInt() {
		return r.RatString()
	}
	return r.RatString() + " ≈ " + r.FloatString(4)
}
