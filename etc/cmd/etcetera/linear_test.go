package main

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

type linearJSON struct {
	Format  int
	Kind    string
	H       float64
	Exact   bool
	Regions []struct{ Word []int }
	Edges   []struct {
		From, After, To int
		Witness         []float64
	}
}

func TestLinearPrintsTheContract(t *testing.T) {
	m := answer[linearJSON](t, "linear", example(t, "planar.txt"))
	if m.Format != 1 || m.Kind != "petc" || m.H != 0.01 || !m.Exact || len(m.Regions) != 22 || m.Regions[0].Word[0] != 11 {
		t.Errorf("got %d, %q, %v, %v, %v", m.Format, m.Kind, m.H, m.Exact, m.Regions)
	}
	if deep := answer[linearJSON](t, "linear", example(t, "planar.txt"), "--depth", "2"); len(deep.Regions[0].Word) != 2 {
		t.Errorf("--depth 2 gives the word %v", deep.Regions[0].Word)
	}
}

func TestOutputFiles(t *testing.T) {
	input := example(t, "planar2.txt")
	t.Chdir(t.TempDir())
	for file, flags := range map[string][]string{
		"out.json": {"-o", "-v"},
		"a.json":   {"-o", "a.json", "--output_type", "json", "--check"},
		"b.json":   {"--output_file=b.json", "--dot", "b.dot"},
	} {
		built := invoke(t, "", append([]string{"linear", input}, flags...)...)
		loaded := invoke(t, "", "linear", file)
		if built.status != 0 || loaded.out != built.out || !strings.Contains(loaded.out, "exact") {
			t.Errorf("%v: built %+v, loaded %+v", flags, built, loaded)
		}
	}
	if dot, err := os.ReadFile("b.dot"); err != nil || !strings.Contains(string(dot), `r0 -> r1 [label="1-`) {
		t.Errorf("the graph is %.200q, %v", dot, err)
	}
}

func TestLinearRefusals(t *testing.T) {
	good := edited(t, "planar.txt", "#", "#")
	for want, args := range map[string][]string{
		"use --output_type json":     {good, "--output_type", "pickle"},
		"would replace":              {good, "-o", good},
		"holds a loop":               {"-o", good, example(t, "planar2.txt")},
		"there is no folder":         {good, "-o", filepath.Join(t.TempDir(), "missing", "m.json")},
		"--depth must be at least 1": {good, "--depth", "0"},
		"must not be negative":       {good, "--timeout=-1s"},
		"unknown flag":               {good, "--fast"},
		"cannot read nowhere.txt":    {"nowhere.txt"},
		"planar.txt:7:":              {edited(t, "planar.txt", "[1 -4]", "[1 -4 2]")},
		"use 0.4 or 0.41":            {edited(t, "planar.txt", "0.40", "0.405")},
		"overflow":                   {edited(t, "planar.txt", "-2 3]", "-2 3e5]")},
		"planar.txt:8:":              {edited(t, "planar.txt", "[1 -4]", "[1 -4]\nSolver Options: depth=101")},
	} {
		if got := invoke(t, "", append([]string{"linear"}, args...)...); got.status != 2 || got.out != "" || !strings.Contains(got.errs, want) {
			t.Errorf("want %q, got %+v", want, got)
		}
	}
}

func TestWarningsGoToStandardError(t *testing.T) {
	got := invoke(t, "", "linear", edited(t, "planar.txt", "[1 -4]", "[-1 4]"))
	if got.status != 0 || !strings.Contains(got.errs, "unstable") || strings.Contains(got.out, "unstable") {
		t.Errorf("%+v", got)
	}
}

func TestMissingZ3IsNotBadInput(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	got := invoke(t, "", "linear", edited(t, "planar.txt", "[1 -4]", "[1 -4]\nSolver Options: solver=z3"))
	if got.status != 1 || !strings.Contains(got.errs, "apt-get install z3") {
		t.Errorf("%+v", got)
	}
}

func TestLocate(t *testing.T) {
	path := filepath.Join(t.TempDir(), "m.json")
	m := answer[linearJSON](t, "linear", example(t, "planar2.txt"), "-o", path)
	states, want := "\ufeff0, 0\r\n\n# a comment\n", []string{"-1"}
	for _, e := range m.Edges {
		states += strconv.FormatFloat(-1e200*e.Witness[0], 'g', -1, 64) + " " + strconv.FormatFloat(-1e200*e.Witness[1], 'g', -1, 64) + "\n"
		want = append(want, strconv.Itoa(e.From))
	}
	if got := invoke(t, states, "locate", path); got.status != 0 || !slices.Equal(strings.Fields(got.out), want) {
		t.Errorf("status %d: %.100q %s", got.status, got.out, got.errs)
	}
	for _, bad := range []string{"1 2 3", "1 nan", "one two"} {
		if got := invoke(t, "1 1\n"+bad, "locate", path); got.status != 2 || !strings.Contains(got.errs, "line 2") {
			t.Errorf("%q: %+v", bad, got)
		}
	}
}
