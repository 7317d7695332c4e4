package cone

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/etcetera-go/etcetera/etc/internal/lmi"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/proof/quadratic"
)

const (
	// commonWork and regionWork are the usual work of the two searches for forms, in
	// microseconds. In the plane a form only has to give the arcs a good start.
	commonWork, regionWork, planarWork = 1e6, 0.5e6, 2e3
	// maxRounds is about twice what a search that converges takes.
	maxRounds = 25
	// checkGrace is the time past a deadline for checking what a search has found.
	checkGrace = 250 * time.Millisecond
)

// commonForms returns the number of conditions that each of so many clauses can afford.
func (u *runs) commonForms(clauses int) int {
	if u.planar() {
		return 3
	}
	return min(max(400/max(clauses, 1), 3), 8)
}

func (u *runs) lmiStep(from, to, after int, forms []*quadratic.Form) lmi.Step {
	h := u.holds[after-1]
	s := lmi.Step{From: from, To: to, Map: h.m.Mid, LogScale: h.scale.Mid(), Duration: float64(h.checks)}
	for _, f := range quadratic.Plain(forms) {
		s.Forms = append(s.Forms, f.Mid())
	}
	return s
}

// commonSteps poses the clauses to the search for forms.
func (u *runs) commonSteps(clauses []clause) (steps []lmi.Step) {
	for _, c := range clauses {
		steps = append(steps, u.lmiStep(c.debt, c.next, c.after, keyForms(u.conditions(c), u.commonForms(len(clauses)))))
	}
	return steps
}

func (u *runs) moveSteps(moves []move) (steps []lmi.Step) {
	for _, m := range moves {
		steps = append(steps, u.lmiStep(m.from, m.to, m.after, m.key()))
	}
	return steps
}

// searchCommon looks for one form for each debt, and returns the best that it finds.
func (s *decaySearch) searchCommon(ctx context.Context) *lmi.Descent {
	steps := s.commonSteps(s.clauses())
	if len(steps) == 0 {
		return nil
	}
	descent := lmi.NewDescent(s.n, s.debts, steps, s.aim.Gap/4)
	if s.planar() {
		for descent.Work < planarWork && !s.done(descent.Rate) && s.improve(ctx, descent, math.Inf(1)) {
		}
	} else {
		s.descend(ctx, descent, commonWork)
	}
	if !s.planar() || s.aim.Gap >= 1 {
		s.explore(ctx, byForms(descent.P), descent.Rate)
	}
	if !s.planar() || s.done(descent.Rate) || ctx.Err() != nil {
		s.offer(ctx, s.certificateOf(descent.P), descent.Rate)
	}
	return descent
}

// certificateOf names one form for each debt, or for each region and debt.
func (u *runs) certificateOf(forms [][]float64) *Certificate {
	c := &Certificate{Units: u.scale}
	for node, p := range forms {
		c.Forms = append(c.Forms, Form{Debt: node % u.debts, P: p})
		if len(forms) > u.debts {
			c.Forms[node].Word = u.regions[node/u.debts].Word
		}
	}
	return c
}

// descend improves forms until that is needless, slow or too much work.
func (s *decaySearch) descend(ctx context.Context, descent *lmi.Descent, work float64) {
	for range maxRounds {
		limit := s.limit(descent.Rate, work)
		if s.done(descent.Rate) || descent.Work >= limit || !s.improve(ctx, descent, limit) {
			return
		}
	}
}

// improve takes one round, and reports whether another is likely to gain something.
func (s *decaySearch) improve(ctx context.Context, descent *lmi.Descent, limit float64) bool {
	before, size := descent.Rate, math.Abs(descent.Rate)
	if !math.IsInf(s.Upper, 0) {
		size = min(max(size, math.Abs(s.Upper)), math.Abs(s.Upper-before)*100)
	}
	tolerance := 1e-3 * size
	descent.Improve(ctx, tolerance, limit)
	return descent.Rate-before > tolerance && ctx.Err() == nil
}

// searchRegions looks for one form for each debt and region, from the common ones.
func (s *decaySearch) searchRegions(ctx context.Context, common [][]float64) {
	actions, nodes := 0, len(s.regions)*s.debts
	for _, times := range s.times {
		actions += len(times) * s.debts
	}
	// Above the plane about half of all regions can follow an action.
	affordable := func(moves int) bool { return 3*lmi.RoundWork(s.n, nodes, moves, 5) < s.limit(s.Lower, regionWork) }
	if len(s.regions) == 1 || !affordable(actions*max(len(s.regions)/s.branching(), 1)) {
		return
	}
	moves, err := s.moves(ctx)
	if err != nil || !affordable(len(moves)) {
		return
	}
	descent := lmi.Resume(s.n, slices.Repeat(common, len(s.regions)), s.moveSteps(moves), s.Lower)
	s.descend(ctx, descent, regionWork)
	s.offer(ctx, s.certificateOf(descent.P), descent.Rate)
}

// branching returns the share, as 1 in so many, of the regions that an action reaches at
// the least: after a natural sample, only those that continue a deep word.
func (u *runs) branching() int {
	if len(u.regions[0].Word) > 1 {
		return len(u.regions)/4 + 1
	}
	return 4
}

// CommonForm returns one form for all balanced states, and the rate at which it seems to fall
// under a sampling that is never late. It proves nothing, and the form is nil if there is no run.
func CommonForm(ctx context.Context, d *Dynamics, s Sampling) (p []float64, rate float64, _ error) {
	u, err := d.runs(ctx, s)
	if err != nil {
		return nil, 0, err
	}
	steps := u.commonSteps(u.clauses())
	if len(steps) == 0 {
		return nil, 0, nil
	}
	search, descent := u.newSearch(Aim{Gap: closeGap, Budget: 0.1}), lmi.NewDescent(u.n, 1, steps, 0.1)
	search.descend(ctx, descent, commonWork)
	return descent.P[0], descent.Rate, parallel.Interrupted(ctx)
}
