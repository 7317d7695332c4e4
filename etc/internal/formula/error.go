package formula

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// An Error is a mistake in a text.
type Error struct {
	Text   string
	At     int // in bytes
	Reason string
	// Symbol is the unknown symbol, if that is the mistake.
	Symbol string
}

func (e *Error) Error() string {
	text, column := []rune(e.Text), 1+utf8.RuneCountInString(e.Text[:e.At])
	if from, to := max(column-40, 0), min(column+40, len(text)); to-from < len(text) {
		return fmt.Sprintf("at column %d, near %q: %s", column, string(text[from:to]), e.Reason)
	}
	return fmt.Sprintf("at column %d of %q: %s", column, e.Text, e.Reason)
}

// A failure is the panic by which a mistake leaves the parser. It never leaves the package.
type failure struct{ error }

// catch turns a failure into the error of the function that defers it.
func catch(err *error) {
	switch r := recover().(type) {
	case nil:
	case failure:
		*err = r.error
	default:
		panic(r)
	}
}

func (p *parser) fail(at int, format string, args ...any) {
	panic(failure{&Error{Text: p.text, At: at, Reason: fmt.Sprintf(format, args...)}})
}

// Excerpt shortens a text to one line of a message.
func Excerpt(text string) string {
	const longest = 40
	text, _, more := strings.Cut(text, "\n")
	if more || utf8.RuneCountInString(text) > longest {
		return fmt.Sprintf("%.*s…", longest, text)
	}
	return text
}

func (p *parser) quote(from, to int) string { return Excerpt(p.text[from:to]) }

// sized names an item with its size, as in `"B" is 1 × 2`.
func (p *parser) sized(it *item) string {
	m := p.value(it)
	return fmt.Sprintf("%q is %d × %d", p.quote(it.from, it.to), m.rows, m.cols)
}

// DecimalComma is the reason to refuse digits, such as 1,5, that may be one number or two.
func DecimalComma(pair string) string {
	return fmt.Sprintf("%q may have a decimal comma; write %s for one number, or put a space after the comma for two",
		Excerpt(pair), strings.Replace(Excerpt(pair), ",", ".", 1))
}

// PercentSign is the reason to refuse a % that starts no comment.
const PercentSign = "this % may mean per cent or a remainder, which are not read; write the value without it, and start a comment with #"

// unexpected explains the next token, which cannot stand where it does.
func (p *parser) unexpected() {
	switch t := p.next; {
	case t.kind == endToken:
		p.fail(t.at, "a number, a symbol or a bracket is missing")
	case t.is("%"):
		p.fail(t.at, "%s", PercentSign)
	case t.is("...") || t.is("…") || t.is("⋮") || t.is("⋱"):
		p.fail(t.at, "%q stands for entries that were not printed; print the whole matrix, or save it for the key Data", t.text)
	case t.is(",") && commaInNumber(p.text, t.at):
		from := len(strings.TrimRight(p.text[:t.at], digits))
		p.fail(from, "%s", DecimalComma(p.text[from:len(p.text)-len(strings.TrimLeft(p.text[t.at+1:], digits))]))
	case t.is("=") || t.is("==") || t.is("!=") || t.is("~="):
		p.fail(t.at, "unexpected %q: only a trigger can compare, with > or <", t.text)
	case t.is(">") || t.is("<"):
		p.fail(t.at, "unexpected %q: only a trigger can compare, once in each inequality", t.text)
	case t.is(":"):
		p.fail(t.at, "ranges are not read; write each entry, as in [x(1); x(2)]")
	case t.is(")") || t.is("]"):
		p.fail(t.at, "unexpected %q", t.text)
	case t.startsOperand() && !t.is("||"):
		p.fail(t.at, "an operator is missing before %q; write a product with *", Excerpt(t.text))
	}
	p.fail(p.next.at, "unexpected %q", p.next.text)
}
