package formula

import (
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/proof/expr"
	"github.com/etcetera-go/etcetera/etc/internal/proof/logic"
)

// Every error of this file is an [*Error], or one that a [Definition] gave.

// all reads the whole text as a list without brackets.
func (p *parser) all() *item {
	list := p.list(bare)
	if p.next.kind != endToken {
		p.unexpected()
	}
	return list
}

// Matrix reads a number or a matrix, whose outer brackets may be left out.
func (s *Scope) Matrix(text string) (m *mat.Dense, err error) {
	defer catch(&err)
	p := s.parser(text)
	return p.floats(p.all()), nil
}

// An Entry is a number, with the bytes of the text that gave it.
type Entry struct {
	Value    float64
	From, To int
}

// Rows is Matrix for rows that may differ in length. If wrapped is set, the end of a
// line does not end a row.
func (s *Scope) Rows(text string, wrapped bool) (rows [][]Entry, err error) {
	defer catch(&err)
	p := s.parser(text)
	list := p.all()
	groups := [][]*item{{list}}
	if !p.printed {
		groups = p.rows(list, wrapped)
	}
	if !p.printed && p.hasColumns(list) {
		groups = nil
		for _, it := range list.items {
			m := p.value(it)
			groups = append(groups, []*item{{from: it.from, to: it.to, matrix: matrix{1, len(m.entries), m.entries}}})
		}
	}
	for _, group := range groups {
		m := p.floats(&item{from: group[0].from, to: group[len(group)-1].to, matrix: p.assemble(list, [][]*item{group})})
		for i := range m.RawMatrix().Rows {
			var row []Entry
			for _, it := range group {
				for range it.cols {
					row = append(row, Entry{m.At(i, len(row)), it.from, it.to})
				}
			}
			rows = append(rows, row)
		}
	}
	return rows, nil
}

// hasColumns reports whether a list is one of vectors, some of them columns, as is
// [1; 1], [1; -1]. Each then stands for a row.
func (p *parser) hasColumns(list *item) bool {
	return len(list.items) > 1 && slices.ContainsFunc(list.items, func(it *item) bool { return !it.isRow() && p.value(it).rows > 1 }) &&
		!slices.ContainsFunc(list.items, func(it *item) bool { return !p.value(it).isVector() })
}

// An Equation is a text in a scope of signals.
type Equation struct {
	// Entries are those of a Rows × Cols matrix, by rows.
	Entries    []*expr.Node
	Rows, Cols int
	// Inequality is set if the one entry is at least 0 where some inequalities hold, with
	// equality allowed. Parts has each of those in the same way, or else the first entry.
	Inequality bool
	Parts      logic.Tree[*expr.Node]
	// Rounded is set if a function was worked out in floating point. Fixed is the text with
	// those results in place of their calls, so that it means the same on any machine.
	Rounded bool
	Fixed   string
}

// Equation reads an expression. Unlike in a matrix, a space never parts two entries.
func (s *Scope) Equation(text string) (Equation, error) {
	return s.equation(text, (*parser).sum)
}

// Gain is Equation for a matrix whose outer brackets may be left out.
func (s *Scope) Gain(text string) (Equation, error) { return s.equation(text, (*parser).all) }

// Condition is Equation for a trigger. One that compares norms is returned without
// their roots, where an expression of the same sign can do without them.
func (s *Scope) Condition(text string) (Equation, error) {
	s.norms = false
	return s.equation(text, func(p *parser) *item {
		p.comparing = true
		it := p.expression()
		if it.kind != inequality && p.operand(it).isScalar() {
			return p.made(it.from, single(p.withoutRoots(it.entries[0])))
		}
		return it
	})
}

func (s *Scope) withoutRoots(a scalar) scalar {
	if !s.norms && s.NeverNegative == nil {
		return a
	}
	return scalar{node: s.graph.Squared(a.node)}
}

func (s *Scope) equation(text string, rule func(*parser) *item) (e Equation, err error) {
	defer catch(&err)
	p, roundings := s.parser(text), s.roundings
	if len(text) > MaxLength {
		p.fail(0, "an expression can have at most %d bytes", MaxLength)
	}
	it := rule(p)
	if p.next.kind != endToken {
		p.unexpected()
	}
	m := it.matrix
	if it.kind != inequality {
		m = p.operand(it)
	}
	e = Equation{Rows: m.rows, Cols: m.cols, Inequality: it.kind == inequality, Parts: it.parts, Rounded: s.roundings > roundings, Fixed: text}
	for _, a := range m.entries {
		e.Entries = append(e.Entries, a.node)
	}
	if !e.Inequality && len(e.Entries) > 0 {
		e.Parts = logic.Leaf(e.Entries[0])
	}
	for _, design := range slices.Backward(p.designs) { // the sign keeps a matrix from being a row of a list
		e.Fixed = e.Fixed[:design.from] + "(+" + Write(p.floats(design), -1) + ")" + e.Fixed[design.to:]
	}
	return e, nil
}

// Substitute returns a text with some matrices written out in place of their names.
func Substitute(text string, values map[string]*mat.Dense) string {
	var b strings.Builder
	done := 0
	for t := scan(text, 0); t.kind != endToken; t = scan(text, t.end()) {
		if m := values[t.text]; t.kind == nameToken && m != nil {
			b.WriteString(text[done:t.at] + "(+" + Write(m, -1) + ")")
			done = t.end()
		}
	}
	return b.String() + text[done:]
}

// Write returns a matrix in the language, to so many digits, or exactly for −1.
func Write(m mat.Matrix, digits int) string {
	rows, cols := m.Dims()
	lines := make([]string, rows)
	for i := range lines {
		entries := make([]string, cols)
		for j := range entries {
			entries[j] = strconv.FormatFloat(m.At(i, j)+0, 'g', digits, 64)
		}
		lines[i] = strings.Join(entries, " ")
	}
	if rows*cols == 1 {
		return lines[0]
	}
	return "[" + strings.Join(lines, "; ") + "]"
}
