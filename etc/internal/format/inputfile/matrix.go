package inputfile

import (
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/formula"
	"github.com/etcetera-go/etcetera/etc/internal/lazy"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// A value is a span with the scope that gives its names a meaning.
type value struct {
	span
	scope *formula.Scope
}

func (v value) part(s span) value { return value{s, v.scope} }

// newValue takes text that is no file. A nil scope has no definitions.
func newValue(text string, scope *formula.Scope) (value, error) {
	if len(text) > maxSize {
		return value{}, badinput.Errorf("the text is longer than the limit of %d MiB", maxSize>>20)
	}
	if scope == nil {
		scope = formula.NewScope(nil)
	}
	return value{newSource("", text).trim(), scope}, nil
}

// Matrix reads one matrix, such as "0 1; -2 3" or "-lqr(A, B, Q, R)", with or without a
// label. The scope may be nil.
func Matrix(text string, scope *formula.Scope) (*mat.Dense, error) {
	v, err := newValue(text, scope)
	if err != nil {
		return nil, err
	}
	_, v.span = cutLabel(v.span)
	return v.matrix()
}

// Rows is [Matrix] for rows that may differ in length, such as "1 1; 1 -1 0".
func Rows(text string) ([][]float64, error) {
	v, err := newValue(text, nil)
	if err != nil {
		return nil, err
	}
	_, v.span = cutLabel(v.span)
	rows, err := v.rows(false)
	numbers := make([][]float64, len(rows))
	for i, row := range rows {
		numbers[i] = values(row)
	}
	return numbers, err
}

// Boxes reads a list of intervals, such as "[-2 2], [-1 1]", as their lower and
// upper ends. The scope may be nil.
func Boxes(text string, scope *formula.Scope) ([][2]float64, error) {
	v, err := newValue(text, scope)
	if err != nil {
		return nil, err
	}
	return boxes(v)
}

// An Unknown is the mistake of a name that has no definition, and could still get one.
type Unknown struct{ error }

func (u Unknown) Unwrap() error { return u.error }

// placed gives a mistake in the text of s its line and column.
func (s span) placed(err error) error {
	mistake, own := err.(*formula.Error) // one from a definition has its place
	if !own {
		return err
	}
	if err = s.tail(mistake.At).errorf("%s", mistake.Reason); mistake.Symbol != "" {
		return Unknown{err}
	}
	return err
}

func (v value) matrix() (*mat.Dense, error) {
	if _, err := v.split(""); err != nil { // so the brackets match, and are not too deep
		return nil, err
	}
	m, err := v.scope.Matrix(v.String())
	return m, v.placed(err)
}

// A number is a value with its place.
type number struct {
	value float64
	at    span
}

func values(row []number) []float64 {
	list := make([]float64, len(row))
	for i, x := range row {
		list[i] = x.value
	}
	return list
}

// rows returns rows that may differ in length. If wrapped is set, the end of a line does
// not end one.
func (v value) rows(wrapped bool) ([][]number, error) {
	if _, err := v.split(""); err != nil {
		return nil, err
	}
	entries, err := v.scope.Rows(v.String(), wrapped)
	rows := make([][]number, len(entries))
	for i, row := range entries {
		for _, e := range row {
			rows[i] = append(rows[i], number{e.Value, v.slice(e.From, e.To)})
		}
	}
	return rows, v.placed(err)
}

// list reads one row or one column.
func (v value) list() ([]number, error) {
	v.scope.Comma = ""
	rows, err := v.rows(true)
	if err != nil {
		return nil, err
	}
	list := slices.Concat(rows...)
	if len(rows) > 1 && len(list) > len(rows) {
		hint := ""
		if v.scope.Comma != "" {
			hint = ", and write a point for any decimal comma"
		}
		return nil, v.errorf("%q is a matrix; write one list of numbers%s", v.span, hint)
	}
	return list, nil
}

// productSign matches the sign in [-2, 2] × [-1, 1], in plain characters.
var productSign = lazy.Regexp(`[\])]\s*[*x]\s*[\[(]`)

func boxes(v value) ([][2]float64, error) {
	// Between anything but two intervals the sign is a product, as in ones(2, 1)*[-1 1].
	text, outer := []byte(v.String()), v.outer()
	for _, at := range productSign().FindAllStringIndex(outer, -1) {
		open := strings.LastIndexAny(outer[:at[0]], "[(")
		if before := strings.TrimSpace(outer[:max(open, 0)]); open >= 0 && isInterval(v.part(v.slice(open, at[0]+1))) &&
			(before == "" || strings.ContainsAny(before[len(before)-1:], ",;*x])")) {
			text[at[0]+strings.IndexAny(outer[at[0]:], "*x")] = ','
		}
	}
	v.src = &source{name: v.src.name, text: v.src.text[:v.from] + string(text)}
	rows, err := v.rows(false)
	if err != nil {
		return nil, err
	}
	boxes := make([][2]float64, len(rows))
	for i, row := range rows {
		at := row[0].at.through(row[len(row)-1].at)
		switch {
		case len(row) != 2:
			return nil, at.errorf("an interval has two ends, but %q has %s; write intervals as in [-2 2], [-1 1]", at, wording.Count(len(row), "number"))
		case row[0].value > row[1].value:
			return nil, at.errorf("the interval %q runs backwards; write the lower end first", at)
		}
		boxes[i] = [2]float64{row[0].value, row[1].value}
	}
	return boxes, nil
}

func isInterval(v value) bool {
	rows, err := v.scope.Rows(v.String(), true)
	return err == nil && len(rows) == 1 && len(rows[0]) == 2
}
