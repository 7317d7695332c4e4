package shell

import (
	"math"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
	"github.com/etcetera-go/etcetera/etc/internal/proof/logic"
	"github.com/etcetera-go/etcetera/etc/internal/proof/quadratic"
	"github.com/etcetera-go/etcetera/etc/internal/proof/square"
)

// A Reading is a quadratic form of an image. It lies between zᵀNz − 2‖Gz‖ + Low and
// zᵀNz + 2‖Gz‖ + High. G has no rows if nothing disturbs it.
type Reading struct {
	N, G      ball.Matrix
	Low, High float64
	decided   bool // it has only the sign of its form
}

// read returns the reading of a symmetric form.
func (im Image) read(q ball.Matrix) Reading {
	mapped := q.Mul(im.Map)
	r := Reading{N: im.Map.T().Mul(mapped)}
	if im.Spread.Cols == 0 {
		return r
	}
	r.G = im.Spread.T().Mul(mapped)
	// Gershgorin's discs, and the norm, bound the eigenvalues of the form in w.
	h := q.Congruent(im.Spread)
	for i := range h.Rows {
		reach := 0.0
		for j := range h.Cols {
			if reach += h.Rad[i*h.Cols+j]; j != i {
				reach += math.Abs(h.Mid[i*h.Cols+j])
			}
		}
		centre := h.Mid[i*h.Cols+i]
		r.Low, r.High = min(r.Low, centre-ball.Up(reach)), max(r.High, centre+ball.Up(reach))
	}
	r.Low, r.High = -min(ball.Up(-r.Low), h.Norm()), min(ball.Up(r.High), h.Norm())
	return r
}

// Decided returns, for a form that is only a constant, a definite form of size n with its sign,
// which is negative for 0. The constant itself vanishes at infinity, where it would refute nothing.
// The last variable of q is 1.
func Decided(q ball.Matrix, n int) (_ ball.Matrix, ok bool) {
	last := len(q.Mid) - 1
	switch nonzero := func(x float64) bool { return x != 0 }; {
	case slices.ContainsFunc(q.Mid[:last], nonzero) || slices.ContainsFunc(q.Rad[:last], nonzero):
	case q.Mid[last] > q.Rad[last]:
		return ball.Identity(n), true
	case q.Mid[last] <= -q.Rad[last]:
		return ball.Identity(n).Neg(), true
	}
	return ball.Matrix{}, false
}

// condition returns a reading that has the sign of a form, for an image whose last entry is 1.
func (im Image) condition(q ball.Matrix) Reading {
	if definite, ok := Decided(q, im.Map.Cols); ok {
		return Reading{N: definite, decided: true}
	}
	return im.read(q)
}

// Most evaluates the upper bound in floating point.
func (r Reading) Most(z []float64) float64 {
	value, spread := r.High, 0.0
	for i, x := range z {
		value += x * square.Dot(r.N.Mid[i*len(z):], z)
	}
	for i := range r.G.Rows {
		g := square.Dot(r.G.Mid[i*len(z):], z)
		spread += g * g
	}
	return value + 2*math.Sqrt(spread)
}

func (r Reading) negated() Reading { return Reading{r.N.Neg(), r.G, -r.High, -r.Low, r.decided} }

// plus returns a form with a constant added.
func plus(f ball.Matrix, constant float64) ball.Matrix {
	c := ball.Zero(f.Rows, f.Cols)
	c.Mid[len(c.Mid)-1] = constant
	return f.Add(c)
}

// above returns a form that is nowhere below the upper bound, and near it about some radius.
func (r Reading) above(radius float64) ball.Matrix {
	if r.G.Rows == 0 {
		return r.N
	}
	n := r.G.Cols
	mu := r.G.Block(0, 0, r.G.Rows, n-1).Norm()*radius/math.Sqrt(float64(n-1)) + r.G.Block(0, n-1, r.G.Rows, 1).Norm() + 1e-6*(r.High-r.Low) + 1e-100
	return plus(r.N.Add(r.G.T().Mul(r.G).Times(1/mu)), ball.Up(mu+r.High))
}

// A condition holds where its forms, joined by "and" and "or", are at least 0.
type condition = logic.Tree[ball.Matrix]

func all(parts ...condition) condition { return condition{All: true, Parts: parts} }

func formOf(c condition) *quadratic.Form {
	return logic.Fold(c, func(f ball.Matrix) *quadratic.Form { return quadratic.NewForm(f, false) }, quadratic.Join)
}

// An Alarm is raised where the upper bounds of its readings, joined as in the trigger, are above 0.
type Alarm = logic.Tree[Reading]

// raised returns a condition that holds wherever an alarm is raised.
func raised(a Alarm, radius float64) condition {
	return logic.Map(a, func(r Reading) ball.Matrix { return r.above(radius) })
}

// opposite joins conditions on the readings as the alarm's negation does.
func opposite(a Alarm, leaf func(Reading) condition) condition {
	return logic.Fold(a, leaf, func(all bool, parts []condition) condition { return condition{All: !all, Parts: parts} })
}

// silent returns a condition that holds wherever an alarm is not raised.
func silent(a Alarm) condition {
	return opposite(a, func(r Reading) condition {
		if r.G.Rows == 0 {
			return logic.Leaf(r.N.Neg())
		}
		n := r.G.Cols
		half := ball.Zero(n-1, n).Stack(r.G.Block(0, 0, 1, n))
		rest, linear := plus(r.N, r.High).Neg(), half.Add(half.T())
		return all(logic.Leaf(rest.Add(linear)), logic.Leaf(rest.Sub(linear)))
	})
}

// mayPass returns a condition that holds wherever the trigger does not fire under some disturbance.
func mayPass(a Alarm, radius float64) condition {
	return opposite(a, func(r Reading) condition { return logic.Leaf(r.negated().above(radius)) })
}

// landing returns a condition that holds wherever some point of the image satisfies c.
func (im Image) landing(c condition, radius float64) condition {
	return logic.Map(c, func(f ball.Matrix) ball.Matrix { return im.read(f).above(radius) })
}
