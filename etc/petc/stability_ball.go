package petc

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/etcetera-go/etcetera/etc/internal/cone"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
	"github.com/etcetera-go/etcetera/etc/internal/shell"
)

// A provedBall is the certificate of a loop that is affine or has no checks.
type provedBall struct {
	Units []int `json:"units"`
	shell.Ball
}

// settle returns the ball that all runs end in, under the trigger or under any early samples.
// It is nil if there is no proof.
func (l *Loop) settle(ctx context.Context, early bool) (*provedBall, error) {
	if l.memory != nil {
		return nil, unprovable("trigger dynamics", "stability is not analysed under a dynamic trigger, though its model is")
	}
	if l.period > 0 && !l.dwells() { // the ball's proof covers all states, and some of those fire too soon
		return nil, nil
	}
	s, err := l.shells(ctx)
	if err != nil {
		return nil, err
	}
	norm, rate, err := l.norm(ctx, s, early)
	if err != nil {
		return nil, err
	}
	if b := s.Settle(ctx, norm, rate, early); b != nil {
		return &provedBall{s.Units, *b}, nil
	}
	return nil, parallel.Interrupted(ctx)
}

// inside returns a form that is at least 0 in the ball, for the seen coordinates and the constant
// in other units.
func (b *provedBall) inside(scale []int) ball.Matrix {
	n := len(b.Units)
	f := ball.Zero(n+1, n+1)
	for i, p := range b.Norm {
		f.Mid[i/n*(n+1)+i%n] = -p
	}
	f.Mid[len(f.Mid)-1] = b.Cap
	units := append(slices.Clip(b.Units), 0)
	return f.Scale(func(i, j int) int { return scale[i] - units[i] + scale[j] - units[j] })
}

// certifyBall is Certify for a loop that is affine or has no checks, given any dynamics of its
// states far from the origin. Timely choices count as any early samples.
func (l *Loop) certifyBall(ctx context.Context, sampling Sampling, far *cone.Dynamics, aim Aim) (*Stability, error) {
	s := l.newStability(sampling, cone.Decay{Lower: math.Inf(-1), Upper: math.Inf(1)})
	b, err := l.settle(ctx, sampling.Early || sampling.Choices != nil)
	switch {
	case err != nil:
		return nil, err
	case l.period > 0 && !l.dwells():
		s.Warnings = append(s.Warnings, "with a threshold and a delay, stability is analysed only under a dwell time of at least that delay")
	case b != nil && sampling.timely():
		s.takeBall(b)
	}
	if l.keepsFarRuns(sampling) {
		search := l.searchAim(aim)
		search.Gap, search.Budget = glance.Gap, search.Budget*float64(glance.Budget)
		found, err := cone.Decays(ctx, far, cone.Sampling{Early: sampling.Early}, search)
		if err != nil {
			return nil, err
		}
		if found.Run != nil {
			s.setRun(found)
		}
	}
	err = s.addUnseen(ctx, 0)
	s.explain(l.neutralMode(), ctx.Err() != nil)
	return s, err
}

func (s *Stability) takeBall(b *provedBall) {
	s.ball, s.seen, s.Radius = b, s.Loop.perSecond(b.Rate, -1), b.Radius
	s.RateLower = s.seen
}

// timely reports whether no choice is late.
func (s Sampling) timely() bool {
	return !slices.ContainsFunc(s.Choices, func(c Choice) bool { return slices.Max(c.After) > c.Word[0] })
}

// keepsFarRuns reports whether a run of the far dynamics, scaled up enough, is one of the loop.
// It is if nothing need disturb the loop, and its thresholds only put samples off: a form that
// is above 0 far away then outgrows its threshold, and no other fires.
func (l *Loop) keepsFarRuns(s Sampling) bool {
	if s.Choices != nil || l.period == 0 || !l.dwells() || slices.ContainsFunc(slices.Concat(l.parts.Disturbances, l.parts.Noise), func(side [2]float64) bool { return side[0] > 0 || side[1] < 0 }) {
		return false
	}
	for _, trigger := range l.q {
		for q := range trigger.Leaves() {
			if last := q.RawRowView(l.variables()); floats.Norm(last[:l.variables()], 1) > 0 || last[l.variables()] > 0 {
				return false
			}
		}
	}
	return true
}

// checkBall proves the lower bound and the radius of a loaded result.
func (s *Stability) checkBall(ctx context.Context) error {
	l, b := s.Loop, s.ball
	if b == nil || l.memory != nil || l.period > 0 && !l.dwells() || !s.Sampling.timely() || s.seen > l.perSecond(b.Rate, -1) || s.Radius < b.Radius || len(b.Units) != len(l.seen(false)) ||
		max(slices.Max(b.Units), -slices.Min(b.Units)) > maxUnit {
		return errors.New("it has no ball that shows its rate and its radius")
	}
	d, err := l.shellsIn(l.layoutIn(ctx, b.Units))
	if err != nil {
		return err
	}
	return d.Check(ctx, b.Ball, s.Sampling.Early || s.Sampling.Choices != nil)
}
