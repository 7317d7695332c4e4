package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/etcetera-go/etcetera/etc"
)

func TestScheduleAnswers(t *testing.T) {
	one, two := example(t, "planar.txt"), example(t, "planar2.txt")
	model := filepath.Join(t.TempDir(), "model.json")
	invoke(t, "", "linear", one, "-o", model)
	type verdict struct {
		Verdict, Method string
		Winning         string `json:"winning_states"`
	}
	for _, c := range []struct {
		args []string
		want verdict
	}{
		{[]string{one, two}, verdict{"schedulable", "refined", "95744"}},
		{[]string{model, two, "--method", "explicit"}, verdict{"schedulable", "explicit", "95744"}},
		{[]string{one, two, "--method", "cyclic"}, verdict{"schedulable", "cyclic", ""}},
		{[]string{one, one, one, two, two, two}, verdict{"unschedulable", "overload", "0"}},
		{[]string{two, two, "--hold", "0.03"}, verdict{"unschedulable", "overload", "0"}},
		{[]string{two, two, "--hold", "0.03", "--channels", "2", "--method", "cyclic"}, verdict{"schedulable", "cyclic", ""}},
		{[]string{two, two, two, two, two, "--method", "refined", "--memory", "1"}, verdict{"undecided", "refined", ""}},
	} {
		if got := answer[verdict](t, append([]string{"schedule"}, c.args...)...); got != c.want {
			t.Errorf("%v: %+v, want %+v", c.args, got, c.want)
		}
	}
	if got := invoke(t, "", "schedule", one, two, "--late", "1"); got.status != 0 || !strings.Contains(got.out, "proved stable") || !strings.Contains(got.out, "1 late check") {
		t.Errorf("%+v", got)
	}
}

func TestScheduleWritesItsFiles(t *testing.T) {
	dir, two := t.TempDir(), example(t, "planar2.txt")
	saved, c, goFile := filepath.Join(dir, "s.json"), filepath.Join(dir, "s.c"), filepath.Join(dir, "s.go")
	args := []string{"schedule", two, two, "-o", saved, "--c", c, "--go", goFile, "--name", "bus"}
	got := invoke(t, "", append(args, "--hold", "1")...)
	if files, _ := os.ReadDir(dir); got.status != 0 || len(files) != 0 || !strings.Contains(got.errs, "no file was written") {
		t.Errorf("without a scheduler: %+v, %v", got, files)
	}
	got = invoke(t, "", args...)
	if s, err := etc.LoadScheduler(saved); got.status != 0 || err != nil || len(s.Models()) != 2 {
		t.Fatalf("%+v, %v", got, err)
	}
	for path, want := range map[string]string{c: "int bus_choose(", goFile: "\npackage bus\n"} {
		if code, err := os.ReadFile(path); !strings.Contains(string(code), want) {
			t.Errorf("%s lacks %q: %v", path, want, err)
		}
	}
}

func TestScheduleWarnsOfWhatNonlinearLoopsLeaveToTheUser(t *testing.T) {
	dir := t.TempDir()
	model := filepath.Join(dir, "loop.txt")
	const text = "Dynamics: u1\nController: -x1\nTriggering Condition: e1**2 - 0.0001\nHyperbox States: [-1 1]\n" +
		"Solver Options: partition_method=manifold, manifolds_times=[0.02 0.04]\n"
	if err := os.WriteFile(model, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	args := []string{"schedule", model, model, "--method", "cyclic"}
	if got := invoke(t, "", args...); !strings.Contains(got.errs, "--hold") || strings.Contains(got.errs, "exported") {
		t.Errorf("%+v", got)
	}
	if got := invoke(t, "", append(args, "--hold", "0.0005", "--c", filepath.Join(dir, "s.c"))...); strings.Contains(got.errs, "--hold") || !strings.Contains(got.errs, "exported") {
		t.Errorf("%+v", got)
	}
}

func TestScheduleRefusesBadInput(t *testing.T) {
	one := example(t, "planar.txt")
	odd := edited(t, "planar2.txt", "h\nTriggering Heartbeat: 0.20", "0.01001\nTriggering Heartbeat: 0.2002")
	for want, args := range map[string][]string{
		"no usable common tick": {odd},
		"cannot read":           {"missing.txt"},
		"at least one channel":  {"--channels", "0"},
		"holding time":          {"--hold", "0"},
		"without --late":        {"--repay", "2"},
		"would replace":         {"--c", one},
		"holds a loop":          {"-o", odd},
		"without --c":           {"--name", "bus"},
		"must be a letter":      {"--name", "my bus", "--c", filepath.Join(t.TempDir(), "s.c")},
	} {
		if got := invoke(t, "", append([]string{"schedule", one}, args...)...); got.status != 2 || got.out != "" || !strings.Contains(got.errs, want) {
			t.Errorf("%v: %+v; want %q", args, got, want)
		}
	}
}

func TestASavedModelWithAnEditedGainIsRefused(t *testing.T) {
	dir := t.TempDir()
	model, code := filepath.Join(dir, "model.json"), filepath.Join(dir, "scheduler.c")
	saved := invoke(t, "", "linear", example(t, "planar2.txt"), "--json").out
	if err := os.WriteFile(model, []byte(strings.Replace(saved, "-5.62", "-6.5", 1)), 0o644); err != nil {
		t.Fatal(err)
	}
	got := invoke(t, "", "schedule", model, model, "--hold", "0.02", "--c", code)
	if _, err := os.Stat(code); got.status != 2 || !strings.Contains(got.errs, "does not belong to its loop") || err == nil {
		t.Errorf("%+v", got)
	}
}
