package inputfile

import (
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/lazy"
)

// An item is a number, or a pair of brackets with the items between them.
type item struct {
	at    span
	value float64
	group bool
	items []item
	// gap is what separates the item from the one before it.
	gap gap
}

type gap struct{ space, comma, semicolon, newline bool }

// A bracketReader reads nested lists of numbers.
type bracketReader struct {
	rest            span
	numbers, groups int // so far
}

// readItems returns the items of s as one group.
func readItems(s span) (item, error) {
	if _, err := s.split(""); err != nil { // so the brackets match, and are not too deep
		return item{}, err
	}
	r := bracketReader{rest: s}
	items, err := r.items()
	return item{at: s, group: true, items: items}, err
}

// count refuses one item too many. There are brackets enough for a row to each number.
func (r *bracketReader) count(next item) error {
	if next.group {
		r.groups++
	} else {
		r.numbers++
	}
	if r.numbers > maxItems || r.groups > 2*maxItems {
		return next.at.errorf("one value may hold at most %d numbers, in %d pairs of brackets; is this the right file?", maxItems, 2*maxItems)
	}
	return nil
}

// items reads up to a closing bracket or the end.
func (r *bracketReader) items() ([]item, error) {
	var items []item
	for {
		gap, err := r.gap(len(items) == 0)
		if err != nil || r.rest.empty() || strings.ContainsRune("])", rune(r.rest.String()[0])) {
			return items, err
		}
		next, err := r.item(len(items) == 0 || gap.comma || gap.semicolon)
		if err != nil {
			return nil, err
		}
		if err := r.count(next); err != nil {
			return nil, err
		}
		if len(items) > 0 && next.group != items[0].group {
			return nil, next.at.errorf("numbers and brackets are mixed; write [1 2; 3 4] or [[1, 2], [3, 4]]")
		}
		next.gap = gap
		items = append(items, next)
	}
}

var lineContinues = lazy.Regexp(`^(\.\.\.|\\) *\n`)

func (r *bracketReader) gap(first bool) (gap, error) {
	var g gap
	for !r.rest.empty() {
		text, length := r.rest.String(), 1
		switch text[0] {
		case ' ':
			g.space = true
		case '\n':
			g.newline = true
		case ',', ';':
			if first || g.semicolon || g.comma && text[0] == ',' {
				return g, r.rest.errorf(`a number is missing before this "%c"; write 0 for a zero`, text[0])
			}
			g.comma, g.semicolon = text[0] == ',', text[0] == ';'
		case '.', '\\':
			if length = len(lineContinues().FindString(text)); length == 0 {
				return g, nil
			}
			g.space = true
		default:
			return g, nil
		}
		r.rest = r.rest.tail(length)
	}
	return g, nil
}

var numpyCall = lazy.Regexp(`^((np|numpy)\.)?(array|matrix|float64)$`)

// item reads a number or a group. A sign may stand apart from its number only
// after a clear separator: in [1 - 4] it could be a subtraction.
func (r *bracketReader) item(separated bool) (item, error) {
	start := r.rest
	word := r.word()
	if strings.IndexAny(r.rest.String()[:min(1, r.rest.len())], "[(") == 0 && (word.empty() || numpyCall().MatchString(word.String())) {
		r.rest = r.rest.tail(1)
		items, err := r.items()
		if err != nil {
			return item{}, err
		}
		r.rest = r.rest.tail(1)
		at := start.slice(0, r.rest.from-start.from)
		if strings.HasSuffix(word.String(), "float64") && len(items) == 1 {
			return items[0], nil
		}
		return item{at: at, group: true, items: items}, nil
	}
	sign := word.String()
	if sign != "-" && sign != "+" {
		x, err := number(word)
		return item{at: word, value: x}, err
	}
	r.rest = r.rest.trim()
	digits := r.word()
	if !separated || digits.empty() || strings.ContainsRune("+-", rune(digits.String()[0])) {
		return item{}, word.errorf("a lone %q could be a sign or arithmetic, which is not worked out; write the sign against its number", word)
	}
	x, err := number(digits)
	if sign == "-" {
		x = -x
	}
	return item{at: word.through(digits), value: x}, err
}

// word reads up to the next separator or bracket.
func (r *bracketReader) word() span {
	text := r.rest.String()
	end := strings.IndexAny(text, " \n,;[]()")
	if end < 0 {
		end = len(text)
	}
	word := r.rest.slice(0, end)
	r.rest = r.rest.tail(end)
	return word
}

// unwrapped removes brackets that hold nothing but other brackets.
func (it item) unwrapped() item {
	for len(it.items) == 1 && it.items[0].group {
		it = it.items[0]
	}
	return it
}

// commaBetweenDigits reports whether a and b, neighbours in a row, would be one
// number if the comma between them were a decimal comma.
func commaBetweenDigits(a, b item) bool {
	return b.gap == gap{comma: true} && isDigit(b.at.String()[0]) &&
		!strings.ContainsAny(a.at.String(), ".eE") && !strings.Contains(b.at.String(), ".")
}

// checkCommas refuses a row in which a comma may be a decimal comma: it stands
// between digits while other entries are spaced, or a zero leads the digits after
// it. [1,2,3] is three numbers; [1,2 3] and [1,05] are refused.
func checkCommas(row []item) error {
	spaced := false
	for _, it := range row[1:] {
		spaced = spaced || it.gap.space && !it.gap.newline || !it.gap.comma
	}
	for i := 1; i < len(row); i++ {
		digits := row[i].at.String()
		padded := len(digits) > 1 && digits[0] == '0' && isDigit(digits[1])
		pair := row[i-1].at.through(row[i].at)
		switch {
		case commaBetweenDigits(row[i-1], row[i]) && (spaced || padded):
			return decimalComma(pair)
		case padded && !row[i].gap.comma:
			return pair.errorf("%q may be one number with grouped digits; write it without groups, or drop the leading zero", pair)
		}
	}
	return nil
}

func decimalComma(pair span) error {
	return pair.errorf("%q may have a decimal comma; write %s for one number, or put a space after the comma for two",
		pair, strings.Replace(pair.excerpt(), ",", ".", 1))
}
