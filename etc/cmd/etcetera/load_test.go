package main

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/etcetera-go/etcetera/etc"
)

func typed(name string) string { return filepath.Join("..", "..", "testdata", "typed", name) }

// retyped writes a copy of a typed file with some texts replaced.
func retyped(t *testing.T, name string, pairs ...string) string {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(strings.NewReplacer(pairs...).Replace(string(etc.Must(os.ReadFile(typed(name)))))), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestTypedLoopsHaveTheirModels(t *testing.T) {
	type model struct {
		Regions []struct {
			Word         []int
			Box          [][2]float64
			Lower, Upper float64
		}
		Edges []struct{ From, After, To int }
	}
	planar := filepath.Join("..", "..", "testdata", "released", "planar.txt")
	for _, c := range [][3]string{
		{"linear", "blocks.txt", planar}, {"linear", "console.txt", planar}, {"linear", "flat-input-matrix.txt", planar},
		{"linear", "script.txt", planar}, {"linear", "sigma.txt", planar}, {"linear", "no-heartbeat.txt", planar},
		{"linear", "lqr.txt", retyped(t, "lqr.txt", "-lqr(A, B, eye(2), 1)", "[-1 -1.7320508075688772]")},
		{"nonlinear", "gain-row-in-nonlinear.txt", retyped(t, "gain-row-in-nonlinear.txt", "[-1 -2]", "-x1 - 2*x2")},
		{"nonlinear", "matlab-expressions.txt", retyped(t, "matlab-expressions.txt", "[x(2); -sin(x(1)) + u]", "x2, -sin(x1) + u1",
			"norm(e) >= 0.05", "e1^2 + e2^2 >= 0.05^2", "pi/4", "0.7853981633974483")},
	} {
		if got, want := answer[model](t, c[0], typed(c[1])), answer[model](t, c[0], c[2]); !reflect.DeepEqual(got, want) {
			t.Errorf("%s has another model:\n%v\n%v", c[1], got.Regions, want.Regions)
		}
	}
}

func TestTypedCommands(t *testing.T) {
	table := func(name string) string { return string(etc.Must(os.ReadFile(typed(name)))) }
	planar, page := example(t, "planar.txt"), filepath.Join(t.TempDir(), "page.html")
	for _, c := range []struct {
		stdin  string
		args   []string
		status int
		want   string
	}{
		{"", []string{"linear", typed("matrix-over-x-and-e.txt")}, 0, "[x; e]'*Q*[x; e] > 0"},
		{"", []string{"linear", typed("blocks.txt"), "-v"}, 0, "samples when e'*e > 0.05*x'*x"},
		{"", []string{"simulate", typed("no-heartbeat.txt"), "--x0", "[1; -1]", "--until", "1"}, 0, "4 samples"},
		{"", []string{"simulate", typed("signed-root.txt"), "--x0", "1", "--until", "5"}, 0, "the run ends at 1.22442 s"},
		{"", []string{"report", typed("blocks.txt"), "--brief", "-o", page}, 0, "page.html"},
		{table("states-with-error.csv"), []string{"locate", planar}, 2, `line 1: "#DIV/0!"`},
		{table("states-with-header.csv"), []string{"locate", planar}, 0, invoke(t, "1 -1\n0.5 0.25", "locate", planar).out},
		{"", []string{"linear", planar, "--set", "sgima=1"}, 2, `no parameter "sgima" to set; there are h, sigma`},
		{"", []string{"linear", planar, "--set", "h=0,02"}, 2, `the setting "h=0,02", column 3: "0,02" has a decimal comma`},
		{"", []string{"linear", planar, "--set", "h"}, 2, "name=value"},
		{"", []string{"linear", planar, "--set", "h=1", "--set", "h=2"}, 2, "h is set twice"},
		{"", []string{"linear", edited(t, "planar.txt", "h = 0.01", "h = 0.03"), "--set", "h=0.01"}, 0, "2,578 edges"},
		{"", []string{"linear", edited(t, "planar.txt", "h = 0.01", "h = 0.01; k = 1")}, 0, "planar.txt:4:11: the parameter k is never used"},
		{"", []string{"linear", edited(t, "planar.txt", "sigma*", "sigma*z*")}, 2, `planar.txt:8:39: in the trigger, unknown symbol "z"`},
		{"", []string{"simulate", planar, example(t, "pendulum.txt"), "--set", "delta=0.3", "--set", "sigma=0.3", "-v",
			"--x0", "[1; 1], [0.1; 0]", "--until", "0.1", "--no-scheduler", "--hold", "0.01"}, 0, "(sigma = 0.3)"},
	} {
		if got := invoke(t, c.stdin, c.args...); got.status != c.status || !strings.Contains(got.out+got.errs, c.want) {
			t.Errorf("%v: got %+v, want %s", c.args, got, c.want)
		}
	}
	if html := string(etc.Must(os.ReadFile(page))); !strings.Contains(html, "*e &gt; 0.05*x") {
		t.Error("the report does not print the trigger in x and e")
	}
}

// Each command reads its files in one place, so none can pass over a setting.
func TestEveryCommandTakesSet(t *testing.T) {
	out := filepath.Join(t.TempDir(), "out.xml")
	needs := map[string][]string{"simulate": {"--x0", "1 1", "--until", "1"}, "uppaal": {"-o", out}, "report": {"-o", out}, "tune": {"--parameter", "h", "--between", "0.1 0.2"},
		"omnet": {"--x0", "1 1", "--until", "1", "-o", out}}
	for _, cmd := range commands() {
		got := invoke(t, "", append([]string{cmd.Name(), example(t, "planar.txt"), "--set", "nothing=1"}, needs[cmd.Name()]...)...)
		if got.status != 2 || !strings.Contains(got.errs, `no parameter "nothing"`) {
			t.Errorf("%s: %+v", cmd.Name(), got)
		}
	}
}
