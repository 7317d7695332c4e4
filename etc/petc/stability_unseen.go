package petc

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/cone"
	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
	"github.com/etcetera-go/etcetera/etc/internal/proof/logic"
)

// addUnseen turns bounds for the seen coordinates into bounds for the whole state, given the
// latest sample in checks.
//
// The seen coordinates drive the unseen states, and not the other way round. So the whole decays
// at any rate below those of both. The unseen states must decay whenever they are sampled, and
// on their own they wait for the heartbeat.
func (s *Stability) addUnseen(ctx context.Context, latest int) error {
	l, u := s.Loop, s.Loop.unseen
	switch {
	case u == nil:
		return nil
	case u.still && !l.affine:
		s.RateLower, s.ToNeutral = min(s.seen, 0), max(s.seen, 0)
		return nil
	case u.still || l.affine || l.period == 0:
		s.RateLower = math.Inf(-1)
		if l.affine {
			s.Radius = math.Inf(1)
		}
		return nil
	}
	pick := mat.NewDense(len(u.pivots), l.whole(), nil)
	for j, pivot := range u.pivots {
		pick.Set(j, pivot, 1)
	}
	flows := l.flowsUpTo(l.period, latest)
	for i, flow := range flows {
		flows[i] = ball.NewPrecise(pick).Mul(flow).Mul(ball.NewPrecise(u.basis))
	}
	if !flows[latest-1].Round().Finite() {
		s.RateLower = math.Inf(-1)
		return nil
	}
	never := logic.Leaf(ball.Identity(len(u.pivots)).Neg())
	d := cone.New(make([]int, len(u.pivots)), flows, slices.Repeat([]cone.Check{never}, l.kmax-1)).NoSoonerThan(l.soonest())
	aim := cone.Aim{Gap: glance.Gap, Budget: float64(glance.Budget)}
	whenever, own := cone.Sampling{Early: true, Late: latest - l.kmax}, cone.Sampling{}
	if s.Sampling.Plan != nil {
		whenever = cone.Sampling{Plan: s.Sampling.Plan}
		own = whenever
	}
	all, err := cone.Decays(ctx, d, whenever, aim)
	if err != nil {
		return err
	}
	s.RateLower = min(s.seen, l.perSecond(all.Lower, -1))
	alone, err := cone.Decays(ctx, d, own, cone.Aim{Gap: 1, Budget: aim.Budget})
	if err == nil && alone.Run != nil && l.perSecond(alone.Upper, 1) < s.RateUpper {
		var state mat.VecDense
		state.MulVec(u.basis, mat.NewVecDense(len(u.pivots), alone.Run.State))
		alone.Run.State = state.RawVector().Data
		s.setRun(alone)
	}
	return err
}
