package etc

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/format/inputfile"
	"github.com/etcetera-go/etcetera/etc/internal/formula"
	"github.com/etcetera-go/etcetera/etc/petc"
)

// A Trigger is the condition under which a linear loop samples. In its formulas
// x is the current state, x̂ the held one, and V(x) = xᵀPx.
type Trigger struct {
	rule petc.Trigger
	// text, if written is set, becomes the rule once a loop gives its names a meaning.
	text                string
	written, predictive bool
	err                 error
}

// When fires when an inequality holds, such as "norm(e) > sigma*norm(x)". It may use the
// signals of [petc.When], the loop's parameters, the names of its states, and its A, B, C, K and P.
func When(inequality string) Trigger { return Trigger{text: inequality, written: true} }

// Quadratic fires when [x; x̂]ᵀ Q [x; x̂] > 0.
func Quadratic(Q mat.Matrix) Trigger {
	if unread, ok := Q.(unreadMatrix); ok && unread.open() {
		return When(unread.text)
	}
	q, err := takeMatrix(Q)
	return Trigger{rule: petc.Quadratic(q), err: err}
}

var errNoEta = badinput.Fieldf("trigger dynamics", "the trigger's dynamics need a trigger that is written as an inequality in eta")

// resolve returns the rule for the parameters of a scope.
func (t Trigger) resolve(scope *formula.Scope, states []string, eta string) (rule petc.Trigger, err error) {
	if rule = t.rule; t.written {
		rule, err = writtenRule(t.text, scope, states, eta)
	} else if eta != "" {
		err = errNoEta
	}
	if t.predictive {
		rule = rule.Predictive()
	}
	return rule, err
}

func writtenRule(text string, scope *formula.Scope, states []string, eta string) (petc.Trigger, error) {
	inequality, err := inputfile.Inequality(text, scope, states)
	if err != nil {
		return petc.Trigger{}, err
	} else if inequality == "" && eta != "" {
		return petc.Trigger{}, errNoEta
	} else if inequality == "" {
		q, err := inputfile.Matrix(text, scope)
		return petc.Quadratic(q), inText(text, err)
	}
	values, err := inputfile.Mentioned(scope, inequality, eta)
	parameters := map[string]mat.Matrix{}
	for name, m := range values {
		if scope.Defines(name) || !slices.Contains([]string{"A", "B", "C", "K", "P"}, name) { // the loop has its own
			parameters[name] = m
		}
	}
	return petc.Dynamic(inequality, eta, parameters), err
}

// RelativeError fires when ‖x̂ − x‖ > sigma·‖x‖. The paper's σ = 0.05 weighs the
// squared norms, so it is RelativeError(math.Sqrt(0.05)).
func RelativeError(sigma float64) Trigger { return Trigger{rule: petc.RelativeError(sigma)} }

// LyapunovDerivative fires when dV/dt > −rho·xᵀQx under the held input, for rho
// between 0 and 1. [LinearLoop.Lyapunov] sets P, and [LinearLoop.Dissipation] Q.
func LyapunovDerivative(rho float64) Trigger { return Trigger{rule: petc.LyapunovDerivative(rho)} }

// LyapunovDecay fires when V(x) > exp(−rate·t)·V(x̂), t seconds after the last
// sample. It is the relaxed trigger: V may rise while it stays under that curve.
func LyapunovDecay(rate float64) Trigger { return Trigger{rule: petc.LyapunovDecay(rate)} }

// Predictive returns the trigger that fires one check sooner: when t would fire
// at the next check, were the input held until then.
func (t Trigger) Predictive() Trigger {
	t.rule, t.predictive = t.rule.Predictive(), t.written
	return t
}

// String states the condition.
func (t Trigger) String() string {
	if !t.written {
		return t.rule.String()
	}
	rule := petc.When(t.text, nil)
	if t.predictive {
		rule = rule.Predictive()
	}
	return rule.String()
}
