package etc

import (
	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/format/inputfile"
)

// LoadNonlinear is [Load] for a nonlinear loop. Like every builder, the result
// carries a mistake to its final call.
func LoadNonlinear(path string) NonlinearLoop {
	loop, err := Load(path)
	nonlinear, ok := loop.(NonlinearLoop)
	if err == nil && !ok {
		err = badinput.Errorf("%s describes a linear loop, but this needs a nonlinear one", path)
	}
	nonlinear.job = nonlinear.fail(err)
	return nonlinear
}

// Verbose reports whether the loop's input file asks for a report of each stage.
// The command gives one; a program can do so through [WithProgress].
func (l NonlinearLoop) Verbose() bool { return l.verbose }

// finestDeltas is the least precision_deltas that sets the precision of the
// manifolds. Files for the original tool give far less, as the tolerance of its
// SMT solver, and those get the default.
const finestDeltas = 1e-3

func nonlinearFromFile(file *inputfile.File) (Loop, error) {
	in, o := file.Nonlinear, file.Nonlinear.Options
	l := NonlinearLoop{
		job: job{blame: file.Blame},
		system: cetc.System{Dynamics: in.Dynamics, Controller: in.Controller, Trigger: in.Trigger,
			Parameters: in.Parameters, States: in.States, Disturbances: in.Disturbances, Heartbeat: o.Heartbeat,
			StateCost: rowsOf(file.Cost.Q), InputCost: rowsOf(file.Cost.R)},
		options: cetc.Options{Grid: in.Grid, Manifolds: o.PartitionMethod == "manifold", Times: o.ManifoldsTimes,
			Cones: o.AnglesDiscretization, Order: o.OrderApprox,
			Precision: o.PrecisionTimingBounds, EdgePrecision: o.PrecisionTransitions,
			ManifoldTimeout: o.TimeoutDeltas, TimingTimeout: o.TimeoutTimingBounds, EdgeTimeout: o.TimeoutTransitions},
		verbose: o.Verbose,
	}
	if o.PrecisionDeltas >= finestDeltas {
		l.options.ManifoldPrecision = o.PrecisionDeltas
	}
	if l.unsampled = file.Unsampled; l.unsampled != nil {
		return l, nil
	}
	var err error
	if l.loop, err = l.Loop(); err != nil {
		return nil, err
	}
	// For a loop that is not homogeneous the file gives the degree of its lift by
	// w1, on which nothing here depends.
	if degree, ok := l.loop.Degree(); ok && in.Degree != nil && *in.Degree != float64(degree) {
		return nil, file.Blame(badinput.Fieldf("degree", "the loop is homogeneous of degree %d, not %v; the line can be left out", degree, *in.Degree))
	}
	return l, nil
}

func nonlinearFromSaved(path string, data []byte) (Loop, error) {
	model, err := decodeSaved[cetc.Model](path, data)
	if err != nil {
		return nil, err
	}
	return NonlinearLoop{system: model.Loop().System(), options: model.Options(), loop: model.Loop(), model: model}, nil
}
