package inputfile

import (
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/dense"
)

// Parts holds what a loop of either kind may have besides its plant, its gain and its trigger.
// What the file leaves out is zero.
type Parts struct {
	Discrete bool
	// Ac, Bc, Cc and Dc are all set, or none.
	Ac, Bc, Cc, Dc       *mat.Dense
	Observer, E          *mat.Dense
	Period, Delay, Dwell float64 // in seconds
	// Eta has the derivatives of the trigger's own states, and Reference expressions in t. They
	// have not been parsed.
	Eta, Reference []string
	// States, Disturbances and Noise have each interval with its lower end first.
	States, Disturbances, Noise [][2]float64
	Grid                        []int // positive
}

// readPart reads a key that is the same in both kinds of loop, and reports whether it is one.
func (r *Reading) readPart(k *key, v value) (known bool, err error) {
	switch p := &r.Parts; k {
	case keyTime:
		var time string
		time, err = oneOf("continuous", "discrete")(v)
		p.Discrete = time == "discrete"
	case keyController:
		return r.readDynamicController(v)
	case keyObserver:
		p.Observer, err = r.labelled(v, "L")
	case keyInlet:
		p.E, err = r.labelled(v, "E")
	case keyPeriod:
		p.Period, err = seconds(v)
	case keyDelay:
		p.Delay, err = wait(v)
	case keyDwell:
		p.Dwell, err = wait(v)
	case keyEta:
		p.Eta, err = expressions(v.span)
	case keyReference:
		p.Reference, err = expressions(v.span)
	case keyBox:
		p.States, err = boxes(v)
	case keyDisturbances:
		p.Disturbances, err = boxes(v)
	case keyNoise:
		p.Noise, err = boxes(v)
	case keyGrid:
		p.Grid, err = counts(v)
	default:
		return false, nil
	}
	return true, err
}

// wait is seconds for a time that may be 0, so that a parameter can switch it off.
func wait(v value) (float64, error) {
	number := v
	if match := timeUnit().FindStringSubmatch(v.String()); match != nil {
		number = v.part(v.slice(0, len(match[1])))
	}
	if x, err := scalar(number); err == nil && x == 0 {
		return 0, nil
	}
	return seconds(v)
}

// readDynamicController reads "Ac, Bc, Cc, Dc", and reports whether the value has that form.
// Four plain numbers have it only if they cannot be a gain.
func (r *Reading) readDynamicController(v value) (dynamic bool, err error) {
	parts, err := v.split(",")
	if err != nil || len(parts) < 2 || r.file.hasSignals(v.span) || r.file.mentions(v.span, controllerSignal()) {
		return false, nil
	}
	if r.Linear == nil {
		dynamic = len(parts) == 4 && r.file.has(keyPeriod)
	} else if gain, err := v.scope.Matrix(v.String()); err == nil && r.fitsGain(gain) {
		return false, nil
	} else {
		dynamic = len(parts) == 4 && (err != nil || r.Linear.C != nil || r.Linear.A.RawMatrix().Rows == 1 || strings.Contains(v.String(), "["))
	}
	if !dynamic {
		return false, nil
	}
	p := &r.Parts
	for i, m := range []**mat.Dense{&p.Ac, &p.Bc, &p.Cc, &p.Dc} {
		symbol := []string{"Ac", "Bc", "Cc", "Dc"}[i]
		if name, _ := cutLabel(parts[i]); name.String() != symbol && slices.Contains([]string{"Ac", "Bc", "Cc", "Dc"}, name.String()) {
			return true, name.errorf("this is the place of %s, not of %s; write the controller as Ac, Bc, Cc, Dc", symbol, name)
		}
		if *m, err = r.labelled(v.part(parts[i]), symbol); err != nil {
			return true, err
		}
		r.scope.Offer(symbol, *m)
	}
	return true, nil
}

// fitsGain reports whether a matrix has a row for each input, and a column for each signal that a
// static controller sees.
func (r *Reading) fitsGain(gain *mat.Dense) bool {
	seen := r.Linear.A
	if r.Linear.C != nil && !r.file.has(keyObserver) {
		seen = r.Linear.C
	}
	_, inputs := dense.Upright(r.Linear.B, r.Linear.A.RawMatrix().Rows).Dims()
	return gain.RawMatrix().Rows == inputs && gain.RawMatrix().Cols == seen.RawMatrix().Rows
}
