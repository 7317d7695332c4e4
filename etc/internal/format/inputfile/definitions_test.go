package inputfile

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/formula"
)

// beside names a file in the folder of the data files.
const beside = "../arrays/testdata/f"

func TestWaysToWriteThePlant(t *testing.T) {
	const gain, plant = "\nController: [1 -4]", "Dynamics: [0 1; -2 3], [0; 1]\n"
	for _, text := range []string{
		"A title\nk = 2; c = 3, m = 1\nAp = [0 1\n  -k/m c/m];\nBp = [0 1/m]';\nDynamics: Ap, Bp" + gain,
		"σ = 2\nDynamics: [0 1; -σ σ + 1], [0; 1]" + gain,
		"Dynamics: F, G\nParameters: w = sqrt(2)\n F = [0 1; -2 w + 3 - w], G = eye(2)*[0; 1]" + gain,
		">> A\n\nA =\n\n     0     1\n    -2     3\n\n>> B\nB =\n\n     0\n     1\n\n>>\nDynamics: A, B" + gain,
		"A = 2×2 Matrix{Int64}:\n  0  1\n -2  3\nB = 2-element Vector{Int64}:\n 0\n 1\nDynamics: A, B" + gain,
		"Dynamics: 2×2 Matrix{Int64}:\n  0  1\n -2  3\n2-element Vector{Int64}:\n 0\n 1\nController: 1×2 adjoint(::Vector{Int64}) with eltype Int64:\n 1  -4",
		"Dynamics:\nA =\n Columns 1 and 2:\n 0 1\n -2 3\nB =\n 0\n 1\nController: F = [1 -4]",
		"Dynamics: ⎡0   1⎤\n⎢     ⎥\n⎣-2  3⎦, Matrix([0, 1])" + gain,
		"A = ⎡0   1⎤\n    ⎢     ⎥\n    ⎣-2  3⎦\nDynamics: A, [0; 1]" + gain,
		"A = np.array([[0, 1],\n    [-2, 3]], dtype=float)\nDynamics: A, np.array([[0, 1]]).T" + gain,
		"Dynamics: [0 -2; 1 3]' [0; 1]" + gain,
		"cost = 2; data = 3\nstates = 1\nDynamics: [0 states; -cost data], [0; 1]" + gain,
		"w0 = 2; d1 = 3\nDynamics: [0 1; -w0 d1], [0; 1]" + gain,
		"Data: from the bench\n" + plant + "Controller: [1 -4]",
		"Date: 3 May\n" + plant + "Controller: [1 -4]",
		plant + "Controller: [1 -1] - [0 1]*B*A(2, 2)*[0 1]",
		"Dynamics: Ap = [0 1; -2 3], B = [0; 1]\nController: [1, -Ap(2, 2) - 1]",
		"Data: octave6.mat\nk = 2\nStates: a, b\nF = k*K/2\nDynamics: dx = A*x + B*u\nController: u = F * xh",
		"Dynamics: -[0 -1; 2 -3] @ x + 2*[0; 1]/2 @ u\nController: -[-1 4]*x",
		"Data: octave7.mat\nDynamics: A, B\nController: K",
		"K = K/2\nF = 2*K\nData: 'numpy.npz'\nDynamics: A, B\nController: F",
	} {
		f, err := parse(beside, []byte(text))
		if err != nil {
			t.Errorf("%q: %v", text, err)
		} else if got := formula.Write(f.Linear.A, 9) + formula.Write(f.Linear.B, 9) + formula.Write(f.Linear.K, 9); got != "[0 1; -2 3][0; 1][1 -4]" {
			t.Errorf("%q gives %s", text, got)
		}
	}
}

func TestFormulasWhereverANumberStands(t *testing.T) {
	f, err := parse("f", []byte("r = 2; h = 0.25\nDynamics: x2, u\nController: [-1, -r]\nHyperbox States: ones(2, 1)*[-r r]\n"+
		"Hyperbox Disturbances: [-h, h] × (-pi/pi, 1)\nGrid Points Per Dimension: r*[1 2]\nTriggering Heartbeat: 2*h\nSolver Options: manifolds_times=h*[1 2], order_approx=r + 1"))
	if err != nil {
		t.Fatal(err)
	}
	n := f.Nonlinear
	got := fmt.Sprint(n.Controller, f.Parts.States, f.Parts.Disturbances, f.Parts.Grid, n.Options.Heartbeat, n.Options.ManifoldsTimes, n.Options.OrderApprox)
	if want := "[[-1, -r]] [[-2 2] [-2 2]] [[-0.25 0.25] [-1 1]] [2 4] 0.5 [0.25 0.5] 3"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestMistakesInDefinitions(t *testing.T) {
	const loop = "Dynamics: [0 1; -k 3], [0; 1]\nController: [1 -4]\n"
	for text, want := range map[string]string{
		loop:                                                 `f:1:18: unknown symbol "k"`,
		"a = 1\nk = 2*a + b\n" + loop:                        `f:2:11: unknown symbol "b"`,
		"k = 2*a\na = 1\n" + loop:                            "f:1:7: a is defined only further down",
		"k = k + 1\n" + loop:                                 "f:1:5: k is defined by itself",
		"k = 1\nk = -k\n" + loop:                             "f:2:1: the parameter k is repeated from line 1",
		"k = 1\nunused = 1/0\n" + loop:                       "f:2:11: division by zero",
		"k =\n" + loop:                                       "f:1:1: the value of k is missing",
		"k = 0,5\n" + loop:                                   `f:1:5: "0,5" has a decimal comma`,
		"k = 3 -1\n" + loop:                                  `f:1:7: "3 -1" is more than one value`,
		"k = 3\n-1\n" + loop:                                 "f:2:1:",
		"a =\n 1.0e+03 *\n 2\nk = a -1\n" + loop:             `"a -1" is more than one value`,
		"k = 3 m = 1\n" + loop:                               `f:1:9: this "=" follows no name`,
		"k = m = 1\n" + loop:                                 `f:1:7: a definition has one "="`,
		"k = 2\nA(1,2) = 1\n" + loop:                         "f:2:1: \"A(1,2)\" cannot name a parameter",
		"k = 2\nclear all\n" + loop:                          `f:2:1: unknown symbol "clear"`,
		"k = 2\nt = 0:0.1:1\n" + loop:                        "f:2:6: ranges are not read",
		"k = x1\n" + loop:                                    "a signal of the loop cannot stand in a number",
		"k = 2; pi = 3\n" + loop:                             `f:1:8: "pi" cannot name a parameter`,
		"k = 2\n>> k = -k;\n" + loop:                         "f:2:",
		loop + "k = 2":                                       `f:1:18: unknown symbol "k"`,
		"k = 2\n" + loop + "m = 2":                           "f:4:1: the definition of m stands among the keys",
		"Dynamics: [1], [1]\nk = 2\nController: 1":           "f:2:1: the definition of k stands among the keys",
		"k = 2\n" + loop + "Triggering Heartbeat: 1\nm = 2":  "f:5:1: the definition of m stands among the keys",
		"k = 2\nheartbeat = 1\n" + loop:                      `f:2:1: heartbeat is never used; write "Triggering Heartbeat: heartbeat"`,
		"k = 2\nControler = [1 2]\n" + loop:                  `did you mean "Controller"?`,
		"K = [1 -4]\nDynamics: [1], [1]\nController: K = -K": "f:3:13: K is defined already",
		"k = 2\n" + loop + "Triggering Heartbeat: k -1":      "one number is needed here",
		"k = 2\n" + loop + "Triggering Heartbeat: 1 - k":     "1 - k = -1 is not positive",
		"Diffusion: G\nk = 2\n" + loop:                       "f:1:1: unknown key \"Diffusion\": a loop cannot have diffusion",
		"Dynamics: [1], [1]\nController: 1 - 2*x":            "is an expression in the loop's signals",
		"Dynamics: 2*x + 1 + 2*u\nController: 1":             `needs the key "Hyperbox States"`,
		"k = I\n" + loop:                                     "write eye(n)",
		"Data: gone.mat\n" + loop:                            "f:1:7: cannot read ../arrays/testdata/gone.mat",
		"Data: version73.mat\n" + loop:                       "version 7.3",
		"k = sys\nData: scipy5.mat\n" + loop:                 "the variable sys of ../arrays/testdata/scipy5.mat is text, a cell, a struct",
		"k = x(1)\nData: scipy5.mat\n" + loop:                `unknown symbol "x"`,
		nonlinearText + "Triggering Heartbeat: 1\nAbstraction Options: heartbeat=1": "sets the heartbeat too",
	} {
		if _, err := parse(beside, []byte(text)); !errors.Is(err, badinput.Err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q:\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestStarts(t *testing.T) {
	for _, text := range []string{"1 2; 3 4", "[1; 2], [3; 4]", "[1; 2]; [3; 4]", "[1 2]' [3 4]'", "[1 2], [3; 4]", "x0 = [1 2; 3 4]", "2*[0.5 1]; 3 sqrt(16)"} {
		if got := dump(Rows(text)); got != "[[1 2] [3 4]]" {
			t.Errorf("%q gives %s", text, got)
		}
	}
}
