package cone

import (
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
	"github.com/etcetera-go/etcetera/etc/internal/proof/quadratic"
)

// A view holds the trigger's conditions on the state p·z, as forms in z. It
// computes each when first asked, so it is not safe for concurrent use.
type view struct {
	d            *Dynamics
	p            ball.Matrix
	fires, waits []*quadratic.Form
}

func (d *Dynamics) view(p ball.Matrix) *view { return &view{d: d, p: p} }

// appendDeadline adds the conditions for p·z to have the given deadline.
func (v *view) appendDeadline(forms []*quadratic.Form, deadline int) []*quadratic.Form {
	for i := range min(deadline, v.d.kmax-1) {
		if i == len(v.fires) {
			v.fires, v.waits = append(v.fires, nil), append(v.waits, nil)
			if v.d.fires[i] != nil {
				v.fires[i] = through(v.d.checks[i], v.p)
				v.waits[i] = v.fires[i].Opposite()
			}
		}
		switch {
		case i+1 == deadline:
			forms = append(forms, v.fires[i])
		case v.waits[i] != nil:
			forms = append(forms, v.waits[i])
		}
	}
	return forms
}

// canHave reports whether a deadline is not ruled out by the trigger alone, or by the domain.
func (d *Dynamics) canHave(deadline int) bool {
	return (deadline == d.kmax || d.fires[deadline-1] != nil) && (d.reached == nil || d.reached[deadline-1])
}

// rounded returns a product of flows as a float64 ball, with the margin of a step.
func rounded(p ball.Precise) ball.Matrix { return p.Round().Widen(RoundingMargin).Normalize() }

// then returns the map p followed by k checks, up to a positive factor.
func (d *Dynamics) then(p ball.Precise, k int) ball.Precise { return d.flows[k-1].Mul(p).Normalize() }

func (d *Dynamics) start() ball.Precise { return ball.NewPrecise(ball.Identity(d.n).Dense()) }

// legs calls visit for each plain cell in c, with the map that takes p·z there.
func (d *Dynamics) legs(c *cell, p ball.Precise, visit func(deadline int, p ball.Precise)) {
	for ; c.tail != nil; c = c.tail {
		d.legs(c.head, p, visit)
		p = d.then(p, c.after)
	}
	visit(c.deadline, p)
}

// forms returns the conditions for z to lie in c.
func (d *Dynamics) forms(c *cell) []*quadratic.Form {
	forms := slices.Clone(d.within)
	v := &view{d: d, fires: d.fires, waits: d.waits} // the first leg starts at z itself
	d.legs(c, d.start(), func(deadline int, p ball.Precise) {
		if v == nil {
			v = d.view(rounded(p))
		}
		forms, v = v.appendDeadline(forms, deadline), nil
	})
	return forms
}
