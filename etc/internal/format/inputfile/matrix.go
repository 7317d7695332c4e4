package inputfile

import (
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/lazy"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// Matrix reads one matrix: "0 1; -2 3", "[0, 1; -2, 3]", "[[0, 1], [-2, 3]]", or
// a row on each line.
func Matrix(text string) (*mat.Dense, error) {
	all, err := readText(text)
	if err != nil {
		return nil, err
	}
	return all.matrix()
}

// Rows is [Matrix] for rows that may differ in length, such as "1 1; 1 -1 0".
func Rows(text string) ([][]float64, error) {
	all, err := readText(text)
	if err != nil {
		return nil, err
	}
	rows, err := all.rows(false)
	if err != nil {
		return nil, err
	}
	numbers := make([][]float64, len(rows))
	for i, row := range rows {
		numbers[i] = values(row)
	}
	return numbers, nil
}

// Numbers reads one list of numbers, such as "1 -2", "1, -2" or "[1; -2]". For a
// line that is blank or a comment it returns none, and no error.
func Numbers(line string) ([]float64, error) {
	all, err := readText(line)
	if err != nil || len(all.items) == 0 {
		return nil, err
	}
	list, err := all.list()
	return values(list), err
}

// Boxes reads a list of intervals, such as "[-2 2], [-1 1]", as their lower and
// upper ends.
func Boxes(text string) ([][2]float64, error) {
	s, err := newText(text)
	if err != nil {
		return nil, err
	}
	return boxes(s)
}

func newText(text string) (span, error) {
	if len(text) > maxSize {
		return span{}, badinput.Errorf("the text is longer than the limit of %d MiB", maxSize>>20)
	}
	return newSource("", text).trim(), nil
}

func readText(text string) (item, error) {
	s, err := newText(text)
	if err != nil {
		return item{}, err
	}
	return readItems(s)
}

func values(row []item) []float64 {
	numbers := make([]float64, len(row))
	for i, it := range row {
		numbers[i] = it.value
	}
	return numbers
}

// rows returns the numbers of a group in rows, none of them empty. A row ends at
// its own bracket, at a semicolon, or at the end of a line. If wrapped is set, the
// end of a line is only a space.
func (it item) rows(wrapped bool) ([][]item, error) {
	it = it.unwrapped()
	var rows [][]item
	switch {
	case !it.group:
		return [][]item{{it}}, nil
	case len(it.items) == 0:
		return nil, it.at.errorf("there are no numbers here; write some, as in [0 1; -2 3]")
	case !it.items[0].group:
		rows = cutRows(it.items, wrapped)
	default:
		for _, inner := range it.items {
			row, err := inner.innerRow()
			if err != nil {
				return nil, err
			}
			rows = append(rows, row)
		}
	}
	for _, row := range rows {
		if err := checkCommas(row); err != nil {
			return nil, err
		}
	}
	return rows, nil
}

func cutRows(numbers []item, wrapped bool) [][]item {
	var rows [][]item
	start := 0
	for i := 1; i < len(numbers); i++ {
		if gap := numbers[i].gap; gap.semicolon || gap.newline && !wrapped {
			rows, start = append(rows, numbers[start:i]), i
		}
	}
	return append(rows, numbers[start:])
}

// innerRow returns the numbers of one of several groups that stand side by side.
func (it item) innerRow() ([]item, error) {
	if len(it.items) == 0 || it.items[0].group || len(cutRows(it.items, true)) > 1 {
		return nil, it.at.errorf("%q is not one row of numbers; write one matrix, as [1 2; 3 4] or [[1, 2], [3, 4]]", it.at)
	}
	return it.items, nil
}

// matrix reads a group as a matrix. Where semicolons cut it into equal rows, the
// lines are taken to be wrapped; otherwise each line is a row too.
func (it item) matrix() (*mat.Dense, error) {
	rows, err := it.rows(true)
	if err != nil || len(rows) == 1 || ragged(rows) >= 0 {
		rows, err = it.rows(false)
	}
	if err != nil {
		return nil, err
	}
	if i := ragged(rows); i >= 0 {
		return nil, rows[i][0].at.errorf("row %d has %s, but row 1 has %d; give every row as many%s",
			i+1, wording.Count(len(rows[i]), "number"), len(rows[0]), commaHint(it))
	}
	return mat.NewDense(len(rows), len(rows[0]), values(slices.Concat(rows...))), nil
}

// ragged returns the index of a row that differs in length from the first, or −1.
func ragged(rows [][]item) int {
	return slices.IndexFunc(rows, func(row []item) bool { return len(row) != len(rows[0]) })
}

// doubtfulComma returns a row such as "0,5" that was read as two numbers.
func (it item) doubtfulComma() span {
	rows, _ := it.rows(false)
	for _, row := range rows {
		if len(row) == 2 && commaBetweenDigits(row[0], row[1]) {
			return row[0].at.through(row[1].at)
		}
	}
	return span{}
}

func commaHint(it item) string {
	if it.doubtfulComma().empty() {
		return ""
	}
	return ", and write a point for any decimal comma"
}

// list reads a group that is one row or one column.
func (it item) list() ([]item, error) {
	rows, err := it.rows(true)
	if err != nil {
		return nil, err
	}
	list := slices.Concat(rows...)
	if len(rows) > 1 && len(list) > len(rows) {
		return nil, it.at.errorf("%q is a matrix; write one list of numbers%s", it.at, commaHint(it))
	}
	return list, nil
}

// productSign matches the sign in [-2, 2] × [-1, 1], in plain characters.
var productSign = lazy.Regexp(`[\])]\s*[*x]\s*[\[(]`)

func boxes(s span) ([][2]float64, error) {
	if text := s.String(); productSign().MatchString(text) {
		text = productSign().ReplaceAllStringFunc(text, strings.NewReplacer("*", ",", "x", ",").Replace)
		s.src = &source{s.src.name, s.src.text[:s.from] + text}
	}
	all, err := readItems(s)
	if err != nil {
		return nil, err
	}
	rows, err := all.rows(false)
	if err != nil {
		return nil, err
	}
	boxes := make([][2]float64, len(rows))
	for i, row := range rows {
		at := row[0].at.through(row[len(row)-1].at)
		switch {
		case len(row) != 2:
			return nil, at.errorf("an interval has two ends, but %q has %s; write intervals as in [-2 2], [-1 1]", at, wording.Count(len(row), "number"))
		case row[0].value > row[1].value:
			return nil, at.errorf("the interval %q runs backwards; write the lower end first", at)
		}
		boxes[i] = [2]float64{row[0].value, row[1].value}
	}
	return boxes, nil
}
