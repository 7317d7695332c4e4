package sched

import (
	"fmt"
	"slices"
	"strings"

	code "github.com/etcetera-go/etcetera/etc/internal/format/source"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/game/booking"
	"github.com/etcetera-go/etcetera/etc/internal/game/diagram"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
	"github.com/etcetera-go/etcetera/etc/petc"
)

// exportTables is a scheduler as flat arrays, which the templates of both languages read.
type exportTables struct {
	Name            string
	Notes           []string // lines of the opening comment
	Tick            float64
	Hold, Channels  int
	MaxDim          int
	Models          []exportModel
	Loops           []exportLoop
	ModelOf, Phases []int // by loop
	// The most permissive scheduler has Moves, and any other Menus.
	Moves []exportMoves
	Menus []exportMenu
	// PlanLength is 0 if there is no plan. Slots has the ticks of all loops in it.
	PlanLength int
	Slots      []int
}

// An exportModel finds the regions of a loop.
type exportModel struct {
	Regions int
	// Dim is 0 if the caller must find the region.
	Dim int
	// The deadlines of a linear loop run from First to Checks. For each such k it has M(k) by
	// rows and, but for the last, the coefficients of xᵢxⱼ, for i ≤ j, in xᵀN(k)x. Its regions'
	// words are padded with zeros to Depth.
	First, Checks, Depth int
	Forms, Flows         []float64
	Words                []int
	// A nonlinear loop on a grid has each region's lower and upper ends on each axis.
	Boxes []float64
	Rests bool // at the origin
	// Rule, unless it is empty, is code of its own that finds the regions.
	Rule string
}

// exportMoves is a wait-trigger model.
type exportMoves struct {
	Regions                   int
	Region, Slack, Busy, Wait []int // by state
	// The successors of a sample in state s are Next[First[s]:First[s+1]].
	First, Next []int
}

// An exportMenu has the ends of the spans of row r in Spans[Rows[r]:Rows[r+1]]. After the
// rows of the regions come those of the unseen and the sure times.
type exportMenu struct {
	Regions, Calmest int
	Partial          bool // some region is not covered
	Rows, Spans      []int
}

// An exportLoop has a loop's moves and its layer of the winning set, or else its menu and its
// part of the plan.
type exportLoop struct {
	Moves, Blocks   int
	Block, Children []int

	Menu, Check, Hold int
	Fixed             bool
	FirstSlot, Slots  int
	Repeat            int // the ticks after which its slots repeat
}

// Phased reports whether some loop starts after time 0.
func (t exportTables) Phased() bool { return slices.Max(t.Phases) > 0 }

// Entry names the narrowest type that holds the entries of the large tables.
func (t exportTables) Entry() string {
	tables := [][]int{t.Slots}
	for _, m := range t.Models {
		tables = append(tables, m.Words)
	}
	for _, m := range t.Moves {
		tables = append(tables, m.Region, m.Slack, m.Wait, m.Next)
	}
	for _, m := range t.Menus {
		tables = append(tables, m.Rows, m.Spans)
	}
	for _, l := range t.Loops {
		tables = append(tables, l.Block, l.Children)
	}
	for _, table := range tables {
		if slices.ContainsFunc(table, func(entry int) bool { return entry != int(int16(entry)) }) {
			return "int32"
		}
	}
	return "int16"
}

func (s *Scheduler) tables(language code.Language, name string) (exportTables, error) {
	n := s.network
	t := exportTables{Name: name, Notes: []string{"The " + s.kind() + " for", n.String() + "."}, Tick: s.Tick(), Hold: s.Hold(), Channels: s.Channels(), MaxDim: 1}
	t.Notes = append(t.Notes, "Stability: "+summarise(s.stability)+".")
	for _, warning := range s.Warnings() {
		t.Notes = append(t.Notes, "Warning: "+code.Comment(warning)+".")
	}
	kinds := n.kinds()
	for i, w := range kinds {
		m := exportModel{Regions: len(w.traffic.deadlines)}
		var err error
		switch source := w.source.(type) {
		case linearSource:
			if source.Loop().Q(1) != nil && !source.hides() {
				err = m.addCones(source)
			} else {
				err = m.addRule(source.Model, language, name, i)
			}
		case watchedSource:
			err = m.addRule(source.Model, language, name, i)
		case nonlinearSource:
			m.addBoxes(source)
		}
		if err != nil {
			return t, err
		}
		if model, linear := w.source.model().(*petc.Model); linear {
			t.noteWholeState(model.Loop(), n.numbers(func(loop int) bool { return n.loops[loop].source == w.source }))
		}
		t.Models, t.MaxDim = append(t.Models, m), max(t.MaxDim, m.Dim)
	}
	for i, w := range n.loops {
		model := slices.IndexFunc(kinds, func(kind *WaitTrigger) bool { return kind.source == w.source })
		if t.ModelOf, t.Phases = append(t.ModelOf, model), append(t.Phases, w.phase); t.Models[model].Dim == 0 {
			t.Notes = append(t.Notes, fmt.Sprintf("The caller must find the regions of the loop with index %d.", i))
		}
	}
	if s.rules != nil {
		t.addRules(s.rules)
		return t, nil
	}
	distinct := n.distinct()
	for _, w := range distinct {
		t.Moves = append(t.Moves, w.exportMoves())
	}
	for i, w := range n.loops {
		loop := exportLoop{Moves: slices.Index(distinct, w)}
		loop.addLayer(s.winning[i])
		t.Loops = append(t.Loops, loop)
	}
	return t, nil
}

// noteWholeState says what the caller must pass for some copies of a loop, counted from 1, if
// that is more than the plant's state, or more than its sensors give.
func (t *exportTables) noteWholeState(loop *petc.Loop, numbers []int) {
	s := loop.System()
	plant, _ := s.A.Dims()
	parts, rest := []string{fmt.Sprintf("the plant's whole state (%d)", plant)}, loop.Dim()-plant
	if s.Delay > 0 {
		rest -= loop.Inputs()
	}
	if rest > 0 {
		parts = append(parts, fmt.Sprintf("the controller's state (%d)", rest))
	}
	if s.Delay > 0 {
		parts = append(parts, fmt.Sprintf("the input that acts at the sample, 0 at the first (%d)", loop.Inputs()))
	}
	if len(parts) > 1 || s.C != nil {
		t.Notes = append(t.Notes, fmt.Sprintf("The state of %s, counting from 1, has %s:", nameLoops(numbers), wording.Count(loop.Dim(), "number")),
			strings.Join(parts, ", then ")+".")
	}
}

func (t *exportTables) addRules(rules *booking.Rules) {
	var menus []*booking.Menu
	for i, l := range rules.Loops {
		if !slices.Contains(menus, l.Menu) {
			menus, t.Menus = append(menus, l.Menu), append(t.Menus, newExportMenu(l.Menu))
		}
		loop := exportLoop{Menu: slices.Index(menus, l.Menu), Check: l.Check, Hold: l.Hold, Fixed: l.Fixed, FirstSlot: len(t.Slots)}
		if plan := rules.Plan; plan != nil {
			length, ticks := plan.Repeat(i)
			t.PlanLength, t.Slots, loop.Slots, loop.Repeat = plan.Length, append(t.Slots, ticks...), len(ticks), length
		}
		t.Loops = append(t.Loops, loop)
	}
}

func newExportMenu(menu *booking.Menu) exportMenu {
	m := exportMenu{Regions: len(menu.Regions), Calmest: menu.Calmest(), Partial: menu.Covered() < len(menu.Regions), Rows: []int{0}}
	for _, times := range slices.Concat(menu.Regions, []booking.Times{menu.Unseen, menu.Sure}) {
		for _, span := range times {
			m.Spans = append(m.Spans, span.From, span.To)
		}
		m.Rows = append(m.Rows, len(m.Spans))
	}
	return m
}

func (w *WaitTrigger) exportMoves() exportMoves {
	m := exportMoves{Regions: len(w.moves.Starts), Wait: w.moves.Wait, First: []int{0}}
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
	m.Dim, m.First, m.Depth, m.Rests = s.Dim(), loop.MaxChecks(), s.Depth(), true
	for _, r := range s.Regions() {
		m.Words = append(append(m.Words, r.Word...), make([]int, m.Depth-len(r.Word))...)
		m.First, m.Checks = min(m.First, slices.Min(r.Word)), max(m.Checks, slices.Max(r.Word))
	}
	held, err := loop.Flow(0)
	if err != nil {
		return err
	}
	for k := m.First; k <= m.Checks; k++ {
		flow, err := loop.Flow(float64(k) * loop.Period())
		if err != nil {
			return err
		}
		var both, form mat.Dense
		both.Stack(flow, held)
		form.Product(both.T(), loop.Q(k), &both)
		for row := range m.Dim {
			for column := row; column < m.Dim && k < m.Checks; column++ {
				if m.Forms = append(m.Forms, form.At(row, column)); column > row {
					m.Forms[len(m.Forms)-1] += form.At(column, row)
				}
			}
			if m.Depth > 1 {
				m.Flows = append(m.Flows, flow.RawRowView(row)...)
			}
		}
	}
	if !dense.Finite(m.Forms...) {
		return badinput.Errorf("a loop's trigger overflows in the units of its states: rescale them to export it")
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
