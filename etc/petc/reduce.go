package petc

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/proof/expr"
	"github.com/etcetera-go/etcetera/etc/internal/proof/logic"
)

const (
	// maxExpansion bounds the work of multiplying a trigger out, to a few seconds. It is
	// enough for a Lyapunov trigger of 32 states and inputs.
	maxExpansion = 4_000_000
	// maxConditions bounds the inequalities of a trigger that proofs take.
	maxConditions = 64
)

// A reduction is a written trigger as proofs take it.
type reduction struct {
	// conditions is the trigger, unless it is timed: it then uses tau, and has others at each check.
	conditions logic.Tree[expr.Polynomial]
	timed      bool
	// tie is a check at which the two sides of a timed inequality are the same for all states, or 0.
	tie int
	// polynomials has every form of a trigger that is not timed or predictive.
	polynomials []expr.Polynomial
	// With a memory the trigger is its one condition less eta, and eta changes by the memory
	// less decay times itself.
	memory expr.Polynomial
	decay  float64
	// rounded tells of a call such as lyap, which another machine may round in another way.
	rounded bool
}

// unprovable says why no proof takes a loop, which can still be simulated.
func unprovable(field, format string, args ...any) error {
	return badinput.Fieldf(field, "no proof takes this loop, since %s. It can still be simulated", fmt.Sprintf(format, args...))
}

// reduce works the written trigger out for proofs, or notes why they cannot take it.
func (l *Loop) reduce() error {
	r, err := l.read(0)
	if err != nil {
		return err
	}
	uses := func(variable int) bool {
		return expr.Uses(l.variables()+variable, slices.Concat(r.condition.Entries, r.derivative.Entries)...)
	}
	l.rounded, l.timed = r.condition.Rounded, uses(tauVariable)
	switch dynamic := r.derivative.Entries != nil; {
	case uses(timeVariable):
		l.refuse(unprovable("trigger", "its trigger depends on the time t"))
	case l.timed && (l.period == 0 || dynamic):
		l.refuse(unprovable("trigger", "its trigger depends on tau, which takes periodic checks and no eta"))
	case l.timed:
	default:
		if l.conditions, err = l.expand(r); err != nil || l.unproved != nil {
			return err
		}
		if dynamic {
			if err := l.reduceMemory(r); err != nil {
				return err
			}
		}
		l.polynomials = append(slices.Collect(l.conditions.Leaves()), l.memory)
		l.affine = l.affine || slices.ContainsFunc(l.polynomials, hasConstant)
	}
	return nil
}

// Unproved returns the reason why no proof takes the loop, or nil. It can be simulated in any case.
func (l *Loop) Unproved() error { return orZero(l).unproved }

// refuse keeps the first reason why no proof takes the loop.
func (l *Loop) refuse(reason error) { l.unproved = cmp.Or(l.unproved, reason) }

func hasConstant(p expr.Polynomial) bool {
	return slices.ContainsFunc(slices.Collect(maps.Keys(p)), func(m expr.Monomial) bool { return m[0] == expr.One })
}

// expand multiplies each inequality out. If one is not quadratic, the loop is refused.
func (l *Loop) expand(r reading) (_ logic.Tree[expr.Polynomial], err error) {
	if len(slices.Collect(r.condition.Parts.Leaves())) > maxConditions {
		l.refuse(unprovable("trigger", "its trigger joins over %d inequalities", maxConditions))
		return logic.Tree[expr.Polynomial]{}, nil
	}
	return logic.Map(r.condition.Parts, func(n *expr.Node) expr.Polynomial {
		p, failed := l.polynomial(r.g, n)
		err = cmp.Or(err, failed)
		return p
	}), err
}

func (l *Loop) polynomial(g *expr.Graph, n *expr.Node) (expr.Polynomial, error) {
	p, err := g.Quadratic(n, maxExpansion)
	switch {
	case errors.Is(err, expr.ErrWork):
		return nil, badinput.Fieldf("trigger", "multiplying the trigger out passes the limit of %d steps; define its matrices beforehand", maxExpansion)
	case errors.Is(err, expr.ErrUndefined), err != nil && undefinedAtAPoint(n, l.variables()+timeVariable+1):
		return nil, badinput.Fieldf("trigger", "a number in the trigger is undefined, or overflows")
	case errors.Is(err, expr.ErrFunction):
		err = errors.New("it has a sum with a norm in it, a norm other than the Euclidean, or another function of the state")
	}
	if err != nil {
		l.refuse(unprovable("trigger", "its trigger is not quadratic: %v. Proofs take one such as norm(e)^2 > 0.01*norm(x)^2 + 0.001, or any within a box of states if it is watched continuously", err))
	}
	return p, nil
}

// undefinedAtAPoint tries one state without zeros or symmetry, where only a bad number fails.
func undefinedAtAPoint(n *expr.Node, variables int) bool {
	machine := expr.Compile(variables, 0, 0, n).Floats()
	for i := range machine.In {
		machine.In[i] = math.Sqrt(float64(2 + i))
	}
	machine.Run()
	return math.IsNaN(*machine.Out(0))
}

// reduceMemory splits eta off a dynamic trigger. Proofs need eta to stay at or above 0. With
// the trigger q − η and η̇ = −λη − κq for a κ ≥ 0, it does: until the trigger fires, q ≤ η, and
// so η̇ ≥ −(λ + κ)η. If q is 0, η ≥ 0 until then in any case.
func (l *Loop) reduceMemory(r reading) error {
	derivative, err := l.polynomial(r.g, r.derivative.Entries[0])
	eta := expr.Monomial{expr.One, l.variables() + etaVariable}
	weight, decay := l.conditions.Leaf[eta], cmp.Or(derivative[eta], new(big.Rat))
	rest := func(p expr.Polynomial, factor *big.Rat) (others expr.Polynomial, linear bool) {
		others, linear = expr.Polynomial{}, true
		for m, c := range p {
			if m != eta {
				others[m], linear = new(big.Rat).Mul(c, factor), linear && m[1] != eta[1]
			}
		}
		return others, linear
	}
	switch {
	case err != nil || l.unproved != nil:
		return err
	case l.period > 0:
		l.refuse(unprovable("trigger dynamics", "periodic checks can make eta negative; a dynamic trigger must be watched continuously"))
	case l.parts.disturbed() || l.parts.Dwell > 0:
		l.refuse(unprovable("trigger dynamics", "it has a dynamic trigger together with disturbances, noise or a dwell time"))
	case weight == nil || weight.Sign() > 0:
		l.refuse(unprovable("trigger dynamics", "its dynamic trigger is not one inequality that a larger eta puts off, such as eta + theta*g <= 0"))
	default:
		q, plain := rest(l.conditions.Leaf, new(big.Rat).Neg(new(big.Rat).Inv(weight)))
		w, linear := rest(derivative, big.NewRat(1, 1))
		if !plain || !linear || !opposed(q, w) {
			l.refuse(unprovable("trigger dynamics", "eta is not proved to stay at or above 0, as it does under eta + theta*g <= 0 with the derivative g - lambda*eta"))
		}
		l.conditions, l.memory = logic.Leaf(q), w
		l.decay, _ = new(big.Rat).Neg(decay).Float64()
	}
	return nil
}

// opposed reports whether q is 0, or w is a multiple of q that is not positive.
func opposed(q, w expr.Polynomial) bool {
	for m, c := range q {
		factor := new(big.Rat).Quo(cmp.Or(w[m], new(big.Rat)), c)
		return len(w) == 0 || factor.Sign() < 0 && maps.EqualFunc(q, w, func(a, b *big.Rat) bool { return new(big.Rat).Mul(a, factor).Cmp(b) == 0 })
	}
	return true
}

// writtenMatrices returns the forms of the written trigger at each check, or just once if all
// are the same. tau is so many checks ahead. It returns none if the loop is refused.
func (l *Loop) writtenMatrices(ahead int) (list []logic.Tree[*mat.Dense], _ error) {
	conditions := []logic.Tree[expr.Polynomial]{l.conditions}
	if l.timed && l.unproved == nil {
		conditions = nil
		for k, work := 1, 0; k <= l.kmax && l.unproved == nil; k++ {
			r, err := l.read(k + ahead)
			if err != nil {
				return nil, err
			}
			at, err := l.expand(r)
			if work += r.g.Work; err != nil {
				return nil, err
			} else if work > maxExpansion {
				l.refuse(unprovable("trigger", "its trigger depends on tau, and is too long to multiply out at every check"))
			}
			if k < l.kmax && slices.ContainsFunc(slices.Collect(at.Leaves()), func(p expr.Polynomial) bool { return len(p) == 0 }) {
				l.tie = cmp.Or(l.tie, k)
			}
			conditions, l.affine = append(conditions, at), l.affine || slices.ContainsFunc(slices.Collect(at.Leaves()), hasConstant)
		}
	}
	if l.affine && ahead > 0 {
		return nil, badinput.Fieldf("trigger", "a predictive trigger can have no threshold")
	}
	for i := 0; i < len(conditions) && l.unproved == nil; i++ {
		list = append(list, logic.Map(conditions[i], func(p expr.Polynomial) *mat.Dense { return formOf(p, l.variables()+l.ones()) }))
	}
	return list, nil
}
