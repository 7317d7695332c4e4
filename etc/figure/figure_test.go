package figure

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/draw/canvas"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/paper"
	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sched"
	"github.com/etcetera-go/etcetera/etc/sim"
)

// checkLayout fails if a label leaves the page or covers another, or the SVG is
// malformed. It returns the SVG's text.
func checkLayout(t *testing.T, name string, f Figure) string {
	t.Helper()
	d, err := f.draw()
	if err != nil {
		t.Errorf("%s: %v", name, err)
		return ""
	}
	page, texts := r2.Box{Max: d.Size}, d.Texts()
	for i, text := range texts {
		if box := text.Box(); !page.Contains(box.Min) || !page.Contains(box.Max) {
			t.Errorf("%s: %q leaves the page", name, text.Label)
		}
		for _, other := range texts[:i] {
			if canvas.Overlap(text.Box(), other.Box()) {
				t.Errorf("%s: %q covers %q", name, text.Label, other.Label)
			}
		}
	}
	var svg bytes.Buffer
	if err := d.WriteSVG(&svg); err != nil || strings.Contains(svg.String(), "9223372036854775") {
		t.Errorf("%s: a coordinate is not finite, or %v", name, err)
	}
	var content strings.Builder
	for decoder := xml.NewDecoder(&svg); ; {
		token, err := decoder.Token()
		if data, ok := token.(xml.CharData); ok {
			content.Write(data)
		}
		if err != nil {
			if err != io.EOF {
				t.Errorf("%s: %v", name, err)
			}
			return content.String()
		}
	}
}

func TestNoLabelIsCutOrCovered(t *testing.T) {
	for name, f := range gallery() {
		if text := checkLayout(t, name, f); strings.Contains(text, "…") {
			t.Errorf("%s has a shortened label: %s", name, text)
		}
		checkLayout(t, name+" in a column", f.Title("").Size(3.3, 3))
		checkLayout(t, name+" on a poster", f.Size(20, 12))
		if tiny := f.Size(1, 1); tiny.Err() != nil {
			checkRefusal(t, tiny, "larger Size")
		}
	}
}

func TestUsersTextStaysText(t *testing.T) {
	const text = `<b>a</b> & "$x_1$" σ 漢`
	run := simulate(nil, 1)
	run.Loops[0].Name = "<i>&amp;"
	sweep := &petc.Sweep{Parameter: text + "!", Rows: []petc.SweepRow{{Value: 1, Average: saist()}}}
	for want, f := range map[string]Figure{
		text: Bounds(first()).Title(text), "<i>&amp;": Timeline(run), text + "!": Sweep(sweep), text + "?": Sweeps(map[string]*petc.Sweep{text + "?": sweep}),
		"a b \uFFFD": States(run).Title("a\x00b\n\xff"), "long long…": States(run).Title(strings.Repeat("long ", 500)).Size(1.6, 4),
	} {
		if got := checkLayout(t, want, f); !strings.Contains(got, want) && !(strings.HasSuffix(want, "…") && strings.Contains(got, "…")) {
			t.Errorf("%q is not in %q", want, got)
		}
	}
}

func checkRefusal(t *testing.T, f Figure, want string) {
	t.Helper()
	if err := f.Err(); !errors.Is(err, badinput.Err) || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want a mistake about %q", err, want)
	}
}

func TestMistakesAreCarriedToTheEnd(t *testing.T) {
	run, cones, slice := simulate(nil, 1), Regions(first()), WinningSet(scheduler())
	lost := *saist()
	lost.State = []float64{0, 0}
	sweep := func(parameter string, v float64) *petc.Sweep {
		return &petc.Sweep{Parameter: parameter, Rows: []petc.SweepRow{{Value: v, Average: saist()}}}
	}
	for want, figures := range map[string][]Figure{
		"is empty":         {{}, Failed(nil), Figure{}.Title("a")},
		"no traffic model": {Regions(nil), Bounds((*petc.Model)(nil)), Transitions(&cetc.Model{}), Automaton(&petc.Model{}), Regions((*cetc.Model)(nil))},
		"table":            {Automaton((*sched.Table)(nil)), Bounds(&sched.Table{}), Regions(twoRegions()), Automaton(&sched.Table{Period: 1, Deadlines: []int{1}, Edges: []sched.Edge{{To: 1, After: 1}}})},
		"there is no": {Deadlines((*petc.Loop)(nil)), Deadlines(&cetc.Loop{}), WaitTrigger(nil), Cycle(nil), Cycle(&petc.Average{}), Strategy(nil), Rules(&petc.Strategy{}),
			Sweep(nil), WinningSet(nil), WinningSet(&sched.Scheduler{}), States(nil), Timeline(&sim.Result{})},
		"two states or more": {Regions(linearModel(paper.Linear([]float64{1}, []float64{1}, []float64{-2}, 0.05, 0.5), petc.Options{}))},
		"span no plane":      {cones.Plane([]float64{1, 2}, []float64{-2, -4}), cones.Plane([]float64{0, 0}, []float64{0, 1}), Regions(grid()).Plane([]float64{math.NaN(), 0}, []float64{0, 1})},
		"has 2 states":       {cones.Plane([]float64{1, 0, 0}, []float64{0, 1, 0})},
		"two vectors":        {cones.Plane(nil, nil)},
		"does not apply":     {cones.Between(0, 1), States(run).After(1), Bounds(first()).Loops(0), cones.At(nil, nil), Cycle(saist()).Plane([]float64{1}, []float64{1})},
		"inches":             {cones.Size(0, 3), cones.Size(3, math.NaN()), cones.Size(21, 3).Between(0, 1)},
		"check":              {Transitions(first()).After(0), Transitions(first()).After(99), Transitions(grid()).After(1)},
		"from < to":          {States(run).Between(1, 1), States(run).Between(-1, 1), States(run).Between(0, math.NaN())},
		"ends at 1 s":        {Timeline(run).Between(2, 3)},
		"choose":             {States(run).Loops(), States(run).Loops(0, 0), States(run).Loops(2), slice.Loops(0, -1)},
		"shows 2 loops":      {slice.Loops(0)},
		"for each of the 2":  {slice.At([]int{0}, nil)},
		"regions 0 to 21":    {slice.At([]int{22, 0}, nil)},
		"waits 0 to 5":       {WinningSet(schedule(sched.Options{}, steady(5), steady(4), steady(6))).At(nil, []int{0, 0, 6})},
		"cannot be followed": {Cycle(&lost)},
		"sweep":              {Sweeps(nil), Sweep(sweep("a", math.Inf(1))), Sweeps(map[string]*petc.Sweep{"x": sweep("a", 1), "y": sweep("b", 1)})},
	} {
		for _, f := range figures {
			checkRefusal(t, f, want)
		}
	}
	if cones.Err() != nil || cones.String() != "Regions" || cones.WriteSVG(nil) == nil {
		t.Error("adjusting a figure changed its parent, or a nil writer passed")
	}
}

func TestSaveWritesEachFormatOrKeepsTheOldFile(t *testing.T) {
	dir, f := t.TempDir(), Automaton(twoRegions())
	for name, start := range map[string]string{"a.svg": "<svg", "a.PDF": "%PDF", "a.png": "\x89PNG"} {
		path := filepath.Join(dir, name)
		if err := f.Save(path); err != nil {
			t.Fatal(err)
		}
		data := must(os.ReadFile(path))
		if f.After(7).Save(path) == nil || !bytes.HasPrefix(data, []byte(start)) || !bytes.Equal(must(os.ReadFile(path)), data) {
			t.Errorf("%s starts with %.4q, or a failure harmed it", name, data)
		}
		if err := f.Save(path); err != nil || !bytes.Equal(must(os.ReadFile(path)), data) {
			t.Errorf("%s differs when it is saved again: %v", name, err)
		}
	}
	if err := f.Save(filepath.Join(dir, "a.jpg")); !errors.Is(err, badinput.Err) || len(must(os.ReadDir(dir))) != 3 {
		t.Errorf("an unknown format gives %v", err)
	}
}
