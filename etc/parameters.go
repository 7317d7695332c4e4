package etc

import (
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/format/inputfile"
)

// Parameter names a number for use in the formulas of the loop, in place of any earlier
// definition of that name.
func (l LinearLoop) Parameter(name string, value float64) LinearLoop {
	return l.defining(inputfile.Number(name, value), nil)
}

// Define names numbers and matrices as an input file does, such as
// "r = 0.1; F = lqr(A, B, eye(2), r)". Each replaces any earlier definition of its name.
func (l LinearLoop) Define(definitions string) LinearLoop {
	return l.defining(inputfile.Define("", definitions))
}

// Data defines the real matrices of a MATLAB .mat file, or of a NumPy .npz.
func (l LinearLoop) Data(path string) LinearLoop { return l.defining(inputfile.Data(path)) }

// Set returns the loop for another value of a parameter, with all that depends on it worked
// out again. Unlike with Parameter, a name that is not defined is a mistake.
func (l LinearLoop) Set(name string, value float64) LinearLoop {
	return l.defining(inputfile.Number(name, value), settable(l.recipe.definitions, name))
}

// Warnings lists what looks wrong with the parameters, such as one that is never used.
// The warnings about the loop itself are those of its Loop, and of each result.
func (l LinearLoop) Warnings() []string { return slices.Clone(l.warnings) }

func (l LinearLoop) defining(more inputfile.Definitions, err error) LinearLoop {
	blame := l.blame
	l = l.following(l.recipe.defining(more), err)
	l.blame = blame // the formulas are still the file's
	return l
}

// Parameter names a number for use in the expressions, in place of any earlier definition
// of that name.
func (l NonlinearLoop) Parameter(name string, value float64) NonlinearLoop {
	return l.defining(inputfile.Number(name, value), nil)
}

// Define names numbers and matrices as an input file does, such as "g = 9.81; w = sqrt(g/2)".
// Each replaces any earlier definition of its name.
func (l NonlinearLoop) Define(definitions string) NonlinearLoop {
	return l.defining(inputfile.Define("", definitions))
}

// Data defines the real matrices of a MATLAB .mat file, or of a NumPy .npz.
func (l NonlinearLoop) Data(path string) NonlinearLoop { return l.defining(inputfile.Data(path)) }

// Set returns the loop for another value of a parameter, with all that depends on it worked
// out again. Unlike with Parameter, a name that is not defined is a mistake.
func (l NonlinearLoop) Set(name string, value float64) NonlinearLoop {
	return l.defining(inputfile.Number(name, value), settable(l.recipe.definitions, name))
}

// Warnings lists what looks wrong with the description: a parameter that is never used, or
// a constant where a gain was probably meant.
func (l NonlinearLoop) Warnings() []string { return slices.Concat(l.warnings, l.constantInputs()) }

func (l NonlinearLoop) defining(more inputfile.Definitions, err error) NonlinearLoop {
	blame := l.blame
	l = l.following(l.recipe.defining(more), err)
	l.blame = blame
	return l
}

func settable(definitions inputfile.Definitions, name string) error {
	if definitions.Has(name) {
		return nil
	}
	return inputfile.Undefined(name, definitions.Names())
}

// varying returns the function that makes the loop for one value of a parameter. If vary is
// nil that is Set, and the loop carries the mistake of an unknown name.
func (l LinearLoop) varying(parameter string, vary func(LinearLoop, float64) LinearLoop) (LinearLoop, func(LinearLoop, float64) LinearLoop) {
	if vary != nil {
		return l, vary
	}
	l.job = l.fail(settable(l.recipe.definitions, parameter))
	return l, func(l LinearLoop, value float64) LinearLoop { return l.Set(parameter, value) }
}
