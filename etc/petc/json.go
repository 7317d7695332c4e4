package petc

import (
	"bytes"
	"encoding/json"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/cone"
	"github.com/etcetera-go/etcetera/etc/internal/format/saved"
)

const (
	loopKind  = "petc_loop"
	modelKind = "petc"
)

// rows is a matrix in JSON.
type rows [][]float64

func rowsOf(m *mat.Dense) rows {
	if m == nil {
		return nil
	}
	r := make(rows, m.RawMatrix().Rows)
	for i := range r {
		r[i] = m.RawRowView(i)
	}
	return r
}

// matrix returns nil if the rows are missing or differ in length.
func (r rows) matrix() *mat.Dense {
	if len(r) == 0 || len(r[0]) == 0 || slices.ContainsFunc(r, func(row []float64) bool { return len(row) != len(r[0]) }) {
		return nil
	}
	return mat.NewDense(len(r), len(r[0]), slices.Concat(r...))
}

type savedLoop struct {
	saved.Header
	A           rows         `json:"A"`
	B           rows         `json:"B"`
	K           rows         `json:"K"`
	Period      float64      `json:"h"`
	MaxChecks   int          `json:"kmax"`
	Trigger     savedTrigger `json:"trigger"`
	Lyapunov    rows         `json:"lyapunov,omitempty"`
	Dissipation rows         `json:"dissipation,omitempty"`
	Derived     derived      `json:"derived,omitzero"`
}

// A savedTrigger holds its matrices as they were computed, so that a loaded loop
// is the same to the last bit on every machine.
type savedTrigger struct {
	Kind       triggerKind `json:"kind"`
	Parameter  float64     `json:"parameter,omitempty"`
	Predictive bool        `json:"predictive,omitempty"`
	Given      rows        `json:"given,omitempty"` // a quadratic trigger before prediction
	Q          []rows      `json:"Q"`
}

// MarshalJSON saves the loop.
func (l *Loop) MarshalJSON() ([]byte, error) {
	if !l.valid() {
		return nil, errNoLoop
	}
	t := savedTrigger{Kind: l.trigger.kind, Parameter: l.trigger.parameter, Predictive: l.trigger.predictive}
	if t.Kind == quadraticTrigger && t.Predictive {
		t.Given = rowsOf(mat.DenseCopyOf(l.trigger.q))
	}
	for _, q := range l.q {
		t.Q = append(t.Q, rowsOf(q))
	}
	return json.Marshal(savedLoop{saved.NewHeader(loopKind), rowsOf(l.a), rowsOf(l.b), rowsOf(l.k),
		l.period, l.kmax, t, rowsOf(l.lyapunov), rowsOf(l.dissipation), l.derived})
}

// UnmarshalJSON loads a saved loop.
func (l *Loop) UnmarshalJSON(data []byte) error {
	doc, err := saved.Decode[savedLoop](data, loopKind)
	if err != nil {
		return err
	}
	t := doc.Trigger
	if len(t.Q) == 0 || len(t.Q) != 1 && len(t.Q) != doc.MaxChecks {
		return badinput.Errorf("the saved trigger has %d matrices, but needs one, or one for each check", len(t.Q))
	}
	trigger := Trigger{kind: t.Kind, parameter: t.Parameter, predictive: t.Predictive}
	if t.Kind == quadraticTrigger {
		if trigger.q = t.Q[0].matrix(); t.Predictive {
			trigger.q = t.Given.matrix()
		}
	}
	loaded, err := newPlant(System{A: doc.A.matrix(), B: doc.B.matrix(), K: doc.K.matrix(),
		Period: doc.Period, Heartbeat: float64(doc.MaxChecks) * doc.Period, Trigger: trigger})
	if err != nil {
		return err
	}
	if err := loaded.restore(doc); err != nil {
		return err
	}
	*l = *loaded
	return nil
}

// restore completes a plant with the matrices that were saved beside it.
func (l *Loop) restore(doc savedLoop) error {
	n := l.Dim()
	if err := l.trigger.validate(n); err != nil {
		return err
	}
	for _, q := range doc.Trigger.Q {
		l.q = append(l.q, q.matrix())
		if err := checkMatrix("trigger", "the trigger's Q", l.q[len(l.q)-1], 2*n, 2*n); err != nil {
			return err
		}
	}
	if doc.Lyapunov != nil || doc.Dissipation != nil {
		l.lyapunov, l.dissipation = doc.Lyapunov.matrix(), doc.Dissipation.matrix()
		for _, m := range []*mat.Dense{l.lyapunov, l.dissipation} {
			if err := checkMatrix("lyapunov", "a matrix of the Lyapunov function", m, n, n); err != nil {
				return err
			}
		}
	}
	l.derived = doc.Derived
	return l.lift()
}

type savedModel struct {
	saved.Header
	Period   float64  `json:"h"`
	Exact    bool     `json:"exact"`
	Warnings []string `json:"warnings,omitempty"`
	Options  Options  `json:"options"`
	Loop     *Loop    `json:"loop"`
	Regions  []Region `json:"regions"`
	Edges    []Edge   `json:"edges"`
}

// MarshalJSON saves the model with its loop.
func (m *Model) MarshalJSON() ([]byte, error) {
	if !m.valid() {
		return nil, errNoModel
	}
	data, err := json.Marshal(savedModel{saved.NewHeader(modelKind), m.loop.period, m.Exact(), m.warnings, m.options, m.loop, m.regions, []Edge{}})
	if err != nil {
		return nil, err
	}
	// The edges come last and in batches, since in one go the encoder holds three
	// copies of a text that can be hundreds of megabytes.
	data = slices.Grow(bytes.TrimSuffix(data, []byte("]}")), len(m.edges)*(52+22*m.Dim())+8)
	for batch := range slices.Chunk(m.edges, 1024) {
		list, err := json.Marshal(batch)
		if err != nil {
			return nil, err
		}
		data = append(append(data, list[1:len(list)-1]...), ',')
	}
	return append(bytes.TrimSuffix(data, []byte(",")), "]}"...), nil
}

// UnmarshalJSON loads a saved model. It checks that the parts fit together, but
// does not repeat the proofs: [Model.Check] tests a model against its loop.
func (m *Model) UnmarshalJSON(data []byte) error {
	doc, err := saved.Decode[savedModel](data, modelKind)
	if err != nil {
		return err
	}
	if err := checkRegions(doc.Loop, doc.Regions); err != nil {
		return err
	}
	if doc.Period != doc.Loop.period {
		return badinput.Errorf("the saved model has h = %v, but its loop has h = %v", doc.Period, doc.Loop.period)
	}
	if err := doc.Options.validate(); err != nil {
		return err
	}
	loaded := Model{doc.Loop, doc.Options, doc.Regions, conesOf(doc.Regions), doc.Edges, doc.Warnings}
	if err := loaded.checkEdges(); err != nil {
		return err
	}
	*m = loaded
	return nil
}

// checkRegions requires saved regions to be ordered words of the loop's deadlines.
func checkRegions(loop *Loop, regions []Region) error {
	switch {
	case !loop.valid():
		return badinput.Errorf(`the saved document has no "loop"`)
	case len(regions) == 0 || len(regions) > cone.MaxRegions:
		return badinput.Errorf("the saved document has %d regions, but must have 1 to %d", len(regions), cone.MaxRegions)
	}
	for i, r := range regions {
		switch {
		case len(r.Word) == 0 || len(r.Word) > maxDepth || slices.Min(r.Word) < 1 || slices.Max(r.Word) > loop.kmax:
			return badinput.Errorf("region %d needs a word of 1 to %d deadlines between 1 and %d", i, maxDepth, loop.kmax)
		case i > 0 && (slices.Compare(regions[i-1].Word, r.Word) > 0 || cone.StartsWith(r.Word, regions[i-1].Word)):
			return badinput.Errorf("region %d, with the word %v, is out of order or overlaps the one before", i, r)
		case !loop.fitsWitness(r.Witness):
			return badinput.Errorf("the witness of region %d is not a nonzero state of %d numbers", i, loop.Dim())
		}
	}
	return nil
}

func (l *Loop) fitsWitness(x []float64) bool {
	return x == nil || len(x) == l.Dim() && slices.ContainsFunc(x, func(v float64) bool { return v != 0 })
}

// checkEdges orders saved edges, and requires them to match the options.
func (m *Model) checkEdges() error {
	slices.SortFunc(m.edges, compareEdges)
	times, err := m.options.times(m.cones)
	if err != nil {
		return err
	}
	covered, total := 0, 0
	for _, list := range times {
		total += len(list)
	}
	for i, e := range m.edges {
		if min(e.From, e.To) < 0 || max(e.From, e.To) >= len(m.regions) {
			return badinput.Errorf("the edge from %d to %d names a region that does not exist", e.From, e.To)
		}
		_, allowed := slices.BinarySearch(times[e.From], e.After)
		switch {
		case !allowed || i > 0 && compareEdges(m.edges[i-1], e) == 0:
			return badinput.Errorf("the edge from %d to %d after %d checks is repeated, or not allowed by the model's options", e.From, e.To, e.After)
		case !m.loop.fitsWitness(e.Witness):
			return badinput.Errorf("the witness of the edge from %d to %d after %d checks is not a nonzero state of %d numbers", e.From, e.To, e.After, m.Dim())
		case i == 0 || m.edges[i-1].From != e.From || m.edges[i-1].After != e.After:
			covered++
		}
	}
	if covered != total {
		return badinput.Errorf("edges are missing: %d of the model's %d actions have no successor", total-covered, total)
	}
	return nil
}
