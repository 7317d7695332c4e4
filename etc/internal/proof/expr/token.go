package expr

import (
	"regexp"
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
)

type token struct {
	kind tokenKind
	text string
	at   int // in bytes
}

var (
	numberPattern = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?`)
	markPattern   = regexp.MustCompile(`^(?s:\*\*|[<>=!]=|.)`)

	// spellings holds the other ways to write a mark.
	spellings = map[string]string{"**": "^", "−": "-", "–": "-", "·": "*", "×": "*", "≥": ">", ">=": ">", "≤": "<", "<=": "<"}
)

// IsName reports whether text can name a symbol.
func IsName(text string) bool { return text != "" && leadingName(text) == text }

// leadingName returns the letters, digits and _ that text starts with, unless the
// first is a digit.
func leadingName(text string) string {
	for i, r := range text {
		if !unicode.IsLetter(r) && r != '_' && (i == 0 || r < '0' || r > '9') {
			return text[:i]
		}
	}
	return text
}

// scan returns the token at or after the byte position at.
func scan(text string, at int) token {
	rest := strings.TrimLeftFunc(text[at:], unicode.IsSpace)
	at = len(text) - len(rest)
	if rest == "" {
		return token{endToken, "", at}
	}
	if number := numberPattern.FindString(rest); number != "" {
		return token{numberToken, number, at}
	}
	if name := leadingName(rest); name != "" {
		return token{nameToken, name, at}
	}
	return token{markToken, markPattern.FindString(rest), at}
}

// is reports whether t is the given mark, in any spelling.
func (t token) is(mark string) bool {
	return t.kind == markToken && (t.text == mark || spellings[t.text] == mark)
}

func column(text string, at int) int { return 1 + utf8.RuneCountInString(text[:at]) }

// Mentions reports whether the text of an expression has the given symbol.
func Mentions(text, symbol string) bool {
	for t := scan(text, 0); t.kind != endToken; t = scan(text, t.at+len(t.text)) {
		if t.text == symbol {
			return true
		}
	}
	return false
}
