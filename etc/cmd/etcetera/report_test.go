package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/etcetera-go/etcetera/etc/internal/testkit/browser"
)

// reportDrift is a nonlinear loop whose model takes no time to build.
const reportDrift = `Dynamics: u1, u2
Controller: -x1, -x2
Triggering Condition: e1**2 + e2**2 - 0.1**2
Hyperbox States: [-1 1], [-1 1]
Grid Points Per Dimension: [3 3]
Solver Options: heartbeat=0.2, precision_timing_bounds=0.05, precision_transitions=0.05
`

func reportFile(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

// reportPage runs the command, and returns its page and the page's path.
func reportPage(t *testing.T, args ...string) (got outcome, page, path string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "page.html")
	got = invoke(t, "", append([]string{"report", "-o", path}, args...)...)
	data, err := os.ReadFile(path)
	if got.status != 0 || err != nil {
		t.Fatalf("%v: %+v, %v", args, got, err)
	}
	return got, string(data), path
}

func TestEveryImageOfAReportDecodesInChromium(t *testing.T) {
	if testing.Short() {
		t.Skip("starts a browser")
	}
	const title = `<script>alert(1)</script> & "σ"`
	model := filepath.Join(t.TempDir(), "saved.json")
	invoke(t, "", "linear", example(t, "planar2.txt"), "-o", model)
	got, _, path := reportPage(t, example(t, "planar.txt"), model, reportFile(t, "R&D's.txt", reportDrift), "--title", title)
	page := browser.Load(t, path)
	page.CheckImages(t)
	var alts []string
	for _, image := range page.Images {
		alts = append(alts, image.Alt)
	}
	for _, want := range []string{"Regions", "Traffic model", "Transitions between regions", "Inter-sample time of each region", "Smallest average inter-sample time",
		"Sampling strategy", "Slice of the winning set", "True and held states", "Sampling times under the scheduler", "Sampling times without a scheduler"} {
		if !slices.Contains(alts, want) {
			t.Errorf("the page has no %q", want)
		}
	}
	if !strings.Contains(got.out, ": 25 figures") || len(alts) != 25 || page.Elements["script"] > 0 {
		t.Errorf("%+v: the page has %v", got, page.Elements)
	}
	for _, want := range []string{title, "R&D's.txt", "22 regions", "schedulable", "0 collisions"} {
		if !strings.Contains(page.Text, want) || strings.Contains(page.Text, "error:") {
			t.Errorf("the page has an error, or does not say %q:\n%s", want, page.Text)
		}
	}
}

func TestAReportOfOneLoopIsWholeAndRepeatable(t *testing.T) {
	_, page, _ := reportPage(t, example(t, "lyapunov.txt"), "--x0", "2 -1", "--until", "3")
	_, again, _ := reportPage(t, example(t, "lyapunov.txt"), "--x0", "2 -1", "--until", "3")
	for _, want := range []string{"11 regions", "SAIST = 7/3", "1 loop for 3 s", "from [2 -1]"} {
		if !strings.Contains(page, want) {
			t.Errorf("the page does not say %q", want)
		}
	}
	if page != again || strings.Count(page, "src=") != strings.Count(page, `src="data:`) || strings.Contains(page, "<link") {
		t.Error("the page differs between runs, or needs another file")
	}
	drift := reportFile(t, "drift.txt", reportDrift)
	if o := answer[reportOutline](t, "report", drift, drift, "--brief", "-o", filepath.Join(t.TempDir(), "a.html")); o.Figures != 4 {
		t.Errorf("a brief report of one file, named twice: %+v", o)
	}
}

func TestAReportKeepsWhatItHas(t *testing.T) {
	loop := example(t, "planar2.txt")
	got, page, _ := reportPage(t, loop, loop, loop, "--hold", "0.03")
	if !strings.Contains(page, "unschedulable") || strings.Contains(page, "under the scheduler") || !strings.Contains(page, "without a scheduler") {
		t.Errorf("an overloaded network: %+v", got)
	}
	got, page, _ = reportPage(t, loop, loop, "--tick", "0.003")
	if !strings.Contains(got.errs, `"Scheduling" is left out`) || !strings.Contains(page, "whole ticks") || !strings.Contains(page, "SAIST") {
		t.Errorf("a tick that does not fit: %+v", got)
	}
}

func TestReportRefusesBadInputAndKeepsTheOldPage(t *testing.T) {
	loop, old := example(t, "planar.txt"), reportFile(t, "page.html", "old")
	for want, args := range map[string][]string{
		"cannot read":            {loop, "missing.txt"},
		"planar.txt:":            {edited(t, "planar.txt", "[1 -4]", "[1 -4 2]")},
		"no effect on one loop":  {loop, "--hold", "0.02"},
		"no effect with --brief": {loop, "--brief", "--until", "2"},
		"positive":               {loop, "--until", "0"},
		"negative":               {loop, "--timeout", "-1s"},
		"1 state for 2 loops":    {loop, loop, "--x0", "1 1"},
		"which has 2 states":     {loop, "--x0", "1 1 1"},
		"at least one channel":   {loop, loop, "--channels", "0"},
		"would replace":          {old},
	} {
		got := invoke(t, "", append([]string{"report", "-o", old}, args...)...)
		if data, _ := os.ReadFile(old); got.status != 2 || !strings.Contains(got.errs, want) || string(data) != "old" {
			t.Errorf("%v: %+v", args, got)
		}
	}
	if got := invoke(t, "", "report", loop); got.status != 2 || !strings.Contains(got.errs, "output_file") {
		t.Errorf("without -o: %+v", got)
	}
}
