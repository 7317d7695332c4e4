package inputfile

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
)

const linearText = `Dynamics: [0 1; -2 3], [0; 1]
Controller: [1.5 -4]
Triggering Sampling Time: 0.0021
Triggering Heartbeat: 0.21
Triggering Condition: [0.9 -1; -1 1]
Solver Options: depth=2, solver=z3, etc_only=True
`

var linearLoop = &Linear{
	A: mat.NewDense(2, 2, []float64{0, 1, -2, 3}), B: mat.NewDense(2, 1, []float64{0, 1}),
	K: mat.NewDense(1, 2, []float64{1.5, -4}), Heartbeat: 0.21,
	Trigger: mat.NewDense(2, 2, []float64{0.9, -1, -1, 1}),
	Options: LinearOptions{Depth: 2, Solver: "z3", ETCOnly: true},
}

const nonlinearText = `Hyperbox States: [-2 2], [-1 1.5]
Dynamics: x2, -a*sin(x1) + u1 + d1
Controller: -x1 - x2
Triggering Condition: e1^(2) + e2**2 >= 0.01
Hyperbox Disturbances: [-0.1 0.1]
Grid Points Per Dimension: [7 8]
Deg. of Homogeneity: 0
Parameters: a=9.81, b=1/4
Solver Options: partition_method=manifold, manifolds_times=[0.002 0.004], nr_cones_big_angle=6, timeout_deltas=1.5
`

var nonlinearLoop = &Nonlinear{
	Dynamics: []string{"x2", "-a*sin(x1) + u1 + d1"}, Controller: []string{"-x1 - x2"},
	Trigger: "e1^(2) + e2**2 >= 0.01", Degree: new(0.0),
	Options: NonlinearOptions{
		PartitionMethod: "manifold", ManifoldsTimes: []float64{0.002, 0.004},
		AnglesDiscretization: []int{6}, TimeoutDeltas: 1500 * time.Millisecond,
	},
}

var (
	linearParts    = Parts{Period: 0.0021}
	nonlinearParts = Parts{States: [][2]float64{{-2, 2}, {-1, 1.5}}, Disturbances: [][2]float64{{-0.1, 0.1}}, Grid: []int{7, 8}}
)

// parse reads a file under its own definitions.
func parse(name string, data []byte) (*Reading, error) {
	f, err := Parse(name, data)
	if err != nil {
		return nil, err
	}
	scope := f.Definitions.Scope()
	r, err := f.Read(scope)
	if err == nil {
		_, err = f.Definitions.Check(scope)
	}
	return r, err
}

// numbers returns the parameters that are numbers.
func (r *Reading) numbers() map[string]float64 { return r.file.Definitions.Numbers(r.scope) }

var sameMatrix = cmp.Comparer(func(a, b *mat.Dense) bool {
	return a == nil && b == nil || a != nil && b != nil && mat.Equal(a, b)
})

// readsAsUsual checks that data gives the sample loop of its kind.
func readsAsUsual(t *testing.T, data string) {
	t.Helper()
	f, err := parse("f", []byte(data))
	if err != nil {
		t.Errorf("%q:\n%v", data, err)
		return
	}
	diff := cmp.Diff(nonlinearLoop, f.Nonlinear) + cmp.Diff(nonlinearParts, f.Parts) + cmp.Diff(map[string]float64{"a": 9.81, "b": 0.25}, f.numbers())
	if f.Linear != nil {
		diff = cmp.Diff(linearLoop, f.Linear, sameMatrix) + cmp.Diff(linearParts, f.Parts)
	}
	if diff != "" {
		t.Errorf("%q:\n%s", data, diff)
	}
}

// edit replaces old in the first sample that has it. An empty old is the start.
func edit(t *testing.T, old, replacement string) string {
	t.Helper()
	for _, text := range []string{linearText, nonlinearText} {
		if strings.Contains(text, old) {
			return strings.Replace(text, old, replacement, 1)
		}
	}
	t.Fatalf("no sample has %q", old)
	return ""
}

func TestEncodings(t *testing.T) {
	for _, text := range []string{linearText, nonlinearText} {
		pasted := "Régulateur\n" + strings.NewReplacer(" ", "\u00a0", "-", "–").Replace(text)
		for _, c := range []struct {
			encoding encoding.Encoding
			text     string
		}{
			{unicode.UTF8, pasted},
			{unicode.UTF8BOM, text},
			{unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), pasted},
			{unicode.UTF16(unicode.BigEndian, unicode.UseBOM), pasted},
			{unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), pasted},
			{unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), pasted},
			{utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), pasted},
			{utf32.UTF32(utf32.BigEndian, utf32.UseBOM), pasted},
			{charmap.Windows1252, pasted},
			{charmap.Windows1251, strings.Replace(pasted, "Régulateur", "Маятник", 1)},
			{japanese.ShiftJIS, "# 制御ソフト\n" + text},
		} {
			for _, end := range []string{"\n", "\r\n", "\r", "\r\r\n", " \t\n\n", " # a: [1\n", " % 2 of: them\n"} {
				data, err := c.encoding.NewEncoder().String(strings.ReplaceAll(c.text, "\n", end))
				if err != nil {
					t.Fatal(err)
				}
				readsAsUsual(t, data)
			}
		}
	}
}

func TestAsPeopleTypeThem(t *testing.T) {
	for _, c := range [][2]string{
		{"", "Batch reactor\n=====\n"},
		{"", "Example 2: a pendulum, sigma=0.1 (see [3])\n"},
		{"", "Controller design for a cart\n"},
		{"", "Title: Dynamics\n"},
		{"", "Title: " + strings.Repeat("t", 1000) + "\n"},
		{"", strings.Repeat("t", 1000) + "\n"},
		{linearText, "```text\nA title\n" + linearText + "```\n"},
		{"Controller:", "\x1b[1;32mController\x1b[0m:"},
		{"", "Lyapunov Function: None\nAbstraction Options:\n"},
		{"Triggering Sampling Time:", "  triggering_SAMPLING\ttime  :"},
		{"Controller:", "controller ="},
		{"Deg. of", "degree of"},
		{"[0 1; -2 3], [0; 1]", "[0,1;-2,3],[0;1];"},
		{"[0 1; -2 3], [0; 1]", "[[0, 1], [−2, 3]] [[0], [1]]"},
		{"[0 1; -2 3], [0; 1]", "\n np.array([[ 0.  1.]\n [-2.  3.]]),\n array([[0.],\n [1.]])"},
		{"[0 1; -2 3], [0; 1]", "A = [0 1 % row 1\n -2 3\n]\nB = [0\n1]"},
		{"[0 1; -2 3]", "[0\n1; -2 ...\n 3;]"},
		{"[1.5 -4]", "K = 15E-1, - 4e+00"},
		{"[1.5 -4]", "[+3/2 \u200b−4]"},
		{"0.0021", "2.1 ms"},
		{"0.21", "[.21] "},
		{"0.21", "0.21s"},
		{"depth=2, solver=z3, etc_only=True", "Depth = 2.0,\n solver='Z3'\nAbstraction Options: ETC only=true, kmaxextra=None,"},
		{"depth=2", "depth=2, symbolic=True, mu_threshold=0.0, consider_noise=False, end_level=None"},
		{"x2, -a*sin(x1) + u1 + d1", "[x₂,\n −a·sin(x1)\n + u1 + ...\n d1]"},
		{"e1^(2) + e2**2 >=", "e1² + e2∗∗2 ≥"},
		{"[-2 2], [-1 1.5]", "[[-2, 2], [-1, 1.5]]"},
		{"[-2 2], [-1 1.5]", "(-2,2) (-1,1.5)"},
		{"[-2 2], [-1 1.5]", "[-2 2; -1 1.5]"},
		{"[7 8]", "7, 8"},
		{"[0.002 0.004]", "[2e-3,\n 4e-3]"},
		{"nr_cones_big_angle=6", "angles_discretization=[6]"},
	} {
		readsAsUsual(t, edit(t, c[0], c[1]))
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range [][3]string{
		{"Dynamics", "Dynamcis", `f:1:1: unknown key "Dynamcis"; did you mean "Dynamics"?`},
		{"", "Lyapnov Function: P\n", `f:1:1: unknown key "Lyapnov Function"; did you mean "Lyapunov Function"?`},
		{"", "Lyapnov Function [1 0; 0 1]\n", `did you mean "Lyapunov Function"?`},
		{"", "Lyapunov: [1 0; 0 1]\n", `the nearest is "Lyapunov Function"`},
		{"", "Options: kmaxextra=30\n", `the nearest is "Solver Options"`},
		{"", "Degree: 2\n", `f:1:1: unknown key "Degree"`},
		{"", "depth=3\n", `"depth" is an option, not a key`},
		{"", "Title\nand more\n", `f:2:1: "and more" is not of the form "Key: value"`},
		{"", "Title: " + strings.Repeat("t", 1001) + "\n", `f:1:1: a title may have at most 1000 bytes`},
		{"", strings.Repeat("t", 1001) + "\n", `f:1:1: a title may have at most 1000 bytes`},
		{"", "Title: one\nTitle: two\n", `f:2:1: a file has one title`},
		{"Controller:", "Title: late\nController:", `f:2:1: a file has one title, before its first key`},
		{"Controller:", "Controller", `f:2:1: the key "Controller" needs a colon`},
		{"Triggering Heartbeat:", "Trigering Heartbeat", `f:4:1: unknown key "Trigering Heartbeat"; did you mean`},
		{"[1.5 -4]", "[1.5 -4]\nstray words", `f:3:1: "stray words" is not of the form`},
		{"", "Controller: [1 2]\n", `f:3:1: the key "Controller" is repeated from line 1`},
		{"Controller: [1.5 -4]", "", `f: a linear loop needs the key "Controller"`},
		{"Dynamics:", "# ", `f: the key "Dynamics" is missing`},
		{"[1.5 -4]", "", `f:2:1: "Controller" has no value`},
		{"", "Deg. of Homogeneity: 2\n", `f:1:1: "Deg. of Homogeneity" is a key of nonlinear loops, but the Dynamics on line 2`},
		{"[1.5 -4]", "-x1 - x2", `f:2:13: "-x1 - x2" is an expression`},
		{"[1.5 -4]", "[1,5 -4]", `f:2:14: "1,5" may have a decimal comma; write 1.5`},
		{"[1.5 -4]", "[1,5, -4,25]", `f:2:14: "1,5" may have a decimal comma`},
		{"[1.5 -4]", "[1,05]", `decimal comma`},
		{"[1.5 -4]", "[1 000]", `grouped digits`},
		{"[0; 1]", "[0; 1,5]", `write a point for any decimal comma`},
		{"[0 1; -2 3], [0; 1]", "1,5", `decimal comma`},
		{"0.21", "0,21", `f:4:23: "0,21" has a decimal comma`},
		{"0.21", "21%", `f:4:25: this % may mean per cent`},
		{"0.21", "-1", `not positive`},
		{"0.21", "2 min", `"2 min" is not a number`},
		{"[1.5 -4]", "[1.5 - 4]", `f:2:18: a lone "-"`},
		{"[1.5 -4]", "[1.5 \u00ad4]", `f:2:18: unexpected "\u00ad"`},
		{"[1.5 -4]", "[1.5,,4]", `a number is missing`},
		{"[1.5 -4]", "[1.5 NaN]", `not finite`},
		{"[1.5 -4]", "[1.5 1e999]", `too large`},
		{"[1.5 -4]", "[1.5 1e-999]", `too small`},
		{"[1.5 -4]", "[1.5 1/0]", `has no value`},
		{"[1.5 -4]", "[1.5 0x1p2]", `an operator is missing before "x1p2"`},
		{"[1.5 -4]", "[1.5 -4", `f:2:13: this "[" is never closed`},
		{"[1.5 -4]", "[1.5 -4)", `"[" is closed by ")"`},
		{"[1.5 -4]", "1.5 -4]", `closes nothing`},
		{"[1.5 -4]", "[]", `no numbers`},
		{"[1.5 -4]", "P = [1 2]", `the place of K, not of P`},
		{"[1.5 -4]", strings.Repeat("[", 1<<20), `nested more than 100 deep`},
		{"[1.5 -4]", strings.Repeat("0 ", 1<<20), `at most 100000 numbers`},
		{"a=9.81", strings.Repeat("a=1,", 1<<17), `at most 100000 parts`},
		{"-x1 - x2", strings.Repeat("-x1", 1<<17), `limit of 256 KiB`},
		{"[0 1; -2 3]", "[0 1; -2]", `f:1:17: row 2 has 1 number, but row 1 has 2`},
		{", [0; 1]", "", `two matrices`},
		{"depth=2", "detph=2", `f:6:17: unknown option "detph"; the nearest is "depth"`},
		{"depth=2", "depth=2.5", `whole number from 1`},
		{"depth=2", "depth=0", `whole number from 1`},
		{"depth=2", "depth=1e30", `far too large`},
		{"depth=2", "depth", `name=value`},
		{"depth=2,", "depth=2", `put a comma`},
		{"", "Abstraction Options: depth=None\n", `f:7:17: the option depth is repeated from line 1`},
		{"depth=2", "order_approx=2", `an option of nonlinear loops`},
		{"depth=2", "mu_threshold=0.1", `mu_threshold=0.1 is not supported: it discards`},
		{"depth=2", "cost_computation=True", `cost_computation=True is not supported`},
		{"z3", "sdp", `the nearest is "sdr"`},
		{"True", "Ture", `neither true nor false`},
		{"timeout_deltas=1.5", "heartbeat=0,021", `"0,021" has a decimal comma`},
		{"timeout_deltas=1.5", "depth=2", `an option of linear loops`},
		{"timeout_deltas=1.5", "angles_discretization=[4]", `both set the cones`},
		{"[0.002 0.004]", "[0,002 0,004]", `decimal comma`},
		{"-a*sin", "-0,5*sin", `f:2:16: "0,5" may have a decimal comma`},
		{"x2, -a", "x2\n a", `f:3:2: "a*sin(x1) + u1 + d1" does not continue`},
		{"x2, -a", "x2,, -a", `an expression is missing`},
		{"-x1 - x2", "-x1 % (2*pi) - x2", `a remainder`},
		{">= 0.01", ", x1", `one expression, not 2`},
		{"[-1 1.5]", "[1.5 -1]", `runs backwards`},
		{"[-1 1.5]", "[-1 1 2]", `two ends`},
		{"[7 8]", "[7 0]", `f:6:31: 0 is out of place`},
		{"b=1/4", "a=2", `the parameter a is repeated`},
		{"b=1/4", "2b=2", `cannot name a parameter`},
		{linearText, "# nothing\n", `f: the file describes no loop`},
		{"", "%PDF-1.4\n", `f: this is a PDF document`},
		{"", "\x00", `f: this is binary data`},
		{"", strings.Repeat("\n", maxSize), `at most 4 MiB`},
	} {
		_, err := parse("f", []byte(edit(t, c[0], c[1])))
		if !errors.Is(err, badinput.Err) || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%.40q for %.40q:\n got %v\nwant %s", c[1], c[0], err, c[2])
		}
	}
}

// Every key, with any one letter dropped, is refused on the first line.
func TestMisspeltKeyIsNoTitle(t *testing.T) {
	for _, name := range keyNames {
		for i := range name {
			wrong := name[:i] + name[i+1:]
			if fold(wrong) == fold(name) {
				continue
			}
			_, err := parse("f", []byte(wrong+": "+map[bool]string{true: "plant.mat", false: "words"}[name == "Data"]+"\n"+linearText))
			if err == nil || !strings.Contains(err.Error(), `did you mean "`+name) {
				t.Errorf("%s: %v", wrong, err)
			}
		}
	}
}

func TestBlame(t *testing.T) {
	for _, c := range [][3]string{
		{linearText, "A", "f:1:11: wrong"},
		{linearText, "B", "f:1:24: wrong"},
		{linearText, "K", "f:2:13: wrong"},
		{linearText, "period", "f:3:27: wrong"},
		{linearText, "heartbeat", "f:4:23: wrong"},
		{linearText, "trigger", "f:5:23: wrong"},
		{linearText, "solver", "f:6:26: wrong"},
		{linearText, "lyapunov", "f: wrong"},
		{linearText, "", "f: wrong"},
		{edit(t, "[0; 1]", "[0,5; 1,5]"), "K", `f:2:13: wrong ("0,5" on line 1 was read as two numbers; for a decimal comma, write a point)`},
		{nonlinearText, "states", "f:1:18: wrong"},
		{nonlinearText, "dynamics", "f:2:11: wrong"},
		{nonlinearText, "times", "f:9:44: wrong"},
	} {
		f, err := parse("f", []byte(c[0]))
		if err != nil {
			t.Fatal(err)
		}
		if got := f.Blame(badinput.Fieldf(c[1], "wrong")); got.Error() != c[2] || badinput.FieldOf(got) != c[1] {
			t.Errorf("field %q: got %v, want %s", c[1], got, c[2])
		}
		if f.Blame(nil) != nil || f.Blame(os.ErrClosed) != os.ErrClosed {
			t.Error("the file was blamed for what is no mistake in it")
		}
	}
}

func TestReferenceInputs(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(reference.Path(t, "inputs"), "*.txt"))
	if len(paths) == 0 {
		t.Fatal("no reference inputs")
	}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		f, err := parse(path, data)
		switch {
		case err != nil:
			t.Error(err)
		case strings.Contains(filepath.Base(path), "nl_"):
			if n := f.Nonlinear; n == nil || len(n.Dynamics) != 2 || len(f.Parts.States) != 2 || n.Options.Heartbeat == 0 {
				t.Errorf("%s: %+v", path, n)
			}
		case f.Linear == nil || f.Linear.Trigger.RawMatrix().Rows != 2*f.Linear.A.RawMatrix().Cols || f.Parts.Period != 0.01:
			t.Errorf("%s: %+v", path, f.Linear)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(linearText))
	f.Add([]byte("A title\r\n" + nonlinearText))
	f.Add([]byte("k = 2; A = [0 1; -k 3]\nB =\n 0\n 1\nStates: a, b\nDynamics: A, B\nController: K = -lqr(A, B, eye(2), 1)\nParameters: h=k/4\nTriggering Heartbeat: 2*h"))
	f.Add([]byte("Dynamics: 1*1 Matrix{Int64}:\n 1\nB =\n Column 1:\n 2\nController: [1]\nCost: Q = 1 R = 2\nTriggering Condition: ‖e‖ >\n x(1) or\n e > 1"))
	f.Add([]byte("\xff\xfeD\x00:\x00"))
	f.Add([]byte("Dynamics: A=np.array([[- 1,\n2.]]) (1/3 ...\n)'\nSolver Options: solver='z3', a=0,5 % c"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if text, _ := Decode(data); strings.Contains(fold(newSource("", string(text)).String()), "data") { // which would name any file
			return
		}
		file, err := parse("f", data)
		if err != nil {
			if !errors.Is(err, badinput.Err) || !strings.HasPrefix(err.Error(), "f:") || len(err.Error()) > 1000 {
				t.Fatalf("not a short mistake with its place: %v", err)
			}
			return
		}
		if l := file.Linear; (l == nil) == (file.Nonlinear == nil) ||
			l != nil && (l.A == nil || l.B == nil || l.K == nil || file.Parts.Period < 0 || l.Heartbeat < 0 ||
				file.file.Unsampled == nil && l.Trigger == nil && l.Formula == "") {
			t.Fatalf("incomplete: %+v", file)
		}
	})
}
