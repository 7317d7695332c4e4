package petc

import (
	"context"
	"embed"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/format/source"
	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
	"github.com/etcetera-go/etcetera/etc/internal/proof/logic"
	"github.com/etcetera-go/etcetera/etc/internal/shell"
)

//go:embed export/*.tmpl
var exportFiles embed.FS

var exportTemplates = source.Templates(exportFiles)

// WriteC writes a self-triggered rule as one C99 file: the function prefix_wait takes a sampled
// state to the time of the next sample. That is its deadline or, where it has no single one, a
// time before which its trigger cannot fire. The file's opening comment says how to call it.
func (m *Model) WriteC(w io.Writer, prefix string) error { return m.export(w, source.C, prefix) }

// WriteGo is [Model.WriteC] for one Go file of the named package, with no imports.
func (m *Model) WriteGo(w io.Writer, pkg string) error { return m.export(w, source.Go, pkg) }

// WriteC is [Model.WriteC] for the times that the strategy chooses.
func (s *Strategy) WriteC(w io.Writer, prefix string) error { return s.export(w, source.C, prefix) }

// WriteGo is [Model.WriteGo] for the times that the strategy chooses.
func (s *Strategy) WriteGo(w io.Writer, pkg string) error { return s.export(w, source.Go, pkg) }

// A rule is all that an exported file holds. Forms are the coefficients of zᵢzⱼ, for i ≤ j.
type rule struct {
	Name  string
	Notes []string
	// In takes the Dim numbers of a state, and a 1, to the Seen coordinates z.
	Dim, Seen int
	In        []float64
	// The trigger may fire from the check First on, and has by Last. Each check between has Parts
	// inequalities of Stride numbers: a form, and with Spread another, twice whose root adds to it.
	First, Last, Parts, Stride int
	Spread                     bool
	Forms                      []float64
	shape                      logic.Tree[shell.Reading]
	// Words has that of each region, padded with zeros to Depth. It goes on with the shell of a
	// Norm if there are Levels, and otherwise with the deadlines after Flows, which are like In.
	Regions, Depth      int
	Words               []int
	Flows, Norm, Levels []float64
	// With a Period the heartbeat is at Checks, and no sample comes before Soonest. A strategy has
	// a check for each region in After. Otherwise Waits has the seconds of region r at r + 2.
	Period          float64
	Checks, Soonest int
	After           []int
	Waits           []float64
}

func (m *Model) export(w io.Writer, language source.Language, name string) error {
	if !m.valid() {
		return errNoModel
	}
	l := m.loop
	var r rule
	var stability *Stability
	if m.bounded != nil {
		r = m.boundedRule()
	} else {
		r = l.exactRule(m.regions)
	}
	if l.period > 0 {
		var err error
		if stability, err = Certify(context.Background(), l, Sampling{Early: m.bounded != nil}, glance); err != nil {
			return err
		}
	}
	return r.write(w, language, name, l, stability)
}

func (s *Strategy) export(w io.Writer, language source.Language, name string) error {
	if !s.valid() {
		return errNoStrategy
	}
	r := s.loop.exactRule(s.regions)
	r.After = s.policy.After
	return r.write(w, language, name, s.loop, s.Stability())
}

func (r rule) write(w io.Writer, language source.Language, name string, l *Loop, stability *Stability) error {
	r.Name, r.Dim, r.Period, r.Checks = name, l.whole(), l.period, l.kmax
	if r.Soonest = r.First; l.period > 0 {
		r.Soonest = max(r.First, l.soonest())
	}
	for _, note := range []string{"For the " + l.String(), "Stability: " + stability.Headline()} {
		r.Notes = append(r.Notes, source.Comment(note)+".")
	}
	if !dense.Finite(slices.Concat(r.In, r.Forms, r.Flows)...) {
		return badinput.Errorf("the loop's trigger overflows in the units of its states: rescale them to export it")
	}
	if err := language.CheckName(name); err != nil {
		return err
	}
	return source.Write(w, exportTemplates(), language, r)
}

// Trigger writes the condition at the check k, by calls of a function for its inequalities.
func (r rule) Trigger(holds string) string {
	part := -1
	return logic.Fold(r.shape, func(shell.Reading) string {
		part++
		return fmt.Sprintf("%s(k, %d, z)", holds, part)
	}, func(all bool, parts []string) string {
		return "(" + strings.Join(parts, map[bool]string{true: " && ", false: " || "}[all]) + ")"
	})
}

// newRule starts one for the seen coordinates, each divided by 2 to its unit, and for the alarms
// of the checks from first on.
func (l *Loop) newRule(units []int, first int, alarms []shell.Alarm) rule {
	in := ball.Exact(l.seenMap(l.affine)).Scale(func(i, _ int) int { return -units[i] })
	r := rule{Seen: in.Rows, In: in.Beside(ball.Zero(in.Rows, 1-l.ones())).Mid, First: first, Last: first + len(alarms), Spread: l.parts.disturbed()}
	for _, alarm := range alarms {
		r.shape = alarm
		for reading := range alarm.Leaves() {
			own := coefficients(reading.N)
			own[len(own)-1] += reading.High
			if r.Forms = append(r.Forms, own...); r.Spread {
				spread := ball.Zero(r.Seen, r.Seen)
				if reading.G.Rows > 0 {
					spread = reading.G.T().Mul(reading.G)
				}
				r.Forms = append(r.Forms, coefficients(spread)...)
			}
		}
	}
	r.Parts = len(slices.Collect(r.shape.Leaves()))
	r.Stride = len(r.Forms) / max(len(alarms)*r.Parts, 1)
	return r
}

func coefficients(f ball.Matrix) (list []float64) {
	for i := range f.Rows {
		list = append(list, f.Mid[i*f.Cols+i])
		for j := i + 1; j < f.Cols; j++ {
			list = append(list, f.Mid[i*f.Cols+j]+f.Mid[j*f.Cols+i])
		}
	}
	return list
}

func (l *Loop) exactRule(regions []Region) rule {
	first, last, depth := l.kmax, 1, longestWord(regions)
	var words []int
	for _, region := range regions {
		words = append(append(words, region.Word...), make([]int, depth-len(region.Word))...)
		first, last = min(first, slices.Min(region.Word)), max(last, slices.Max(region.Word))
	}
	checks, steps := l.dynamics.Lists()
	var alarms []shell.Alarm
	for _, check := range checks[first-1 : last-1] {
		alarms = append(alarms, logic.Map(check, func(n ball.Matrix) shell.Reading { return shell.Reading{N: n} }))
	}
	r := l.newRule(l.seenScale(l.affine), first, alarms)
	r.Regions, r.Depth, r.Words = len(regions), depth, words
	for k := first; k <= last && depth > 1; k++ {
		r.Flows = append(r.Flows, steps[k-1].Beside(ball.Zero(r.Seen, 1)).Mid...)
	}
	return r
}

func (m *Model) boundedRule() rule {
	b, l := m.bounded, m.loop
	first := b.Regions[0].First
	var alarms []shell.Alarm
	for _, alarm := range b.Alarms()[first-1 : b.Regions[len(b.Regions)-1].First-1] {
		alarms = append(alarms, *alarm)
	}
	r := l.newRule(append(slices.Clip(b.shells.Units), 0), first, alarms)
	r.Regions, r.Depth, r.Levels = len(b.Regions), 2, b.Levels
	norm, n := ball.Zero(r.Seen, r.Seen), len(b.shells.Units)
	put(norm.Dense(), 0, 0, mat.NewDense(n, n, b.Norm))
	r.Norm = coefficients(norm)
	waits := []float64{math.Inf(1), l.heartbeat}
	for _, region := range b.Regions {
		r.Words = append(r.Words, region.First, min(len(b.Levels), 1)*(region.Shell+1))
		waits[0] = min(waits[0], region.Lower)
		waits = append(waits, region.Lower)
	}
	if l.period == 0 {
		r.Waits = waits
	}
	return r
}
