package formula

import (
	"slices"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// A gap is what stands between two items of a list.
type gap struct {
	space, comma, semicolon, newline bool
	// columns is set where a console went on with further columns.
	columns *columns
}

func (p *parser) tooMany(at int) {
	p.fail(at, "one value may hold at most %d numbers, in %d pairs of brackets; is this the right file?", MaxEntries, 2*MaxEntries)
}

// enclosed reads a list from its opening bracket to its closer.
func (p *parser) enclosed(kind itemKind, closer string) *item {
	open := p.take()
	if p.groups++; p.groups > 2*MaxEntries {
		p.tooMany(open.at)
	}
	list := p.list(kind)
	p.close(open, closer)
	list.from, list.to = open.at, p.last
	return list
}

// list reads items up to a closing bracket or the end.
func (p *parser) list(kind itemKind) *item {
	list, shift := &item{kind: kind, from: p.next.at}, p.shift
	size := p.printedHead(kind)
	p.inside(list, func() {
		for {
			gap := p.gap(len(list.items) == 0)
			if p.next.kind == endToken || p.next.is("]") || p.next.is(")") {
				return
			}
			if n := len(list.items); n > 0 && !gap.comma && !gap.semicolon && !(gap.space && p.spaceParts(list.items[n-1])) && !p.rowFollows(list.items[n-1]) {
				p.unexpected()
			}
			it := p.expression()
			if p.shift != shift && it.kind != literal {
				p.fail(it.from, "%q stands below a scale factor, where only numbers can; write the factor before brackets", p.quote(it.from, it.to))
			}
			it.gap, list.items = gap, append(list.items, it)
		}
	})
	list.to, p.shift = max(list.from, p.last), shift
	for _, it := range list.items {
		if it.loneSign > 0 && (kind == bracketed || kind == bare && len(list.items) > 1) {
			p.fail(it.loneSign, "a lone %q could be a sign or arithmetic; write a sign against its number, and a sum in round brackets", scan(p.text, it.loneSign).text)
		}
	}
	if size != nil {
		p.checkPrintedSize(list, *size)
	}
	return list
}

func (p *parser) gap(first bool) (g gap) {
	for {
		t := p.next
		g.space, g.newline = g.space || t.space, g.newline || t.newline
		switch {
		case t.is(";") && strings.HasPrefix(p.text[t.at:], ";;]") && !first: // as Julia ends a column
			p.seek(t.at + 2)
		case t.is(",") || t.is(";"):
			if first || g.semicolon || g.comma && t.is(",") {
				p.fail(t.at, "a number is missing before this %q; write 0 for a zero", t.text)
			}
			g.comma, g.semicolon = t.is(","), t.is(";")
			p.take()
		default:
			if g.columns != nil {
				return g
			}
			if g.columns = p.columnHead(); g.columns == nil {
				return g
			}
		}
	}
}

// spaceParts reports whether a space after an item ends it. Between round brackets it
// does so only among plain numbers and lists.
func (p *parser) spaceParts(before *item) bool {
	if p.within.kind != tuple {
		return true
	}
	if before.isList() {
		return p.next.is("(") || p.next.is("[") || p.next.kind == nameToken
	}
	t := p.next
	if t.is("-") || t.is("+") {
		t = scan(p.text, t.end())
	}
	after := scan(p.text, t.end())
	return p.graph == nil && before.kind == literal && t.kind == numberToken &&
		(after.is(")") || after.is(",") || after.is(";") || after.is("/") && !after.space || after.space && (after.kind == numberToken || after.is("-") || after.is("+")))
}

// rowFollows reports whether a list follows another without a space, as in [1 2][3 4].
func (p *parser) rowFollows(before *item) bool {
	plain := before.isRow() && !slices.ContainsFunc(before.items, func(it *item) bool { return it.kind != literal })
	return p.graph == nil && plain && (p.next.is("[") || p.next.is("("))
}

// signStartsEntry reports whether the next token, a sign, is that of a new entry as in
// [1 -4], and not an operator as in [a - b].
func (p *parser) signStartsEntry(left *item) bool {
	sign := p.next
	if p.within == nil || !sign.space || !p.spaceParts(left) {
		return false
	}
	apart := scan(p.text, sign.end()).space
	if apart && sign.newline && p.within.kind != tuple {
		p.fail(sign.at, "a lone %q could be a sign or arithmetic; write a sign against its number, or end the line before with the operator", sign.text)
	}
	return !apart
}

// array reads the brackets of np.array and its like, which leave their list as it is.
func (p *parser) array(name token, short string) *item {
	if p.groups++; p.groups > 2*MaxEntries {
		p.tooMany(name.at)
	}
	open := p.take()
	var list *item
	if p.next.is("[") {
		p.inside(nil, func() { list = p.sum() })
		if p.accept(",") && p.next.isWord("dtype") {
			if p.take(); !p.accept("=") || !strings.Contains(p.next.text, "float") && !strings.HasPrefix(p.next.text, "int") {
				p.fail(p.next.at, "only the dtype of a float or an integer is read; leave it out")
			}
			p.take()
		}
	} else {
		list = p.list(tuple)
	}
	p.close(open, ")")
	if strings.HasPrefix(short, "float") && list.isList() && len(list.items) == 1 {
		list = list.items[0]
	}
	if short == "Matrix" && list.isList() && !slices.ContainsFunc(list.items, (*item).isList) && p.value(list).rows == 1 { // SymPy's flat list
		return p.made(name.at, p.transposed(name.at, p.value(list)))
	}
	if list.from, list.to = name.at, p.last; list.kind == tuple {
		list.kind = bracketed
	}
	return list
}

func isArray(name string) bool {
	return slices.Contains([]string{"array", "asarray", "matrix", "Matrix", "block", "float64", "float32"}, name)
}

// operand returns the value of an item that arithmetic is done on.
func (p *parser) operand(it *item) matrix {
	switch {
	case it.kind == inequality:
		p.fail(it.from, "%q is an inequality, not a number; join inequalities with \"or\" and \"and\"", p.quote(it.from, it.to))
	case it.kind == tuple && len(it.items) > 1:
		if second := it.items[1]; second.gap == (gap{comma: true}) && commaInNumber(p.text, second.from-1) {
			p.fail(it.items[0].from, "%s", DecimalComma(p.text[it.items[0].from:second.to]))
		}
		p.fail(it.from, "%q may be a list or one number; write a list in square brackets, and a space on both sides of an operator", p.quote(it.from, it.to))
	}
	return p.value(it)
}

// value returns the matrix of any item. Where semicolons cut a list into equal rows, its
// lines are taken to be wrapped; otherwise each line is a row too.
func (p *parser) value(it *item) matrix {
	switch {
	case it.entries != nil:
	case len(it.items) == 1 && it.items[0].isList() && it.items[0].gap.columns == nil:
		inner := it.items[0]
		if it.kind == bracketed && inner.isRow() && p.ragged(cutRows(inner.items, false)) >= 0 { // NumPy wraps a long row
			it.matrix = p.assemble(inner, [][]*item{inner.items})
		} else {
			it.matrix = p.value(inner)
		}
	case slices.ContainsFunc(it.items, func(it *item) bool { return it.gap.columns != nil }):
		it.matrix = p.joinColumns(it)
	default:
		rows := p.rows(it, true)
		if len(rows) == 1 || p.ragged(rows) >= 0 {
			rows = p.rows(it, false)
		}
		it.matrix = p.assemble(it, rows)
	}
	return it.matrix
}

// isRow reports whether a list can be one row among others, as in [[1, 2], [3, 4]].
func (it *item) isRow() bool {
	return it.isList() && len(cutRows(it.items, true)) == 1
}

// rows cuts a list into rows, none of them empty. A row ends at its own bracket, at a
// semicolon, or at the end of a line. If wrapped is set, the end of a line is only a space.
func (p *parser) rows(list *item, wrapped bool) (rows [][]*item) {
	for len(list.items) == 1 && list.items[0].isList() {
		list = list.items[0]
	}
	if slices.ContainsFunc(list.items, func(it *item) bool { return !it.isRow() }) {
		rows = cutRows(list.items, wrapped)
	} else {
		for i, row := range list.items {
			switch {
			case len(row.items) == 0 && i%2 == 1 && row.gap == gap{space: true, newline: true} && i+1 < len(list.items): // SymPy spaces its rows
			case len(row.items) == 0 || !slices.ContainsFunc(row.items, func(it *item) bool { return !it.isList() }):
				p.fail(row.from, "%q is not one row of numbers; write one matrix, as [1 2; 3 4] or [[1, 2], [3, 4]]", p.quote(row.from, row.to))
			default:
				rows = append(rows, row.items)
			}
		}
	}
	if len(rows) == 0 {
		p.fail(list.from, "there are no numbers here; write some, as in [0 1; -2 3]")
	}
	for _, row := range rows {
		p.checkSeparators(row)
	}
	return rows
}

func cutRows(items []*item, wrapped bool) (rows [][]*item) {
	start := 0
	for i := 1; i < len(items); i++ {
		if gap := items[i].gap; gap.semicolon || gap.newline && !wrapped {
			rows, start = append(rows, items[start:i]), i
		}
	}
	return append(rows, items[start:])
}

// checkSeparators refuses a row that could be cut in another way. A comma may be a decimal
// comma if it stands between digits while other entries are spaced, or a zero leads the
// digits after it: [1,2,3] is three numbers, but [1,2 3] and [1,05] are refused. Python
// reads [a -b, c] as two entries, and MATLAB as three.
func (p *parser) checkSeparators(row []*item) {
	spaced, commas := false, false
	for _, it := range row[1:] {
		spaced, commas = spaced || it.gap.space && !it.gap.newline || !it.gap.comma, commas || it.gap.comma
	}
	for i := 1; i < len(row); i++ {
		a, b := row[i-1], row[i]
		text, plain := p.text[b.from:b.to], a.kind == literal && b.kind == literal
		padded := len(text) > 1 && text[0] == '0' && isDigit(text[1])
		switch first := scan(p.text, b.from); {
		case p.commaBetweenDigits(a, b) && (spaced || padded):
			p.fail(a.from, "%s", DecimalComma(p.text[a.from:b.to]))
		case padded && !b.gap.comma:
			p.fail(a.from, "%q may be one number with grouped digits; write it without groups, or drop the leading zero", p.quote(a.from, b.to))
		case commas && !b.gap.comma && !plain && (first.is("-") || first.is("+")):
			p.fail(b.from, "%q may be one entry or two; put a space after the sign, or a comma before it", p.quote(a.from, b.to))
		}
	}
}

func (p *parser) commaBetweenDigits(a, b *item) bool {
	if b.gap != (gap{comma: true}) || !commaInNumber(p.text, b.from-1) {
		return false
	}
	return a.kind != literal || b.kind != literal || !strings.ContainsAny(p.text[a.from:a.to], ".eE") && !strings.Contains(p.text[b.from:b.to], ".")
}

func (p *parser) width(row []*item) (cols int) {
	for _, it := range row {
		cols += p.value(it).cols
	}
	return cols
}

// ragged returns the index of a row that differs in length from the first, or −1.
func (p *parser) ragged(rows [][]*item) int {
	first := p.width(rows[0])
	return slices.IndexFunc(rows, func(row []*item) bool { return p.width(row) != first })
}

// assemble joins rows of blocks.
func (p *parser) assemble(list *item, rows [][]*item) matrix {
	doubt := p.noteComma(rows)
	if i := p.ragged(rows); i >= 0 {
		p.fail(rows[i][0].from, "row %d has %s, but row 1 has %d; give every row as many%s",
			i+1, wording.Count(p.width(rows[i]), "number"), p.width(rows[0]), doubt)
	}
	height := 0
	for _, row := range rows {
		for _, it := range row {
			if it.kind == inequality {
				p.operand(it)
			}
			if p.value(it).rows != p.value(row[0]).rows {
				p.fail(it.from, "%s, and %s beside it; blocks in a row need as many rows, so write zeros(…) for a block of zeros", p.sized(it), p.sized(row[0]))
			}
		}
		height += row[0].rows
	}
	m, top := p.blank(list.from, height, p.width(rows[0])), 0
	for _, row := range rows {
		left := 0
		for _, it := range row {
			m.paste(top, left, it.matrix)
			left += it.cols
		}
		top += row[0].rows
	}
	return m
}

// noteComma remembers a row such as "0,5" that was read as two numbers, and returns a hint.
func (p *parser) noteComma(rows [][]*item) string {
	for _, row := range rows {
		if len(row) == 2 && p.commaBetweenDigits(row[0], row[1]) {
			p.Comma = p.quote(row[0].from, row[1].to)
			return ", and write a point for any decimal comma"
		}
	}
	return ""
}
