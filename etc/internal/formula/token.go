package formula

import (
	"iter"
	"strings"
	"unicode"
	"unicode/utf8"
)

type tokenKind uint8

const (
	endToken tokenKind = iota
	numberToken
	nameToken
	markToken
	raisedToken // an exponent such as ⁻¹
)

type token struct {
	kind tokenKind
	text string
	at   int // in bytes
	// space and newline tell what stands before the token.
	space, newline bool
}

func (t token) end() int { return t.at + len(t.text) }

// is reports whether t is the given mark, in any spelling.
func (t token) is(mark string) bool { return t.kind == markToken && usualMark(t.text) == mark }

func usualMark(text string) string {
	switch text {
	case "**":
		return "^"
	case ".**":
		return ".^"
	case "−", "–":
		return "-"
	case "·", "×", "@":
		return "*"
	case "≥", "⩾", ">=":
		return ">"
	case "≤", "⩽", "<=":
		return "<"
	case ".'", ".T", "ᵀ":
		return "'"
	case "&&":
		return "&"
	case "∥":
		return "‖"
	}
	return text
}

func (t token) isWord(word string) bool { return t.kind == nameToken && t.text == word }

func (t token) isBar() bool { return t.is("|") || t.is("||") || t.is("‖") }

func (t token) startsOperand() bool {
	return t.kind == numberToken || t.kind == nameToken || t.is("(") || t.is("[") || t.isBar()
}

const (
	digits       = "0123456789"
	raisedDigits = "⁰¹²³⁴⁵⁶⁷⁸⁹"
)

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// scan returns the token at or after the byte position at.
func scan(text string, at int) token {
	rest, newline := text[at:], false
	for {
		word := strings.TrimLeftFunc(rest, unicode.IsSpace)
		newline = newline || strings.Contains(rest[:len(rest)-len(word)], "\n")
		if rest = afterContinuation(word); rest == word {
			break
		}
	}
	t := token{at: len(text) - len(rest), newline: newline}
	t.space = t.at > at
	if rest == "" {
		return t
	}
	if t.kind, t.text = numberToken, leadingNumber(rest); t.text != "" {
		return t
	}
	if t.kind, t.text = nameToken, qualifiedName(rest); t.text != "" {
		return t
	}
	if after := strings.TrimPrefix(rest, "⁻"); after != strings.TrimLeft(after, raisedDigits) {
		t.kind, t.text = raisedToken, rest[:len(rest)-len(strings.TrimLeft(after, raisedDigits))]
		return t
	}
	t.kind, t.text = markToken, leadingMark(rest)
	return t
}

// afterContinuation skips the ... or \ that joins a line to the next.
func afterContinuation(text string) string {
	for _, mark := range [...]string{"...", `\`} {
		if after, ok := strings.CutPrefix(text, mark); ok {
			if after, ok = strings.CutPrefix(strings.TrimLeft(after, " "), "\n"); ok {
				return after
			}
		}
	}
	return text
}

func leadingMark(text string) string {
	if strings.HasPrefix(text, ".T") && leadingName(text[1:]) == "T" {
		return ".T"
	}
	for _, mark := range [...]string{".**", "...", "**", ".*", "./", ".^", ".'", "<=", ">=", "==", "!=", "~=", "||", "&&"} {
		if strings.HasPrefix(text, mark) {
			return mark
		}
	}
	_, size := utf8.DecodeRuneInString(text)
	return text[:size]
}

// leadingNumber leaves the point of 2.^x to its operator.
func leadingNumber(text string) string {
	rest := strings.TrimLeft(text, digits)
	if after, ok := strings.CutPrefix(rest, "."); ok && leadingMark(rest) == "." {
		rest = strings.TrimLeft(after, digits)
	}
	if !strings.ContainsAny(text[:len(text)-len(rest)], digits) {
		return ""
	}
	if len(rest) > 1 && (rest[0] == 'e' || rest[0] == 'E') {
		exponent := rest[1:]
		if exponent[0] == '+' || exponent[0] == '-' {
			exponent = exponent[1:]
		}
		if after := strings.TrimLeft(exponent, digits); after != exponent {
			rest = after
		}
	}
	return text[:len(text)-len(rest)]
}

// IsName reports whether text can name a symbol.
func IsName(text string) bool { return text != "" && leadingName(text) == text }

// hat is the accent of x̂.
const hat = '\u0302'

// leadingName returns the letters, digits and _ that text starts with, unless the
// first is a digit.
func leadingName(text string) string {
	for i, r := range text {
		if (!unicode.IsLetter(r) || r == 'ᵀ') && r != '_' && (i == 0 || r != hat && (r < '0' || r > '9')) {
			return text[:i]
		}
	}
	return text
}

// qualifiedName is leadingName with the Python modules before it, as in np.linalg.inv.
func qualifiedName(text string) string {
	for at := 0; ; at++ {
		name := leadingName(text[at:])
		at += len(name)
		switch name {
		case "np", "numpy", "math", "sp", "sym", "sympy", "scipy", "linalg", "la":
			if strings.HasPrefix(text[at:], ".") && leadingName(text[at+1:]) != "" {
				continue
			}
		}
		return text[:at]
	}
}

func unqualified(name string) string { return name[strings.LastIndexByte(name, '.')+1:] }

// commaInNumber reports whether the comma at a position would be that of one number if
// it were a decimal comma: it matches 0,5 but neither x1,2 nor 0.5,2.
func commaInNumber(text string, at int) bool {
	before, after := strings.TrimRight(text[:at], digits), strings.TrimLeft(text[at+1:], digits)
	if len(before) == at || len(after) == len(text[at+1:]) || strings.HasPrefix(after, ".") {
		return false
	}
	last, _ := utf8.DecodeLastRuneInString(before)
	inExponent := len(before) > 2 && strings.ContainsRune("+-", last) && strings.ContainsRune("eE", rune(before[len(before)-2])) &&
		strings.ContainsRune(digits+".", rune(before[len(before)-3]))
	return last != '.' && last != '_' && !unicode.IsLetter(last) && !inExponent
}

// Names yields the names in a text, with x̂ as xh.
func Names(text string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for t := scan(text, 0); t.kind != endToken; t = scan(text, t.end()) {
			if t.kind == nameToken && !yield(usualName(t.text)) {
				return
			}
		}
	}
}

func usualName(name string) string {
	if number, ok := strings.CutPrefix(name, "x"+string(hat)); ok {
		return "xh" + number
	}
	return name
}
