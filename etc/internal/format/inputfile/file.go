// Package inputfile owns the syntax of input files: their encodings, keys,
// options, matrices, boxes and lists of expressions.
//
// It reads files as people type and paste them, and refuses whatever could mean
// two things. Every error is a badinput error with the place, the cause and the
// mend. Whether the parts fit together is for the package that builds the loop
// to say; [File.Blame] then adds the place to its error.
package inputfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/lazy"
)

const (
	// maxSize bounds an input file. A loop of 32 states, at full precision and in
	// UTF-16, takes a tenth of this.
	maxSize = 4 << 20
	// maxNesting bounds open brackets, and so the recursion of the parsers. A
	// matrix needs three levels, and a long formula a dozen.
	maxNesting = 100
	// maxItems bounds the numbers, expressions or settings of one value, and so the
	// memory that it takes. The trigger of a loop of 32 states has 4,096 numbers.
	maxItems = 100_000
	// maxFormulas bounds the expressions of one value, in bytes: over 60 printed pages.
	maxFormulas = 256 << 10
	// maxTitle bounds the title line, in bytes. A longer line is data gone astray.
	maxTitle = 1000
)

// A File is a parsed input file. Exactly one of Linear and Nonlinear is set.
type File struct {
	Title     string // the title line, if there is one
	Linear    *Linear
	Nonlinear *Nonlinear
	Cost      Cost
	// Unsampled is the error for a file that lacks its trigger, or a time that the
	// trigger needs. It is for the caller to raise, since a clock needs neither.
	Unsampled error

	name   string
	places map[string]span // by folded field name
	// commaDoubt is a comma between digits that was read as a separator. If the
	// matrices then do not fit, it may have been a decimal comma.
	commaDoubt span
}

// Parse reads an input file. The name is used in errors only.
func Parse(name string, data []byte) (*File, error) {
	if name == "" {
		name = "input"
	}
	if len(data) > maxSize {
		return nil, badinput.Errorf("%s: an input file may have at most %d MiB; is this the right file?", name, maxSize>>20)
	}
	decoded, err := Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	title, entries, err := splitEntries(newSource(name, string(decoded)))
	if err != nil {
		return nil, err
	}
	f := &File{Title: title, name: name, places: map[string]span{}}
	if err := f.read(entries); err != nil {
		return nil, err
	}
	return f, nil
}

func (f *File) read(entries []entry) error {
	dynamics, ok := find(entries, keyDynamics)
	switch {
	case len(entries) == 0:
		return badinput.Errorf(`%s: the file describes no loop; it needs lines such as "%s"`, f.name, keyDynamics.example(linear))
	case !ok:
		return badinput.Errorf(`%s: the key "Dynamics" is missing; add a line such as "%s"`, f.name, keyDynamics.example(kindByKeys(entries)))
	}
	loop := kindOf(dynamics.value, entries)
	for _, e := range entries {
		if e.key.example(loop) == "" {
			return e.head.errorf("%q is a key of %s loops, but the Dynamics on line %d describe a %s one; %s",
				e.key.name, loop.other(), dynamics.head.line(), loop, e.key.instead)
		}
	}
	var read func(entry) error
	if loop == linear {
		f.Linear, read = &Linear{}, f.readLinear
	} else {
		f.Nonlinear, read = &Nonlinear{}, f.readNonlinear
	}
	for _, e := range entries {
		if err := f.readEntry(e, loop, read); err != nil {
			return err
		}
	}
	return f.checkComplete(entries, loop)
}

// checkComplete looks for keys that are missing.
func (f *File) checkComplete(entries []entry, loop kind) error {
	for _, k := range keys {
		if _, ok := find(entries, k); ok || k.optional || k.example(loop) == "" {
			continue
		}
		missing := badinput.Errorf(`%s: a %s loop needs the key %q; add a line such as "%s"`, f.name, loop, k.name, k.example(loop))
		switch {
		case !k.sampling:
			return missing
		case k == keyTrigger:
			f.Unsampled = fmt.Errorf("%w, or sample by a clock, with simulate --period or SampleEvery", missing)
		case f.Unsampled == nil:
			f.Unsampled = missing
		}
	}
	return nil
}

func (f *File) readEntry(e entry, loop kind, read func(entry) error) error {
	switch {
	case e.key.optional && e.value.isNone():
		return nil
	case e.value.empty() && !e.key.holdsOptions():
		return e.head.errorf(`%q has no value; write it as in "%s"`, e.key.name, e.key.example(loop))
	}
	f.note(e.value, e.key.name)
	f.note(e.value, e.key.fields...)
	if e.key == keyCost {
		return f.readCost(e.value, loop)
	}
	return read(e)
}

// note records where the named fields were set.
func (f *File) note(place span, fields ...string) {
	for _, field := range fields {
		f.places[fold(field)] = place
	}
}

// Blame adds the file's name to a mistake in the input, and the line and column
// of the field that it blames, if the file sets that. Other errors, and nil, are
// returned as they are.
//
// A field is the name of a key or of an option, or one of A, B, K, period,
// heartbeat, trigger, lyapunov, states, disturbances, grid, degree, times, cones,
// order, precision, "cost Q" and "cost R".
func (f *File) Blame(err error) error {
	if f == nil || !errors.Is(err, badinput.Err) {
		return err
	}
	field := badinput.FieldOf(err)
	place, ok := f.places[fold(field)]
	if !ok {
		return fmt.Errorf("%s: %w", f.name, err)
	}
	if doubt := f.commaDoubt; !doubt.empty() && slices.Contains([]string{"A", "B", "K", "cost Q", "cost R"}, field) {
		return fmt.Errorf("%s: %w (%q on line %d was read as two numbers; for a decimal comma, write a point)",
			place.where(), err, doubt, doubt.line())
	}
	return fmt.Errorf("%s: %w", place.where(), err)
}

// A kind is a kind of loop.
type kind string

const (
	linear    kind = "linear"
	nonlinear kind = "nonlinear"
)

func (k kind) other() kind {
	if k == linear {
		return nonlinear
	}
	return linear
}

var variable = lazy.Regexp(`\b[xudw]\d`)

// kindOf tells the kind of loop from its dynamics, or failing that from its keys.
func kindOf(dynamics span, entries []entry) kind {
	switch text := dynamics.String(); {
	case variable().MatchString(text):
		return nonlinear
	case strings.Contains(text, "["):
		return linear
	}
	return kindByKeys(entries)
}

func kindByKeys(entries []entry) kind {
	if _, ok := find(entries, keyStates); ok {
		return nonlinear
	}
	return linear
}
