package inputfile

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
)

func dump[T any](value T, err error) string {
	if err != nil {
		return err.Error()
	}
	return fmt.Sprint(value)
}

// listIn returns the state on the only line of a table.
func listIn(line string) ([]float64, error) {
	for state, err := range States(strings.NewReader(line), 2, nil) {
		return state.Numbers, err
	}
	return nil, nil
}

func TestLists(t *testing.T) {
	for _, c := range [][2]string{
		{dump(Rows("1 1; 1 -1 0")), "[[1 1] [1 -1 0]]"},
		{dump(Rows("[1, 1], [2]")), "[[1 1] [2]]"},
		{dump(Rows("1 a")), `column 3: unknown symbol "a"`},
		{dump(Rows("1\n2;;3")), `line 2, column 3: a number is missing before this ";"; write 0 for a zero`},
		{dump(listIn("\ufeff1\t−2.5 # state\r\n")), "[1 -2.5]"},
		{dump(listIn("1,2,3")), "[1 2 3]"},
		{dump(listIn("[1; 2]")), "[1 2]"},
		{dump(listIn("[np.float64(0.5), np.float64(2.0)]")), "[0.5 2]"},
		{dump(listIn("  % nothing")), "[]"},
		{dump(listIn("1,5;2,5")), `column 1: "1,5;2,5" is a matrix; write one list of numbers, and write a point for any decimal comma`},
		{dump(Boxes("[-2 2], [0 0]", nil)), "[[-2 2] [0 0]]"},
		{dump(Boxes("[-2, 2] × [0, 1]", nil)), "[[-2 2] [0 1]]"},
		{dump(Boxes("", nil)), "column 1: there are no numbers here; write some, as in [0 1; -2 3]"},
		{dump(Expressions("x1,2*f(x1, x2), −x2⁻²")), "[x1 2*f(x1, x2) -x2^(-2)]"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}

// Any matrix, written in any common style, reads back bit for bit.
func TestMatrixRoundTrip(t *testing.T) {
	styles := [][4]string{ // opening, between entries, between rows, closing
		{"", " ", "; ", ""}, {"[", ",", ";", "]"}, {"[", ", ", ";\n", ";]"}, {"[\n", "\t", "\r\n", "\n]"},
		{"[[", " ", "]\n [", "]]"}, {"np.array([[", ", ", "],\n [", "]])"}, {"((", ",", "),(", "))"},
	}
	rapid.Check(t, func(t *rapid.T) {
		want := mat.NewDense(rapid.IntRange(1, 4).Draw(t, "rows"), rapid.IntRange(1, 4).Draw(t, "columns"), nil)
		style := rapid.SampledFrom(styles).Draw(t, "style")
		format := rapid.SampledFrom([]byte("eEfg")).Draw(t, "format")
		var rows []string
		for i := range want.RawMatrix().Rows {
			var entries []string
			for j := range want.RawMatrix().Cols {
				want.Set(i, j, rapid.Float64().Draw(t, "entry"))
				entries = append(entries, strconv.FormatFloat(want.At(i, j), format, -1, 64))
			}
			rows = append(rows, strings.Join(entries, style[1]))
		}
		text := style[0] + strings.Join(rows, style[2]) + style[3]
		if got, err := Matrix(text, nil); err != nil || !mat.Equal(got, want) {
			t.Fatalf("%q: %v, %v", text, got, err)
		}
	})
}

func FuzzLists(f *testing.F) {
	for _, seed := range []string{"0 1; -2 3", "array([[1,2],\n[- 3,4e1]])", "[-2 2] x [1/3 ...\n1]", "[x1², 'sin(x2)']"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		_, matrixErr := Matrix(text, nil)
		rows, rowsErr := Rows(text)
		list, listErr := listIn(text)
		_, boxErr := Boxes(text, nil)
		_, expressionErr := Expressions(text)
		for _, err := range []error{matrixErr, rowsErr, listErr, boxErr, expressionErr} {
			if err != nil && !errors.Is(err, badinput.Err) {
				t.Fatalf("not marked as bad input: %v", err)
			}
		}
		for _, row := range append(rows, list) {
			for _, x := range row {
				if math.IsNaN(x) || math.IsInf(x, 0) {
					t.Fatalf("read %v", x)
				}
			}
		}
	})
}

func BenchmarkParse(b *testing.B) {
	for _, n := range []int{4, 64, 300} { // the last is near the limit on numbers
		q := strings.Repeat(strings.Repeat("-0.123456 ", n)+";\n", n)
		data := []byte(strings.Replace(linearText, "0.9 -1; -1 1", q, 1))
		b.Run(fmt.Sprint(n, "x", n), func(b *testing.B) {
			b.ReportAllocs()
			reference.ReportCPU(b)
			for b.Loop() {
				if _, err := parse("f", data); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
