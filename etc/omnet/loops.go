package omnet

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/lazy"
	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sched"
	"github.com/etcetera-go/etcetera/etc/sim"
)

// A loop is what the templates read of one. Its lists are C++.
type loop struct {
	Name, Start  string
	Phase, Frame float64
	// Kind is the index of the first loop with these equations.
	Kind int
	equations
}

type equations struct {
	States               []string
	Inputs               int
	Period, Heartbeat    float64
	StateCost, InputCost string
	// A linear loop has a Q for each check, or one for all.
	A, B, K string
	Q       []string
	// A nonlinear one has functions in C.
	Equations, Disturbance string
	Rests                  bool
}

// The fields of the descriptions that a project simulates. A loop that sets any other is refused,
// so that a feature which is added to loops is never left out in silence.
const (
	linearFields    = "A B K Period Heartbeat Trigger Lyapunov Dissipation StateCost InputCost StateNames"
	nonlinearFields = "Dynamics Controller Trigger Parameters Matrices States Disturbances Heartbeat Period StateCost InputCost StateNames"
)

func refuseOthers(system reflect.Value, known string) error {
	for field, value := range system.Fields() {
		if !value.IsZero() && !slices.Contains(strings.Fields(known), field.Name) {
			return badinput.Errorf("a project for OMNeT++ cannot simulate its %s", field.Name)
		}
	}
	return nil
}

func describe(loops []sim.Loop, scheduler *sched.Scheduler, bitRate float64) ([]loop, error) {
	var list []loop
	names := moduleNames(loops)
	for i, l := range loops {
		frame, _ := strconv.ParseFloat(strconv.FormatFloat(cmp.Or(l.Hold, 1/bitRate)*bitRate, 'g', 15, 64), 64) // any float parses
		described := loop{Name: names[i], Start: join(l.Start, " "), Phase: l.Phase, Frame: frame}
		var err error
		if described.equations, err = equationsOf(l); err == nil && scheduler != nil {
			err = checkRegions(scheduler.Models()[i])
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", l.Name, err)
		}
		list = append(list, described)
		list[i].Kind = slices.IndexFunc(list, func(other loop) bool { return reflect.DeepEqual(other.equations, described.equations) })
	}
	for i := range list {
		list[i].Equations = strings.ReplaceAll(list[i].Equations, functionPrefix+"_", fmt.Sprint("loop", i, "_"))
	}
	return list, nil
}

// roundingWarnings names the loops whose trigger does not see some states, as in consensus. The
// simulator keeps those apart. A project does not, so they drown the others in time.
func roundingWarnings(loops []sim.Loop) (warnings []string) {
	for _, l := range loops {
		if linear, ok := l.Plant.(*petc.Loop); ok {
			ones := slices.Repeat([]float64{1}, linear.Dim())
			if seen, _ := linear.Seen(ones); !slices.Equal(seen, ones) { // it has the right length
				warnings = append(warnings, l.Name+": its trigger does not see some states; once the others are under about 1e-7 of those, "+
					"rounding fires it in OMNeT++, and its samples and missed deadlines there mean nothing")
			}
		}
	}
	return warnings
}

// checkRegions refuses a model whose regions the exported scheduler cannot find.
func checkRegions(model sched.Model) error {
	switch m := model.(type) {
	case *petc.Model:
		return nil
	case *cetc.Model:
		if m.ManifoldTimes() == nil {
			return nil
		}
		return badinput.Errorf("the project's scheduler cannot find regions between manifolds: use a grid")
	}
	return badinput.Errorf("the project's scheduler cannot find the regions of a %T", model)
}

func equationsOf(l sim.Loop) (e equations, err error) {
	switch plant := l.Plant.(type) {
	case *petc.Loop:
		e, err = linearEquations(plant)
	case *cetc.Loop:
		e, err = nonlinearEquations(plant)
	default:
		err = badinput.Errorf("a project for OMNeT++ cannot simulate a %T", plant)
	}
	switch {
	case err != nil:
	case l.Strategy != nil:
		err = badinput.Errorf("a project for OMNeT++ cannot follow a sampling strategy")
	case l.Disturbance != nil:
		err = badinput.Errorf("a project for OMNeT++ cannot follow a disturbance signal: each disturbance stays in the middle of its box")
	case min(cmp.Or(l.Hold, 1), cmp.Or(e.Period, e.Heartbeat)) < leastSeconds:
		err = badinput.Errorf("a project for OMNeT++ resolves no period, heartbeat or holding time under %v s", leastSeconds)
	}
	return e, err
}

func linearEquations(l *petc.Loop) (equations, error) {
	if l.Q(1) == nil {
		return equations{}, badinput.Errorf("a project for OMNeT++ takes a linear loop only in continuous time and under state feedback, with periodic checks of one quadratic form and no delay, dwell time, threshold, disturbance or noise")
	}
	s := l.System()
	e := equations{States: stateVectors(l.Dim(), l.StateNames()), Inputs: l.Inputs(), Period: l.Period(), Heartbeat: float64(l.MaxChecks()) * l.Period(),
		StateCost: weight(s.StateCost, l.Dim()), InputCost: weight(s.InputCost, l.Inputs()), A: matrix(l.A()), B: matrix(l.B()), K: matrix(l.K())}
	for k := 1; k <= l.MaxChecks(); k++ {
		e.Q = append(e.Q, matrix(l.Q(k)))
	}
	for len(e.Q) > 1 && e.Q[len(e.Q)-1] == e.Q[len(e.Q)-2] {
		e.Q = e.Q[:len(e.Q)-1]
	}
	return e, refuseOthers(reflect.ValueOf(s), linearFields)
}

// functionPrefix stands for a loop's own until copies are told apart.
const functionPrefix = "loop"

func nonlinearEquations(l *cetc.Loop) (equations, error) {
	s := l.System()
	var code strings.Builder
	if err := cmp.Or(refuseOthers(reflect.ValueOf(s), nonlinearFields), l.WriteC(&code, functionPrefix)); err != nil {
		return equations{}, err
	}
	var middle []float64
	for _, side := range s.Disturbances {
		middle = append(middle, (side[0]+side[1])/2)
	}
	return equations{States: stateVectors(l.Dim(), s.StateNames), Inputs: l.Inputs(), Period: s.Period, Heartbeat: s.Heartbeat,
		StateCost: rowsWeight(s.StateCost, l.Dim()), InputCost: rowsWeight(s.InputCost, l.Inputs()),
		Equations: code.String(), Disturbance: list(middle), Rests: l.Rests(make([]float64, l.Dim()))}, nil
}

// stateVectors returns the names under which the states are recorded: "x1", or "x1:angle".
func stateVectors(count int, names []string) (vectors []string) {
	for i := range count {
		if vectors = append(vectors, "x"+strconv.Itoa(i+1)); names != nil {
			vectors[i] += ":" + names[i]
		}
	}
	return vectors
}

func join(values []float64, separator string) string {
	texts := make([]string, len(values))
	for i, v := range values {
		texts[i] = number(v)
	}
	return strings.Join(texts, separator)
}

// list has no whole numbers above what C++ takes for an int, since 'g' writes those with an exponent.
func list(values []float64) string { return "{" + join(values, ", ") + "}" }

func matrix(m *mat.Dense) string { return list(mat.DenseCopyOf(m).RawMatrix().Data) }

// weight writes one of the cost, which is the identity if it is missing.
func weight(m mat.Matrix, size int) string {
	if m != nil {
		return matrix(mat.DenseCopyOf(m))
	}
	identity := make([]float64, size*size)
	for i := range size {
		identity[i*size+i] = 1
	}
	return list(identity)
}

func rowsWeight(rows [][]float64, size int) string {
	if len(rows) == 0 {
		return weight(nil, size)
	}
	return weight(dense.FromRows(rows), size)
}

// takenNames are the keywords of NED, and the network's own names.
const takenNames = `allowunconnected bool channel channelinterface connections const default double exists extends false for gates
	if import index inf inout input int like module moduleinterface nan network null nullptr object output package parameters
	parent property simple sizeof string submodules this true typename types undefined volatile xml xmldoc bus scheduler scheduled`

var notInNames = lazy.Regexp(`[^A-Za-z0-9_]+`)

// moduleNames makes the loops' names into distinct names of NED.
func moduleNames(loops []sim.Loop) []string {
	names, taken := make([]string, len(loops)), strings.Fields(takenNames)
	for i, l := range loops {
		name := notInNames().ReplaceAllString(l.Name, "_")
		if name[0] <= '9' || name[0] == '_' {
			name = "loop" + name
		}
		for slices.Contains(taken, name) {
			name += "_" + strconv.Itoa(i+1)
		}
		names[i], taken = name, append(taken, name)
	}
	return names
}
