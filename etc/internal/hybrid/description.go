// Package hybrid simulates every loop that can be described, in floating point and straight from
// its equations. It shares only the language with the proofs, so it also serves to test them.
//
// Between events the plant, an observer and the triggers' own states follow their derivatives. At
// a check, in this order: a discrete plant and a controller with a state step, the errors of
// measurement change, an input whose delay has passed starts to act, and the triggers are tested.
package hybrid

import (
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/formula"
	"github.com/etcetera-go/etcetera/etc/internal/lazy"
)

// A Description is a loop of either kind, with finite numbers and times that fit each other. Each
// part is a matrix, or else texts. What the loop lacks is zero.
type Description struct {
	States int
	Names  []string
	// Parameters hide the signals of their names, and Offers give way to them.
	Parameters, Offers map[string]*mat.Dense

	A, B     *mat.Dense
	Dynamics []string
	E        *mat.Dense
	Discrete bool

	C      *mat.Dense
	Output []string

	// K is the gain, or the Dc of a controller with a state.
	K, Ac, Bc, Cc, Observer *mat.Dense
	Controller              []string
	// Reference has expressions in t. A gain or a controller with a state sees its signal less these.
	Reference []string

	// Trigger is one condition, or several as in "x1 when …, x2 when …". If it is empty, only the
	// heartbeat samples. Eta has the derivatives of its states.
	Trigger string
	Eta     []string
	// Strict triggers do not fire at equality. Predictive ones look one check ahead. In a Quadratic
	// one every root is known to be a norm.
	Strict, Predictive, Quadratic bool

	// Period is 0 if the trigger is watched continuously.
	Period, Heartbeat, Delay, Dwell float64
	Disturbances, Noise             [][2]float64
	StateCost, InputCost            *mat.Dense

	// Homogeneous is set if each multiple of a run is a run. Seen, unless it is nil, drops from a
	// whole state the part that no trigger will ever see.
	Homogeneous bool
	Seen        func(whole []float64) []float64
}

var whenWord = lazy.Regexp(`\s+when\s+`)

// Split reports whether a trigger's text says what each of its conditions sends.
func Split(trigger string) bool {
	return strings.Contains(trigger, "when") && whenWord().MatchString(trigger)
}

// Clauses cuts a text at its commas outside brackets.
func Clauses(text string) (list []string) {
	depth, from := 0, 0
	for i, c := range text + "," {
		switch {
		case c == '(' || c == '[':
			depth++
		case c == ')' || c == ']':
			depth--
		case c == ',' && (depth == 0 || i == len(text)):
			list, from = append(list, strings.TrimSpace(text[from:i])), i+1
		}
	}
	return list
}

// Mentions reports whether any of the texts has the name.
func Mentions(name string, texts ...string) bool {
	for found := range formula.Names(strings.Join(texts, "\n")) {
		if found == name {
			return true
		}
	}
	return false
}
