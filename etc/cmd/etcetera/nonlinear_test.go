package main

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestNonlinearSavesWhatLocateReads(t *testing.T) {
	path := filepath.Join(t.TempDir(), "model.json")
	built := invoke(t, "", "general", edited(t, "pendulum.txt", "[6 8]", "[2 2]"), "-o", path)
	if built.status != 0 || !strings.Contains(built.out, "4 regions (2 × 2 grid)") || !strings.Contains(built.errs, "warning: states may leave the box") {
		t.Fatalf("%+v", built)
	}
	if again := invoke(t, "", "non-linear", path); again.out != built.out {
		t.Errorf("the saved model gives %+v", again)
	}
	if got := invoke(t, "-1 -1\n-1 0\n1.5 2\n2 0\n", "locate", path); got.status != 0 || got.out != "0\n1\n3\n-1\n" {
		t.Errorf("locate gives %+v", got)
	}
	model := answer[struct {
		Kind    string
		Regions []struct {
			Name         string
			Box          [][2]float64
			Lower, Upper float64
		}
		Edges []struct{ From, To int }
	}](t, "nonlinear", path)
	if r := model.Regions[1]; model.Kind != "cetc" || r.Name != "1,2" || r.Box[1] != [2]float64{0, 2} || r.Lower <= 0 || r.Upper != 0.2 || len(model.Edges) < 4 {
		t.Errorf("the JSON is %+v", model)
	}
}

func TestNonlinearFlagsAndMistakes(t *testing.T) {
	for _, c := range []struct {
		args   []string
		status int
		want   string
	}{
		{[]string{example(t, "cubic.txt"), "--budget", "0.0001"}, 0, "the budget ran out"},
		{[]string{edited(t, "pendulum.txt", "Heartbeat: 0.2", "Heartbeat: 0.01\nSolver Options: verbose=True")}, 0, "timing bounds"},
		{[]string{edited(t, "pendulum.txt", "l = 2", "m = 2")}, 2, `unknown symbol "l"`},
		{[]string{example(t, "planar.txt")}, 2, "describes a linear loop"},
	} {
		if got := invoke(t, "", append([]string{"nonlinear"}, c.args...)...); got.status != c.status || !strings.Contains(got.errs, c.want) {
			t.Errorf("%v: %+v", c.args, got)
		}
	}
}
