package inputfile

import (
	"slices"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/formula"
	"github.com/etcetera-go/etcetera/etc/internal/lazy"
)

// Expressions splits text at the commas outside brackets, and returns each part
// in plain characters. It does not parse the parts.
func Expressions(text string) ([]string, error) {
	v, err := newValue(text, nil)
	if err != nil {
		return nil, err
	}
	return expressions(v.span)
}

// Controller is [Expressions] for the inputs of a nonlinear loop, which may be a gain.
func Controller(text string) ([]string, error) {
	v, err := newValue(text, nil)
	if err != nil {
		return nil, err
	}
	return controller(v.span, slices.ContainsFunc(slices.Collect(formula.Names(v.String())), formula.IsSignal))
}

// Inequality returns the trigger of a linear loop in plain characters, or "" if it is a
// matrix and no formula in the loop's signals.
func Inequality(text string, scope *formula.Scope, states []string) (string, error) {
	v, err := newValue(text, scope)
	if err != nil {
		return "", err
	}
	isFormula := compares(v.String())
	for name := range formula.Names(v.String()) {
		isFormula = isFormula || (formula.IsSignal(name) || slices.Contains(states, name)) && !scope.Defines(name)
	}
	if !isFormula {
		return "", nil
	}
	return condition(v.span, linear)
}

func compares(text string) bool { return strings.ContainsAny(text, "<>≤≥⩽⩾") }

var (
	// commaInNumber matches 0,5 but neither x1,2 nor 0.5,2.
	commaInNumber = lazy.Regexp(`(?:^|[^\w.])(\d+,\d+)(?:[^\d.]|$)`)
	// operandsOnTwoLines matches a line break with no operator on either side.
	operandsOnTwoLines = lazy.Regexp(`[\pL\d)\]] *\n\s*([\pL\d(])`)
	// joiningWord matches the words that are operators.
	joiningWord  = lazy.Regexp(`\b(or|and|when)\b`)
	lineBreak    = lazy.Regexp(` *(\.\.\.|\\)? *\n\s*`)
	superscripts = lazy.Regexp(`⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+`)

	signs = strings.NewReplacer("≥", ">=", "⩾", ">=", "≤", "<=", "⩽", "<=", "π", "pi")
	lower = strings.NewReplacer("⁻", "-", "⁰", "0", "¹", "1", "²", "2", "³", "3", "⁴", "4", "⁵", "5", "⁶", "6", "⁷", "7", "⁸", "8", "⁹", "9")
)

// isBracket reports whether s is all within one pair of square brackets.
func isBracket(s span) bool {
	outer := s.outer()
	return strings.HasPrefix(outer, "[") && strings.IndexByte(outer, ']') == len(outer)-1
}

// unbracketed returns the parts of s, which may stand within square brackets that match.
func unbracketed(s span) []span {
	if isBracket(s) {
		s = s.slice(1, s.len()-1)
	}
	parts, _ := s.split(",;")
	return parts
}

func expressions(s span) ([]string, error) {
	if _, err := s.split(",;"); err != nil {
		return nil, err
	}
	if isBracket(s) {
		s = s.slice(1, s.len()-1)
	}
	if err := checkExpressions(s); err != nil {
		return nil, err
	}
	parts, err := s.split(",;")
	texts := make([]string, len(parts))
	for i, part := range parts {
		if part = part.unquoted(); part.empty() {
			return nil, part.errorf("an expression is missing here; write 0 for a zero")
		}
		texts[i] = plainExpression(part.String())
	}
	return texts, err
}

// controller keeps a matrix of numbers whole, since its rows are those of a gain.
func controller(s span, hasSignals bool) ([]string, error) {
	name, rest := cutLabel(s)
	if _, err := rest.split(""); err != nil {
		return nil, err
	}
	if hasSignals || name.empty() && !strings.ContainsAny(rest.String(), "[\n") {
		return expressions(rest)
	}
	return []string{rest.String()}, strayLabel(rest, 0)
}

// condition reads one formula.
func condition(s span, loop kind) (string, error) {
	parts, err := expressions(s)
	if err != nil {
		return "", err
	}
	if len(parts) > 1 && !slices.Contains(slices.Collect(formula.Names(s.String())), "when") {
		return "", s.errorf(`a trigger is one expression, not %d; write it as in "%s", or several as in "x1 when …, x2 when …"`, len(parts), keyTrigger.example(loop))
	}
	return strings.Join(parts, ", "), nil
}

func checkExpressions(s span) error {
	if s.len() > maxFormulas {
		return s.errorf("the expressions are longer than the limit of %d KiB; simplify them", maxFormulas>>10)
	}
	if err := strayLabel(s, 0); err != nil {
		return err
	}
	outer := s.outer() // within brackets, the language itself knows what a comma or a line means
	if at := commaInNumber().FindStringSubmatchIndex(outer); at != nil {
		return s.tail(at[2]).errorf("%s", formula.DecimalComma(outer[at[2]:at[3]]))
	}
	outer = joiningWord().ReplaceAllStringFunc(outer, func(word string) string { return strings.Repeat("&", len(word)) })
	if at := operandsOnTwoLines().FindStringSubmatchIndex(outer); at != nil {
		line := s.tail(at[2])
		return line.errorf("%q does not continue the line before it; put a comma between expressions, a colon after a key, or # before a remark", line)
	}
	if at := strings.IndexByte(s.String(), '%'); at >= 0 {
		return s.tail(at).errorf("%s", formula.PercentSign)
	}
	return nil
}

// plainExpression joins the lines of a text, unless they may be the rows of a matrix.
func plainExpression(text string) string {
	if !strings.Contains(text, "[") {
		text = lineBreak().ReplaceAllString(text, " ")
	}
	return superscripts().ReplaceAllStringFunc(signs.Replace(text), func(raised string) string {
		return "^(" + lower.Replace(raised) + ")"
	})
}
