package inputfile

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/formula"
	"github.com/etcetera-go/etcetera/etc/internal/lazy"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// A State is one line of a table.
type State struct {
	Line    int
	Numbers []float64
}

// States yields the states of a table as they arrive, one a line, and stops at a mistake,
// which comes with its Line. It passes over blank lines and comments. There are n states,
// which may have names. A header that names them all, or x1 to xn, picks their columns.
func States(in io.Reader, n int, names []string) iter.Seq2[State, error] {
	return func(yield func(State, error) bool) {
		lines, t := bufio.NewScanner(transform.NewReader(in, unicode.BOMOverride(transform.Nop))), table{n: n, names: names}
		lines.Split(anyLines())
		state := State{Line: 1}
		for ; lines.Scan(); state.Line++ {
			var err error
			if state.Numbers, err = t.read(lines.Bytes()); (err != nil || state.Numbers != nil) && !yield(state, err) || err != nil {
				return
			}
		}
		if err := lines.Err(); errors.Is(err, bufio.ErrTooLong) {
			yield(state, badinput.Errorf("a line of over %d bytes; give one state a line", bufio.MaxScanTokenSize))
		} else if err != nil {
			yield(state, err)
		}
	}
}

// anyLines ends a line at \n, \r or both, and never waits for the byte after a \r.
func anyLines() bufio.SplitFunc {
	afterReturn := false
	return func(data []byte, atEOF bool) (int, []byte, error) {
		skip := 0
		if afterReturn && bytes.HasPrefix(data, []byte("\n")) {
			skip = 1
		}
		switch end := bytes.IndexAny(data[skip:], "\r\n"); {
		case end >= 0:
			afterReturn = data[skip+end] == '\r'
			return skip + end + 1, data[skip : skip+end], nil
		case atEOF && len(data) > skip:
			return len(data), data[skip:], nil
		}
		return 0, nil, nil
	}
}

type table struct {
	n     int
	names []string
	// begun and gap tell that a row, and one of empty cells, has been read.
	begun, gap bool
	// After a header, columns has that of each state among width cells.
	columns   []int
	width     int
	separator rune
}

var (
	// failedCell matches what a spreadsheet shows for a failed formula, in any language,
	// or for a column that is too narrow.
	failedCell = lazy.Regexp(`(?:^|[,;\t"]|[\d.] +)(#(?:[¡¿]?\p{Lu}[\p{Lu}/0.]+[!?]|N/[AD]|NV|NOMBRE|##+))"? *(?:$|[,;\t]|[-+]?\.?\d)`)
	// separatorLine matches the line by which Excel is told the separator.
	separatorLine = lazy.Regexp(`^(?i)"?sep=.\"?$`)
	noValue       = lazy.Regexp(`^(?i)(nan|na|n/a|inf|infinity|null|none|nil|missing|true|false|error|err:\d+)$`)
)

// read returns the state on a line, or nil if it has none.
func (t *table) read(line []byte) ([]float64, error) {
	decoded, err := Decode(line)
	if err != nil {
		return nil, err
	}
	text := string(decoded)
	if cell := t.failed(text); cell != "" {
		return nil, badinput.Errorf("%q is a spreadsheet's error, not a number; mend that cell, or start a comment with \"# \"", cell)
	}
	v, err := newValue(text, nil)
	if err != nil || v.empty() || !t.begun && separatorLine().MatchString(v.String()) {
		return nil, err
	}
	if strings.Trim(v.String(), ` ,;"`) == "" { // a spreadsheet may end in empty rows
		t.gap = true
		return nil, nil
	} else if t.gap {
		return nil, badinput.Errorf("an earlier row has only empty cells, so its state is missing; fill it in, or remove it")
	}
	if !t.begun {
		t.begun = true
		if header, separator := headerOf(text); header != nil {
			return nil, t.setColumns(header, separator)
		}
	}
	if t.columns == nil && !strings.Contains(v.String(), `"`) {
		if at := inBrackets().FindStringSubmatchIndex(v.String()); at != nil && at[3]-at[2] < v.len() {
			return nil, notPlain(v.slice(at[2], at[3]))
		}
		list, err := v.list()
		for _, x := range list {
			if !plainNumber().MatchString(x.at.String()) {
				return nil, notPlain(x.at)
			}
		}
		return values(list), err
	}
	return t.pick(text)
}

// failed returns a cell of the line that is a spreadsheet's error, or "".
func (t *table) failed(line string) string {
	before, _, found := strings.Cut(line, "#")
	if !found || strings.Contains(before, "%") {
		return ""
	}
	at := failedCell().FindStringSubmatchIndex(strings.TrimRight(line, " "))
	if at == nil {
		if trimmed := strings.TrimLeft(line, " "); trimmed != line {
			return t.failed(trimmed)
		}
		return ""
	}
	if cell := line[at[2]:at[3]]; at[2] == len(before) && (cell[1] != '#' || strings.IndexAny(line[at[3]:], ",;\t") == 0 || strings.HasSuffix(before, ",")) {
		return cell
	}
	return ""
}

// separatorOf returns what parts the cells of a line.
func separatorOf(line string) rune {
	outside := ""
	for i, part := range strings.Split(line, `"`) {
		if i%2 == 0 {
			outside += part
		}
	}
	for _, separator := range "\t;," {
		if strings.ContainsRune(strings.TrimSpace(outside), separator) || separator == '\t' && strings.Contains(outside, "\t") && !strings.ContainsAny(outside, ";,") {
			return separator
		}
	}
	return ' '
}

func cells(line string, separator rune) ([]string, error) {
	if separator == ' ' {
		line = strings.TrimSpace(line)
	}
	reader := csv.NewReader(strings.NewReader(line))
	reader.Comma, reader.TrimLeadingSpace = separator, separator != '\t'
	list, err := reader.Read()
	if mistake, ok := errors.AsType[*csv.ParseError](err); ok {
		return nil, badinput.Errorf("column %d: %w", mistake.Column, mistake.Err)
	}
	for i := range list {
		list[i] = strings.TrimSpace(list[i])
	}
	return list, err
}

// headerOf returns the cells of a line in which each is a word, or else nil. Neither pi
// nor NaN is one.
func headerOf(line string) (header []string, separator rune) {
	separator = separatorOf(line)
	header, _ = cells(line, separator)
	words := 0
	for _, cell := range header {
		if cell == "" {
			continue
		}
		first := string([]rune(cell)[:1])
		if _, err := Matrix(cell, nil); err == nil || !formula.IsName(first) || noValue().MatchString(cell) || isCall(cell) {
			return nil, 0
		}
		words++
	}
	if words == 0 {
		return nil, 0
	}
	return header, separator
}

// isCall reports whether a cell starts like np.float64(1) or array([1, and is so no word.
func isCall(cell string) bool {
	name, _, found := strings.Cut(cell, "(")
	_, err := Matrix(name+"(1)", nil)
	return found && err == nil
}

// setColumns finds the states in a header: by their names, or else in the order given.
func (t *table) setColumns(header []string, separator rune) error {
	t.width, t.separator = len(header), separator
	for i, cell := range header {
		header[i] = strings.ToLower(unitOrIndex().ReplaceAllString(strings.Map(plain, cell), "$1"))
	}
	numbered := func(first int) (list []string) {
		for i := range t.n {
			list = append(list, "x"+strconv.Itoa(first+i))
		}
		return list
	}
	for _, names := range [][]string{t.names, numbered(0), numbered(1)} {
		var columns []int
		for _, name := range names {
			name = strings.ToLower(unitOrIndex().ReplaceAllString(name, "$1"))
			if i := slices.Index(header, name); i >= 0 && !slices.Contains(header[i+1:], name) && !slices.Contains(columns, i) {
				columns = append(columns, i)
			}
		}
		if len(columns) == t.n && !(names[0] == "x0" && slices.Contains(header, "x"+strconv.Itoa(t.n))) {
			t.columns = columns
			return nil
		}
	}
	for len(header) > 0 && header[len(header)-1] == "" {
		header = header[:len(header)-1]
	}
	wanted := cmp.Or(strings.Join(t.names, ", "), strings.Join(numbered(1), ", "))
	if len(header) != t.n || slices.Contains(header, "") {
		return badinput.Errorf("the header has %s, but the loop has %s; name their columns %s, or start a remark with #",
			wording.Count(len(header), "column"), wording.Count(t.n, "state"), wanted)
	}
	for i, cell := range header {
		for _, names := range [][]string{t.names, numbered(1)} {
			if j := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, cell) }); j >= 0 && j != i {
				return badinput.Errorf("the header has state %d, %s, in column %d, but does not name every state; name their columns %s", j+1, names[j], i+1, wanted)
			}
		}
		t.columns = append(t.columns, i)
	}
	return nil
}

// unitOrIndex matches the ways to write the index in x_1, x(1) and x[0], and a unit such as (rad).
var unitOrIndex = lazy.Regexp(`[_ ]?[(\[]?(\d+)[)\]]?| *[(\[][^\d].*$`)

var (
	trailingComment = lazy.Regexp(` +[#%] .*`)
	// A table holds no formulas: 2024-1-5 is a date there, and (1) is −1 to an accountant.
	plainNumber = lazy.Regexp(`^(\w[\w.]*\( *)?[-+]? *[\d.]+([eE][-+]?\d+)?(/[-+]?[\d.]+([eE][-+]?\d+)?)?( *\))?$`)
	inBrackets  = lazy.Regexp(`(?:^|[ ,;])(\([\d.]+\))`)
)

func notPlain(s span) error {
	return s.errorf("%q is not a plain number; write one such as -2, 0.95, 1e-3 or 1/3", s)
}

// pick returns the state among the cells of a line.
func (t *table) pick(line string) ([]float64, error) {
	if !strings.Contains(line, `"`) {
		line = trailingComment().ReplaceAllString(line, "")
	}
	separator := t.separator
	if separator == 0 || t.width > 1 && !strings.ContainsRune(line, separator) {
		separator = separatorOf(line)
	}
	list, err := cells(line, separator)
	if err != nil {
		return nil, err
	}
	columns := t.columns
	if columns == nil {
		for i := range list {
			columns = append(columns, i)
		}
	} else if len(list) <= slices.Max(columns) || len(list) > t.width && slices.ContainsFunc(list[t.width:], func(cell string) bool { return cell != "" && cell[0] != '#' }) {
		return nil, badinput.Errorf("the line has %s, but the header has %d; give each line as many, and write a point for any decimal comma", wording.Count(len(list), "cell"), t.width)
	}
	var state []float64
	for _, i := range columns {
		v, err := newValue(list[i], nil)
		if err == nil && v.empty() {
			return nil, badinput.Errorf("the number in cell %d is missing; write 0 for a zero", i+1)
		}
		var x float64
		if err == nil {
			x, err = scalar(v)
		}
		if err == nil && !plainNumber().MatchString(v.String()) {
			err = notPlain(v.span)
		}
		if err != nil {
			return nil, fmt.Errorf("cell %d, %w", i+1, err)
		}
		state = append(state, x)
	}
	return state, nil
}
