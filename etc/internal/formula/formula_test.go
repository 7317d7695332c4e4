package formula

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/proof/expr"
)

var parameters = map[string]*mat.Dense{
	"A": dense.FromRows([][]float64{{0, 1}, {-2, 3}}), "B": dense.FromRows([][]float64{{0}, {1}}), "k": dense.FromRows([][]float64{{2}}),
}

func numbers() *Scope {
	var definitions []Definition
	for name, m := range parameters {
		definitions = append(definitions, Definition{Name: name, Value: m})
	}
	return NewScope(definitions)
}

// signals has a column x of two signals, and a third signal y.
func signals() *Scope {
	g := expr.NewGraph()
	s := NewSignalScope(g, parameters)
	s.DeclareColumn("x", 2, g.Var)
	s.Declare("y", g.Var(2))
	s.Declare("gain", g.Int(3))
	return s
}

func valueAt(e Equation, in ...float64) *mat.Dense {
	machine := expr.Compile(len(in), 0, 0, e.Entries...).Floats()
	copy(machine.In, in)
	machine.Run()
	m := mat.NewDense(e.Rows, e.Cols, nil)
	m.Apply(func(i, j int, _ float64) float64 { return *machine.Out(i*e.Cols + j) }, m)
	return m
}

// Both kinds of scope give each value.
func TestValues(t *testing.T) {
	for text, want := range map[string]string{
		"-k^2 + 2^3^2 + k**-1":                      "508.5",
		"[k -1 k - 1 k-1 (k) -(1)]":                 "[2 -1 1 1 2 -1]",
		"[A B; zeros(1,2) 1]":                       "[0 1 0; -2 3 1; 0 0 1]",
		"[0.95*eye(2) -eye(2)]":                     "[0.95 0 -1 0; 0 0.95 0 -1]",
		"[[1; 2] [3; 4]]":                           "[1 3; 2 4]",
		"[[k, 1], [0, -k]]":                         "[2 1; 0 -2]",
		"np.block([[A, B], [B.T, np.ones((1,1))]])": "[0 1 0; -2 3 1; 0 1 1]",
		"[0 1/k]'":                                  "[0; 0.5]",
		"Bᵀ*A@B + B.'*B":                            "4",
		"A.^2 + A.*A - 2.^A./A(2, 2)*0":             "[0 2; 8 18]",
		"A² + A⁻¹ + A^0":                            "[0.5 2.5; -5 8]",
		"[A\\B, (B'/A)', inv(A)*B]":                 "[-0.5 1 -0.5; 0 0 0]",
		"[A(2, 1) A[1, 1] B(2) B[0] k(1)]":          "[-2 3 1 0 2]",
		"blkdiag(k, B', diag([1 2]))":               "[2 0 0 0 0; 0 0 1 0 0; 0 0 0 1 0; 0 0 0 0 2]",
		"kron([1 2], B) + ones(2)":                  "[1 1; 2 3]",
		"[diag(A)' np.zeros(2) eye(1, 2)]":          "[0 3 0 0 1 0]",
		"expm([0 pi/2; -pi/2 0]) + 1":               "[1 2; 0 1]",
		"[norm([3 -4]) norm([3 -4], 1) norm([3; -4], inf) ‖[3 4]‖ |-k| ||[3 4]||]": "[5 7 4 5 2 5]",
		"[norm(diag([1 -3])) norm(A, 1) np.linalg.norm(ones(2))]":                  "[3 4 2]",
		"[min(1, k) max([1 5 k]) sum(B) dot(B, [7 8]) sign(-k)]":                   "[1 5 1 8 -1]",
		"[sat([-3 0.5 3]) sat(3, k) sat(-3, -0.5, 4)]":                             "[-1 0.5 1 2 -0.5]",
		"[np.sin(np.pi/6) cosh(0) sinh(log(k)) log10(1000) math.sqrt(k)^2]":        "[0.5 1 0.75 3 2]",
		"min(eig([2 1; 1 2]))":                              "1",
		"-lqr([0 1; 0 0], B, eye(2), 1).^2":                 "[-1 -3]",
		"dlqr(k, 1, 0, 1)":                                  "1.5",
		"place(A, B, [-1 -2])":                              "[0 6]",
		"lyap(-k, 1)":                                       "0.25",
		"Matrix([Rational(1, 2), sqrt(4)])":                 "[0.5; 2]",
		"array([[1., 2.]], dtype=float32)":                  "[1 2]",
		"np.array([[1, 2, 3,\n        4]])":                 "[1 2 3 4]",
		"[1.0; 2.0;;]":                                      "[1; 2]",
		"[0    1 ]\n[       ]\n[-2  1/4]":                   "[0 1; -2 0.25]",
		"Diagonal Matrix\n\n  1   0\n  0   1":               "[1 0; 0 1]",
		"2*2 Matrix{Float64}:\n 0.0 1.0\n -2.0 3.0":         "[0 1; -2 3]",
		"2-element Vector{Rational{Int64}}:\n 1//2\n -1//4": "[0.5; -0.25]",
		"2*2 Diagonal{Int64, Vector{Int64}}:\n 1  *\n *  2": "[1 0; 0 2]",
		"1*2\n 3 4":                               "[3 4]",
		"1.0e+03 *\n\n 0.0010 -0.0040":            "[1 -4]",
		"1.0e-03 * 1 -4":                          "[0.001 -0.004]",
		"[1.0e+03 *\n 0.001 0.002\n 0.003 0.004]": "[1 2; 3 4]",
		"[1.0e+03 * 2, 5]":                        "[2000 5]",
		"1.0e+02 *\n Columns 1 and 2:\n 1 2\n 4 5\n Column 3:\n 3\n 6": "[100 200 300; 400 500 600]",
		"1 2\n\n Columns 3 through 4\n\n -3 4":                         "[1 2 -3 4]",
	} {
		expected, _ := NewScope(nil).Matrix(want)
		if got, err := numbers().Matrix(text); err != nil || !mat.EqualApprox(got, expected, 1e-14) {
			t.Errorf("%q gives %v, %v, want %s", text, got, err, want)
		}
		if e, err := signals().Gain(text); err != nil || !mat.EqualApprox(valueAt(e), expected, 1e-14) {
			t.Errorf("%q among signals gives %v, want %s", text, err, want)
		}
	}
}

func TestComplexPoles(t *testing.T) {
	for _, poles := range []string{"[-1+2i -1-2i]", "[-1 +     2j, -1 -     2j]", "-1 + [1im; -1im]*k", "[-1+2*1i, -1-1j*2]", "eig([-1 2; -2 -1])", "-1 + sqrt(-4)*[1 -1]"} {
		if got, err := numbers().Matrix("place([0 1; 0 0], B, " + poles + ")"); err != nil || Write(got, 12) != "[5 2]" {
			t.Errorf("%s gives %v, %v", poles, got, err)
		}
	}
}

func TestMistakesInMatrices(t *testing.T) {
	for text, want := range map[string]string{
		"B*A":                              `column 2 of "B*A": "B" is 2 × 1 and "A" is 2 × 2, but * needs as many columns in the first as rows in the second; transpose the first`,
		"B + B'":                           "needs one size; transpose one",
		"[A 0]":                            `"0" is 1 × 1, and "A" is 2 × 2 beside it`,
		"[A; 0]":                           "row 2 has 1 number, but row 1 has 2",
		"B^2":                              "write .^ for each entry",
		"A^2'":                             "that of the power or of the exponent",
		"-1 + 2*i":                         "write 1i",
		"A^T":                              "write a transpose as A'",
		"[k -1, 3]":                        "may be one entry or two",
		"[1 - 4]":                          `a lone "-"`,
		"[k 1\n - 2 k]":                    `a lone "-"`,
		"[0,5*k 1]":                        "decimal comma",
		"(0,5)*A":                          "decimal comma",
		"sqrt(0,5)":                        "decimal comma",
		"2*(1 -2)":                         "may be a list or one number",
		"2k":                               `an operator is missing before "k"`,
		"k(1 + k)":                         "write a product with *",
		"B(0)":                             "runs from 1 to 2",
		"B[2]":                             "runs from 0 to 1",
		"A(1)":                             "needs a row and a column",
		"A(1, :)":                          "ranges are not read",
		"inv([1 2; 2 4])":                  "singular",
		"inv([0.1 0.2; 0.3 0.6])":          "singular",
		"inv([1 2 3; 4 5 6; 7 8 9]/10)":    "singular",
		"expm(B)":                          "must be square",
		"expm(1000)":                       "overflows",
		"log(0)":                           "has no value",
		"1e308*10":                         "has no value",
		"sqrt(-1)":                         "is not real",
		"zeros(0)":                         "is no size",
		"eye(1e6)":                         "at most 100000 entries",
		"kron(ones(300), ones(300))":       "at most 100000 entries",
		"ones(300)^1024":                   "limit of 2000000 steps",
		"lqr(A, B)":                        "write lqr(A, B, Q, R)",
		"lqr(eye(2), B, eye(2), 1)":        "in lqr, the mode of A at 1 is not stable and cannot be controlled",
		"lqe(A, B)":                        `did you mean "lqr"?`,
		"norm(B, 3)":                       "1, 2 or inf",
		"np.max(B, 0)":                     "takes an axis",
		"max(A)":                           "a row or a column",
		"sat(1, 2, 1)":                     "above the upper",
		"k > 1":                            "only a trigger can compare",
		"x1":                               "a signal of the loop cannot stand",
		"[1 2 ... 8 9]":                    "were not printed",
		"[[[1 2], [3 4]], [[1 2], [3 4]]]": "is not one row",
		"3*2 Matrix{Float64}:\n 1 2\n 3 4": "the heading says 3 × 2",
		"Columns 1 through 2\n 1 2\n Column 4\n 3":   "column 3 should come next",
		"Columns 1 through 3\n 1 2":                  "the rows below it have 2",
		"Columns 1 and 2\n 1 2\n 3 4\n Column 3\n 5": "these columns have 1 row",
		"1.0e+03 *\n 1 2\n k 3":                      "below a scale factor",
		"array([1], dtype=complex)":                  "dtype",
	} {
		if _, err := numbers().Matrix(text); !errors.As(err, new(*Error)) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %s", text, err, want)
		}
	}
}

func TestMistakesInEquations(t *testing.T) {
	for text, want := range map[string]string{
		"":                              "column 1 of \"\": a number, a symbol or a bracket is missing",
		"y +":                           "column 4",
		"2y":                            `an operator is missing before "y"`,
		"y (y)":                         "write a product with *",
		"(y + y":                        "column 1 of \"(y + y\": this bracket is never closed",
		"y + y)":                        `unexpected ")"`,
		"− gian":                        `column 3 of "− gian": unknown symbol "gian"`,
		"gains":                         `did you mean "gain"?`,
		"erf(y)":                        `unknown function "erf"`,
		"sin y":                         "needs its argument in brackets",
		"atan(y, y)":                    "does not take 2 arguments",
		"y / (1 - 1)":                   "division by zero",
		"y == y":                        "only a trigger can compare",
		"0 < y < 1":                     "only a trigger can compare, once",
		"abs(x) > 1":                    "compare a norm",
		"y > 1 or y":                    "needs one on each side",
		"(y > 1) + 1":                   "is an inequality, not a number",
		"|y| > 0.1|y|":                  "a product needs its *",
		"y > 0,5*y":                     "decimal comma",
		"expm(y)":                       "depends on the loop's signals",
		"inv(y*eye(5))":                 "only up to 4 × 4",
		"eye(5)\\ones(5, 1)*y":          "write inv(…)",
		"2i*y":                          "a complex number",
		"1e999999999":                   "too large",
		"1e-999":                        "too small",
		"9^9^9^9":                       "an exponent can be at most",
		"y*ones(300)*ones(300)":         "limit of 2000000 steps",
		"__import__('os')":              "unknown function",
		strings.Repeat("(", 999) + "y":  "nested more than",
		strings.Repeat("y+", MaxLength): "at most 20000 bytes",
	} {
		if _, err := signals().Condition(text); !errors.As(err, new(*Error)) || !strings.Contains(err.Error(), want) || len(err.Error()) > 350 {
			t.Errorf("%.20q gives %v, want %s", text, err, want)
		}
	}
}

// However a condition is rewritten, it keeps its sign.
func TestConditionsKeepTheirSign(t *testing.T) {
	for text, holds := range map[string]func(a, b, y float64) bool{
		"norm(x) > 0.5*norm(y)":           func(a, b, y float64) bool { return math.Hypot(a, b) > 0.5*math.Abs(y) },
		"norm(x) > -0.5*norm(y)":          func(a, b, y float64) bool { return true },
		"norm(x) - 1 <= 0":                func(a, b, y float64) bool { return math.Hypot(a, b) <= 1 },
		"norm(x) + 1 <= 0":                func(a, b, y float64) bool { return false },
		"norm(x) > y":                     func(a, b, y float64) bool { return math.Hypot(a, b) > y },
		"norm(x)/y > 1":                   func(a, b, y float64) bool { return math.Hypot(a, b)/y > 1 },
		"‖x‖/(1 + ‖y‖) > 0.5":             func(a, b, y float64) bool { return math.Hypot(a, b)/(1+math.Abs(y)) > 0.5 },
		"norm(x) > 0.2*norm(y) + 0.5":     func(a, b, y float64) bool { return math.Hypot(a, b) > 0.2*math.Abs(y)+0.5 },
		"2*norm(x) > norm(x) + norm(y)":   func(a, b, y float64) bool { return math.Hypot(a, b) > math.Abs(y) },
		"(1 - k)*norm(x) < (1 - pi)*|y|":  func(a, b, y float64) bool { return -math.Hypot(a, b) < (1-math.Pi)*math.Abs(y) },
		"y*norm(x)*norm(x) > norm(x)^3/2": func(a, b, y float64) bool { return y > math.Hypot(a, b)/2 },
		"norm(x, inf) > 1 and y > 0":      func(a, b, y float64) bool { return max(math.Abs(a), math.Abs(b)) > 1 && y > 0 },
		"x1 > 0 or x[1] > 0 && norm(y)<1": func(a, b, y float64) bool { return a > 0 || b > 0 && math.Abs(y) < 1 },
		"(x1 > 0 | x(2) > 0) & (y < 1)":   func(a, b, y float64) bool { return (a > 0 || b > 0) && y < 1 },
		"[1 0]*inv([3 y; 0 k])*x > 0":     func(a, b, y float64) bool { return a/3-y*b/6 > 0 },
		"-norm(A*x, 1) + 3*sat(y, 0.5)":   func(a, b, y float64) bool { return 3*max(-0.5, min(0.5, y)) > math.Abs(b)+math.Abs(3*b-2*a) },
	} {
		e, err := signals().Condition(text)
		if err != nil {
			t.Fatal(err)
		}
		for i := range 500 {
			s := float64(i)
			a, b, y := 1.5*math.Sin(s+1), 1.5*math.Sin(7*s+2), 2*math.Sin(31*s+3)
			if got := valueAt(e, a, b, y).At(0, 0); got > 0 != holds(a, b, y) {
				t.Fatalf("%s is %v at %v, %v, %v", text, got, a, b, y)
			}
		}
	}
}

func TestFixedTextNeedsNoDesign(t *testing.T) {
	e, err := signals().Equation("-[lqr(A, B, lyap(-eye(2), eye(2)), 1) norm(A)]*[x; y]")
	if err != nil || !e.Rounded || strings.ContainsAny(e.Fixed, "lqAB") {
		t.Fatalf("%+v, %v", e, err)
	}
	if again, err := signals().Equation(e.Fixed); err != nil || again.Rounded || !mat.Equal(valueAt(again, 1, 2, 3), valueAt(e, 1, 2, 3)) {
		t.Errorf("%s: %+v, %v", e.Fixed, again, err)
	}
}

// draw writes a random formula of the given size, and works it out with gonum.
func draw(t *rapid.T, rows, cols, depth int) (string, *mat.Dense) {
	m, size := new(mat.Dense), rapid.IntRange(1, 3)
	switch choice := rapid.IntRange(0, 7).Draw(t, "choice"); {
	case depth == 0 || choice == 0:
		m.ReuseAs(rows, cols)
		m.Apply(func(int, int, float64) float64 { return float64(rapid.IntRange(-8, 8).Draw(t, "entry")) / 4 }, m)
		return "(+" + Write(m, -1) + ")", m
	case choice == 1:
		text, a := draw(t, cols, rows, depth-1)
		return "(" + text + ")'", mat.DenseCopyOf(a.T())
	case choice == 2:
		inner := size.Draw(t, "inner")
		left, a := draw(t, rows, inner, depth-1)
		right, b := draw(t, inner, cols, depth-1)
		m.Mul(a, b)
		return "(" + left + ")" + rapid.SampledFrom([]string{"*", " * ", " @ "}).Draw(t, "times") + "(" + right + ")", m
	case choice == 3 && rows > 1:
		top, a := draw(t, 1, cols, depth-1)
		bottom, b := draw(t, rows-1, cols, depth-1)
		m.Stack(a, b)
		return "[" + top + rapid.SampledFrom([]string{";", "\n", ";\n "}).Draw(t, "break") + bottom + "]*1", m
	case choice == 4 && cols > 1:
		left, a := draw(t, rows, 1, depth-1)
		right, b := draw(t, rows, cols-1, depth-1)
		m.Augment(a, scaled(-1, b))
		return "[" + left + rapid.SampledFrom([]string{", -", " -", " ...\n -"}).Draw(t, "gap") + "(" + right + ")]*1", m
	}
	left, a := draw(t, rows, cols, depth-1)
	right, b := draw(t, rows, cols, depth-1)
	if rapid.Bool().Draw(t, "entrywise") {
		m.MulElem(a, b)
		return "(" + left + ").*(" + right + ")", m
	}
	m.Sub(a, b)
	return left + rapid.SampledFrom([]string{"-", " - "}).Draw(t, "minus") + "(" + right + ")", m
}

func scaled(factor float64, m *mat.Dense) *mat.Dense {
	m.Scale(factor, m)
	return m
}

func TestRandomFormulasAgreeWithGonum(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text, want := draw(t, rapid.IntRange(1, 3).Draw(t, "rows"), rapid.IntRange(1, 3).Draw(t, "columns"), 3)
		if got, err := numbers().Matrix(text); err != nil || !mat.Equal(got, want) {
			t.Fatalf("%s gives %v, %v, want %v", text, got, err, want)
		}
		if e, err := signals().Equation(text); err != nil || !mat.Equal(valueAt(e), want) {
			t.Fatalf("%s among signals: %v", text, err)
		}
	})
}

// A console's output reads back for any size, width of the window and scale.
func TestConsoleRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rows, cols, window := rapid.IntRange(1, 4).Draw(t, "rows"), rapid.IntRange(1, 9).Draw(t, "columns"), rapid.IntRange(1, 9).Draw(t, "window")
		power, colon := rapid.IntRange(-5, 5).Draw(t, "power"), rapid.SampledFrom([]string{"", ":"}).Draw(t, "colon")
		want, text := mat.NewDense(rows, cols, nil), fmt.Sprintf("1.0e%+03d *\n\n", power)
		for first := 0; first < cols; first += window {
			last := min(first+window, cols)
			if last == first+1 && cols > window {
				text += fmt.Sprintf("  Column %d%s\n\n", last, colon)
			} else if cols > window {
				text += fmt.Sprintf("  Columns %d through %d%s\n\n", first+1, last, colon)
			}
			for i := range rows {
				for j := first; j < last; j++ {
					x := float64(rapid.IntRange(-99999, 99999).Draw(t, "entry")) / 1e4
					want.Set(i, j, x*math.Pow10(power))
					text += fmt.Sprintf("%10.4f", x)
				}
				text += "\n"
			}
		}
		if got, err := numbers().Matrix(text); err != nil || !mat.EqualApprox(got, want, 1e-15) {
			t.Fatalf("%s gives %v, %v", text, got, err)
		}
	})
}

func FuzzFormulas(f *testing.F) {
	for _, seed := range []string{
		"[A B; zeros(1,2) -k]'*inv(eye(3))", "-lqr(A, B, diag([1 2]), 1e-3)", "place(A, B, [-1+2i -1-2i]) + norm(expm(A), inf)", "kron(A, B)^2 ./ lyap(A, A)",
		"‖x‖² > 0.1*x'*A*x or sat(y, -1, k) < min(eig(A))", "np.array([[1., 2],\n [x[0], -x(2)]], dtype=float)", "norm(x)/sqrt(x'*x) >= |y|",
		"1.0e+03 *\n Columns 1 and 2:\n 1 2\n Column 3\n 3", "2*2 Matrix{Int64}:\n 1 *\n 1//2 3", "(1 -2), (3,4); [] ...\n A\\B", "Matrix([Rational(1,2)]).T, blkdiag(A, max(B))",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		m, matrixErr := numbers().Matrix(text)
		_, rowsErr := numbers().Rows(text, len(text)%2 == 0)
		_, gainErr := signals().Gain(text)
		scope := signals()
		scope.NeverNegative = func(*expr.Node) bool { return len(text)%2 == 0 }
		e, conditionErr := scope.Condition(text)
		for _, err := range []error{matrixErr, rowsErr, gainErr, conditionErr} {
			if err != nil && (!errors.As(err, new(*Error)) || len(err.Error()) > 1500) {
				t.Fatalf("not a short mistake: %v", err)
			}
		}
		if matrixErr == nil && !dense.Finite(m.RawMatrix().Data...) {
			t.Fatalf("read %v", m)
		}
		if conditionErr == nil {
			_, _ = scope.graph.Quadratic(e.Entries[0], maxWork)
			if again, err := signals().Condition(e.Fixed); len(e.Fixed) < MaxLength && (err != nil || again.Rounded) && !strings.Contains(fmt.Sprint(err), "at most") {
				t.Fatalf("fixed as %q: %v", e.Fixed, err)
			}
		}
	})
}
