package petc

import (
	"cmp"
	"context"
	"errors"
	"sync/atomic"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/cone"
	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
)

// known keeps what takes a loop long to work out, and is needed only by proofs.
type known struct {
	reached atomic.Pointer[cone.Dynamics]
	shells  atomic.Pointer[shells]
}

// needsExact refuses a job, such as "a strategy", that takes one deadline for each state.
func (l *Loop) needsExact(job string) error {
	switch {
	case !l.valid():
		return errNoLoop
	case l.unproved != nil || l.exact():
		return l.unproved
	case l.period == 0:
		return badinput.Fieldf("period", "%s needs periodic checks, but this trigger is watched continuously; its model and its stability need none", job)
	}
	return badinput.Errorf("%s needs one deadline for each state, which disturbances and noise rule out; the model, its averages and stability do take them", job)
}

// cones returns the dynamics of an exact loop, with M(k) for late samples up to count.
func (l *Loop) cones(ctx context.Context, count int) (*cone.Dynamics, error) {
	if err := l.needsExact("this"); err != nil {
		return nil, err
	}
	if l.earlier > 0 {
		if count > l.kmax {
			return nil, errLate
		}
		d, err := l.known.reached.Load(), error(nil)
		if d == nil {
			d, err = l.reached(ctx)
			l.known.reached.Store(d)
		}
		return d, err
	}
	if count <= l.kmax {
		return l.dynamics, nil
	}
	if err := l.checkHorizon("kmaxextra", count); err != nil {
		return nil, err
	}
	flows, err := l.seenFlows(l.flowsUpTo(l.period, count), l.affine, "kmaxextra")
	if err != nil {
		return nil, err
	}
	return l.dynamics.WithFlows(flows), nil
}

var errLate = badinput.Fieldf("late", "late samples are not analysed for a loop with a delay, a threshold, a disturbance, noise or no checks")

// reached keeps the deadlines that runs of a delayed loop reach while no input acts at their
// start. Its M(k) hold only if none of those comes before the delay has passed.
func (l *Loop) reached(ctx context.Context) (*cone.Dynamics, error) {
	t, scale := ball.Exact(l.seenMap(l.affine)), l.seenScale(l.affine)
	starts := t.Block(0, 0, t.Rows, l.n+l.controller)
	if l.affine {
		starts = starts.Beside(t.Block(0, t.Cols-1, t.Rows, 1))
	}
	unit := append(l.scale[:l.n+l.controller:l.n+l.controller], l.scale[len(l.scale)-1])
	d, err := l.dynamics.From(ctx, starts.Scale(func(i, j int) int { return unit[j] - scale[i] }), l.soonest())
	if soon, ok := errors.AsType[cone.TooSoon](err); ok {
		return nil, unprovable("delay", "%v, before its delay has passed; give it a dwell time of at least %v s", soon, l.parts.Delay)
	}
	return d, err
}

// far returns the dynamics of the states far from the origin, where a threshold and disturbances
// have no weight. A trigger that is watched continuously is checked often up to some time.
func (l *Loop) far(latest int, end float64) (*cone.Dynamics, error) {
	h := l.period
	if h == 0 {
		const checks = 64
		h, latest = end/checks, checks
	}
	flows := l.flowsUpTo(h, max(latest, l.kmax))
	d, err := l.newDynamics(flows[:cmp.Or(l.kmax, latest)], h, false)
	if err != nil {
		return nil, err
	}
	flows, err = l.seenFlows(flows, false, "A")
	return d.WithFlows(flows).NoSoonerThan(l.soonest()), err
}
