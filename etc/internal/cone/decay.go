package cone

import (
	"context"
	"math"

	"github.com/etcetera-go/etcetera/etc/internal/parallel"
)

// A Decay bounds the largest r, in 1/check, with ‖x‖ ≤ c·exp(−r·checks)·‖x(0)‖ on all
// runs under a sampling. Growth is negative.
type Decay struct {
	// Lower is proved by the Certificate. It is −Inf if that is nil.
	Lower       float64
	Certificate *Certificate
	// Upper is proved by the Run if there is one, and otherwise holds for every run. It
	// is +Inf if all runs may reach the origin.
	Upper float64
	Run   *Run
}

// An Aim says when bounds on a rate are good enough.
type Aim struct {
	// Gap is the share of their size by which the bounds may differ.
	Gap float64
	// Rate, in 1/check, is to be told from the rate sought, with more work if need be.
	Rate float64
	// Budget multiplies the work that is allowed. 1 is up to a few seconds.
	Budget float64
}

// A decaySearch closes in on the rate from both sides.
type decaySearch struct {
	*runs
	Decay
	aim   Aim
	tried map[string]bool // the cycles that have been looked at
	// admits, unless it is nil, says which runs count.
	admits func(*Run) bool
}

// Decays bounds the rate of all runs under a sampling. If ctx passes its deadline it
// returns what is proved by then.
//
// Periodic runs give the upper bound. For the lower one it tries one quadratic form for
// all states, and then weights on arcs in the plane, or else a form for each region.
func Decays(ctx context.Context, d *Dynamics, s Sampling, aim Aim) (Decay, error) {
	u, err := d.runs(ctx, s)
	if err != nil {
		return Decay{}, err
	}
	return u.decays(ctx, aim).under(s), parallel.Interrupted(ctx)
}

// under gives the run of a plan, whose cycle counts as one step, its real times.
func (d Decay) under(s Sampling) Decay {
	if s.Plan != nil && d.Run != nil {
		d.Run = &Run{Times: s.Plan, State: d.Run.State}
	}
	return d
}

func (u *runs) newSearch(aim Aim) *decaySearch {
	return &decaySearch{runs: u, Decay: Decay{Lower: math.Inf(-1), Upper: u.fastest()}, aim: aim, tried: map[string]bool{}}
}

func (u *runs) decays(ctx context.Context, aim Aim) Decay {
	s := u.newSearch(aim)
	s.tryShortCycles(ctx)
	common := s.searchCommon(ctx)
	switch {
	case s.done(s.Lower) || common == nil || ctx.Err() != nil:
	case u.planar():
		if s.searchFans(ctx, common.P[0]); !s.settled(s.Lower) || s.Certificate == nil {
			s.offer(ctx, s.certificateOf(common.P), common.Rate)
		}
	default:
		s.searchRegions(ctx, common.P)
	}
	return s.Decay
}

// settled reports whether a lower bound and the upper one tell the rate from the aim's.
func (s *decaySearch) settled(lower float64) bool { return lower > s.aim.Rate || s.Upper < s.aim.Rate }

// done reports whether a lower bound would meet the aim.
func (s *decaySearch) done(lower float64) bool {
	return s.settled(lower) && !math.IsInf(lower, -1) && (lower >= s.goal() || s.aim.Gap >= 1)
}

// goal returns the lower bound that would close the gap.
func (s *decaySearch) goal() float64 {
	goal := s.Upper
	if !math.IsInf(goal, 0) {
		goal -= min(s.aim.Gap, 0.5) * math.Abs(goal)
	}
	if s.Upper > s.aim.Rate {
		goal = max(goal, s.aim.Rate/2+s.Upper/2)
	}
	return goal
}

// closeGap is a gap below which more work changes few decisions.
const closeGap = 0.02

// limit returns the work that a stage may do: more while the question is open than to
// tighten an answer, and least to polish one.
func (s *decaySearch) limit(lower, usual float64) float64 {
	switch {
	case !s.settled(lower):
		usual *= 20
	case s.Upper-lower < closeGap*math.Abs(lower):
		usual /= 8
	}
	return s.aim.Budget * usual
}

// offer keeps a certificate if the checker accepts it for a better rate, a little below
// the one that its search suggests, or far below where rounding is all that a map leaves.
func (s *decaySearch) offer(ctx context.Context, c *Certificate, rate float64) {
	ctx, cancel := parallel.Extend(ctx, checkGrace)
	defer cancel()
	for _, share := range [...]float64{1e-5, 1e-3, 0.1, 0.5, 0.95} {
		lower := rate - share*(math.Abs(rate)+1e-5/float64(s.holds[0].checks))
		if !(lower > s.Lower) || math.IsInf(lower, 0) || ctx.Err() != nil {
			return
		}
		if s.checker(lower).check(ctx, c) == nil {
			s.Lower, s.Certificate = lower, c
			return
		}
	}
}
