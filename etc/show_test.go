package etc_test

import (
	"context"
	"encoding/base64"
	"errors"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/etcetera-go/etcetera/etc"
	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/browser"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/kerneltest"
	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sched"
	"github.com/etcetera-go/etcetera/etc/sim"
	"github.com/etcetera-go/etcetera/etc/uppaal"
)

var showImage = regexp.MustCompile(`<img alt="([^"]*)" style="[^"]*" src="data:image/svg\+xml;base64,([^"]*)">`)

// showOutput returns the one output that Show publishes, and its figures' titles.
func showOutput(t *testing.T, k *kerneltest.Kernel, things ...any) (out kerneltest.Output, titles []string) {
	t.Helper()
	before := len(k.Outputs())
	etc.Show(things...)
	outputs := k.Outputs()[before:]
	if len(outputs) != 1 {
		t.Fatalf("Show(%v) gave %d outputs", things, len(outputs))
	}
	for _, match := range showImage.FindAllStringSubmatch(outputs[0].HTML, -1) {
		if svg, err := base64.StdEncoding.DecodeString(match[2]); err != nil || !strings.HasPrefix(string(svg), "<svg") {
			t.Errorf("%s is no SVG: %v", match[1], err)
		}
		titles = append(titles, match[1])
	}
	return outputs[0], titles
}

func showLoops() (etc.LinearLoop, etc.NonlinearLoop) {
	return etc.LoadLinear("../examples/lyapunov.txt"), etc.Nonlinear("u1", "u2").Control("-x1", "-x2").
		TriggerWhen("e1^2 + e2^2 >= 0.1^2").Within("[-1 1], [-1 1]").Heartbeat(0.2).Grid(2, 2).Precision(0.05)
}

func TestShowGivesEachThingItsSummaryAndFigures(t *testing.T) {
	linear, nonlinear := showLoops()
	planar := etc.LoadLinear("../examples/planar.txt")
	scalar := etc.Linear(etc.Mat("1"), etc.Mat("1")).Gain(etc.Mat("-2")).CheckEvery(0.05).Heartbeat(0.5).Trigger(etc.RelativeError(0.3))
	network := etc.Network(planar, planar)
	schedule := etc.Must(network.Schedule())
	cases := []struct {
		thing   any
		says    string
		figures []string
	}{
		{linear, "linear loop", []string{"Time to the next sample"}},
		{nonlinear, "heartbeat", []string{"Time to the next sample"}},
		{planar.Gain(etc.Mat("0 0")), "warning: the loop is unstable", []string{"Time to the next sample"}},
		{scalar, "1 state", nil},
		{etc.Must(scalar.Traffic()), "1 region", []string{"Traffic model"}},
		{etc.Must(linear.Traffic()), "11 regions", []string{"Regions", "Traffic model"}},
		{etc.Must(nonlinear.Traffic()), "4 regions", []string{"Regions", "Transitions between regions", "Inter-sample time of each region"}},
		{etc.Must(linear.SAIST()), "7/3", []string{"Smallest average inter-sample time"}},
		{etc.Must(linear.Optimize()), "strategy", []string{"Sampling strategy", "Sampling time of each region"}},
		{etc.Must(linear.Sweep("heartbeat", []float64{0.3, 2}, etc.LinearLoop.Heartbeat)), "heartbeat", []string{"Average inter-sample time"}},
		{network, "2 loops on 1 channel", nil},
		{schedule, "schedulable", []string{"Slice of the winning set"}},
		{schedule.Scheduler, "most permissive", []string{"Slice of the winning set"}},
		{schedule.Scheduler.WaitTrigger(0), "wait-trigger", []string{"Wait-trigger model"}},
		{etc.Must(network.Hold(0.2).Schedule()), "unschedulable", nil},
		{etc.Must(network.Simulate([][]float64{{1, 1}, {1, 1}}, 1)), "0 collisions", []string{"True and held states", "Sampling times under the scheduler"}},
		{etc.Must(network.UPPAAL()), "Timed game", nil},
		{etc.PlotBounds(linear).Title("mine"), "[figure: mine]", []string{"mine"}},
		{etc.Mat("1 2; 3 0.5"), "0.5", nil},
		{strings.Repeat("row\n", 999) + "row", "and 941 more lines", nil},
	}
	k := kerneltest.Start(t, nil)
	page := `<meta charset="utf-8">`
	for _, c := range cases {
		out, titles := showOutput(t, k, c.thing)
		if !strings.Contains(out.Text, c.says) || strings.Contains(out.Text, "error:") || !slices.Equal(titles, c.figures) || len(out.HTML) > 100_000 {
			t.Errorf("%T: %d bytes, the figures %q and\n%s", c.thing, len(out.HTML), titles, out.Text)
		}
		if page += out.HTML; strings.Contains(out.HTML, "<svg") || strings.Contains(out.HTML, "<style") {
			t.Errorf("%T has an element that notebooks drop", c.thing)
		}
	}
	if !testing.Short() {
		path := filepath.Join(t.TempDir(), "outputs.html")
		if err := os.WriteFile(path, []byte(page), 0o600); err != nil {
			t.Fatal(err)
		}
		browser.Load(t, path).CheckImages(t)
	}
}

func TestShowTakesTheResultsOfACall(t *testing.T) {
	linear, _ := showLoops()
	k := kerneltest.Start(t, nil)
	pair := func(value any, err error) string { out, _ := showOutput(t, k, value, err); return out.Text }
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if got := pair(linear.WithContext(cancelled).Traffic()); got != "interrupted" {
		t.Error(got)
	}
	if got := pair(linear.Depth(-1).Traffic()); !strings.HasPrefix(got, "error: ") || strings.Contains(got, "\n") {
		t.Error(got)
	}
	if got := pair(linear.Traffic()); !strings.HasPrefix(got, "traffic model") || strings.Contains(got, "nil") {
		t.Error(got)
	}
	if got := pair(0, nil); got != "0" {
		t.Error(got)
	}
	before := len(k.Outputs())
	if etc.Show(error(nil)); len(k.Outputs()) != before {
		t.Error("a nil error was shown")
	}
}

func TestShowNeverPanicsAndKeepsTextAsText(t *testing.T) {
	k := kerneltest.Start(t, nil)
	for _, thing := range []any{etc.LinearLoop{}, etc.NonlinearLoop{}, etc.Network(), etc.Network(nil), etc.Mat("1 x"), etc.Figure{}, &petc.Model{}, &cetc.Model{},
		&petc.Loop{}, &cetc.Loop{}, &petc.Average{}, &petc.Strategy{}, &petc.Sweep{}, &sched.Scheduler{}, &sched.Table{}, &sched.WaitTrigger{}} {
		if out, titles := showOutput(t, k, thing); len(titles) > 0 || out.Text == "" {
			t.Errorf("%T: %q", thing, out.Text)
		}
	}
	showOutput(t, k, (*petc.Model)(nil), (*sim.Result)(nil), &sim.Result{}, &sched.Result{}, &uppaal.Game{}, etc.NetworkOfLoops{}, etc.Trigger{}, []etc.Figure{{}})

	const markup = `"><b onclick='x'>&`
	linear, _ := showLoops()
	out, _ := showOutput(t, k, markup, errors.New(markup), &sim.Result{Warnings: []string{markup}}, etc.PlotBounds(linear).Title(markup))
	if strings.Contains(out.HTML, "<b") || strings.Count(out.HTML, "&#34;&gt;&lt;b onclick=&#39;x&#39;&gt;&amp;") != 4 || strings.Count(out.Text, markup) != 4 {
		t.Errorf("%.600s", out.HTML)
	}
}

func TestPlotsCarryTheErrorOfTheirSubject(t *testing.T) {
	linear, nonlinear := showLoops()
	bad, x0 := linear.Heartbeat(math.NaN()), []float64{1, 1}
	plots := func(l etc.LinearLoop) []etc.Figure {
		sweep := func() (*petc.Sweep, error) {
			return l.Sweep("depth", []float64{1}, func(l etc.LinearLoop, _ float64) etc.LinearLoop { return l })
		}
		return []etc.Figure{etc.PlotDeadlines(l), etc.PlotDeadlines(l.Traffic()), etc.PlotRegions(l), etc.PlotRegions(l.Traffic()), etc.PlotBounds(l),
			etc.PlotTransitions(l), etc.PlotAutomaton(l), etc.PlotWaitTrigger(l), etc.PlotCycle(l.LAIST()), etc.PlotStrategy(l.Optimize()), etc.PlotRules(l.Optimize()),
			etc.PlotSweep(sweep()), etc.PlotWinningSet(etc.Network(l).Schedule()), etc.PlotStates(l.Simulate(x0, 1)), etc.PlotInputs(l.Simulate(x0, 1)),
			etc.PlotTimeline(l.Simulate(x0, 1)), etc.PlotIntervals(l.Simulate(x0, 1))}
	}
	for _, f := range append(plots(linear), etc.PlotDeadlines(nonlinear), etc.PlotDeadlines(nonlinear.Traffic()), etc.PlotWaitTrigger(nonlinear)) {
		if err := f.Err(); err != nil {
			t.Errorf("%v: %v", f, err)
		}
	}
	for i, f := range plots(bad) {
		if err := f.Title("mine").Save(filepath.Join(t.TempDir(), "a.svg")); !errors.Is(err, etc.ErrInput) || !strings.Contains(err.Error(), "heartbeat") {
			t.Errorf("plot %d: %v", i, err)
		}
	}
	for _, f := range []etc.Figure{etc.PlotRegions(nil), etc.PlotDeadlines(nil), etc.PlotDeadlines((*petc.Model)(nil)), etc.PlotWaitTrigger((*cetc.Model)(nil)),
		etc.PlotSweeps(nil), etc.PlotWinningSet((*sched.Result)(nil)), etc.PlotWinningSet(etc.Network(linear, linear).Hold(2).Schedule())} {
		if !errors.Is(f.Err(), etc.ErrInput) {
			t.Errorf("%v: %v", f, f.Err())
		}
	}
}
