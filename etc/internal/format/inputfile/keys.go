package inputfile

import (
	"strings"
	"unicode"

	"github.com/agnivade/levenshtein"
)

// A key is what stands before the colon.
type key struct {
	name     string
	optional bool
	// colon marks a key whose name is too common for a parameter to give way: = does not do.
	colon bool
	// linear and nonlinear are sample values, empty where the key does not apply.
	linear, nonlinear string
	// instead says what to do with the key in a file of the wrong kind.
	instead string
	// fields are the other names by which an error may blame the key.
	fields []string
}

var (
	keyDynamics    = &key{name: "Dynamics", linear: "[0 1; -2 3], [0; 1]", nonlinear: "x2, -x1 + u1"}
	keyController  = &key{name: "Controller", linear: "[1 -4]", nonlinear: "-x1 - x2", fields: []string{"K"}}
	keyTrigger     = &key{name: "Triggering Condition", linear: "norm(e) > 0.1*norm(x)", nonlinear: "e1**2 + e2**2 - 0.01**2", fields: []string{"trigger"}}
	keyHeartbeat   = &key{name: "Triggering Heartbeat", optional: true, linear: "0.4", nonlinear: "0.1", fields: []string{"heartbeat"}}
	keyParameters  = &key{name: "Parameters", optional: true, linear: "a=1, b=2", nonlinear: "a=1, b=2"}
	keyData        = &key{name: "Data", optional: true, colon: true, linear: "plant.mat", nonlinear: "plant.mat"}
	keyNamedStates = &key{name: "States", optional: true, colon: true, linear: "angle, speed", nonlinear: "angle, speed", fields: []string{"names"}}
	keyCost        = &key{name: "Cost", optional: true, linear: "[1 0; 0 1], [0.1]", nonlinear: "[1 0; 0 1], [0.1]"}

	keyTime      = &key{name: "Time", optional: true, colon: true, linear: "discrete", nonlinear: "discrete"}
	keyOutput    = &key{name: "Output", optional: true, colon: true, linear: "[1 0]", nonlinear: "sin(x1)", fields: []string{"C"}}
	keyObserver  = &key{name: "Observer", optional: true, colon: true, linear: "[2; 1]", nonlinear: "[2; 1]"}
	keyDelay     = &key{name: "Delay", optional: true, colon: true, linear: "0.02", nonlinear: "0.02"}
	keyPeriod    = &key{name: "Triggering Sampling Time", optional: true, linear: "0.01", nonlinear: "0.01", fields: []string{"period"}}
	keyDwell     = &key{name: "Triggering Dwell Time", optional: true, linear: "0.05", nonlinear: "0.05", fields: []string{"dwell"}}
	keyEta       = &key{name: "Trigger Dynamics", optional: true, linear: "-eta + 0.01*norm(x)^2 - norm(e)^2", nonlinear: "-eta + 0.01*norm(x)^2 - norm(e)^2"}
	keyInlet     = &key{name: "Disturbance Input", optional: true, linear: "[0; 1]", nonlinear: "[0; 1]", fields: []string{"E"}}
	keyNoise     = &key{name: "Hyperbox Noise", optional: true, linear: "[-0.01 0.01], [-0.01 0.01]", nonlinear: "[-0.01 0.01], [-0.01 0.01]", fields: []string{"noise"}}
	keyReference = &key{name: "Reference Signal", optional: true, linear: "sin(t), cos(t)", nonlinear: "sin(t), cos(t)"}
	keyLyapunov  = &key{name: "Lyapunov Function", optional: true, linear: "[1 0; 0 1]", fields: []string{"lyapunov"}, instead: "remove it"}

	keyBox          = &key{name: "Hyperbox States", linear: "[-2 2], [-2 2]", nonlinear: "[-2 2], [-2 2]", fields: []string{"states"}}
	keyDisturbances = &key{name: "Hyperbox Disturbances", optional: true, linear: "[-0.1 0.1]", nonlinear: "[-0.1 0.1]", fields: []string{"disturbances"}}
	keyGrid         = &key{name: "Grid Points Per Dimension", optional: true, nonlinear: "[7 8]", fields: []string{"grid"}, instead: asExpressions}
	keyDegree       = &key{name: "Deg. of Homogeneity", optional: true, nonlinear: "2", fields: []string{"degree"}, instead: asExpressions}

	keySolverOptions      = &key{name: "Solver Options", optional: true, linear: "depth=2", nonlinear: "heartbeat=0.1"}
	keyAbstractionOptions = &key{name: "Abstraction Options", optional: true, linear: "depth=2", nonlinear: "heartbeat=0.1"}

	// keyDefinitions stands for definitions without a key.
	keyDefinitions = &key{}

	// keys are in the order of reading, in which each value can use the matrices before it.
	keys = []*key{
		keyData, keyParameters, keyNamedStates, keyBox, keyTime, keyDynamics, keyOutput, keyInlet, keyController, keyObserver,
		keyLyapunov, keyPeriod, keyHeartbeat, keyDelay, keyDwell, keyReference, keyEta, keyTrigger, keyCost, keyDisturbances, keyNoise,
		keyGrid, keyDegree, keySolverOptions, keyAbstractionOptions,
	}
)

const asExpressions = "remove it, or write the dynamics as expressions in x1, x2, …"

// example returns a sample line, or "" if loops of this kind have no such key.
func (k *key) example(loop kind) string {
	value := k.linear
	if loop == nonlinear {
		value = k.nonlinear
	}
	if value == "" {
		return ""
	}
	return k.name + ": " + value
}

func (k *key) holdsOptions() bool { return k == keySolverOptions || k == keyAbstractionOptions }

var keyNames, keyByFoldedName = func() ([]string, map[string]*key) {
	var names []string
	byName := map[string]*key{fold("Degree of Homogeneity"): keyDegree}
	for _, k := range keys {
		names, byName[fold(k.name)] = append(names, k.name), k
	}
	return names, byName
}()

// fold removes from a name what does not matter: its case and its spacing.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune(" _-.", r) {
			return -1
		}
		return unicode.ToLower(r)
	}, name)
}

// Nearest returns the right name that is closest to a wrong one, and whether it
// is so close that the wrong one must be a slip of the fingers.
func Nearest(wrong string, names []string) (best string, slip bool) {
	const longest = 64 // twice the longest name; keeps the comparison quick
	wrong = fold(wrong[:min(len(wrong), longest)])
	least := 2.0
	for _, name := range names {
		right := fold(name)
		// The distance is relative, or short names would attract everything.
		distance := float64(levenshtein.ComputeDistance(wrong, right)) / float64(max(len(wrong), len(right)))
		if len(wrong) >= 4 && strings.Contains(right, wrong) { // an abbreviation
			distance = min(distance, 0.35)
		}
		if distance < least {
			best, least = name, distance
		}
	}
	return best, least <= 0.3
}

// lacking names the feature that a key would ask for, and that no loop has, or returns "".
func lacking(head span) string {
	return map[string]string{"diffusion": "diffusion"}[fold(head.String())]
}
