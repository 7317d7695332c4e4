// Package inputfile owns the syntax of input files: their encodings, keys,
// definitions, options, labels and boxes. Package formula works out the values.
//
// It reads files as people type and paste them, and refuses whatever could mean
// two things. Every error is a badinput error with the place, the cause and the
// mend. Whether the parts fit together is for the package that builds the loop
// to say; [Reading.Blame] then adds the place to its error.
package inputfile

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/formula"
	"github.com/etcetera-go/etcetera/etc/internal/lazy"
)

const (
	// maxSize bounds an input file. A loop of 32 states, at full precision and in
	// UTF-16, takes a tenth of this.
	maxSize = 4 << 20
	// maxNesting bounds open brackets, and so the recursion of the parsers. A
	// matrix needs three levels, and a long formula a dozen.
	maxNesting = 100
	// maxItems bounds the expressions or settings of one value, as its numbers are bounded.
	maxItems = formula.MaxEntries
	// maxFormulas bounds the expressions of one value, in bytes: over 60 printed pages.
	maxFormulas = 256 << 10
	// maxTitle bounds the title line, in bytes. A longer line is data gone astray.
	maxTitle = 1000
)

// A File is an input file that is cut into its keys. It never changes.
type File struct {
	Title string // the title line, if there is one
	// Definitions are those of its data file, before its first key, and under Parameters.
	Definitions Definitions
	// States are the names of the states, if it gives any.
	States []string
	// Unsampled is the error for a file that lacks its trigger. It is for the caller to
	// raise, since a clock needs none.
	Unsampled error

	name    string
	kind    kind
	entries []entry
	missing error // of a key that every loop needs
}

// Parse cuts an input file into its keys, and loads its data file, whose path starts at
// the folder of name. It works out no value; [File.Read] does.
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
	f := &File{Title: title, name: name, entries: entries}
	if err := f.readNames(); err != nil {
		return nil, err
	}
	if err := f.checkKeys(); err != nil {
		return nil, err
	}
	return f, nil
}

// IsLinear tells the kind of loop.
func (f *File) IsLinear() bool { return f.kind == linear }

func (f *File) has(k *key) bool { return !f.value(k).empty() }

// value returns that of a key, which is empty if the key is missing or None.
func (f *File) value(k *key) span {
	if e, ok := find(f.entries, k); ok && !(k.optional && e.value.isNone()) {
		return e.value
	}
	return span{}
}

// readNames reads all that gives a name its meaning.
func (f *File) readNames() (err error) {
	for _, e := range f.entries {
		if e.key == keyDefinitions {
			f.Definitions, err = f.Definitions.read(e.value, leading)
		} else if e.key == keyParameters {
			f.Definitions, err = f.Definitions.read(f.value(e.key), listed)
		}
		if err != nil {
			return err
		}
	}
	f.entries = slices.DeleteFunc(f.entries, func(e entry) bool { return e.key == keyDefinitions })
	if f.has(keyNamedStates) {
		f.States = stateNames(f.value(keyNamedStates))
	}
	if !f.has(keyData) {
		return nil
	}
	data, err := f.readData(f.value(keyData))
	f.Definitions = append(slices.DeleteFunc(data, func(d definition) bool { return slices.Contains(f.States, d.Name) }), f.Definitions...)
	return err
}

func stateNames(s span) []string {
	return strings.FieldsFunc(s.String(), func(r rune) bool { return strings.ContainsRune(" \n,;[]'\"", r) })
}

// hasSignals reports whether a value names a signal of the loop that is no parameter.
func (f *File) hasSignals(s span) bool {
	_, s = cutLabel(s)
	for name := range formula.Names(s.String()) {
		if (formula.IsSignal(name) || otherSignal().MatchString(name) || slices.Contains(f.States, name)) && !f.Definitions.Has(name) {
			return true
		}
	}
	return false
}

// mentions reports whether a value has a name of some form that is no parameter.
func (f *File) mentions(s span, form *regexp.Regexp) bool {
	return slices.ContainsFunc(slices.Collect(formula.Names(s.String())), func(name string) bool { return form.MatchString(name) && !f.Definitions.Has(name) })
}

// controllerSignal matches what a controller may see besides the state.
var controllerSignal = lazy.Regexp(`^((y|yh|xc|r)([1-9]\d*)?|t)$`)

var otherSignal = lazy.Regexp(`^(d[1-9]\d*|w1)$`)

// hasMatrices reports whether dynamics without signals are A and B, and no mistyped expressions.
func (f *File) hasMatrices(s span) bool {
	names := slices.Collect(formula.Names(s.String()))
	return strings.Contains(s.String(), "[") || !slices.ContainsFunc(names, func(name string) bool { return !f.Definitions.Has(name) && name != "eye" && name != "zeros" })
}

// isLifted reports whether the file has a linear output and controller, and a key that
// only the proofs for linear loops take. A box then does not make A*x + B*u nonlinear.
func (f *File) isLifted() bool {
	return slices.ContainsFunc([]*key{keyTime, keyOutput, keyObserver, keyDelay, keyPeriod, keyDwell, keyEta, keyInlet, keyNoise, keyReference}, f.has) &&
		f.isMatrix(f.value(keyOutput)) && f.isMatrix(f.value(keyController))
}

// isMatrix reports whether a value is matrices, or one times a signal.
func (f *File) isMatrix(s span) bool {
	return s.empty() || !f.hasSignals(s) && !f.mentions(s, controllerSignal()) || f.factors(s, linearFeedback()) != nil
}

// checkKeys finds the kind of loop, and the keys that are out of place or missing.
func (f *File) checkKeys() error {
	dynamics, ok := find(f.entries, keyDynamics)
	if f.kind = linear; f.has(keyBox) {
		f.kind = nonlinear
	}
	switch {
	case len(f.entries) == 0:
		return badinput.Errorf(`%s: the file describes no loop; it needs lines such as "%s"`, f.name, keyDynamics.example(linear))
	case !ok:
		return badinput.Errorf(`%s: the key "Dynamics" is missing; add a line such as "%s"`, f.name, keyDynamics.example(f.kind))
	case f.hasSignals(dynamics.value) && (f.has(keyBox) && !f.isLifted() || f.factors(dynamics.value, linearField()) == nil):
		f.kind = nonlinear
	case f.hasSignals(dynamics.value), f.hasMatrices(dynamics.value):
		f.kind = linear
	}
	for _, e := range f.entries {
		switch {
		case e.key == keyGrid && f.has(keyBox):
		case e.key.example(f.kind) == "":
			return e.head.errorf("%q is a key of %s loops, but the Dynamics on line %d describe a %s one; %s",
				e.key.name, f.kind.other(), dynamics.head.line(), f.kind, e.key.instead)
		case e.value.empty() && !e.key.holdsOptions():
			return e.head.errorf(`%q has no value; write it as in "%s"`, e.key.name, e.key.example(f.kind))
		}
	}
	for _, k := range keys {
		if f.has(k) || k.optional || k.example(f.kind) == "" || k == keyBox && f.kind == linear {
			continue
		}
		missing := badinput.Errorf(`%s: a %s loop needs the key %q; add a line such as "%s"`, f.name, f.kind, k.name, k.example(f.kind))
		if k == keyTrigger {
			f.Unsampled = fmt.Errorf("%w, or sample by a clock, with simulate --period or SampleEvery", missing)
		} else {
			f.missing = cmp.Or(f.missing, missing)
		}
	}
	return nil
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
