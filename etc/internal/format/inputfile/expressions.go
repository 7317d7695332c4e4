package inputfile

import (
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/lazy"
)

// Expressions splits text at the commas outside brackets, and returns each part
// on one line and in plain characters. It does not parse the parts.
func Expressions(text string) ([]string, error) {
	s, err := newText(text)
	if err != nil {
		return nil, err
	}
	return expressions(s)
}

var (
	// commaInNumber matches 0,5 but neither x1,2 nor 0.5,2.
	commaInNumber = lazy.Regexp(`(?:^|[^\w.])(\d+,\d+)(?:[^\d.]|$)`)
	// operandsOnTwoLines matches a line break with no operator on either side.
	operandsOnTwoLines = lazy.Regexp(`[\pL\d)] *\n\s*([\pL\d(])`)
	lineBreak          = lazy.Regexp(` *(\.\.\.|\\)? *\n\s*`)
	superscripts       = lazy.Regexp(`⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+`)

	signs = strings.NewReplacer("≥", ">=", "⩾", ">=", "≤", "<=", "⩽", "<=", "π", "pi")
	lower = strings.NewReplacer("⁻", "-", "⁰", "0", "¹", "1", "²", "2", "³", "3", "⁴", "4", "⁵", "5", "⁶", "6", "⁷", "7", "⁸", "8", "⁹", "9")
)

func expressions(s span) ([]string, error) {
	if err := checkExpressions(s); err != nil {
		return nil, err
	}
	parts, err := s.split(",;")
	if text := s.String(); err == nil && len(parts) == 1 && strings.HasPrefix(text, "[") && strings.IndexByte(text, ']') == len(text)-1 {
		parts, err = s.slice(1, len(text)-1).split(",;")
	}
	if err != nil {
		return nil, err
	}
	texts := make([]string, len(parts))
	for i, part := range parts {
		if part = part.unquoted(); part.empty() {
			return nil, part.errorf("an expression is missing here; write 0 for a zero")
		}
		texts[i] = plainExpression(part.String())
	}
	return texts, nil
}

func checkExpressions(s span) error {
	text := s.String()
	if len(text) > maxFormulas {
		return s.errorf("the expressions are longer than the limit of %d KiB; simplify them", maxFormulas>>10)
	}
	if at := commaInNumber().FindStringSubmatchIndex(text); at != nil {
		return decimalComma(s.slice(at[2], at[3]))
	}
	if at := operandsOnTwoLines().FindStringSubmatchIndex(text); at != nil {
		line := s.tail(at[2])
		return line.errorf("%q does not continue the line before it; put a comma between expressions, a colon after a key, or # before a remark", line)
	}
	if at := strings.IndexByte(text, '%'); at >= 0 {
		return percentSign(s.tail(at))
	}
	return nil
}

func plainExpression(text string) string {
	text = signs.Replace(lineBreak().ReplaceAllString(text, " "))
	return superscripts().ReplaceAllStringFunc(text, func(raised string) string {
		return "^(" + lower.Replace(raised) + ")"
	})
}
