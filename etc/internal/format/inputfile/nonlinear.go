package inputfile

import (
	"time"

	"github.com/etcetera-go/etcetera/etc/internal/lazy"
)

// Nonlinear is a nonlinear loop as its file gives it. Expressions have not been
// parsed, nor the lengths of the lists compared.
type Nonlinear struct {
	Dynamics     []string
	Controller   []string
	Trigger      string
	States       [][2]float64       // each with its lower end first
	Disturbances [][2]float64       // or nil
	Grid         []int              // positive, or nil
	Degree       *float64           // of homogeneity, or nil
	Parameters   map[string]float64 // or nil
	Options      NonlinearOptions
}

// NonlinearOptions are named after the options of the file. Those that it does
// not set are zero; the numbers that it sets are positive.
type NonlinearOptions struct {
	PartitionMethod string // "grid" or "manifold"
	ManifoldsTimes  []float64
	// AnglesDiscretization is [n] also for nr_cones_big_angle=n.
	AnglesDiscretization  []int
	Heartbeat             float64
	OrderApprox           int
	PrecisionDeltas       float64
	PrecisionTimingBounds float64
	PrecisionTransitions  float64
	TimeoutDeltas         time.Duration
	TimeoutTimingBounds   time.Duration
	TimeoutTransitions    time.Duration
	Verbose               bool
}

func (o *NonlinearOptions) table() []option {
	return []option{
		into("partition_method", &o.PartitionMethod, oneOf("grid", "manifold")),
		into("manifolds_times", &o.ManifoldsTimes, listOf(func(it item) (float64, error) {
			if it.value <= 0 {
				return 0, it.at.errorf("%s is not positive; write times above 0", it.at)
			}
			return it.value, nil
		})),
		{"angles_discretization", o.readAngles},
		{"nr_cones_big_angle", func(value span) error {
			if _, err := scalar(value); err != nil {
				return err
			}
			return o.readAngles(value)
		}},
		into("heartbeat", &o.Heartbeat, seconds),
		into("order_approx", &o.OrderApprox, wholeFrom(1)),
		into("precision_deltas", &o.PrecisionDeltas, positive),
		into("precision_timing_bounds", &o.PrecisionTimingBounds, positive),
		into("precision_transitions", &o.PrecisionTransitions, positive),
		into("timeout_deltas", &o.TimeoutDeltas, timeout),
		into("timeout_timing_bounds", &o.TimeoutTimingBounds, timeout),
		into("timeout_transitions", &o.TimeoutTransitions, timeout),
		into("verbose", &o.Verbose, truth),
	}
}

// optionFields are the other names by which an error may blame an option.
var optionFields = map[string][]string{
	"partition_method":        {"manifolds"},
	"manifolds_times":         {"times"},
	"angles_discretization":   {"cones"},
	"nr_cones_big_angle":      {"cones"},
	"order_approx":            {"order"},
	"precision_timing_bounds": {"precision"},
}

func (o *NonlinearOptions) readAngles(value span) (err error) {
	if o.AnglesDiscretization != nil {
		return value.errorf("angles_discretization and nr_cones_big_angle both set the cones; keep one of the two")
	}
	o.AnglesDiscretization, err = counts(value)
	return err
}

func counts(s span) ([]int, error) {
	return listOf(func(it item) (int, error) { return whole(it.value, it.at, 1) })(s)
}

func timeout(s span) (time.Duration, error) {
	const longest = 1e9 // seconds: 30 years, well within a Duration
	x, err := seconds(s)
	return max(1, time.Duration(min(x, longest)*float64(time.Second))), err
}

func (f *File) readNonlinear(e entry) (err error) {
	switch loop := f.Nonlinear; e.key {
	case keyDynamics:
		loop.Dynamics, err = expressions(e.value)
	case keyController:
		loop.Controller, err = expressions(e.value)
	case keyTrigger:
		loop.Trigger, err = oneExpression(e.value)
	case keyStates:
		loop.States, err = boxes(e.value)
	case keyDisturbances:
		loop.Disturbances, err = boxes(e.value)
	case keyGrid:
		loop.Grid, err = counts(e.value)
	case keyDegree:
		loop.Degree = new(float64)
		*loop.Degree, err = scalar(e.value)
	case keyParameters:
		loop.Parameters, err = parameters(e.value)
	default:
		err = f.readOptions(e.value, nonlinear, loop.Options.table())
	}
	return err
}

func oneExpression(s span) (string, error) {
	parts, err := expressions(s)
	if err != nil {
		return "", err
	}
	if len(parts) > 1 {
		return "", s.errorf(`a nonlinear trigger is one expression, not %d; write it as in "%s"`, len(parts), keyTrigger.example(nonlinear))
	}
	return parts[0], nil
}

var identifier = lazy.Regexp(`^[\pL_][\pL\d_]*$`)

func parameters(s span) (map[string]float64, error) {
	settings, err := splitSettings(s)
	if err != nil {
		return nil, err
	}
	values := map[string]float64{}
	for _, set := range settings {
		name := set.name.String()
		if !identifier().MatchString(name) {
			return nil, set.name.errorf("%q cannot name a parameter; use a letter, then letters, digits and _", set.name)
		}
		if _, ok := values[name]; ok {
			return nil, set.name.errorf("the parameter %s is repeated; keep one of the two", set.name)
		}
		if values[name], err = scalar(set.value); err != nil {
			return nil, err
		}
	}
	return values, nil
}
