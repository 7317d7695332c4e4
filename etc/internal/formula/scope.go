package formula

import (
	"maps"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/proof/expr"
)

// A Definition names a number or a matrix.
type Definition struct {
	Name string
	// Value is finite. If it is nil, Text gives the value by the definitions before this one.
	Value *mat.Dense
	Text  string
	// Table lets Text be rows of numbers without brackets.
	Table bool
	// Blame says where the Text of a mistake stands.
	Blame func(*Error) error
	// Unusable is why there is no value, for a variable of a data file that is no matrix.
	Unusable error
}

// A Scope gives names their meaning: a definition first, then a signal, then an offer,
// and last a function. All its texts share one limit on work. It is not safe for
// concurrent use.
type Scope struct {
	// Comma is the last pair such as 0,5 that was read as two numbers. If sizes then do not
	// fit, it may have been one.
	Comma string
	// NeverNegative, if set, tells of which expressions a square root is a norm.
	NeverNegative func(*expr.Node) bool

	graph       *expr.Graph // nil in a scope of numbers
	definitions []Definition
	places      map[string][]int // of the definitions of each name
	values      []matrix         // of the definitions, once they are used
	signals     map[string]matrix
	offers      map[string]mat.Matrix
	used        map[string]bool
	work        int
	// roundings counts the numerical functions that were called.
	roundings int
	// norms tells whether a condition has a norm.
	norms bool
}

// NewScope returns a scope of numbers. A definition is worked out when it is first used.
func NewScope(definitions []Definition) *Scope {
	s := &Scope{definitions: definitions, values: make([]matrix, len(definitions)), places: map[string][]int{},
		signals: map[string]matrix{}, offers: map[string]mat.Matrix{}, used: map[string]bool{}}
	for i, d := range definitions {
		s.places[d.Name] = append(s.places[d.Name], i)
	}
	return s
}

// NewSignalScope returns a scope that builds expressions in g, with finite parameters.
func NewSignalScope(g *expr.Graph, parameters map[string]*mat.Dense) *Scope {
	var definitions []Definition
	for _, name := range slices.Sorted(maps.Keys(parameters)) {
		definitions = append(definitions, Definition{Name: name, Value: parameters[name]})
	}
	s := NewScope(definitions)
	s.graph = g
	for i, d := range definitions {
		if rows, cols := d.Value.Dims(); rows*cols == 1 { // numbers are the first nodes, whatever the texts are
			s.values[i] = s.fromFloats(d.Value)
		}
	}
	return s
}

// Offer gives a finite matrix a name, unless that has a definition.
func (s *Scope) Offer(name string, m mat.Matrix) { s.offers[name] = m }

// Declare names one signal.
func (s *Scope) Declare(name string, n *expr.Node) { s.signals[name] = single(scalar{node: n}) }

// DeclareColumn names a column of signals, such as x, and its parts x1, x2, ….
func (s *Scope) DeclareColumn(name string, length int, part func(i int) *expr.Node) {
	column := matrix{length, 1, make([]scalar, length)}
	for i := range length {
		column.entries[i].node = part(i)
		s.Declare(name+strconv.Itoa(i+1), column.entries[i].node)
	}
	if length > 0 {
		s.signals[name] = column
	}
}

// Defines reports whether a name has a definition.
func (s *Scope) Defines(name string) bool { return s.places[name] != nil }

// Used reports whether a text has used a name. A column of signals counts for its parts.
func (s *Scope) Used(name string) bool { return s.used[name] }

// ForgetUses makes Used start anew.
func (s *Scope) ForgetUses() { clear(s.used) }

func (p *parser) useParts(name string, from, to int) {
	p.used[name] = true
	for i := from; i < to && p.signals[name].entries != nil && p.places[name] == nil; i++ {
		p.used[name+strconv.Itoa(i+1)] = true
	}
}

// HasSignals reports whether a text names a signal.
func (s *Scope) HasSignals(text string) bool {
	for name := range Names(text) {
		if s.signals[name].entries != nil && s.places[name] == nil {
			return true
		}
	}
	return false
}

// lookup returns the way to the value of a name, given the first few definitions.
func (s *Scope) lookup(name string, visible int) (value func() matrix, ok bool) {
	for _, i := range slices.Backward(s.places[name]) {
		if i < visible {
			return func() matrix { return s.defined(i) }, true
		}
	}
	switch {
	case s.places[name] != nil:
	case s.signals[name].entries != nil:
		return func() matrix { return s.signals[name] }, true
	case s.offers[name] != nil:
		return func() matrix {
			m := s.fromFloats(s.offers[name])
			s.work += len(m.entries)
			return m
		}, true
	}
	return nil, false
}

// defined returns the value of a definition.
func (s *Scope) defined(i int) matrix {
	switch d := s.definitions[i]; {
	case s.values[i].entries != nil:
	case d.Unusable != nil:
		panic(failure{d.Unusable})
	case d.Value != nil:
		s.values[i] = s.fromFloats(d.Value)
		s.work += len(s.values[i].entries)
	default:
		var err error
		if s.values[i], err = s.evaluate(i); err != nil {
			if mistake, own := err.(*Error); own {
				err = d.Blame(mistake)
			}
			panic(failure{err})
		}
	}
	return s.values[i]
}

func (s *Scope) evaluate(i int) (m matrix, err error) {
	defer catch(&err)
	d := s.definitions[i]
	p := s.parser(d.Text)
	p.visible = i
	list := p.all()
	if len(list.items) > 1 && !d.Table && !p.printed && slices.ContainsFunc(list.items, func(it *item) bool { return !it.isList() }) {
		if second := list.items[1]; p.commaBetweenDigits(list.items[0], second) {
			p.fail(list.from, "%q has a decimal comma, or is a list; write a decimal point, or brackets around a list", p.quote(list.from, second.to))
		}
		p.fail(list.items[1].from, "%q is more than one value; write brackets around a list, a space on both sides of an operator, and ; between definitions", p.quote(list.from, list.to))
	}
	return p.value(list), nil
}

// Value returns what a name is defined or offered as, or else nil. It counts as a use.
func (s *Scope) Value(name string) (m *mat.Dense, err error) {
	if s.places[name] == nil && s.offers[name] == nil {
		return nil, nil
	}
	defer catch(&err)
	p := s.parser(name)
	return p.floats(p.name(p.take())), nil
}

// Check works out the i-th definition, and returns its mistake.
func (s *Scope) Check(i int) (err error) {
	defer catch(&err)
	s.defined(i)
	return nil
}

// Number returns the value of the i-th definition if it has been worked out, and is one
// real number.
func (s *Scope) Number(i int) (x float64, ok bool) {
	if m := s.values[i]; m.isScalar() && imag(m.entries[0].number) == 0 {
		return real(m.entries[0].number), true
	}
	return 0, false
}
