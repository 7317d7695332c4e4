package etc

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/format/inputfile"
	"github.com/etcetera-go/etcetera/etc/internal/formula"
)

// A NonlinearLoop describes a nonlinear plant with its controller and its
// trigger, and the traffic model that is wanted of it.
type NonlinearLoop struct {
	job
	recipe recipe[nonlinearParts]
	// nonlinearParts and outcome are what the recipe gives.
	nonlinearParts
	outcome
	// loop and model come from a file, and last while they fit the description.
	loop  *cetc.Loop
	model *cetc.Model
	// unsampled is the mistake of a file that does not say when to sample, until a call does.
	unsampled error
}

type nonlinearParts struct {
	system  cetc.System
	options cetc.Options
	verbose bool
}

// Nonlinear starts to describe a plant by the derivative of each state, in the
// states x1…, inputs u1… and disturbances d1…; see [cetc.System] for the syntax.
// It also needs a Control if it has inputs, a Within, and TriggerWhen or SampleEvery.
func Nonlinear(dynamics ...string) NonlinearLoop {
	return NonlinearLoop{}.withExpressions(dynamics, inputfile.Expressions, func(s *cetc.System, list []string) { s.Dynamics = list })
}

// following returns the loop of another recipe, and forgets what held only for it as it was.
func (l NonlinearLoop) following(r recipe[nonlinearParts], err error) NonlinearLoop {
	l.recipe, l.job = r, l.fail(err)
	l.nonlinearParts, l.outcome = r.work(func(*nonlinearParts, *formula.Scope) {}, func(p *nonlinearParts, scope *formula.Scope) error {
		return takeParameters(&p.system, r.definitions, scope)
	})
	l.loop, l.model, l.blame = nil, nil, nil
	return l
}

// takeParameters gives a system the numbers that are defined, and the matrices that it names.
func takeParameters(s *cetc.System, definitions inputfile.Definitions, scope *formula.Scope) error {
	values, err := inputfile.Mentioned(scope, slices.Concat(s.Dynamics, s.Output, s.Controller, s.Reference, s.TriggerDynamics, []string{s.Trigger})...)
	if err != nil || len(definitions)+len(values) == 0 {
		return err
	}
	numbers, matrices := definitions.Numbers(scope), map[string][][]float64{}
	for name, m := range values {
		if rows := rowsOf(m); len(rows) == 1 && len(rows[0]) == 1 {
			numbers[name] = rows[0][0]
		} else {
			matrices[name] = rows
		}
	}
	for name, x := range s.Parameters { // those of a saved model
		if !definitions.Has(name) {
			numbers[name] = x
		}
	}
	for name, rows := range s.Matrices {
		if !definitions.Has(name) {
			matrices[name] = rows
		}
	}
	s.Parameters, s.Matrices = numbers, matrices
	return nil
}

// withSystem changes the loop.
func (l NonlinearLoop) withSystem(err error, set func(*cetc.System)) NonlinearLoop {
	return l.following(l.recipe.thenSet(func(p *nonlinearParts) { set(&p.system) }), err)
}

// withExpressions reads texts of which each may list several expressions.
func (l NonlinearLoop) withExpressions(texts []string, split func(string) ([]string, error), set func(*cetc.System, []string)) NonlinearLoop {
	var all []string
	for _, text := range texts {
		list, err := split(text)
		all, l.job = append(all, list...), l.fail(err)
	}
	return l.withSystem(nil, func(s *cetc.System) { set(s, all) })
}

// Control sets each input as an expression in x1…, which here are the held state. A matrix
// of numbers, such as "[-1 -2]", is a gain.
func (l NonlinearLoop) Control(inputs ...string) NonlinearLoop {
	return l.withExpressions(inputs, inputfile.Controller, func(s *cetc.System, list []string) {
		s.Controller, s.Ac, s.Bc, s.Cc, s.Dc = list, nil, nil, nil, nil
	})
}

// constantInputs warns of a controller that names no state, yet is no gain and not 0.
func (l NonlinearLoop) constantInputs() []string {
	for name := range formula.Names(strings.Join(l.system.Controller, ",")) {
		if (formula.IsSignal(name) || slices.Contains(l.system.StateNames, name)) && !l.recipe.definitions.Has(name) {
			return nil
		}
	}
	loop, err := l.Loop()
	if err != nil {
		return nil
	}
	if u, _ := loop.Control(make([]float64, loop.Dim())); slices.ContainsFunc(u, func(x float64) bool { return x != 0 }) {
		return []string{fmt.Sprintf("the controller is the constant %.6g, whatever the state is; for a gain K, write K*x", u)}
	}
	return nil
}

// States names the states, for expressions, figures and tables.
func (l NonlinearLoop) States(names ...string) NonlinearLoop {
	names = slices.Clone(names)
	return l.withSystem(nil, func(s *cetc.System) { s.StateNames = names })
}

// TriggerWhen sets the condition under which the loop samples: an inequality, or
// an expression that fires at ≥ 0. The errors e1… are the held state minus the state.
func (l NonlinearLoop) TriggerWhen(condition string) NonlinearLoop {
	l.unsampled = nil
	return l.withSystem(nil, func(s *cetc.System) { s.Trigger, s.Period = condition, 0 })
}

// Within sets the box of states that the model covers, such as "[-2 2], [-2 2]".
func (l NonlinearLoop) Within(box string) NonlinearLoop {
	return l.following(l.recipe.thenBox(box, func(p *nonlinearParts, sides [][2]float64) { p.system.States = sides }))
}

// Disturbances sets the box within which d1… vary in time, such as "[-0.1 0.1]".
func (l NonlinearLoop) Disturbances(box string) NonlinearLoop {
	return l.following(l.recipe.thenBox(box, func(p *nonlinearParts, sides [][2]float64) { p.system.Disturbances = sides }))
}

// Heartbeat sets the longest time between two samples. It is 0.1 s by default.
func (l NonlinearLoop) Heartbeat(seconds float64) NonlinearLoop {
	return l.withSystem(refuseZero("heartbeat", seconds), func(s *cetc.System) { s.Heartbeat = seconds })
}

// Cost sets the weights of the cost, the integral of xᵀQx + uᵀRu. One that is nil is the
// identity, as by default.
func (l NonlinearLoop) Cost(Q, R mat.Matrix) NonlinearLoop {
	return l.withMatrix(Q, func(s *cetc.System, rows [][]float64) { s.StateCost = rows }).
		withMatrix(R, func(s *cetc.System, rows [][]float64) { s.InputCost = rows })
}

// Options replaces all options of the traffic model.
func (l NonlinearLoop) Options(o cetc.Options) NonlinearLoop {
	o.Grid, o.Times, o.Cones = slices.Clone(o.Grid), slices.Clone(o.Times), slices.Clone(o.Cones)
	return l.withOption(nil, func(old *cetc.Options) { *old = o })
}

func (l NonlinearLoop) withOption(err error, set func(*cetc.Options)) NonlinearLoop {
	l.recipe = l.recipe.thenSet(func(p *nonlinearParts) { set(&p.options) })
	set(&l.options)
	l.job, l.model, l.blame = l.fail(err), nil, nil
	return l
}

// Grid sets the number of cells along each axis. There are 5 by default.
func (l NonlinearLoop) Grid(cells ...int) NonlinearLoop {
	cells = slices.Clone(cells)
	return l.withOption(nil, func(o *cetc.Options) { o.Grid = cells })
}

// Manifolds cuts the regions along the isochronous manifolds of the given rising
// times, or of times that are chosen for you if there are none. They cut the cells
// of the Grid, or the Cones of a homogeneous loop.
func (l NonlinearLoop) Manifolds(times ...float64) NonlinearLoop {
	times = slices.Clone(times)
	return l.withOption(nil, func(o *cetc.Options) { o.Manifolds, o.Times = true, times })
}

// Cones sets the number of parts of each spherical angle, for the Manifolds of a
// homogeneous loop. In the plane that is the number of cones, 8 by default.
func (l NonlinearLoop) Cones(parts ...int) NonlinearLoop {
	parts = slices.Clone(parts)
	return l.withOption(nil, func(o *cetc.Options) { o.Cones = parts })
}

// Precision sets the relative precision of the timing bounds, 0.001 by default.
func (l NonlinearLoop) Precision(relative float64) NonlinearLoop {
	return l.withOption(refuseZero("precision", relative), func(o *cetc.Options) { o.Precision = relative })
}

// Budget scales the work that each stage may do to reach its precision. The
// default, 1, is some seconds.
func (l NonlinearLoop) Budget(multiple float64) NonlinearLoop {
	return l.withOption(refuseZero("budget", multiple), func(o *cetc.Options) { o.Budget = multiple })
}

// WithContext sets the context of the final calls.
func (l NonlinearLoop) WithContext(ctx context.Context) NonlinearLoop {
	l.job = l.withContext(ctx)
	return l
}

// Timeout ends a final call after d, with the sound result that it has by then.
func (l NonlinearLoop) Timeout(d time.Duration) NonlinearLoop {
	l.job = l.withTimeout(d)
	return l
}

// Dim returns the number of states.
func (l NonlinearLoop) Dim() int { return max(len(l.system.Dynamics), len(l.system.States)) }

// String describes the loop, or its first mistake.
func (l NonlinearLoop) String() string {
	loop, err := l.Loop()
	if err != nil {
		return "invalid nonlinear loop: " + err.Error()
	}
	return loop.String()
}

// Loop checks the description and returns the loop, which knows its degree of
// homogeneity and the inter-sample time of any state.
func (l NonlinearLoop) Loop() (*cetc.Loop, error) {
	switch {
	case l.err != nil:
		return nil, l.err
	case l.unresolved != nil:
		return nil, l.unresolved
	case l.unsampled != nil:
		return nil, l.unsampled
	case l.loop != nil:
		return l.loop, nil
	}
	loop, err := cetc.NewLoop(l.system)
	return loop, l.located(err)
}

// A nonlinearQuestion holds all that a traffic model depends on.
type nonlinearQuestion struct {
	Loop    *cetc.Loop
	Options cetc.Options
}

// Traffic returns the traffic model.
func (l NonlinearLoop) Traffic() (*cetc.Model, error) {
	if l.err == nil && l.model != nil {
		return l.model, nil
	}
	loop, err := l.Loop()
	if err != nil {
		return nil, err
	}
	return cached(l.job, nonlinearQuestion{loop, l.options}, func(ctx context.Context) (*cetc.Model, error) {
		return cetc.Build(ctx, loop, l.options)
	})
}
