package inputfile

import (
	"bufio"
	"bytes"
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
)

// read returns the state on a line, or nil if it has none.
func (t *table) read(line []byte) ([]float64, error) {
	decoded, err := Decode(line)
	if err != nil {
		return nil, err
	}
	text := string(decoded)
	if cell := failedCellIn(text); cell != "" {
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
		return plainList(v)
	}
	return t.pick(text)
}

// plainList reads a list of numbers that are no formulas.
func plainList(v value) ([]float64, error) {
	if strings.Contains(v.String(), "(") {
		if at := inBrackets().FindStringSubmatchIndex(v.String()); at != nil && at[3]-at[2] < v.len() {
			return nil, notPlain(v.slice(at[2], at[3]))
		}
	}
	list, err := v.list()
	for _, x := range list {
		if !isPlain(x.at) {
			return nil, notPlain(x.at)
		}
	}
	return values(list), err
}

// failedCellIn returns the spreadsheet's error that would pass for the line's comment, or "".
func failedCellIn(line string) string {
	line = strings.Trim(line, " ")
	start := strings.IndexAny(line, "#%")
	if start < 0 || line == strings.Repeat("#", len(line)) { // a rule
		return ""
	}
	at := failedCell().FindStringSubmatchIndex(line)
	if at == nil || at[2] != start {
		return ""
	}
	cell := line[at[2]:at[3]]
	if strings.HasPrefix(cell, "##") && strings.HasPrefix(line[at[3]:], " ") { // as in "### 2 more"
		return ""
	}
	return cell
}

// separatorOf returns what parts the cells of a line.
func separatorOf(line string) rune {
	outside := quoted().ReplaceAllString(line, "q")
	for _, separator := range ";,\t" {
		if strings.ContainsRune(outside, separator) && !(separator == ',' && strings.Contains(strings.TrimSpace(outside), "\t") && !strings.Contains(outside, ",\t")) {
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

var (
	quoted          = lazy.Regexp(`"[^"]*"`)
	trailingComment = lazy.Regexp(` +[#%] .*`)
	// A table holds no formulas: 2024-1-5 is a date there, and (1) is −1 to an accountant.
	plainNumber = lazy.Regexp(`^(\w[\w.]*\( *)?[-+]? *[\d.]+([eE][-+]?\d+)?(/[-+]?[\d.]+([eE][-+]?\d+)?)?( *\))?$`)
	inBrackets  = lazy.Regexp(`(?:^|[ ,;])(\([\d.]+\))`)
)

func isPlain(s span) bool {
	_, err := strconv.ParseFloat(s.String(), 64)
	return err == nil || plainNumber().MatchString(s.String())
}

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
		if err == nil && !isPlain(v.span) {
			err = notPlain(v.span)
		}
		if err != nil {
			return nil, fmt.Errorf("cell %d, %w", i+1, err)
		}
		state = append(state, x)
	}
	return state, nil
}
