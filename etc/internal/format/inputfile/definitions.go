package inputfile

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/formula"
	"github.com/etcetera-go/etcetera/etc/internal/lazy"
)

// maxDefinitions is far above what a person writes down.
const maxDefinitions = 1000

// Definitions are the named numbers and matrices of a loop, in order. They never change.
type Definitions []definition

type definition struct {
	formula.Definition
	at     span // of the name, if that was written
	origin origin
}

type origin uint8

const (
	listed   origin = iota // under Parameters, or by a call
	leading                // without a key, where it may be a key gone wrong
	fromData               // a variable of a data file, which need not be used
)

// Define reads definitions, such as "k = 2; A = [0 1; -k 3]". Errors start with the name
// of the text, if it has one.
func Define(name, text string) (Definitions, error) {
	v, err := newValue(text, nil)
	if err != nil {
		return nil, err
	}
	v.src.title = name
	if v.empty() {
		return nil, v.errorf("there is no definition here; write one such as sigma = 0.1")
	}
	return Definitions{}.read(v.span, listed)
}

// Number defines one number.
func Number(name string, x float64) Definitions {
	d := formula.Definition{Name: name, Value: mat.NewDense(1, 1, []float64{x})}
	switch {
	case !formula.IsName(name) || formula.Reserved(name):
		d.Unusable = badinput.Fieldf("parameters", "%q cannot name a parameter: use a word that is not a variable, a function or pi", name)
	case !dense.Finite(x):
		d.Unusable = badinput.Fieldf("parameters", "the parameter %s is %v", name, x)
	}
	return Definitions{{Definition: d}}
}

// nameAndEquals matches the start of a definition. Its name is checked apart.
var nameAndEquals = lazy.Regexp(`(?:^|[,;\n])\s*([^\s,;=<>!~]+) *=(?:[^=]|$)`)

// read adds the definitions of s. Each runs up to the next.
func (d Definitions) read(s span, from origin) (Definitions, error) {
	if _, err := s.split(",;\n"); err != nil || s.empty() {
		return d, err
	}
	outer := s.outer()
	var starts [][]int
	for offset := 0; ; {
		at := nameAndEquals().FindStringSubmatchIndex(outer[offset:])
		if at == nil {
			break
		}
		equals := offset + at[3] + strings.IndexByte(outer[offset+at[3]:], '=')
		if len(starts) > 0 && at[0] == 0 && !strings.ContainsRune(",;\n", rune(outer[offset])) { // as in a = b = 1
			return nil, s.tail(equals).errorf(`a definition has one "="; put ; between definitions`)
		}
		if starts, offset = append(starts, []int{offset + at[2], offset + at[3], equals + 1}), equals+1; len(d)+len(starts) > maxDefinitions {
			return nil, s.tail(equals).errorf("there can be at most %d parameters", maxDefinitions)
		}
	}
	if lead := s.tail(len(outer) - len(strings.TrimLeft(outer, ",; \n"))); len(starts) == 0 || starts[0][0] > lead.from-s.from {
		return nil, lead.errorf("%q is not of the form name=value; write, for one, sigma = 0.1", lead)
	}
	d = slices.Clip(d)
	for i, start := range starts {
		end := s.len()
		if i+1 < len(starts) {
			end = starts[i+1][0]
		}
		name, rest := s.slice(start[0], start[1]).unquoted(), s.slice(start[2], end)
		text := rest.trimAny(",;").unquoted()
		switch first := slices.IndexFunc(d, func(other definition) bool { return other.Name == name.String() }); {
		case !formula.IsName(name.String()):
			return nil, name.errorf("%q cannot name a parameter; use a letter, then letters, digits and _, and define a matrix as a whole", name)
		case formula.Reserved(name.String()):
			return nil, name.errorf("%q cannot name a parameter: use a word that is not a variable, a function or pi", name)
		case first >= 0:
			return nil, name.errorf("the parameter %s is repeated from line %d; keep one of the two, or give the new value another name", name, d[first].at.line())
		case text.empty():
			return nil, name.errorf("the value of %s is missing; write it after the =", name)
		case strings.Contains(text.outer(), "="):
			return nil, text.tail(strings.IndexByte(text.outer(), '=')).errorf(`this "=" follows no name; write name = value, with a comma, ; or a line between definitions`)
		}
		d = append(d, definition{formula.Definition{Name: name.String(), Text: text.String(),
			Table: strings.HasPrefix(strings.TrimLeft(rest.String(), " "), "\n"),
			Blame: func(mistake *formula.Error) error { return text.placed(mistake) }}, name, from})
	}
	return d, nil
}

// With returns d with more definitions. One of a known name takes the place of the old
// one. New formulas go last, so that they can use all the others, and new values first.
func (d Definitions) With(more Definitions) Definitions {
	d = slices.Clone(d)
	var first Definitions
	for _, next := range more {
		switch i := d.last(next.Name); {
		case i >= 0 && next.origin != fromData && (d[i].origin != fromData || next.Text == ""):
			d[i] = next
		case i >= 0 && next.origin != fromData: // a formula may use the variable that it hides
			d = slices.Insert(d, d.afterData(), next)
		case i >= 0 && d[i].origin == fromData:
			d[i] = next
		case next.Text == "":
			first = append(first, next)
		default:
			d = append(d, next)
		}
	}
	return append(first, d...)
}

func (d Definitions) afterData() (place int) {
	for i, def := range d {
		if def.origin == fromData {
			place = i + 1
		}
	}
	return place
}

func (d Definitions) last(name string) int {
	for i, def := range slices.Backward(d) {
		if def.Name == name {
			return i
		}
	}
	return -1
}

// Has reports whether a name is defined.
func (d Definitions) Has(name string) bool { return d.last(name) >= 0 }

// Among returns the definitions whose names others have too.
func (d Definitions) Among(others Definitions) Definitions {
	return slices.DeleteFunc(slices.Clone(d), func(def definition) bool { return !others.Has(def.Name) })
}

// Names lists what is defined, in order.
func (d Definitions) Names() []string {
	var names []string
	for i, def := range d {
		if d.last(def.Name) == i {
			names = append(names, def.Name)
		}
	}
	return names
}

// Undefined explains that a name cannot be set, since it is not among the given ones.
func Undefined(name string, names []string) error {
	const most = 12
	if len(names) == 0 {
		return badinput.Errorf("there is no parameter %q to set: none is defined, and a saved model keeps only values. Define it in the input file, as in %[1]s = 0.1", formula.Excerpt(name))
	}
	list := strings.Join(names[:min(len(names), most)], ", ")
	if len(names) > most {
		list += ", …"
	}
	return badinput.Errorf("there is no parameter %q to set; there are %.300s", formula.Excerpt(name), list)
}

// Scope returns a new scope of numbers with the definitions.
func (d Definitions) Scope() *formula.Scope {
	list := make([]formula.Definition, len(d))
	for i, def := range d {
		list[i] = def.Definition
	}
	return formula.NewScope(list)
}

// Check works out what the loop left unused in a scope from [Definitions.Scope], and
// returns the first mistake or else the warnings.
func (d Definitions) Check(scope *formula.Scope) (warnings []string, err error) {
	for i, def := range d {
		if def.origin != fromData {
			if err := scope.Check(i); err != nil {
				return nil, err
			}
		}
	}
	for _, def := range d {
		place := ""
		if def.at.src != nil && def.at.src.name+def.at.src.title != "" {
			place = def.at.where() + ": "
		}
		switch used := scope.Used(def.Name); {
		case def.origin == fromData:
		case !used && def.origin == leading && misplaced(def.at) != nil:
			return nil, misplaced(def.at)
		case !used:
			warnings = append(warnings, fmt.Sprintf("%sthe parameter %s is never used", place, def.Name))
		case formula.IsSignal(def.Name):
			warnings = append(warnings, fmt.Sprintf("%s%s is your parameter in every formula, not the signal of that name", place, def.Name))
		}
	}
	return warnings, nil
}

// misplaced explains an unused definition whose name shows that it was meant as a key or
// an option. It returns nil for any other.
func misplaced(name span) error {
	right, slip := Nearest(name.String(), keyNames)
	switch {
	case fold(name.String()) == "heartbeat":
		return name.errorf(`%s is never used; write "%s: %[1]s" to make it the heartbeat`, name, keyHeartbeat.name)
	case isOption(name.String()):
		return name.errorf(`%q is an option, not a key; write "Solver Options: %s=…"`, name, name)
	case slip && !keyByFoldedName[fold(right)].colon && name.len() > len("States"):
		return name.errorf("unknown key %q; did you mean %q?", name, right)
	}
	return nil
}

// Numbers returns the definitions that are one real number each, without those of data files.
func (d Definitions) Numbers(scope *formula.Scope) map[string]float64 {
	numbers := map[string]float64{}
	for i, def := range d {
		if def.origin == fromData || scope.Check(i) != nil { // which Definitions.Check reports
			continue
		}
		if x, ok := scope.Number(i); ok {
			numbers[def.Name] = x
		}
	}
	return numbers
}

// Mentioned returns the values of the definitions and offers that some formulas name.
func Mentioned(scope *formula.Scope, formulas ...string) (map[string]*mat.Dense, error) {
	values := map[string]*mat.Dense{}
	for _, text := range formulas {
		for name := range formula.Names(text) {
			if values[name] != nil {
				continue
			}
			m, err := scope.Value(name)
			if mistake, own := err.(*formula.Error); own {
				return nil, badinput.Fieldf("parameters", "%s", mistake.Reason)
			} else if err != nil {
				return nil, err
			}
			if m != nil {
				values[name] = m
			}
		}
	}
	return values, nil
}

// Substituted returns some formulas with the value of each definition and offer in place of its name.
func Substituted(scope *formula.Scope, formulas []string) ([]string, error) {
	values, err := Mentioned(scope, formulas...)
	texts := make([]string, len(formulas))
	for i, text := range formulas {
		texts[i] = formula.Substitute(text, values)
	}
	return texts, err
}
