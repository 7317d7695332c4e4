package inputfile

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/formula"
	"github.com/etcetera-go/etcetera/etc/internal/lazy"
)

// A source is text in plain characters, with the lines and columns of the original.
type source struct {
	name string // empty for text that is no file
	// title stands before the column of a text that is no file, such as a flag's.
	title string
	text  string
}

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\u0085", "\n", "\u2028", "\n", "\u2029", "\n")

// newSource returns all of text, with plain characters and without comments.
func newSource(name, text string) span {
	text = dropComments(strings.Map(plain, lineEnds.Replace(text)))
	return span{&source{name: name, text: text}, 0, len(text)}
}

// plain maps a typographic character to the one on the keyboard, and drops
// invisible ones. The soft hyphen stays, to be refused: some PDFs use it as a minus.
func plain(r rune) rune {
	switch {
	case r == '\n' || ' ' <= r && r <= '~' || r == '\u00AD':
		return r
	case unicode.IsSpace(r):
		return ' '
	case unicode.Is(unicode.Cf, r):
		return -1
	case '‐' <= r && r <= '―', r == '−', r == '﹣':
		return '-'
	case '！' <= r && r <= '～': // full-width forms
		return r - '！' + '!'
	case '₀' <= r && r <= '₉':
		return r - '₀' + '0'
	}
	switch r {
	case '⎡', '⎢', '⎣': // SymPy's tall brackets
		return '['
	case '⎤', '⎥', '⎦':
		return ']'
	case '′':
		return '\''
	case '×', '·', '⋅', '∗':
		return '*'
	case '∕', '⁄', '÷':
		return '/'
	case 'ˆ':
		return '^'
	case '‘', '’':
		return '\''
	case '“', '”':
		return '"'
	}
	return r
}

// decoration matches what comes with pasting from Markdown or a terminal: the line
// of a code fence, a prompt that at most names a variable, and a colour code.
var decoration = lazy.Regexp("(?m)^ *```\\w* *$|^(>>>?|julia>|octave:\\d+>) *([A-Za-z]\\w*)? *$|\x1b\\[[\\d;]*m")

// dropComments removes decoration, and what follows # or % on each line.
func dropComments(text string) string {
	if strings.ContainsAny(text, "`\x1b>") {
		text = decoration().ReplaceAllString(text, "")
	}
	if !strings.ContainsAny(text, "#%") {
		return text
	}
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		line, _, _ = strings.Cut(line, "#")
		if before, after, ok := strings.Cut(line, "%"); ok && !mayBeArithmetic(before, after) {
			line = before
		}
		lines[i] = line
	}
	return strings.Join(lines, "\n")
}

var signalPart = lazy.Regexp(`\b[xudw]\d`)

var divisor = lazy.Regexp(`^ *\(?(pi|\d[\d.]*( *\* *pi)?)\)? *($|[-+*/,)])`)

// mayBeArithmetic reports whether a % between two texts may mean per cent, as in
// "5%", or a remainder, as in "x1 % 2". It then stays, to be refused in a value.
func mayBeArithmetic(before, after string) bool {
	return before != "" && isDigit(before[len(before)-1]) || signalPart().MatchString(before) && divisor().MatchString(after)
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// A span is a stretch of a source. The zero span is empty.
type span struct {
	src      *source
	from, to int
}

func (s span) String() string {
	if s.empty() {
		return ""
	}
	return s.src.text[s.from:s.to]
}

func (s span) empty() bool { return s.from == s.to }
func (s span) len() int    { return s.to - s.from }

// slice returns the bytes from i up to j, and tail those from i on.
func (s span) slice(i, j int) span { return span{s.src, s.from + i, s.from + j} }
func (s span) tail(i int) span     { return s.slice(i, s.len()) }

// through returns the span from the start of s to the end of last.
func (s span) through(last span) span { return span{s.src, s.from, last.to} }

func (s span) trim() span { return s.trimAny("") }

// trimAny removes spaces from both ends, and the given characters from the end.
func (s span) trimAny(trailing string) span {
	s = s.tail(s.len() - len(strings.TrimLeft(s.String(), " \n")))
	return s.slice(0, len(strings.TrimRight(s.String(), " \n"+trailing)))
}

// unquoted removes a pair of quotation marks around s.
func (s span) unquoted() span {
	if t := s.String(); len(t) >= 2 && (t[0] == '"' || t[0] == '\'') && strings.IndexByte(t[1:], t[0]) == len(t)-2 {
		return s.slice(1, len(t)-1).trim()
	}
	return s
}

func (s span) isNone() bool { return strings.EqualFold(s.String(), "none") }

func (s span) line() int { return 1 + strings.Count(s.src.text[:s.from], "\n") }

// where returns the place at which s starts, for a message.
func (s span) where() string {
	before := s.src.text[:s.from]
	column := 1 + utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:])
	switch {
	case s.src.name != "":
		return fmt.Sprintf("%s:%d:%d", s.src.name, s.line(), column)
	case s.src.title != "":
		return fmt.Sprintf("%s, column %d", s.src.title, column)
	case strings.Contains(strings.TrimRight(s.src.text, "\n"), "\n"):
		return fmt.Sprintf("line %d, column %d", s.line(), column)
	}
	return fmt.Sprintf("column %d", column)
}

// errorf returns a mistake at s. Long spans among the arguments are shortened.
func (s span) errorf(format string, args ...any) error {
	for i, arg := range args {
		if quoted, ok := arg.(span); ok {
			args[i] = quoted.excerpt()
		}
	}
	return badinput.Errorf("%s: %w", s.where(), fmt.Errorf(format, args...))
}

func (s span) excerpt() string { return formula.Excerpt(s.String()) }

// outer returns the text of s with _ for each byte that stands within brackets.
func (s span) outer() string {
	text, depth := []byte(s.String()), 0
	for i, c := range text {
		if depth > 0 && (c == ']' || c == ')' || c == '}') {
			depth--
		}
		if depth > 0 {
			text[i] = '_'
		}
		if c == '[' || c == '(' || c == '{' {
			depth++
		}
	}
	return string(text)
}

// split cuts s at the given separators, where they stand outside all brackets.
// It trims the parts, and checks that the brackets match.
func (s span) split(separators string) ([]span, error) {
	var parts []span
	var open []int
	text, start := s.String(), 0
	for i := range len(text) {
		switch c := text[i]; {
		case c == '[' || c == '(':
			if open = append(open, i); len(open) > maxNesting {
				return nil, s.tail(i).errorf("brackets are nested more than %d deep; write the value with fewer", maxNesting)
			}
		case c == ']' || c == ')':
			if len(open) == 0 {
				return nil, s.tail(i).errorf(`this "%c" closes nothing; remove it, or add its opening bracket`, c)
			}
			if opener := text[open[len(open)-1]]; closer(opener) != c {
				return nil, s.tail(i).errorf(`"%c" is closed by "%c"; write "%c"`, opener, c, closer(opener))
			}
			open = open[:len(open)-1]
		case len(open) == 0 && strings.IndexByte(separators, c) >= 0:
			if parts, start = append(parts, s.slice(start, i).trim()), i+1; len(parts) > maxItems {
				return nil, s.tail(i).errorf("one value may hold at most %d parts; is this the right file?", maxItems)
			}
		}
	}
	if len(open) > 0 {
		last := open[len(open)-1]
		return nil, s.tail(last).errorf(`this "%c" is never closed; add the "%c"`, text[last], closer(text[last]))
	}
	return append(parts, s.tail(start).trim()), nil
}

func closer(opener byte) byte {
	if opener == '[' {
		return ']'
	}
	return ')'
}
