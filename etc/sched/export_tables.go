package sched

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/game/diagram"
	"github.com/etcetera-go/etcetera/etc/internal/lazy"
)

// exportTables is a scheduler as flat arrays, which both templates read.
type exportTables struct {
	Name           string
	Notes          []string // lines of the opening comment
	Tick           float64
	Hold, Channels int
	MaxDim         int
	Models         []exportModel
	Loops          []exportLoop
	PlanLength     int // 0 for a winning set
}

// An exportModel is a distinct loop. Its states are those of its wait-trigger model.
type exportModel struct {
	Regions                   int
	Region, Slack, Busy, Wait []int // by state
	// The successors of a sample in state s are Next[First[s]:First[s+1]].
	First, Next []int

	// Dim is 0 if the caller must find the region.
	Dim int
	// A linear loop has N(k) and M(k) for each check k, by rows, and its regions'
	// words, padded with zeros to Depth.
	Checks, Depth int
	Forms, Flows  []float64
	Words         []int
	// A nonlinear loop on a grid has each region's lower and upper ends on each axis.
	Boxes []float64
	Rests bool // at the origin
}

// An exportLoop is a loop's model with its layer of the winning set, or its part of the plan.
type exportLoop struct {
	Model           int
	Blocks          int
	Block, Children []int
	Samples, Covers []int // Covers has 1 for each region in which the plan is safe
}

// unsafeInComment matches what could end a comment, or continue it on the next line.
var unsafeInComment = lazy.Regexp(`[^ -~]|[*\\?]`)

func (s *Scheduler) tables(name string) (exportTables, error) {
	n := s.network
	t := exportTables{Name: name, Notes: []string{"The " + s.kind() + " for", n.String() + "."}, Tick: s.Tick(), Hold: n.hold, Channels: s.Channels(), MaxDim: 1}
	t.Notes = append(t.Notes, "Stability: "+summarise(s.stability)+".")
	for _, warning := range s.Warnings() {
		t.Notes = append(t.Notes, "Warning: "+unsafeInComment().ReplaceAllString(warning, "_")+".")
	}
	distinct := n.distinct()
	for _, w := range distinct {
		m := w.exportStates()
		var err error
		switch source := w.source.(type) {
		case linearSource:
			err = m.addCones(source)
		case nonlinearSource:
			m.addBoxes(source)
		}
		if err != nil {
			return t, err
		}
		t.Models, t.MaxDim = append(t.Models, m), max(t.MaxDim, m.Dim)
	}
	for i, w := range n.loops {
		loop := exportLoop{Model: slices.Index(distinct, w)}
		if s.plan != nil {
			loop.Samples, t.PlanLength = s.plan.Samples[i], s.plan.Length
			loop.Covers = make([]int, len(s.plan.covers[i]))
			for _, region := range marked(s.plan.covers[i]) {
				loop.Covers[region] = 1
			}
		} else {
			loop.addLayer(s.winning[i])
		}
		if t.Loops = append(t.Loops, loop); t.Models[loop.Model].Dim == 0 {
			t.Notes = append(t.Notes, fmt.Sprintf("The caller must find the regions of the loop with index %d.", i))
		}
	}
	return t, nil
}

func (w *WaitTrigger) exportStates() exportModel {
	m := exportModel{Regions: len(w.moves.Starts), Wait: w.moves.Wait, First: []int{0}}
	for i, s := range w.states {
		m.Region, m.Slack, m.Busy = append(m.Region, s.Region), append(m.Slack, w.slack(i)), append(m.Busy, min(s.Busy, 1))
		m.Next = append(m.Next, w.moves.Trigger[i]...)
		m.First = append(m.First, len(m.Next))
	}
	return m
}

func (l *exportLoop) addLayer(layer diagram.Layer) {
	l.Blocks = layer.Blocks()
	for _, block := range layer.Block {
		l.Block = append(l.Block, int(block))
	}
	for _, child := range slices.Concat(layer.Nodes...) {
		l.Children = append(l.Children, int(child))
	}
}

func (m *exportModel) addCones(s linearSource) error {
	loop := s.Loop()
	m.Dim, m.Checks, m.Depth, m.Rests = s.Dim(), loop.MaxChecks(), s.Depth(), true
	held, err := loop.Flow(0)
	if err != nil {
		return err
	}
	for k := 1; k <= m.Checks; k++ {
		flow, err := loop.Flow(float64(k) * loop.Period())
		if err != nil {
			return err
		}
		var both, form mat.Dense
		both.Stack(flow, held)
		form.Product(both.T(), loop.Q(k), &both)
		for row := range m.Dim {
			m.Forms = append(m.Forms, form.RawRowView(row)...)
			if m.Depth > 1 {
				m.Flows = append(m.Flows, flow.RawRowView(row)...)
			}
		}
	}
	if !dense.Finite(m.Forms...) {
		return badinput.Errorf("a loop's trigger overflows in the units of its states: rescale them to export it")
	}
	for _, r := range s.Regions() {
		m.Words = append(append(m.Words, r.Word...), make([]int, m.Depth-len(r.Word))...)
	}
	return nil
}

func (m *exportModel) addBoxes(s nonlinearSource) {
	if s.ManifoldTimes() != nil {
		return
	}
	m.Dim, m.Rests = s.Dim(), s.rests(make([]float64, s.Dim()))
	for _, r := range s.Regions() {
		for _, axis := range r.Box {
			m.Boxes = append(m.Boxes, axis[:]...)
		}
	}
}
