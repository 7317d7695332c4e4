package main

import (
	"cmp"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
)

// featureFile writes a loop of one state, in which each change replaces the line of its key. A
// change without a value drops that line.
func featureFile(t *testing.T, changes string) string {
	lines := map[string]string{}
	for line := range strings.Lines("Dynamics: [0], [1]\nController: [-1]\nTriggering Sampling Time: 0.1\nTriggering Heartbeat: 0.4\n" +
		"Triggering Condition: e^2 > 0.1*x^2\n" + strings.ReplaceAll(changes, " | ", "\n")) {
		key, value, _ := strings.Cut(strings.TrimSpace(line), ":")
		if lines[key] = key + ":" + value + "\n"; value == "" {
			delete(lines, key)
		}
	}
	text, path := "", filepath.Join(t.TempDir(), "loop.txt")
	for _, line := range lines {
		text += line
	}
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

const (
	watched   = "Triggering Sampling Time | "
	nonlinear = watched + "Dynamics: u - x^3 | Hyperbox States: [-1 1] | Grid Points Per Dimension: 2 | Triggering Condition: e^2 > 0.04 | "
	dynamic   = "Trigger Dynamics: 0.1*x^2 - e^2 - eta | Triggering Condition: eta + 0.1*x^2 - e^2 <= 0 | "
)

// features has some loops for each row of the manual's table, by its first words.
var features = map[string][]string{
	"Linear":         {""},
	"Output":         {"Output: [2]", "Controller: 0.5, 0.1, -0.1, -1", "Observer: [3]", "Time: discrete | Dynamics: [1], [0.1]", "Delay: 0.05", "Triggering Dwell Time: 0.2", "Triggering Condition: e^2 > x^2 or e^2 > 0.1*xh^2"},
	"Threshold":      {"Triggering Condition: e^2 > 0.1*x^2 + 0.01"},
	"Disturbances":   {"Hyperbox Disturbances: [-0.1 0.1] | Triggering Dwell Time: 0.2", "Hyperbox Noise: [-0.1 0.1] | Triggering Dwell Time: 0.2"},
	"No checks":      {watched, watched + "Output: [2] | Triggering Dwell Time: 0.3"},
	"A dynamic":      {watched + dynamic},
	"Nonlinear":      {nonlinear, watched + "Hyperbox States: [-1 1] | Triggering Condition: abs(e) > 0.1*abs(x) + 0.2"},
	"Anything else:": {"Reference Signal: sin(t)", "Triggering Condition: x when e^2 > 0.1", "Triggering Condition: e^2 > exp(-t)", "Triggering Condition: abs(e) > 0.1*abs(x) + 0.2", dynamic, watched + "Delay: 0.01", watched + "Hyperbox Noise: [0 0.01]", nonlinear + "Delay: 0.01", nonlinear + "Triggering Sampling Time: 0.1", nonlinear + "Output: 2*x"},
}

func TestTheTableOfFeaturesIsTrue(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(reference.Root(t), "docs", "input-files.md"))
	if err != nil {
		t.Fatal(err)
	}
	_, section, _ := strings.Cut(string(page), "## What goes with what")
	section, _, _ = strings.Cut(section, "\n## ")
	var table [][]string
	for line := range strings.Lines(section) {
		if strings.HasPrefix(line, "| ") {
			table = append(table, strings.Split(strings.Trim(line, "| \n"), " | "))
		}
	}
	if len(table) != 1+len(features) {
		t.Fatalf("the table has %d rows for %d features", len(table), len(features))
	}
	for start, loops := range features {
		row := table[0]
		for _, r := range table {
			if strings.HasPrefix(r[0], start) {
				row = r
			}
		}
		for _, changes := range loops {
			path := featureFile(t, changes)
			for column, heading := range table[0][1:] {
				for command := range strings.SplitSeq(strings.ReplaceAll(heading, "`", ""), ", ") {
					got := invoke(t, "", commandOn(t, command, path)...)
					if want := map[string]int{"yes": 0, "no": 2}[row[1+column]]; got.status != want || row[1+column] != "yes" && want == 0 {
						t.Errorf("%s on %q: the table says %q, but the status is %d: %s", command, changes, row[1+column], got.status, got.errs)
					}
				}
			}
		}
	}
}

func commandOn(t *testing.T, command, path string) []string {
	out := filepath.Join(t.TempDir(), "out")
	return append([]string{command, path}, strings.Fields(cmp.Or(map[string]string{
		"simulate": "--x0 1 --until 0.5", "omnet": "--x0 1 --until 0.5 --hold 0.01 -o " + out, "uppaal": "-o " + out + ".xml", "schedule": path,
		"stability": "--budget 0.01", "saist": "--budget 0.01", "optimize": "--budget 0.01",
	}[command], "--json"))...)
}

func TestEveryModelHasBoundsAndEdges(t *testing.T) {
	for _, changes := range []string{"", watched, nonlinear, features["Disturbances"][0], features["Nonlinear"][1]} {
		model := answer[struct {
			Regions []struct{ Lower, Upper float64 }
			Edges   []struct {
				From, To *int
				Natural  *bool
			}
		}](t, "model", featureFile(t, changes))
		for _, r := range model.Regions {
			if !(0 < r.Lower && r.Lower <= r.Upper && r.Upper < 0.41) {
				t.Errorf("%q has the bounds %v", changes, r)
			}
		}
		natural := 0
		for _, e := range model.Edges {
			if e.From == nil || e.To == nil || max(*e.From, *e.To) >= len(model.Regions) || e.Natural != nil && *e.Natural {
				t.Fatalf("%q has a wrong edge", changes)
			} else if e.Natural == nil {
				natural++
			}
		}
		if natural == 0 || changes == "" && natural != 1 {
			t.Errorf("%q has %d natural edges", changes, natural)
		}
	}
	for flag, changes := range map[string]string{"--depth": nonlinear, "--budget": ""} {
		if got := invoke(t, "", "model", featureFile(t, changes), flag, "2"); got.status != 2 || !strings.Contains(got.errs, "no effect") {
			t.Errorf("%s: %+v", flag, got)
		}
	}
}

func TestSeedDecidesTheNoise(t *testing.T) {
	path := featureFile(t, "Hyperbox Noise: [-0.1 0.1]")
	run := func(seed string) string {
		return invoke(t, "", "simulate", path, "--x0", "1", "--until", "3", "--seed", seed).out
	}
	if first := run("1"); first != run("1") || first == run("2") {
		t.Error(first)
	}
}
