package inputfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/formula"
)

// A Reading holds the values of a file, for one choice of its definitions. Exactly one
// of Linear and Nonlinear is set.
type Reading struct {
	Linear    *Linear
	Nonlinear *Nonlinear
	Parts     Parts
	Cost      Cost

	file   *File
	scope  *formula.Scope
	places map[string]span // by folded field name
	// commaDoubt is a comma between digits that was read as a separator. If the
	// matrices then do not fit, it may have been a decimal comma.
	commaDoubt span
}

// Read works out the values of the file in a scope of its definitions, or of others in
// their place. It offers the scope A, B, C, K, P and any labels.
func (f *File) Read(scope *formula.Scope) (*Reading, error) {
	r := &Reading{file: f, scope: scope, places: map[string]span{}}
	read := r.readLinear
	if f.IsLinear() {
		r.Linear = &Linear{}
	} else {
		r.Nonlinear, read = &Nonlinear{}, r.readNonlinear
	}
	entries := slices.Clone(f.entries)
	slices.SortStableFunc(entries, func(a, b entry) int { return a.key.turn() - b.key.turn() })
	for _, e := range entries {
		if !f.has(e.key) {
			continue
		}
		if e.key != keyNamedStates { // the field "states" is the box
			r.note(e.value, e.key.name)
		}
		r.note(e.value, e.key.fields...)
		var err error
		switch e.key {
		case keyData, keyParameters, keyNamedStates:
		case keyCost:
			err = r.readCost(e.value, f.kind)
		default:
			var known bool
			if known, err = r.readPart(e.key, value{e.value, scope}); !known {
				err = read(e.key, value{e.value, scope})
			}
		}
		if err != nil {
			return nil, err
		}
	}
	if f.missing != nil {
		return nil, f.missing
	}
	return r, nil
}

// turn orders the keys for reading. Options come last, as they stand.
func (k *key) turn() int { return min(slices.Index(keys, k), slices.Index(keys, keySolverOptions)) }

// note records where the named fields were set.
func (r *Reading) note(place span, fields ...string) {
	for _, field := range fields {
		r.places[fold(field)] = place
	}
}

// Blame adds the file's name to a mistake in the input, and the line and column
// of the field that it blames, if the file sets that. Other errors, and nil, are
// returned as they are.
//
// A field is the name of a key or of an option, or one of A, B, C, E, K, period, dwell, noise,
// heartbeat, trigger, lyapunov, names, states, disturbances, grid, degree, times,
// cones, order, precision, "cost Q" and "cost R".
func (r *Reading) Blame(err error) error {
	if !errors.Is(err, badinput.Err) {
		return err
	}
	field := badinput.FieldOf(err)
	place, ok := r.places[fold(field)]
	if !ok {
		return fmt.Errorf("%s: %w", r.file.name, err)
	}
	if mistake, ok := errors.AsType[*formula.Error](err); ok {
		if start := strings.Index(place.String(), mistake.Text); start >= 0 {
			return badinput.Fieldf(field, "%s: in the %s, %s", place.tail(start+mistake.At).where(), field, mistake.Reason)
		}
	}
	if doubt := r.commaDoubt; !doubt.empty() && slices.Contains([]string{"A", "B", "K", "cost Q", "cost R"}, field) {
		return fmt.Errorf("%s: %w (%q on line %d was read as two numbers; for a decimal comma, write a point)",
			place.where(), err, doubt, doubt.line())
	}
	return fmt.Errorf("%s: %w", place.where(), err)
}
