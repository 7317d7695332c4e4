package omnet

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
)

const (
	// maxValues bounds what is kept of a file, to some 800 MB.
	maxValues = 50_000_000
	// maxLineBytes is far more than a line of OMNeT++ has.
	maxLineBytes = 1 << 20
)

// A vector is what a module recorded under one name.
type vector struct {
	times, values []float64
	// columns says which numbers a line has after the vector's own: events, times and values.
	columns string
}

// A module has its vectors by name.
type module map[string]*vector

// readVectors reads a file in the text format of OMNeT++ 6. It returns the modules by their paths.
func readVectors(r io.Reader) (map[string]module, error) {
	f := vectorFile{modules: map[string]module{}, byNumber: map[string]*vector{}}
	lines := bufio.NewScanner(r)
	lines.Buffer(nil, maxLineBytes)
	number := 1
	for ; lines.Scan(); number++ {
		if err := f.read(strings.Fields(strings.TrimPrefix(lines.Text(), "\uFEFF"))); err != nil {
			return nil, badinput.Errorf("line %d: %w", number, err)
		}
	}
	switch err := lines.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return nil, badinput.Errorf("line %d: %w", number, errNoVectors)
	case err != nil:
		return nil, badinput.Errorf("it cannot be read: %w", err)
	case !f.opened:
		return nil, badinput.Errorf("%w", errNoVectors)
	}
	return f.modules, nil
}

var errNoVectors = errors.New(`this is not a vector file of OMNeT++ 6, which is text that starts with "version 3"`)

type vectorFile struct {
	modules      map[string]module
	byNumber     map[string]*vector
	opened       bool
	runs, values int
}

func (f *vectorFile) read(fields []string) error {
	switch {
	case len(fields) == 0 || strings.HasPrefix(fields[0], "#"):
	case !f.opened:
		if f.opened = strings.Join(fields, " ") == "version 3"; !f.opened {
			return errNoVectors
		}
	case fields[0] == "run":
		if f.runs++; f.runs > 1 {
			return errors.New("a second run starts here, but a file must have one")
		}
	case fields[0] == "vector":
		return f.declare(fields)
	case fields[0][0] >= '0' && fields[0][0] <= '9':
		return f.add(fields)
	}
	return nil
}

// declare reads "vector 3 Network.planar.plant x1 ETV". A name with spaces is none of the project's.
func (f *vectorFile) declare(fields []string) error {
	if len(fields) < 5 {
		return errors.New("a vector needs a number, a module, a name and its columns")
	}
	number, path, name, v := fields[1], fields[2], fields[3], &vector{columns: fields[len(fields)-1]}
	if v.columns != "ETV" && v.columns != "TV" {
		return errors.New("a vector's columns must be ETV or TV")
	} else if f.byNumber[number] != nil {
		return errors.New("the number of this vector is taken")
	}
	if f.byNumber[number] = v; f.modules[path] == nil {
		f.modules[path] = module{}
	}
	f.modules[path][name] = v
	return nil
}

func (f *vectorFile) add(fields []string) error {
	v := f.byNumber[fields[0]]
	if v == nil {
		return errors.New("this vector was not declared")
	} else if len(fields) != 1+len(v.columns) {
		return errors.New("the line lacks some of its vector's columns, or has too many")
	} else if f.values++; f.values > maxValues {
		return errors.New("the file has over 50 million values")
	}
	time, errTime := strconv.ParseFloat(fields[len(fields)-2], 64)
	value, errValue := strconv.ParseFloat(fields[len(fields)-1], 64)
	if errTime != nil || errValue != nil {
		return errors.New("the time or the value is not a number")
	} else if !(time >= 0 && time < math.Inf(1)) || len(v.times) > 0 && time < v.times[len(v.times)-1] {
		return errors.New("the times of a vector must be finite, and must not fall")
	}
	v.times, v.values = append(v.times, time), append(v.values, value)
	return nil
}

// of returns a vector, which is empty if it was not recorded.
func (m module) of(name string) vector {
	if v := m[name]; v != nil {
		return *v
	}
	return vector{}
}

// last returns the value that a module recorded when the run finished, or NaN.
func (m module) last(name string) float64 {
	if values := m.of(name).values; len(values) > 0 {
		return values[len(values)-1]
	}
	return math.NaN()
}

// whole returns that value if it is a whole number from 0 to some limit, and otherwise −1.
func (m module) whole(name string, limit int) int { return wholeUpTo(m.last(name), limit) }

func wholeUpTo(v float64, limit int) int {
	if !(v >= 0 && v <= float64(limit)) || v != math.Floor(v) {
		return -1
	}
	return int(v)
}

// rows puts together the vectors x1, x2, …, which were recorded at the same times. Of the rows at
// one time it keeps the last. A vector may have a name after a colon.
func (m module) rows(prefix string) (times []float64, rows [][]float64, names []string, _ error) {
	bare, titles := module{}, map[string]string{}
	for name, v := range m {
		name, title, _ := strings.Cut(name, ":")
		bare[name], titles[name] = v, title
	}
	var columns []*vector
	for name := prefix + "1"; bare[name] != nil; name = prefix + strconv.Itoa(len(columns)+1) {
		if columns = append(columns, bare[name]); titles[name] != "" {
			names = append(names, titles[name])
		}
		if !slices.Equal(bare[name].times, columns[0].times) || !dense.Finite(bare[name].values...) {
			return nil, nil, nil, fmt.Errorf("%s is not finite, or has other times than %s1", name, prefix)
		}
	}
	if len(names) != len(columns) {
		names = nil
	}
	for i := 0; len(columns) > 0 && i < len(columns[0].times); i++ {
		if all := columns[0].times; i+1 == len(all) || all[i+1] > all[i] {
			row := make([]float64, len(columns))
			for j, column := range columns {
				row[j] = column.values[i]
			}
			times, rows = append(times, all[i]), append(rows, row)
		}
	}
	return times, rows, names, nil
}
