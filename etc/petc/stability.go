package petc

import (
	"cmp"
	"context"
	"errors"
	"math"
	"reflect"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/cone"
	"github.com/etcetera-go/etcetera/etc/internal/notebook/interrupt"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
)

// A Verdict says whether a loop is stable under a sampling.
type Verdict string

const (
	// Stable means that every run is proved to decay exponentially.
	Stable Verdict = "stable"
	// Unstable means that some run is proved to grow exponentially.
	Unstable Verdict = "unstable"
	// Undecided means that neither is proved. A loop with a neutral mode is never Stable.
	Undecided Verdict = "undecided"
)

// A Stability holds proved bounds on a loop's decay rate under a sampling: the largest ρ
// with ‖x(t)‖ ≤ c·exp(−ρt)·‖x(0)‖ on all runs. It is made by [Certify].
type Stability struct {
	// RateLower and RateUpper are the bounds, in 1/s. Growth is negative, and a bound that
	// is not known is infinite.
	RateLower, RateUpper float64
	// Cycle lists the inter-sample times, in checks, of the periodic run that proves
	// RateUpper. It is nil if that bound holds for every run, or is a neutral mode's.
	Cycle []int
	// State starts that run, to within rounding.
	State []float64
	// CostUpper bounds the cost of every run, as a multiple of the cost from the same start
	// under continuous feedback. It is +Inf if it was not asked for, or is not proved.
	CostUpper float64
	// Neutral is a state that neither grows nor decays, or nil.
	Neutral []float64
	// ToNeutral, if it is above 0, is a rate at which every run is proved to approach an
	// equilibrium, where those are the states that the trigger never sees.
	ToNeutral float64
	// Radius is 0 for a loop with no threshold, disturbance or noise. For any other, stable
	// means that every run ends with the plant's ‖x‖ at most Radius, which is +Inf if only some
	// bound is known to exist. The rates are then those far from the origin.
	Radius float64
	// Warnings has the loop's warnings, and says why a question is open.
	Warnings []string
	// Sampling and Loop are what was analysed.
	Sampling Sampling
	Loop     *Loop

	certificate, costCertificate *cone.Certificate
	// seen is the rate that the certificate proves, which leaves out the states that the trigger
	// never sees. ball, unless it is nil, stands in place of the certificate.
	seen float64
	ball *provedBall
	// scheduled is set if the bounds are for those runs under Sampling that a scheduler takes.
	scheduled bool
}

// An Aim says what is asked of [Certify]. The zero value asks for the rate to 0.1%.
type Aim struct {
	// Rate, in 1/s, gets more work until the bounds lie on one side of it.
	Rate float64
	// Gap is the share of their size by which the bounds may differ. 0 means 0.001, and 1
	// asks only for the verdict.
	Gap float64
	// Budget ends the search where the gap does not close.
	Budget Budget
	// Cost also asks for the bound on the cost.
	Cost bool
}

// glance is the aim of a verdict that comes with another result, and must not hold it up.
var glance = Aim{Gap: 0.02, Budget: 0.05}

func (a Aim) validate() error {
	switch {
	case !(a.Rate >= 0 && a.Rate < math.Inf(1)):
		return badinput.Fieldf("rate", "the decay rate must be a number from 0 up, in 1/s, not %v", a.Rate)
	case !(a.Gap >= 0 && a.Gap <= 1):
		return badinput.Fieldf("gap", "the gap is a share of the rate, from 0 to 1, not %v", a.Gap)
	}
	return a.Budget.validate()
}

// conversionSlack covers the rounding of a rate between checks and seconds, many times over.
const conversionSlack = 1e-13

// perSecond converts a bound on a rate, and moves it outwards in the direction of sign.
func (l *Loop) perSecond(rate, sign float64) float64 {
	if math.IsInf(rate, 0) {
		return rate
	}
	return (rate + sign*conversionSlack*math.Abs(rate)) / cmp.Or(l.period, 1)
}

// perCheck converts a rate, and rounds it up by less than perSecond moves it.
func (l *Loop) perCheck(rate float64) float64 {
	return (rate + conversionSlack/8*math.Abs(rate)) * cmp.Or(l.period, 1)
}

func (l *Loop) searchAim(a Aim) cone.Aim {
	return cone.Aim{Gap: cmp.Or(a.Gap, 1e-3), Rate: l.perCheck(a.Rate * (1 + 2*conversionSlack)), Budget: float64(cmp.Or(a.Budget, 1))}
}

// Certify bounds the decay rate of a loop under a sampling.
//
// The lower bound has a certificate: a Lyapunov function that a checker, apart from the
// search, has proved to fall along every allowed sample. The upper bound has a periodic
// run. If ctx passes its deadline, the result is what is proved by then.
func Certify(ctx context.Context, loop *Loop, sampling Sampling, aim Aim) (*Stability, error) {
	return (&Stability{CostUpper: math.Inf(1), Sampling: sampling, Loop: loop}).Tighten(ctx, aim)
}

// Glance is [Certify] under the trigger, with so little work that nobody waits for it.
func Glance(ctx context.Context, loop *Loop) (*Stability, error) {
	ctx, cancel := parallel.Share(ctx, 0.25)
	defer cancel()
	return Certify(ctx, loop, Sampling{}, glance)
}

// Tighten is [Certify] for the same loop and sampling. It keeps a certificate that is
// better than the one it finds.
func (s *Stability) Tighten(ctx context.Context, aim Aim) (*Stability, error) {
	if s == nil {
		return nil, errNoStability
	}
	ctx, stop := interrupt.Watch(ctx)
	defer stop()
	return s.tighten(ctx, aim, false)
}

// tighten is told whether the choices are known to cover all states.
func (s *Stability) tighten(ctx context.Context, aim Aim, whole bool) (*Stability, error) {
	l := s.Loop
	d, runs, err := l.runsUnder(ctx, s.Sampling)
	if err = cmp.Or(err, aim.validate()); err != nil {
		return nil, err
	}
	if runs.Plan == nil && (l.affine || l.period == 0) {
		return l.certifyBall(ctx, s.Sampling, d, aim)
	}
	runs.Whole = whole
	search, mode := l.searchAim(aim), l.neutralMode()
	if mode != nil && mode.frequency == 0 && !orZero(l.unseen).still { // all that is left to ask is whether some run grows
		search.Gap, search.Rate = 1, -1e-3/float64(l.kmax)
	}
	searchCtx, cancel := ctx, func() {}
	if aim.Cost {
		searchCtx, cancel = parallel.Share(ctx, 0.75)
	}
	defer cancel()
	found, err := cone.Decays(searchCtx, d, runs, search)
	if errors.As(err, new(cone.Contradiction)) {
		return nil, badinput.Errorf("the sampling has no choice for some states: %w", err)
	} else if err != nil {
		return nil, err
	}
	t := l.newStability(s.Sampling, found)
	if t.CostUpper, t.costCertificate = s.CostUpper, s.costCertificate; s.certificate != nil && s.seen > t.seen {
		t.RateLower, t.seen, t.certificate = s.seen, s.seen, s.certificate
	}
	if err := t.addUnseen(ctx, d.Flows()); err != nil {
		return nil, err
	}
	t.explain(mode, searchCtx.Err() != nil)
	if aim.Cost && t.Verdict() == Stable && runs.Plan == nil && l.hasCost() {
		err = t.boundCost(ctx, d, runs, search.Budget)
	}
	return t, err
}

func (l *Loop) newStability(sampling Sampling, found cone.Decay) *Stability {
	s := &Stability{RateLower: l.perSecond(found.Lower, -1), CostUpper: math.Inf(1), Warnings: l.Warnings(), Sampling: sampling, Loop: l, certificate: found.Certificate}
	if s.seen = s.RateLower; l.affine {
		s.Radius = math.Inf(1)
	}
	s.setRun(found)
	return s
}

func (s *Stability) setRun(found cone.Decay) {
	if s.RateUpper, s.Cycle, s.State = s.Loop.perSecond(found.Upper, 1), nil, nil; found.Run != nil {
		s.Cycle, s.State = found.Run.Times, found.Run.State
	}
}

// lower returns the rate at which every run is proved to come to rest.
func (s *Stability) lower() float64 {
	if s.ToNeutral > 0 {
		return s.ToNeutral
	}
	return s.RateLower
}

// explain says why a verdict is open. The mode may be nil.
func (s *Stability) explain(mode *neutralMode, outOfTime bool) {
	switch {
	case s.Verdict() != Undecided:
	case mode != nil:
		if s.Neutral, s.Warnings = mode.state, append(s.Warnings, mode.String()); mode.exact && !s.Loop.parts.disturbed() {
			s.RateUpper, s.Cycle, s.State = 0, nil, nil
		}
	case outOfTime:
		s.Warnings = append(s.Warnings, "time ran out before stability was decided")
	}
}

// Verdict tells what the bounds prove. That of nil is Undecided.
func (s *Stability) Verdict() Verdict {
	switch {
	case s == nil:
	case s.RateLower > 0:
		return Stable
	case s.RateUpper < 0:
		return Unstable
	}
	return Undecided
}

// onlyUnder returns a result, which may be nil, if it is for a sampling, and otherwise nil.
func (s *Stability) onlyUnder(sampling Sampling) *Stability {
	if s == nil || s.scheduled || !reflect.DeepEqual(s.Sampling, sampling) {
		return nil
	}
	return s
}

// caution returns the warning for a result that means little unless its loop is stable.
func (s *Stability) caution() []string {
	if s == nil || s.lower() > 0 {
		return nil
	}
	return []string{s.Headline()}
}

func isCaution(warning string) bool {
	return strings.HasPrefix(warning, "unstable under ") || strings.HasPrefix(warning, "stability under ")
}
