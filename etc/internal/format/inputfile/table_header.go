package inputfile

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/formula"
	"github.com/etcetera-go/etcetera/etc/internal/lazy"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// noValue matches the words that programs write in place of a number.
var noValue = lazy.Regexp(`^(?i)(nan|na|n/a|inf|infinity|null|none|nil|missing|true|false|error|err:\d+)$`)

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
