// Package flow owns the motion of a nonlinear loop between two samples: proved
// enclosures of it, and accurate simulation.
//
// With the held state p and the displacement y = x − p, the motion is
//
//	y′ = F(p, y, d(t)),  y(0) = 0,
//
// where d is any measurable signal within a box. The trigger fires when
// G(p, y) reaches zero. A [Pipe] encloses this for all p in a piece at once.
package flow

import (
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/proof/expr"
	"github.com/etcetera-go/etcetera/etc/internal/proof/paving"
)

// A Layout numbers the variables of a loop's expressions: p, y, d, and last the
// radius r, which only this package uses.
type Layout struct{ States, Disturbances int }

// Held returns the variable pᵢ.
func (l Layout) Held(i int) int { return i }

// Moved returns the variable yᵢ.
func (l Layout) Moved(i int) int { return l.States + i }

// Disturbance returns the variable dᵢ.
func (l Layout) Disturbance(i int) int { return 2*l.States + i }

func (l Layout) radius() int { return l.Disturbance(l.Disturbances) }

// Compile returns the program for expressions in these variables.
func (l Layout) Compile(outputs ...*expr.Node) *expr.Program {
	return expr.Compile(l.radius()+1, l.Moved(0), l.Moved(l.States), outputs...)
}

// A form is the equations in one choice of variables.
type form struct {
	field    *expr.Program // F
	trigger  *expr.Program // a positive multiple of G
	gradient *expr.Program // a positive multiple of each ∂G/∂yᵢ
}

// A System is an immutable compiled loop.
type System struct {
	Layout
	states, disturbances paving.Box
	plain                form
	// radial is the same loop for p = r·v and y = r·η, in the variables v and η.
	// It exists if the loop is Singular. Its field is F/r, and its trigger G over
	// the highest power of r that divides it, so that both extend to r = 0.
	radial   *form
	jacobian *expr.Program // ∂F/∂y by rows; at (r·v, r·η) it is also ∂(F/r)/∂η
	degree   int           // of homogeneity, or −1
}

// NewSystem compiles the field F and the trigger G, over their boxes.
func NewSystem(g *expr.Graph, field []*expr.Node, trigger *expr.Node, states, disturbances paving.Box) *System {
	s := &System{Layout: Layout{len(states), len(disturbances)}, states: states, disturbances: disturbances, degree: -1}
	gradient := s.derivatives(g, trigger)
	s.plain = form{s.Compile(field...), s.Compile(trigger), s.Compile(gradient...)}
	s.jacobian = s.Compile(s.derivatives(g, field...)...)
	s.factor(g.Factoring(2*s.States, g.Var(s.radius())), field, trigger, gradient)
	return s
}

func (s *System) derivatives(g *expr.Graph, nodes ...*expr.Node) (rows []*expr.Node) {
	for _, n := range nodes {
		for i := range s.States {
			rows = append(rows, g.Derivative(n, s.Moved(i)))
		}
	}
	return rows
}

// factor sets the radial form and the degree, where they exist.
func (s *System) factor(f *expr.Factoring, field []*expr.Node, trigger *expr.Node, gradient []*expr.Node) {
	fired := f.Of(trigger)
	if !fired.Vanishes() {
		return
	}
	var rates, signs []*expr.Node
	var orders []int
	rests := []*expr.Node{fired.Rest}
	for i, n := range field {
		rate := f.Of(n)
		if !rate.Vanishes() {
			return
		}
		if !rate.Constant() {
			orders = append(orders, rate.Order)
		}
		rates, rests = append(rates, f.Over(rate, 1)), append(rests, rate.Rest)
		signs = append(signs, f.Signed(f.Of(gradient[i])))
	}
	s.radial = &form{s.Compile(rates...), s.Compile(fired.Rest), s.Compile(signs...)}
	if orders = slices.Compact(orders); len(orders) == 1 && !expr.Uses(s.radius(), rests...) {
		s.degree = orders[0] - 1
	}
}

// Singular reports whether the loop rests at the origin, for every disturbance,
// with its trigger exactly at zero. Pieces that hold the origin must then be
// given as [paving.Piece.Pyramids].
func (s *System) Singular() bool { return s.radial != nil }

// Degree returns α if the loop is proved homogeneous: F(λp, λy, d) is
// λ^(α+1)·F(p, y, d), and the sign of G does not depend on λ > 0. Then a run
// from λp is a run from p, scaled by λ and λ^α times as fast, under a
// disturbance that is sped up alike. Such a loop is Singular.
func (s *System) Degree() (int, bool) { return s.degree, s.degree >= 0 }

// Cost estimates the work of one step of a pipe, in products of Taylor models.
func (s *System) Cost() int { return s.States + s.plain.field.Cost() + s.plain.trigger.Cost() }

// Disturbed reports whether some disturbance can vary.
func (s *System) Disturbed() bool {
	for _, d := range s.disturbances {
		if d.Lo < d.Hi {
			return true
		}
	}
	return false
}
