package formula

import (
	"errors"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/proof/expr"
	"github.com/etcetera-go/etcetera/etc/internal/proof/logic"
)

// A parser descends recursively, and evaluates what it has read.
type parser struct {
	*Scope
	text string
	next token
	last int // the end of the token before the next
	// visible counts the definitions that the text may use.
	visible int
	// within is the innermost list, whose kind says what a space means. It is nil among
	// the arguments of a function, and outside any list.
	within *item
	// comparing is set in a trigger.
	comparing bool
	// printed is set once a console's heading has been read.
	printed bool
	// shift is the power of ten that a console printed above the numbers.
	shift                  int
	depth, numbers, groups int
	// designs are the calls that were worked out in floating point, in order.
	designs []*item
}

// An item is a part of the text with its value.
type item struct {
	kind     itemKind
	from, to int
	// matrix is the value. That of a list is made on first use, since a list among lists
	// is only a row.
	matrix
	items []*item
	// gap is what separates the item from the one before it in its list.
	gap gap
	// loneSign is where 1 - 4 has its sign, or else 0.
	loneSign int
	// parts has the inequalities of an item that is one or several.
	parts logic.Tree[*expr.Node]
}

type itemKind uint8

const (
	computed   itemKind = iota
	literal             // a number as it is written, with its sign or as a fraction
	inequality          // or several; the value is positive where it holds
	infinity            // the order of a norm; the value is 0
	bracketed
	tuple // a list in round brackets
	bare  // a list without brackets
)

func (it *item) isList() bool { return it.kind >= bracketed }

func (s *Scope) parser(text string) *parser {
	return &parser{Scope: s, text: text, next: scan(text, 0), visible: len(s.definitions)}
}

func (p *parser) take() token {
	t := p.next
	p.seek(t.end())
	return t
}

func (p *parser) seek(at int) { p.last, p.next = at, scan(p.text, at) }

func (p *parser) accept(mark string) bool {
	found := p.next.is(mark)
	if found {
		p.take()
	}
	return found
}

// made returns an item that ends with the last token.
func (p *parser) made(from int, m matrix) *item {
	p.spend(from, 0)
	return &item{from: from, to: p.last, matrix: m}
}

// inside parses with another meaning of spaces.
func (p *parser) inside(list *item, parse func()) {
	outer := p.within
	p.within = list
	parse()
	p.within = outer
}

// expression is a sum, or in a trigger also inequalities.
func (p *parser) expression() *item {
	if !p.comparing {
		return p.sum()
	}
	both := func() *item {
		return p.joined(p.comparison, true, func(t token) bool { return t.isWord("and") || t.is("&") })
	}
	return p.joined(both, false, func(t token) bool { return t.isWord("or") || t.is("|") || t.is("||") })
}

// joined reads inequalities with one word between them.
func (p *parser) joined(part func() *item, all bool, isWord func(token) bool) *item {
	left, join := part(), p.greatest
	if all {
		join = p.least
	}
	for isWord(p.next) {
		word := p.take()
		right := part()
		if left.kind != inequality || right.kind != inequality {
			p.fail(word.at, "%q joins inequalities, and needs one on each side; a product needs its *", word.text)
		}
		parts := logic.Tree[*expr.Node]{All: all, Parts: []logic.Tree[*expr.Node]{left.parts, right.parts}}
		left = p.made(left.from, single(join(left.entries[0], right.entries[0])))
		left.kind, left.parts = inequality, parts
	}
	return left
}

func (p *parser) comparison() *item {
	left := p.sum()
	if !p.next.is(">") && !p.next.is("<") {
		return left
	}
	sign := p.take()
	sides := [2]*item{left, p.sum()}
	for _, side := range sides {
		if !p.operand(side).isScalar() {
			p.fail(side.from, "%s, but each side of an inequality is one number; compare a norm, such as norm(e) or norm(e, inf)", p.sized(side))
		}
	}
	if sign.is("<") {
		sides[0], sides[1] = sides[1], sides[0]
	}
	it := p.made(left.from, single(p.withoutRoots(p.sub(sides[0].entries[0], sides[1].entries[0]))))
	it.kind, it.parts = inequality, logic.Leaf(it.entries[0].node)
	return it
}

func (p *parser) sum() *item {
	left := p.product()
	for (p.next.is("+") || p.next.is("-")) && !p.signStartsEntry(left) {
		sign, combine := p.take(), p.add
		if sign.is("-") {
			combine = p.sub
		}
		apart := sign.space && p.next.space
		right := p.product()
		it := p.made(left.from, p.pairwise(sign, left, right, combine))
		if it.loneSign = left.loneSign; apart && left.kind == literal && right.kind == literal {
			it.loneSign = sign.at
		}
		left = it
	}
	return left
}

func (p *parser) product() *item {
	for left := p.signed(); ; {
		mark := p.next
		if mark.kind != markToken || !strings.Contains(` * / \ .* ./ `, " "+usualMark(mark.text)+" ") {
			return left
		}
		p.take()
		fraction := left.kind == literal && strings.HasSuffix(mark.text, "/") && !mark.space && !p.next.space
		right := p.signed()
		if left = p.made(left.from, p.multiply(mark, left, right)); fraction && right.kind == literal {
			left.kind = literal
		}
	}
}

func (p *parser) signed() *item {
	if p.depth++; p.depth-1 > maxNesting { // the outermost operand is not nested
		p.fail(p.next.at, "nested more than %d deep", maxNesting)
	}
	defer func() { p.depth-- }()
	if sign := p.next; p.accept("-") || p.accept("+") {
		after := p.signed()
		m := p.operand(after)
		if sign.is("-") {
			m = p.each(sign.at, m, p.neg)
		}
		it := p.made(sign.at, m)
		if after.kind == literal {
			it.kind = literal
		}
		return it
	}
	base := p.postfixed()
	if mark := p.next; p.accept("^") || p.accept(".^") {
		if _, known := p.lookup(p.next.text, p.visible); p.next.isWord("T") && !known {
			p.fail(mark.at, "write a transpose as %s'", p.quote(base.from, base.to))
		}
		exponent := p.signed()
		if text := p.text[:exponent.to]; strings.HasSuffix(text, "'") || strings.HasSuffix(text, ".T") || strings.HasSuffix(text, "ᵀ") {
			p.fail(mark.at, "the transpose in %q may be that of the power or of the exponent; write brackets", p.quote(base.from, exponent.to))
		}
		return p.made(base.from, p.raise(mark, base, exponent))
	}
	return base
}

func (p *parser) postfixed() *item {
	for it := p.primary(); ; {
		switch t := p.next; {
		case p.accept("'"):
			it = p.made(it.from, p.transposed(t.at, p.operand(it)))
		case t.kind == raisedToken:
			p.take()
			exponent := 0.0
			for _, r := range strings.TrimPrefix(t.text, "⁻") {
				exponent = 10*exponent + float64(len([]rune(raisedDigits[:strings.IndexRune(raisedDigits, r)])))
			}
			if exponent = min(exponent, math.MaxInt32); strings.HasPrefix(t.text, "⁻") {
				exponent = -exponent
			}
			it = p.made(it.from, p.raise(t, it, p.made(t.at, single(p.constant(exponent)))))
		default:
			return it
		}
	}
}

func (p *parser) primary() *item {
	switch t := p.next; {
	case t.kind == numberToken:
		return p.number(p.take())
	case t.kind == nameToken:
		return p.name(p.take())
	case t.is("["):
		return p.enclosed(bracketed, "]")
	case t.is("("):
		list := p.enclosed(tuple, ")")
		if len(list.items) != 1 || list.items[0].isList() || list.items[0].kind == literal && p.graph == nil && p.within != nil && p.within.kind != bracketed {
			return list
		}
		it := p.made(t.at, list.items[0].matrix)
		if list.items[0].kind == inequality {
			it.kind, it.parts = inequality, list.items[0].parts
		}
		return it
	case t.isBar():
		p.take()
		var inner *item
		designs := len(p.designs)
		p.inside(nil, func() { inner = p.sum() })
		if !p.accept(usualMark(t.text)) {
			p.fail(t.at, "this %q is never closed; write norm(…) or abs(…)", t.text)
		}
		return call{parser: p, name: "norm", at: t.at, arguments: []*item{inner}}.item(norm, designs)
	}
	p.unexpected()
	return nil
}

func (p *parser) number(t token) *item {
	if p.numbers++; p.numbers > MaxEntries {
		p.tooMany(t.at)
	}
	text := t.text
	if p.shift != 0 && !strings.ContainsAny(text, "eE") { // moving the point rounds once
		text += "e" + strconv.Itoa(p.shift)
	} else if p.shift != 0 {
		p.fail(t.at, "%q has an exponent of its own below a scale factor; print the matrix again", Excerpt(t.text))
	}
	x, err := strconv.ParseFloat(text, 64)
	mantissa := text[:strings.IndexAny(text+"e", "eE")]
	switch {
	case errors.Is(err, strconv.ErrRange):
		p.fail(t.at, "%q is too large for floating point; rescale the problem", Excerpt(t.text))
	case x == 0 && strings.ContainsAny(mantissa, "123456789"):
		p.fail(t.at, "%q is too small for floating point; write 0, or rescale the problem", Excerpt(t.text))
	}
	value := scalar{number: complex(x, 0)}
	switch unit := p.next; {
	case !unit.space && (unit.isWord("i") || unit.isWord("j") || unit.isWord("im")):
		if p.take(); p.graph != nil {
			p.fail(t.at, "%s", complexHere)
		}
		return p.made(t.at, single(scalar{number: complex(0, x)}))
	case p.graph == nil:
	case x == 0:
		value = p.constant(0)
	case len(text) > maxDigits:
		p.fail(t.at, "a number can have at most %d characters", maxDigits)
	default:
		exact, _ := new(big.Rat).SetString(text)
		value = scalar{node: p.graph.Const(exact)}
	}
	it := p.made(t.at, single(value))
	it.kind = literal
	return it
}

const complexHere = "a complex number can stand only among the poles of place, in a definition or a gain"

// opens reports whether the next token is a bracket that belongs to the name before it.
// In a list, a space would part the two.
func (p *parser) opens(bracket string) bool {
	return p.next.is(bracket) && (!p.next.space || p.within == nil || p.within.kind == tuple)
}

func (p *parser) name(t token) *item {
	name := usualName(t.text)
	if found, ok := p.lookup(name, p.visible); ok {
		m := found()
		if !p.opens("(") && !p.opens("[") {
			p.useParts(name, 0, len(m.entries))
			return p.made(t.at, m)
		}
		i := p.index(t, m)
		p.useParts(name, i, i+1)
		return p.made(t.at, single(m.entries[i]))
	}
	short := unqualified(name)
	switch f, isFunction := functionNamed(short); {
	case isArray(short) && p.next.is("("):
		return p.array(t, short)
	case isFunction && p.next.is("("):
		return p.call(t, short, f)
	case isFunction:
		mistake := &Error{Text: p.text, At: t.at, Reason: name + " needs its argument in brackets"}
		if !Reserved(name) { // a parameter may have this name
			mistake.Symbol = name
		}
		panic(failure{mistake})
	case short == "pi" || short == "π":
		return p.made(t.at, single(p.pi()))
	case strings.EqualFold(short, "inf") || strings.EqualFold(short, "nan") || strings.EqualFold(short, "infinity"):
		p.fail(t.at, "%q is not finite; write a finite number", name)
	}
	p.unknown(t)
	return nil
}

// index reads the (1) or [0] after a name, and returns the place of that entry.
func (p *parser) index(name token, m matrix) int {
	first, closer := 1, ")"
	if p.next.is("[") {
		first, closer = 0, "]"
	}
	indices := p.arguments(closer, false)
	sizes := []int{m.rows, m.cols}
	if len(indices) == 1 && m.isVector() {
		sizes = []int{len(m.entries)}
	}
	if len(indices) != len(sizes) {
		p.fail(name.at, "%s is %d × %d, so an entry needs a row and a column; write a product with *", name.text, m.rows, m.cols)
	}
	place := 0
	for k, it := range indices {
		i, whole := p.whole(it)
		if !whole || i < first || i >= first+sizes[k] {
			p.fail(name.at, "%q is no entry of %s, whose index runs from %d to %d in these brackets; write a product with *",
				p.quote(name.at, p.last), name.text, first, first+sizes[k]-1)
		}
		place = place*sizes[k] + i - first
	}
	return place
}

// arguments reads from an opening bracket to its closer. Those of a norm may end in inf.
func (p *parser) arguments(closer string, ofNorm bool) (list []*item) {
	open := p.take()
	p.inside(nil, func() {
		for more := !p.next.is(closer); more; more = p.accept(",") {
			if ofNorm && len(list) == 1 && strings.EqualFold(unqualified(p.next.text), "inf") {
				list = append(list, &item{kind: infinity, from: p.take().at, to: p.last, matrix: single(p.constant(0))})
			} else {
				list = append(list, p.sum())
			}
		}
	})
	p.close(open, closer)
	return list
}

func (p *parser) close(open token, closer string) {
	switch {
	case p.accept(closer):
	case p.next.kind == endToken:
		p.fail(open.at, "this bracket is never closed")
	default:
		p.unexpected()
	}
}
