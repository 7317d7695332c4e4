package cetc

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/proof/paving"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// A Region is a set of states with proved bounds on their inter-sample time.
type Region struct {
	// Name counts from 1: the cell along each axis of a grid, and otherwise the band
	// and then the cell or cone.
	Name string `json:"name"`
	// Box is the cell of a grid, and otherwise a box around the region.
	Box Box `json:"box"`
	// Lower and Upper bound the inter-sample time, in seconds.
	Lower float64 `json:"lower"`
	Upper float64 `json:"upper"`
	// Leaves tells that a state may be outside the box at its next sample.
	Leaves bool `json:"leaves"`
	// Shortest and Longest are the extremes of simulated runs. No sound bounds can be
	// tighter. Both are zero if no run could be simulated.
	Shortest float64 `json:"shortest"`
	Longest  float64 `json:"longest"`
	// Cell numbers the grid cell or cone of the region from 0, with the last axis or
	// angle running fastest.
	Cell int `json:"cell"`
	// Band counts the [Model.ManifoldTimes] that Lower was proved to reach when the
	// regions were laid out. It is 0 on a grid.
	Band int `json:"band"`
}

// Zeno reports whether no positive lower bound is proved, so that samples may
// follow each other without pause.
func (r Region) Zeno() bool { return r.Lower == 0 }

// String gives the name and the bounds.
func (r Region) String() string { return fmt.Sprintf("%s: %s", r.Name, span(r.Lower, r.Upper)) }

// An Edge says that some state of the region From may be in the region To at some
// time within the bounds of From.
type Edge struct {
	From int `json:"from"`
	To   int `json:"to"`
}

func compareEdges(a, b Edge) int { return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To)) }

// A Model is the traffic model of a loop. It is immutable, and safe for
// concurrent use.
type Model struct {
	loop     *Loop
	options  Options
	tree     *paving.Tree
	times    []float64
	regions  []Region
	edges    []Edge // in order
	warnings []string
}

var errNoModel = badinput.Errorf("the model is empty: make one with Build")

func (m *Model) valid() bool { return m != nil && m.tree != nil }

// parts lets a nil model read as an empty one.
func (m *Model) parts() *Model { return cmp.Or(m, &Model{}) }

// Loop returns the loop of the model.
func (m *Model) Loop() *Loop { return m.parts().loop }

// Dim returns the number of states.
func (m *Model) Dim() int { return m.Loop().Dim() }

// Options returns the options that the model was built with.
func (m *Model) Options() Options { return m.parts().options.clone() }

// ManifoldTimes returns the times of the manifolds, given or chosen; none for a grid.
func (m *Model) ManifoldTimes() []float64 { return slices.Clone(m.parts().times) }

// Regions returns the regions. Together they cover the box of states.
func (m *Model) Regions() []Region {
	regions := slices.Clone(m.parts().regions)
	for i := range regions {
		regions[i].Box = slices.Clone(regions[i].Box)
	}
	return regions
}

// Edges returns the edges, ordered by their source and then their target.
func (m *Model) Edges() []Edge { return slices.Clone(m.parts().edges) }

// Successors returns the targets of a region's edges. There are none if all its
// states leave the box, or if there is no such region.
func (m *Model) Successors(region int) (targets []int) {
	edges := m.parts().edges
	first, _ := slices.BinarySearchFunc(edges, Edge{From: region}, compareEdges)
	for _, e := range edges[first:] {
		if e.From != region {
			break
		}
		targets = append(targets, e.To)
	}
	return targets
}

// Warnings says where the model is wider than was asked, where the loop may be
// Zeno, and where its states may leave the box.
func (m *Model) Warnings() []string { return slices.Clone(m.parts().warnings) }

// Locate returns the region of a state. It is −1 outside the box, and where
// [Loop.Rests]. A state on the border of two grid cells is in the upper one.
func (m *Model) Locate(x []float64) (int, error) {
	if !m.valid() {
		return paving.Outside, errNoModel
	}
	if err := m.loop.checkStates(x); err != nil || m.loop.Rests(x) {
		return paving.Outside, err
	}
	return m.tree.Locate(x), nil
}

// Tightness compares the proved bounds of a model with simulated runs.
type Tightness struct {
	// MeanWidth is the mean over the regions of Upper − Lower, in seconds.
	MeanWidth float64
	// SimulatedWidth is that of Longest − Shortest. No model with the same regions
	// has a lower MeanWidth.
	SimulatedWidth float64
	// WorstGap is the largest distance of a bound from its simulated extreme, as a
	// share of that. It leaves out the lower bounds of Zeno regions.
	WorstGap float64
}

// Tightness tells how much of the width of the bounds is real.
func (m *Model) Tightness() (t Tightness) {
	regions := m.parts().regions
	for _, r := range regions {
		t.MeanWidth += (r.Upper - r.Lower) / float64(len(regions))
		t.SimulatedWidth += (r.Longest - r.Shortest) / float64(len(regions))
		if r.Longest > 0 {
			t.WorstGap = max(t.WorstGap, r.Upper/r.Longest-1)
		}
		if r.Shortest > 0 && !r.Zeno() {
			t.WorstGap = max(t.WorstGap, 1-r.Lower/r.Shortest)
		}
	}
	return t
}

// String summarises the model.
func (m *Model) String() string {
	if !m.valid() {
		return "empty nonlinear traffic model"
	}
	lower, upper := m.loop.Heartbeat(), 0.0
	for _, r := range m.regions {
		lower, upper = min(lower, r.Lower), max(upper, r.Upper)
	}
	return fmt.Sprintf("nonlinear traffic model: %s (%s), %s\ninter-sample times %s, proved\n%s",
		wording.Count(len(m.regions), "region"), m.layout(), wording.Count(len(m.edges), "edge"), span(lower, upper), m.widths())
}

// widths words the tightness, and admits the regions that WorstGap does not speak for.
func (m *Model) widths() string {
	t, unmeasured := m.Tightness(), 0
	for _, r := range m.regions {
		if r.Longest == 0 || r.Zeno() && r.Shortest > 0 {
			unmeasured++
		}
	}
	if t.WorstGap == 0 && unmeasured == len(m.regions) {
		return fmt.Sprintf("mean width %.3g s", t.MeanWidth)
	}
	text := fmt.Sprintf("mean width %.3g s (simulated %.3g s), each bound within %s%% of a simulated run", t.MeanWidth, t.SimulatedWidth, digits(100*t.WorstGap, 1, true))
	if unmeasured > 0 {
		text += ", except in " + wording.Count(unmeasured, "region")
	}
	return text
}

func (m *Model) layout() string {
	p := prover{loop: m.loop, options: m.options.withDefaults(m.Dim()), states: m.tree.States}
	cells := wording.Join(p.options.Grid, " × ") + " grid"
	if p.usesCones() {
		if cells = wording.Join(p.options.Cones, " × ") + " cones"; m.Dim() == 1 {
			cells = "2 half lines"
		}
	}
	if !m.options.Manifolds {
		return cells
	}
	return cells + " and " + wording.Count(len(m.times), "manifold")
}
