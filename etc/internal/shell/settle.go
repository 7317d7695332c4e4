package shell

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
	"github.com/etcetera-go/etcetera/etc/internal/proof/logic"
	"github.com/etcetera-go/etcetera/etc/internal/proof/quadratic"
)

// A Ball proves where all runs end, by V = ξᵀPξ for its Norm P. Along every allowed sample:
//
//   - from V ≥ farLevel, √V falls at the Rate, for each unit of time;
//   - from V ≥ Level, V falls by some fixed factor;
//   - from V ≤ Level, V stays at most Cap. So every run enters V ≤ Cap and stays there;
//   - from V ≤ Cap, the plant's state is no longer than Radius until the next sample.
//
// Homogeneous dynamics need only the first, for all states.
type Ball struct {
	Norm   []float64 `json:"P"`
	Rate   float64   `json:"rate"`
	Level  float64   `json:"level,omitempty"`
	Cap    float64   `json:"cap,omitempty"`
	Radius float64   `json:"radius,omitempty"`
}

const (
	// farLevel is where disturbances and thresholds weigh about a thousandth of the state.
	farLevel = 1 << 20
	// nearShare of the Rate is the least at which V falls down to its Level.
	nearShare = 1e-3
)

// A settling holds the claims of a ball against the steps.
type settling struct {
	*Dynamics
	Ball
	early bool
}

// spans returns all from one sample to the next.
func (d *Dynamics) spans() []step { return slices.Concat(d.lead, d.steps) }

// samples reports whether a step is one at which a sample may come.
func (p settling) samples(s step) bool {
	return s.next.Map.Rows > 0 && (p.early || s.forced || s.alarm != nil)
}

// never proves that no state of about some level passes the checks before a step, fires in it
// if that is asked, and satisfies two forms.
func (p settling) never(ctx context.Context, s step, fires bool, level float64, first, second ball.Matrix) bool {
	radius := math.Sqrt(level)
	forms := []*quadratic.Form{formOf(logic.Leaf(first)), formOf(logic.Leaf(second))}
	if fires && !p.early && s.alarm != nil {
		forms = append(forms, formOf(raised(*s.alarm, radius)))
	}
	for i, a := range p.alarms[:s.passed] {
		if back := s.passed - 1 - i; a != nil && (back < 2 || back%(s.passed/4+1) == 0) {
			forms = append(forms, formOf(mayPass(*a, radius)))
		}
	}
	return first.Finite() && second.Finite() && p.decide(ctx, forms, 2).Empty
}

func (p settling) falls(ctx context.Context, s step, level, rate float64) bool {
	gain := interval.Point(rate).Scale(2 * s.to).Exp()
	v := p.beyond(p.Norm, 0)
	return !p.samples(s) || gain.Defined() &&
		p.never(ctx, s, true, level, p.beyond(p.Norm, level), s.next.read(v).above(math.Sqrt(level)).Times(gain.Hi).Sub(v))
}

func (p settling) staysBelow(ctx context.Context, s step, limit float64) bool {
	return !p.samples(s) ||
		p.never(ctx, s, true, p.Level, p.beyond(p.Norm, p.Level).Neg(), s.next.read(p.beyond(p.Norm, limit)).above(math.Sqrt(p.Level)))
}

func (p settling) staysWithin(ctx context.Context, s step, radius float64) bool {
	size := s.plant.read(ball.Identity(s.plant.Map.Rows)).above(math.Sqrt(p.Cap))
	return p.never(ctx, s, false, p.Cap, p.beyond(p.Norm, p.Cap).Neg(), plus(size, -interval.Point(radius).Square().Lo))
}

// Check proves all that a ball claims, under the trigger or under any samples up to its time.
func (d *Dynamics) Check(ctx context.Context, b Ball, early bool) error {
	m := d.states()
	if len(b.Norm) != m*m || !dense.Finite(append([]float64{b.Rate, b.Level, b.Cap, b.Radius}, b.Norm...)...) || !(b.Rate > 0) ||
		d.affine && !(0 < b.Level && b.Level <= b.Cap && b.Radius > 0) || !d.definite(b.Norm) {
		return errors.New("it needs a positive definite form of the state, a positive rate, and rising levels")
	}
	p := settling{d, b, early}
	for _, s := range d.spans() {
		if !p.falls(ctx, s, farLevel, b.Rate) ||
			d.affine && !(p.falls(ctx, s, b.Level, nearShare*b.Rate) && p.staysBelow(ctx, s, b.Cap) && p.staysWithin(ctx, s, b.Radius)) {
			return errors.New("its form is not proved to fall, or to stay within its bounds")
		}
	}
	return nil
}

// definite proves that a norm is symmetric and positive definite.
func (d *Dynamics) definite(norm []float64) bool {
	m := d.states()
	p := d.beyond(norm, 0).Block(0, 0, m, m)
	return slices.Equal(p.Mid, p.T().Mid) && quadratic.NewForm(p, true).Always()
}

// Settle returns the best ball that it proves by a norm, at up to some rate, or nil.
func (d *Dynamics) Settle(ctx context.Context, norm []float64, rate float64, early bool) *Ball {
	if !(rate > 0) || !d.definite(norm) {
		return nil
	}
	p := settling{d, Ball{Norm: norm}, early}
	p.Rate = 1 / d.least(1/rate, 1e3/rate, func(s step, time float64) bool { return p.falls(ctx, s, farLevel, 1/time) })
	if d.affine && p.Rate > 0 {
		p.Level = d.least(1.0/farLevel, farLevel, func(s step, level float64) bool { return p.falls(ctx, s, level, nearShare*p.Rate) })
		p.Cap = d.least(p.Level, p.Level*farLevel, func(s step, limit float64) bool { return p.staysBelow(ctx, s, limit) })
		p.Radius = d.least(1e-30, 1e30, func(s step, radius float64) bool { return p.staysWithin(ctx, s, radius) })
	}
	// Proofs need not be monotone, so a bound that one step asks for may fail at another.
	for _, slack := range [...]float64{1, 1.1, 2} {
		b := Ball{norm, p.Rate / slack, p.Level * slack, p.Cap * slack * slack, p.Radius * slack * slack}
		if d.Check(ctx, b, early) == nil {
			return &b
		}
	}
	return nil
}

// least returns, to 1%, the lowest bound from low to high that holds at every step, or +Inf.
func (d *Dynamics) least(low, high float64, holds func(s step, bound float64) bool) float64 {
	for _, s := range slices.Backward(d.spans()) {
		if math.IsInf(low, 1) || holds(s, low) {
			continue
		}
		above := low
		for factor := 1.2; above == low || !holds(s, above); factor *= factor {
			if above == high {
				return math.Inf(1)
			}
			low, above = above, min(above*factor, high)
		}
		for above > 1.01*low {
			if middle := math.Sqrt(low) * math.Sqrt(above); holds(s, middle) {
				above = middle
			} else {
				low = middle
			}
		}
		low = above
	}
	return low
}
