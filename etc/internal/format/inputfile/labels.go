package inputfile

import (
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/formula"
	"github.com/etcetera-go/etcetera/etc/internal/lazy"
)

// label matches the name that a console, or a writer, puts before a matrix.
var label = lazy.Regexp(`(?:^|[\s,;\])])([\pL_][\pL\d_]*)\s*=(?:[^=]|$)`)

// labelsOf returns the labels of s that stand outside all brackets.
func labelsOf(s span) (labels []span) {
	if !strings.Contains(s.String(), "=") {
		return nil
	}
	for _, at := range label().FindAllStringSubmatchIndex(s.outer(), 3) {
		labels = append(labels, s.slice(at[2], at[3]))
	}
	return labels
}

// cutLabel cuts "K = [1 -4]" into its label, which may be empty, and the rest.
func cutLabel(s span) (name, rest span) {
	if labels := labelsOf(s); len(labels) > 0 && labels[0].from == s.from {
		return labels[0], s.tail(strings.IndexByte(s.String(), '=') + 1).trim()
	}
	return s.slice(0, 0), s
}

// strayLabel refuses a definition that follows the value of a key.
func strayLabel(s span, allowed int) error {
	if labels := labelsOf(s); len(labels) > allowed && labels[allowed].from > s.from {
		return labels[allowed].errorf(`the definition of %s stands among the keys; move it before the first key, or under "Parameters:"`, labels[allowed])
	}
	return nil
}

// labelled reads a matrix that may have a label, as in "K = [1 -4]". The label must not
// be the symbol of another matrix, and the formulas that follow can use it.
func (r *Reading) labelled(v value, symbol string) (*mat.Dense, error) {
	name, rest := cutLabel(v.span)
	switch text := name.String(); {
	case len(text) == 1 && strings.Contains("ABKPQR", strings.ToUpper(text)) && !strings.EqualFold(text, symbol):
		return nil, v.errorf("this is the place of %s, not of %s; move the matrix, or mend its label", symbol, name)
	case text != rest.String() && r.file.Definitions.Has(text) && !slices.Contains([]string{"Q", "R", "ans"}, text):
		return nil, name.errorf("%s is defined already; leave out this label, or that definition", name)
	case r.file.hasSignals(rest):
		return nil, rest.errorf("%q is an expression in the loop's signals, but the Dynamics are matrices; write the matrix %s, or the whole loop as expressions", rest, symbol)
	}
	if parts := cutAfterBrackets(rest); len(parts) == 2 && startsLineWithWord(parts[1]) && labelsOf(parts[1]) == nil {
		return nil, notAKey(parts[1])
	}
	if err := strayLabel(rest, 0); err != nil {
		return nil, err
	}
	v.scope.Comma = ""
	m, err := v.part(rest).matrix()
	if r.commaDoubt.empty() && v.scope.Comma != "" {
		if at := strings.Index(rest.String(), v.scope.Comma); at >= 0 {
			r.commaDoubt = rest.slice(at, at+len(v.scope.Comma))
		}
	}
	if err == nil && !name.empty() && name.String() != "ans" && !r.file.hasSignals(name) {
		r.scope.Offer(name.String(), m)
	}
	return m, err
}

func startsLineWithWord(s span) bool {
	if s.empty() || !strings.HasSuffix(strings.TrimRight(s.src.text[:s.from], " "), "\n") {
		return false
	}
	head, rest := cutHead(s)
	return !head.empty() && !strings.HasPrefix(rest.String(), "(")
}

// pair reads the parts from cutPair as the matrices with the given symbols.
func (r *Reading) pair(parts []span, first, second string) (a, b *mat.Dense, err error) {
	if a, err = r.labelled(value{parts[0], r.scope}, first); err == nil {
		b, err = r.labelled(value{parts[1], r.scope}, second)
	}
	return a, b, err
}

// cutPair cuts s into two matrices. It returns nil if there are not two.
func cutPair(s span) ([]span, error) {
	parts, err := s.split(",;")
	if err != nil {
		return nil, err
	}
	if err := strayLabel(s, 2); err != nil {
		return nil, err
	}
	switch second := secondHeading(s); {
	case second > 0:
		first := s.slice(0, second).trimAny(",;")
		if earlier, _ := first.split(","); len(earlier) == 2 && labelsOf(s) != nil && labelsOf(first) == nil {
			return nil, strayLabel(s, 0) // "A, B" is whole without it
		}
		parts = []span{first, s.tail(second)}
	case len(parts) == 1:
		parts = cutAfterBrackets(s)
	}
	if len(parts) != 2 || parts[0].empty() || parts[1].empty() {
		return nil, nil
	}
	if numbersAroundComma().MatchString(s.String()) {
		return nil, s.errorf("%s", formula.DecimalComma(s.String()))
	}
	return parts, nil
}

var numbersAroundComma = lazy.Regexp(`^[-+\d.,eE/]+$`)

// secondHeading returns where a label, or else Julia's heading, starts a second matrix, or 0.
func secondHeading(s span) int {
	if labels := labelsOf(s); len(labels) > 0 {
		return labels[len(labels)-1].from - s.from
	}
	offset := 0
	for line := range strings.Lines(s.String()) {
		if text := strings.TrimLeft(line, " "); offset > 0 && formula.IsPrintedHead(text) && isDigit(text[0]) {
			return offset + len(line) - len(text)
		}
		offset += len(line)
	}
	return 0
}

// cutAfterBrackets cuts s, whose brackets match, where the first one closes, unless an
// operator follows.
func cutAfterBrackets(s span) []span {
	end := strings.IndexAny(s.outer(), "])")
	if end < 0 {
		return []span{s}
	}
	end += len(s.String()[end+1:]) - len(strings.TrimLeft(s.String()[end+1:], "'"))
	if rest := s.tail(end + 1).trim(); !operatorFirst().MatchString(rest.String()) {
		return []span{s.slice(0, end+1), rest}
	}
	return []span{s}
}

var operatorFirst = lazy.Regexp(`^([*/\\^@]|\.[*/^'T]|[-+]([^\d.]|[\d.]+\S*[*(]))`)
