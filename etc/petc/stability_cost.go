package petc

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/cone"
	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
	"github.com/etcetera-go/etcetera/etc/internal/proof/quadratic"
)

// continuousCost returns a positive definite P such that xᵀPx is proved to be at most the
// cost from x under continuous feedback, and nearly that. It is nil if there is no proof.
//
// With F = A + BK and W = Q + KᵀRK, that holds if FᵀP + PF + W ⪰ 0 and F is stable, which
// an H ≻ 0 with FᵀH + HF ≺ 0 shows. P is the solution for W less a small multiple of H.
func (l *Loop) continuousCost() *mat.Dense {
	n, k := l.Dim(), ball.Exact(l.k)
	q, r := l.weights()
	balanced := func(form ball.Matrix, sign int) ball.Matrix {
		return form.Scale(func(i, j int) int { return sign * (l.scale[i] + l.scale[j]) })
	}
	f := ball.Exact(l.a).Add(ball.Exact(l.b).Mul(k)).Scale(func(i, j int) int { return l.scale[j] - l.scale[i] })
	w := balanced(ball.Exact(q).Add(ball.Exact(r).Congruent(k)), 1)
	derivative := func(p *mat.Dense) ball.Matrix { pf := ball.Exact(p).Mul(f); return pf.Add(pf.T()) }
	definite := func(form ball.Matrix) bool { return form.Finite() && quadratic.NewForm(form, true).Always() }
	if !f.Finite() || !w.Finite() {
		return nil
	}
	h, err := solveLyapunov(f.Dense(), identity(n))
	if err != nil || !definite(ball.Exact(h)) || !definite(derivative(h).Neg()) {
		return nil
	}
	exact, err := solveLyapunov(f.Dense(), w.Dense())
	if err != nil {
		return nil
	}
	for share := 1e-12; share < 1e-3; share *= 30 {
		var p mat.Dense
		p.Sub(exact, scaled(share*mat.Norm(exact, 1)/mat.Norm(h, 1), h))
		if definite(ball.Exact(&p)) && definite(derivative(&p).Add(w)) {
			return balanced(ball.Exact(&p), -1).Dense()
		}
	}
	return nil
}

// hasCost reports whether the loop is of a kind whose cost is bounded.
func (l *Loop) hasCost() bool {
	return l.exact() && l.parts.stateFeedback() && !l.affine && l.unseen == nil
}

// relativeCost returns the loop's cost over that of continuous feedback, if that is known.
func (l *Loop) relativeCost(d *cone.Dynamics) (cone.Cost, bool) {
	if !l.hasCost() {
		return cone.Cost{}, false
	}
	floor := l.continuousCost()
	if floor == nil {
		return cone.Cost{}, false
	}
	return cone.Cost{Holds: l.holdCosts(d.Flows()), Floor: ball.Exact(floor)}, true
}

// boundCost tries to lower the bound on the cost of a stable loop.
func (s *Stability) boundCost(ctx context.Context, d *cone.Dynamics, runs cone.Sampling, budget float64) error {
	cost, ok := s.Loop.relativeCost(d)
	if !ok {
		s.Warnings = append(s.Warnings, "the cost has no bound: that of continuous feedback is not proved positive and finite from every start")
		return nil
	}
	ratio, certificate, err := cone.BoundCost(ctx, d, runs, cost, s.certificate, budget)
	if ratio < s.CostUpper {
		s.CostUpper, s.costCertificate = ratio, certificate
	}
	if s.costCertificate == nil {
		s.Warnings = append(s.Warnings, "no bound on the cost was proved; a larger budget may find one")
	}
	return err
}
