package petc

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/cone"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// A Region is the set of nonzero states whose next deadlines are Word. Under disturbances or
// noise Word has only the earliest deadline, which several regions share. Without checks it is nil.
type Region struct {
	Word []int `json:"word"`
	// Witness is a state that is proved to lie in the region. If it is nil the
	// region is undecided: it may be empty.
	Witness []float64 `json:"witness,omitempty"`
}

// Deadline returns the number of checks after which the region's states sample.
func (r Region) Deadline() int {
	if len(r.Word) == 0 {
		return 0
	}
	return r.Word[0]
}

// String returns the word, as "8" or "8,1,1".
func (r Region) String() string { return wording.Join(r.Word, ",") }

func conesOf(regions []Region) []cone.Region {
	cones := make([]cone.Region, len(regions))
	for i, r := range regions {
		cones[i] = cone.Region(r)
	}
	return cones
}

// An Edge says that some state of the region From, sampled after a number of
// checks, lands in the region To. It is natural if After is the deadline of
// From, and otherwise early or late. Without checks After is 0, for any time within the
// bounds of From.
type Edge struct {
	From  int `json:"from"`
	After int `json:"after"`
	To    int `json:"to"`
	// Witness is a state that is proved to follow the edge. If it is nil the edge
	// is undecided: it is kept because there is no proof against it.
	Witness []float64 `json:"witness,omitempty"`
}

func compareEdges(a, b Edge) int {
	switch {
	case a.From != b.From:
		return cmp.Compare(a.From, b.From)
	case a.After != b.After:
		return cmp.Compare(a.After, b.After)
	}
	return cmp.Compare(a.To, b.To)
}

// A Model is the traffic model of a loop, made by [Build]. It never changes, and
// the slices that it returns must not be changed either.
type Model struct {
	loop     *Loop
	options  Options
	regions  []Region      // by word; no word starts another
	cones    []cone.Region // the same
	bounded  *bounded      // in place of cones, or nil
	edges    []Edge        // by From, After, To
	warnings []string
}

var errNoModel = badinput.Errorf("there is no model: make one with Build")

func (m *Model) valid() bool { return m != nil && m.loop != nil }

// Loop returns the loop that the model describes.
func (m *Model) Loop() *Loop { return orZero(m).loop }

// Options returns the options that the model was built with.
func (m *Model) Options() Options { return orZero(m).options }

// Dim returns the number of states of the loop.
func (m *Model) Dim() int { return m.Loop().Dim() }

// Regions returns the regions in the order of their words. They cover all
// nonzero states, and do not overlap.
func (m *Model) Regions() []Region { return orZero(m).regions }

// Edges returns the edges, ordered by From, After and To.
func (m *Model) Edges() []Edge { return orZero(m).edges }

// Warnings lists what a user of the model should know, the loop's warnings first.
func (m *Model) Warnings() []string { return slices.Concat(m.Loop().Warnings(), orZero(m).warnings) }

// Depth returns the length of the longest word.
func (m *Model) Depth() int { return longestWord(m.Regions()) }

func longestWord(regions []Region) int {
	depth := 0
	for _, r := range regions {
		depth = max(depth, len(r.Word))
	}
	return depth
}

// Undecided counts the regions and the edges that have no witness, in a model of cones.
func (m *Model) Undecided() (regions, edges int) {
	if orZero(m).bounded != nil {
		return 0, 0
	}
	for _, r := range m.Regions() {
		if r.Witness == nil {
			regions++
		}
	}
	for _, e := range m.Edges() {
		if e.Witness == nil {
			edges++
		}
	}
	return regions, edges
}

// Exact reports whether every region and edge has a witness.
func (m *Model) Exact() bool {
	regions, edges := m.Undecided()
	return m.valid() && m.bounded == nil && regions+edges == 0
}

// Successors returns the regions in which a state of the given region can be
// after a number of checks. It is empty only if the model has no such action. In a model with
// [Model.Bounds], a check past the earliest deadline has only the runs whose trigger fires there.
func (m *Model) Successors(region, after int) []int {
	m = orZero(m)
	var next []int
	for _, e := range m.edgesOf(region, after) {
		next = append(next, e.To)
	}
	return next
}

func (m *Model) edgesOf(region, after int) []Edge {
	first, _ := slices.BinarySearchFunc(m.edges, Edge{From: region, After: after}, compareEdges)
	end := first
	for end < len(m.edges) && m.edges[end].From == region && m.edges[end].After == after {
		end++
	}
	return m.edges[first:end]
}

// Locate returns the index of the region of a whole state. It is −1 at the origin of a loop with
// no threshold or disturbance, and at the states that its trigger never sees.
func (m *Model) Locate(x []float64) (int, error) {
	if !m.valid() {
		return 0, errNoModel
	}
	if b := m.bounded; b != nil {
		return m.loop.located(x, func() int { return b.Locate(b.shells.in(x)) })
	}
	return m.loop.locate(m.cones, x)
}

func (l *Loop) locate(regions []cone.Region, x []float64) (int, error) {
	return l.located(x, func() int { return l.dynamics.Locate(regions, x) })
}

// located returns what find does, for a state that can have a region.
func (l *Loop) located(x []float64, find func() int) (int, error) {
	seen, err := l.Seen(x)
	if err != nil {
		return 0, err
	}
	if floats.Norm(seen, 1) == 0 && !l.affine {
		return -1, nil
	}
	switch i := find(); {
	case i >= 0:
		return i, nil
	case l.earlier > 0:
		return 0, fmt.Errorf("the state %v lies in no region: no run reaches its deadline from an earlier input of 0", x)
	}
	return 0, fmt.Errorf("the state %v lies in no region: the model is incomplete, or the state is on a boundary to within rounding", x)
}

// An Inequality is xᵀNx > 0 if Fires is set, and otherwise xᵀNx ≤ 0.
type Inequality struct {
	N     *mat.SymDense
	Fires bool
}

// Inequalities returns the conditions that define a region: for each deadline of
// its word, one for every check up to that deadline but the heartbeat. The loop must have a
// [Loop.Q].
func (m *Model) Inequalities(region int) ([]Inequality, error) {
	if !m.valid() {
		return nil, errNoModel
	}
	if region < 0 || region >= len(m.regions) {
		return nil, badinput.Errorf("there is no region %d: the model has %s", region, wording.Count(len(m.regions), "region"))
	}
	l := m.loop
	if !l.plain() {
		return nil, badinput.Errorf("only the regions of a loop under state feedback with one quadratic form are lists of inequalities")
	}
	var list []Inequality
	held := identity(l.Dim()) // takes x to the state at the last sample
	for _, deadline := range m.regions[region].Word {
		var current mat.Dense
		for k := 1; k <= deadline; k++ {
			current.Mul(l.flow(k), held)
			if k < l.kmax {
				var both, form mat.Dense
				both.Stack(&current, held)
				form.Product(both.T(), l.qAt(k).Leaf, &both)
				list = append(list, Inequality{symmetricPart(&form), k == deadline})
			}
		}
		held = &current
	}
	return list, nil
}

// String summarises the model in a few lines.
func (m *Model) String() string {
	if !m.valid() {
		return "no model"
	}
	if m.bounded != nil {
		return m.describeBounds()
	}
	var natural, early, late int
	for _, e := range m.edges {
		switch deadline := m.regions[e.From].Deadline(); {
		case e.After < deadline:
			early++
		case e.After > deadline:
			late++
		default:
			natural++
		}
	}
	verdict := "exact"
	if regions, edges := m.Undecided(); regions > 0 {
		verdict = wording.Count(regions, "region") + " and " + wording.Count(edges, "edge") + " undecided"
	} else if edges > 0 {
		verdict = wording.Count(edges, "edge") + " undecided"
	}
	first, last := m.regions[0].Deadline(), m.regions[len(m.regions)-1].Deadline()
	var b strings.Builder
	fmt.Fprintf(&b, "traffic model of depth %d: %s\n", m.Depth(), verdict)
	fmt.Fprintf(&b, "%s, deadlines %d to %d checks (%.6g to %.6g s)\n", wording.Count(len(m.regions), "region"),
		first, last, float64(first)*m.loop.period, float64(last)*m.loop.period)
	fmt.Fprintf(&b, "%s: %s natural, %s early, %s late", wording.Count(len(m.edges), "edge"),
		wording.Grouped(fmt.Sprint(natural)), wording.Grouped(fmt.Sprint(early)), wording.Grouped(fmt.Sprint(late)))
	return b.String()
}
