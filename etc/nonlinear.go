package etc

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/format/inputfile"
)

// A NonlinearLoop describes a nonlinear plant whose trigger is watched all the
// time, and the traffic model that is wanted of it.
type NonlinearLoop struct {
	job
	system  cetc.System
	options cetc.Options
	verbose bool
	// loop and model come from a file, and last while they fit the description.
	loop  *cetc.Loop
	model *cetc.Model
	// unsampled is the mistake of a file that does not say when to sample, until a call does.
	unsampled error
}

// Nonlinear starts to describe a plant by the derivative of each state, in the
// states x1…, inputs u1… and disturbances d1…; see [cetc.System] for the syntax.
// It also needs a Control if it has inputs, a Within, and TriggerWhen or SampleEvery.
func Nonlinear(dynamics ...string) NonlinearLoop {
	var l NonlinearLoop
	return l.withExpressions(dynamics, func(s *cetc.System, list []string) { s.Dynamics = list })
}

// withSystem changes the loop, and forgets what held only for it as it was.
func (l NonlinearLoop) withSystem(err error, set func(*cetc.System)) NonlinearLoop {
	set(&l.system)
	l.job = l.fail(err)
	l.loop, l.model, l.blame = nil, nil, nil
	return l
}

// withExpressions reads texts of which each may list several expressions.
func (l NonlinearLoop) withExpressions(texts []string, set func(*cetc.System, []string)) NonlinearLoop {
	var all []string
	for _, text := range texts {
		list, err := inputfile.Expressions(text)
		all, l.job = append(all, list...), l.fail(err)
	}
	return l.withSystem(nil, func(s *cetc.System) { set(s, all) })
}

// Control sets each input as an expression in x1…, which here are the held state.
func (l NonlinearLoop) Control(inputs ...string) NonlinearLoop {
	return l.withExpressions(inputs, func(s *cetc.System, list []string) { s.Controller = list })
}

// TriggerWhen sets the condition under which the loop samples: an inequality, or
// an expression that fires at ≥ 0. The errors e1… are the held state minus the state.
func (l NonlinearLoop) TriggerWhen(condition string) NonlinearLoop {
	l.unsampled = nil
	return l.withSystem(nil, func(s *cetc.System) { s.Trigger, s.Period = condition, 0 })
}

// Within sets the box of states that the model covers, such as "[-2 2], [-2 2]".
func (l NonlinearLoop) Within(box string) NonlinearLoop {
	sides, err := inputfile.Boxes(box)
	return l.withSystem(err, func(s *cetc.System) { s.States = sides })
}

// Disturbances sets the box within which d1… vary in time, such as "[-0.1 0.1]".
func (l NonlinearLoop) Disturbances(box string) NonlinearLoop {
	sides, err := inputfile.Boxes(box)
	return l.withSystem(err, func(s *cetc.System) { s.Disturbances = sides })
}

// Parameter names a number for use in the expressions.
func (l NonlinearLoop) Parameter(name string, value float64) NonlinearLoop {
	parameters := map[string]float64{}
	maps.Copy(parameters, l.system.Parameters)
	parameters[name] = value
	return l.withSystem(nil, func(s *cetc.System) { s.Parameters = parameters })
}

// Heartbeat sets the longest time between two samples. It is 0.1 s by default.
func (l NonlinearLoop) Heartbeat(seconds float64) NonlinearLoop {
	return l.refuseZero("heartbeat", seconds).withSystem(nil, func(s *cetc.System) { s.Heartbeat = seconds })
}

// Cost sets the weights of the cost, the integral of xᵀQx + uᵀRu. One that is nil is the
// identity, as by default.
func (l NonlinearLoop) Cost(Q, R mat.Matrix) NonlinearLoop {
	q, errQ := takeMatrix(Q)
	r, errR := takeMatrix(R)
	return l.withSystem(cmp.Or(errQ, errR), func(s *cetc.System) { s.StateCost, s.InputCost = rowsOf(q), rowsOf(r) })
}

// refuseZero keeps a zero that was asked for from passing as the default.
func (l NonlinearLoop) refuseZero(name string, value float64) NonlinearLoop {
	if value == 0 {
		l.job = l.fail(badinput.Errorf("the %s must be positive, but is 0", name))
	}
	return l
}

// Options replaces all options of the traffic model.
func (l NonlinearLoop) Options(o cetc.Options) NonlinearLoop {
	o.Grid, o.Times, o.Cones = slices.Clone(o.Grid), slices.Clone(o.Times), slices.Clone(o.Cones)
	l.options, l.model, l.blame = o, nil, nil
	return l
}

func (l NonlinearLoop) withOption(set func(*cetc.Options)) NonlinearLoop {
	o := l.options
	set(&o)
	return l.Options(o)
}

// Grid sets the number of cells along each axis. There are 5 by default.
func (l NonlinearLoop) Grid(cells ...int) NonlinearLoop {
	return l.withOption(func(o *cetc.Options) { o.Grid = cells })
}

// Manifolds cuts the regions along the isochronous manifolds of the given rising
// times, or of times that are chosen for you if there are none. They cut the cells
// of the Grid, or the Cones of a homogeneous loop.
func (l NonlinearLoop) Manifolds(times ...float64) NonlinearLoop {
	return l.withOption(func(o *cetc.Options) { o.Manifolds, o.Times = true, times })
}

// Cones sets the number of parts of each spherical angle, for the Manifolds of a
// homogeneous loop. In the plane that is the number of cones, 8 by default.
func (l NonlinearLoop) Cones(parts ...int) NonlinearLoop {
	return l.withOption(func(o *cetc.Options) { o.Cones = parts })
}

// Precision sets the relative precision of the timing bounds, 0.001 by default.
func (l NonlinearLoop) Precision(relative float64) NonlinearLoop {
	return l.refuseZero("precision", relative).withOption(func(o *cetc.Options) { o.Precision = relative })
}

// Budget scales the work that each stage may do to reach its precision. The
// default, 1, is some seconds.
func (l NonlinearLoop) Budget(multiple float64) NonlinearLoop {
	return l.refuseZero("budget", multiple).withOption(func(o *cetc.Options) { o.Budget = multiple })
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
func (l NonlinearLoop) Dim() int { return len(l.system.Dynamics) }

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
