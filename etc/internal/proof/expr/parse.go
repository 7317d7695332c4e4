package expr

import (
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
)

const (
	// MaxLength, in bytes, is many pages of formula; it bounds the work of parsing.
	MaxLength = 20000
	// maxNesting bounds the parser's recursion.
	maxNesting = 200
	// maxExponent is a power past which floats overflow for any base above 2.
	maxExponent = 1024
	// maxDigits is the longest number, far past the precision of a float.
	maxDigits = 400
)

// An Error is a mistake in the text of an expression.
type Error struct {
	Text   string
	Column int // from 1, in characters
	Reason string
	// Symbol is the unknown symbol, if that is the mistake.
	Symbol string
}

func (e *Error) Error() string {
	text := []rune(e.Text)
	if from, to := max(e.Column-40, 0), min(e.Column+40, len(text)); to-from < len(text) {
		return fmt.Sprintf("at column %d, near %q: %s", e.Column, string(text[from:to]), e.Reason)
	}
	return fmt.Sprintf("at column %d of %q: %s", e.Column, e.Text, e.Reason)
}

var smooth = map[string]interval.Function{
	"sin": interval.Sin, "cos": interval.Cos, "tan": interval.Tan, "exp": interval.Exp, "log": interval.Log,
	"ln": interval.Log, "tanh": interval.Tanh, "atan": interval.Atan, "arctan": interval.Atan,
}

func isFunction(name string) bool {
	_, ok := smooth[name]
	return ok || name == "sqrt" || name == "abs" || name == "Abs"
}

// Reserved reports whether name is that of a function or of π.
func Reserved(name string) bool { return isFunction(name) || name == "pi" || name == "π" }

// A Scope gives the meaning of each symbol.
type Scope map[string]*Node

// Parse reads an expression. Its error is an [*Error].
func (g *Graph) Parse(text string, scope Scope) (*Node, error) {
	return g.parse(text, scope, (*parser).sum)
}

// ParseCondition reads an expression or one inequality. It returns an expression
// that is at least zero where the inequality holds with equality allowed.
func (g *Graph) ParseCondition(text string, scope Scope) (*Node, error) {
	return g.parse(text, scope, (*parser).condition)
}

func (g *Graph) parse(text string, scope Scope, rule func(*parser) *Node) (*Node, error) {
	if len(text) > MaxLength {
		return nil, &Error{Text: text, Column: 1, Reason: fmt.Sprintf("an expression can have at most %d bytes", MaxLength)}
	}
	p := &parser{g: g, text: text, scope: scope, next: scan(text, 0)}
	n := rule(p)
	switch t := p.next; {
	case t.kind == endToken:
	case t.kind != markToken || t.is("("):
		p.fail(t, "an operator is missing before %q; write a product with *", t.text)
	case t.is("<") || t.is(">") || t.is("=") || t.is("=="):
		p.fail(t, "unexpected %q: only a trigger can compare, once, with >= or <=", t.text)
	default:
		p.fail(t, "unexpected %q", t.text)
	}
	if p.err != nil {
		return nil, p.err
	}
	return n, nil
}

// A parser descends recursively. After a mistake it sees only the end of the text.
type parser struct {
	g     *Graph
	text  string
	scope Scope
	next  token
	depth int
	err   *Error
}

func (p *parser) fail(at token, format string, args ...any) *Node {
	if p.err == nil {
		p.err = &Error{Text: p.text, Column: column(p.text, at.at), Reason: fmt.Sprintf(format, args...)}
	}
	p.next = token{at: len(p.text)}
	return p.g.Int(1)
}

func (p *parser) take() token {
	t := p.next
	p.next = scan(p.text, t.at+len(t.text))
	return t
}

func (p *parser) accept(mark string) bool {
	found := p.next.is(mark)
	if found {
		p.take()
	}
	return found
}

func (p *parser) condition() *Node {
	left := p.sum()
	switch {
	case p.accept(">"):
		return p.g.sub(left, p.sum())
	case p.accept("<"):
		return p.g.sub(p.sum(), left)
	}
	return left
}

func (p *parser) sum() *Node {
	for n := p.product(); ; {
		switch {
		case p.accept("+"):
			n = p.g.Add(n, p.product())
		case p.accept("-"):
			n = p.g.sub(n, p.product())
		default:
			return n
		}
	}
}

func (p *parser) product() *Node {
	for n := p.signed(); ; {
		switch at := p.next; {
		case p.accept("*"):
			n = p.g.mul(n, p.signed())
		case p.accept("/"):
			divisor := p.signed()
			if divisor.zero() {
				return p.fail(at, "division by zero")
			}
			n = p.g.mul(n, p.g.power(divisor, -1))
		default:
			return n
		}
	}
}

func (p *parser) signed() *Node {
	p.depth++
	defer func() { p.depth-- }()
	switch {
	case p.depth-1 > maxNesting: // the outermost operand is not nested
		return p.fail(p.next, "nested more than %d deep", maxNesting)
	case p.accept("-"):
		return p.g.Neg(p.signed())
	case p.accept("+"):
		return p.signed()
	}
	base := p.operand()
	if at := p.next; p.accept("^") {
		return p.raise(at, base, p.signed())
	}
	return base
}

func (p *parser) raise(at token, base, exponent *Node) *Node {
	g := p.g
	switch {
	case exponent.op != opConst:
		return g.apply(interval.Exp, g.mul(exponent, g.apply(interval.Log, base, nil)), nil)
	case new(big.Rat).Abs(exponent.value).Cmp(big.NewRat(maxExponent, 1)) > 0:
		return p.fail(at, "an exponent can be at most %d in size", maxExponent)
	}
	return g.pow(base, exponent.value)
}

func (p *parser) operand() *Node {
	switch t := p.take(); {
	case t.kind == numberToken:
		return p.number(t)
	case t.kind == nameToken:
		return p.name(t)
	case t.is("("):
		return p.bracketed(t)
	case t.kind == endToken:
		return p.fail(t, "a number, a symbol or a bracket is missing")
	default:
		return p.fail(t, "unexpected %q", t.text)
	}
}

func (p *parser) bracketed(open token) *Node {
	n := p.sum()
	switch {
	case p.accept(")"):
		return n
	case p.next.kind == endToken:
		return p.fail(open, "this bracket is never closed")
	}
	return p.fail(p.next, "expected an operator or \")\" before %q", p.next.text)
}

func (p *parser) number(t token) *Node {
	mantissa, _, _ := strings.Cut(strings.ToLower(t.text), "e")
	if strings.Trim(mantissa, "0.") == "" {
		return p.g.Int(0)
	}
	if len(t.text) > maxDigits {
		return p.fail(t, "a number can have at most %d characters", maxDigits)
	}
	if f, _ := strconv.ParseFloat(t.text, 64); f != 0 && !math.IsInf(f, 0) {
		if x, ok := new(big.Rat).SetString(t.text); ok {
			return p.g.Const(x)
		}
	}
	return p.fail(t, "this number is too large or too small")
}

func (p *parser) name(t token) *Node {
	switch open := p.next; {
	case p.scope[t.text] != nil:
		return p.scope[t.text]
	case isFunction(t.text) && p.accept("("):
		return p.call(t.text, p.bracketed(open))
	case isFunction(t.text):
		return p.fail(t, "%s needs its argument in brackets", t.text)
	case Reserved(t.text):
		return p.g.node(shape{op: opPi})
	case open.is("("):
		return p.fail(t, "unknown function %q; there are sin, cos, tan, exp, log, sqrt, tanh, atan and abs", t.text)
	}
	n := p.fail(t, "unknown symbol %q%s", t.text, p.suggestion(t.text))
	p.err.Symbol = t.text
	return n
}

// suggestion names the first symbol that is one slip away from a word.
func (p *parser) suggestion(name string) string {
	for _, known := range slices.Sorted(maps.Keys(p.scope)) {
		if strings.EqualFold(name, known) || len(name) > 2 && levenshtein.ComputeDistance(name, known) == 1 {
			return fmt.Sprintf(" (did you mean %q?)", known)
		}
	}
	return ""
}

func (p *parser) call(name string, a *Node) *Node {
	if f, ok := smooth[name]; ok {
		return p.g.apply(f, a, nil)
	}
	if name == "sqrt" {
		return p.g.pow(a, big.NewRat(1, 2))
	}
	return p.g.abs(a)
}
