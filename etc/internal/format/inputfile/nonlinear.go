package inputfile

import "time"

// Nonlinear is a nonlinear loop as its file gives it. Expressions have not been
// parsed, nor the lengths of the lists compared.
type Nonlinear struct {
	Dynamics   []string
	Output     []string
	Controller []string
	Trigger    string
	Degree     *float64 // of homogeneity, or nil
	Options    NonlinearOptions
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
		into("manifolds_times", &o.ManifoldsTimes, listOf(func(it number) (float64, error) {
			if it.value <= 0 {
				return 0, it.at.errorf("%s is not positive; write times above 0", it.at)
			}
			return it.value, nil
		})),
		{"angles_discretization", o.readAngles},
		{"nr_cones_big_angle", func(v value) error {
			if _, err := scalar(v); err != nil {
				return err
			}
			return o.readAngles(v)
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

func (o *NonlinearOptions) readAngles(v value) (err error) {
	if o.AnglesDiscretization != nil {
		return v.errorf("angles_discretization and nr_cones_big_angle both set the cones; keep one of the two")
	}
	o.AnglesDiscretization, err = counts(v)
	return err
}

func counts(v value) ([]int, error) {
	return listOf(func(x number) (int, error) { return whole(x, 1) })(v)
}

func timeout(v value) (time.Duration, error) {
	const longest = 1e9 // seconds: 30 years, well within a Duration
	x, err := seconds(v)
	return max(1, time.Duration(min(x, longest)*float64(time.Second))), err
}

func (r *Reading) readNonlinear(k *key, v value) (err error) {
	switch loop := r.Nonlinear; k {
	case keyDynamics:
		// A column of several states needs no semicolons.
		if loop.Dynamics, err = expressions(v.span); len(r.Parts.States) > 1 && isBracket(v.span) && len(unbracketed(v.span)) == 1 {
			loop.Dynamics, err = []string{plainExpression(v.String())}, nil
		}
	case keyController:
		loop.Controller, err = controller(v.span, r.file.hasSignals(v.span) || r.file.mentions(v.span, controllerSignal()))
	case keyOutput:
		loop.Output, err = controller(v.span, r.file.hasSignals(v.span))
	case keyTrigger:
		loop.Trigger, err = condition(v.span, nonlinear)
	case keyHeartbeat:
		loop.Options.Heartbeat, err = seconds(v)
	case keyDegree:
		loop.Degree = new(float64)
		*loop.Degree, err = scalar(v)
	default:
		err = r.readOptions(v, nonlinear, loop.Options.table())
	}
	return err
}
