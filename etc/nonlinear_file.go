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

func readNonlinear(file *inputfile.File, read *inputfile.Reading) nonlinearParts {
	in, o, parts := read.Nonlinear, read.Nonlinear.Options, read.Parts
	p := nonlinearParts{
		system: cetc.System{Dynamics: in.Dynamics, Controller: in.Controller, Trigger: in.Trigger,
			States: parts.States, Disturbances: parts.Disturbances, Heartbeat: o.Heartbeat, StateNames: file.States,
			StateCost: rowsOf(read.Cost.Q), InputCost: rowsOf(read.Cost.R), E: rowsOf(parts.E),
			CheckPeriod: parts.Period, Discrete: parts.Discrete, Output: in.Output, Observer: rowsOf(parts.Observer),
			Ac: rowsOf(parts.Ac), Bc: rowsOf(parts.Bc), Cc: rowsOf(parts.Cc), Dc: rowsOf(parts.Dc),
			Delay: parts.Delay, Dwell: parts.Dwell, TriggerDynamics: parts.Eta, Noise: parts.Noise, Reference: parts.Reference},
		options: cetc.Options{Grid: parts.Grid, Manifolds: o.PartitionMethod == "manifold", Times: o.ManifoldsTimes,
			Cones: o.AnglesDiscretization, Order: o.OrderApprox,
			Precision: o.PrecisionTimingBounds, EdgePrecision: o.PrecisionTransitions,
			ManifoldTimeout: o.TimeoutDeltas, TimingTimeout: o.TimeoutTimingBounds, EdgeTimeout: o.TimeoutTransitions},
		verbose: o.Verbose,
	}
	if o.PrecisionDeltas >= finestDeltas {
		p.options.ManifoldPrecision = o.PrecisionDeltas
	}
	return p
}

func nonlinearFromFile(file *inputfile.File, definitions inputfile.Definitions) (Loop, error) {
	r, read, err := fileRecipe(file, definitions, readNonlinear)
	if err != nil {
		return nil, err
	}
	l, in := NonlinearLoop{}.following(r, nil), read.Nonlinear
	if l.blame, l.unsampled = read.Blame, file.Unsampled; l.unsampled != nil && l.unresolved == nil {
		return l, nil
	}
	if l.loop, err = l.Loop(); err != nil {
		return nil, err
	}
	// For a loop that is not homogeneous the file gives the degree of its lift by
	// w1, on which nothing here depends.
	if degree, ok := l.loop.Degree(); ok && in.Degree != nil && *in.Degree != float64(degree) {
		return nil, read.Blame(badinput.Fieldf("degree", "the loop is homogeneous of degree %d, not %v; the line can be left out", degree, *in.Degree))
	}
	return l, nil
}

func nonlinearFromSaved(path string, data []byte) (Loop, error) {
	model, err := decodeSaved[cetc.Model](path, data)
	if err != nil {
		return nil, err
	}
	l := NonlinearLoop{}.following(recipe[nonlinearParts]{base: nonlinearParts{system: model.Loop().System(), options: model.Options()}}, nil)
	l.loop, l.model = model.Loop(), model
	return l, nil
}
