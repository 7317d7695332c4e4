package formula

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/lazy"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// The lines that consoles print above and among the numbers of a matrix.
const (
	juliaHead   = `(\d{1,6})(?:[*×](\d{1,6})|-element) [A-Za-z][^\n]*[}\w]:`
	columnsHead = `Columns? (\d{1,6})(?:(?: through | and | to | ?- ?)(\d{1,6}))?:? *(?:\n|$)`
)

var (
	juliaSize   = lazy.Regexp(`^` + juliaHead)
	matlabSize  = lazy.Regexp(`^(\d{1,6})[*×x](\d{1,6})(?: double)? *\n`)
	octaveKind  = lazy.Regexp(`^(Diagonal|Permutation) Matrix *\n`)
	columnRange = lazy.Regexp(`^` + columnsHead)
	// A scale factor is followed by a line of plain numbers, or by their columns.
	scaleFactor = lazy.Regexp(`^(1(?:\.0*)?e([-+]\d{1,3}) *\*(\s*))(?:Column|(?:[-+]?[\d.]+ +)*[-+]?[\d.]+ *(?:\n|\]|$))`)
	anyHead     = lazy.Regexp(`^(` + juliaHead + `|` + columnsHead + `)`)
)

// IsPrintedHead reports whether a line is one that a console prints with a matrix, and
// that may hold a colon.
func IsPrintedHead(line string) bool { return anyHead().MatchString(line) }

// printedHead passes what a console prints above a matrix. It takes over a scale factor,
// and returns the size that was announced, or nil.
func (p *parser) printedHead(kind itemKind) (size *[2]int) {
	match := func(pattern interface{ FindStringSubmatch(string) []string }) []string {
		return pattern.FindStringSubmatch(p.text[p.next.at:])
	}
	if kind == tuple || p.next.kind != numberToken && p.next.kind != nameToken {
		return nil
	}
	if kind == bare && strings.ContainsAny(p.text, ":\n") {
		head := match(juliaSize())
		if head != nil { // its ⋅ is a zero, and its // a fraction
			end := p.next.at + len(head[0])
			p.text = p.text[:end] + strings.NewReplacer("*", "0", "//", " /").Replace(p.text[end:])
		} else {
			head = match(matlabSize())
		}
		if head != nil {
			size = &[2]int{atoi(head[1]), atoi(cmp.Or(head[2], "1"))}
		} else {
			head = match(octaveKind())
		}
		if head != nil {
			p.seek(p.next.at + len(head[0]))
			p.printed = true
		}
	}
	if !strings.HasPrefix(p.next.text, "1") || !strings.Contains(p.next.text, "e") {
		return size
	}
	if head := match(scaleFactor()); head != nil && (strings.Contains(head[3], "\n") || kind == bare && strings.HasPrefix(head[1], "1.0")) {
		p.seek(p.next.at + len(head[1]))
		p.shift, p.printed = atoi(head[2]), true
	}
	return size
}

// atoi reads digits that a pattern has matched.
func atoi(text string) int {
	n, _ := strconv.Atoi(text)
	return n
}

func (p *parser) checkPrintedSize(list *item, size [2]int) {
	if m := p.value(list); size != [2]int{m.rows, m.cols} {
		p.fail(list.from, "the heading says %d × %d, but the matrix below it is %d × %d; paste all of it", size[0], size[1], m.rows, m.cols)
	}
}

// columns are those that a console announces, counted from 1.
type columns struct{ at, first, last int }

// columnHead passes a line such as "Columns 1 through 3", or returns nil.
func (p *parser) columnHead() *columns {
	if !p.next.isWord("Column") && !p.next.isWord("Columns") {
		return nil
	}
	head := columnRange().FindStringSubmatch(p.text[p.next.at:])
	if head == nil {
		return nil
	}
	c := &columns{p.next.at, atoi(head[1]), atoi(cmp.Or(head[2], head[1]))}
	p.seek(p.next.at + len(strings.TrimSpace(head[0])))
	p.printed = true
	return c
}

// joinColumns puts the blocks that a console printed one below the other side by side.
func (p *parser) joinColumns(list *item) matrix {
	var blocks []*item
	for rest, done := list.items, 0; len(rest) > 0; {
		head, end := rest[0].gap.columns, 1+slices.IndexFunc(rest[1:], func(it *item) bool { return it.gap.columns != nil })
		if end == 0 {
			end = len(rest)
		}
		if head == nil {
			head = &columns{rest[0].from, 1, p.width(cutRows(rest[:end], false)[0])} // the first heading was not copied
		}
		block := &item{from: rest[0].from, to: rest[end-1].to}
		block.matrix = p.assemble(block, cutRows(rest[:end], false))
		switch {
		case head.first != done+1:
			p.fail(head.at, "column %d should come next, not %d; paste all of the matrix", done+1, head.first)
		case head.last != done+block.cols:
			p.fail(head.at, "the heading is for columns %d to %d, but the rows below it have %d; paste all of the matrix", head.first, head.last, block.cols)
		case done > 0 && block.rows != blocks[0].rows:
			p.fail(head.at, "these columns have %s, but the first have %d; paste all of the matrix", wording.Count(block.rows, "row"), blocks[0].rows)
		}
		blocks, rest, done = append(blocks, block), rest[end:], head.last
	}
	return p.assemble(list, [][]*item{blocks})
}
