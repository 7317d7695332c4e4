package petc

import (
	"bytes"
	"encoding/json"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/cone"
	"github.com/etcetera-go/etcetera/etc/internal/format/saved"
	"github.com/etcetera-go/etcetera/etc/internal/headroom"
)

const modelKind = "petc"

type savedModel struct {
	saved.Header
	Digest   string   `json:"digest,omitempty"`
	Period   float64  `json:"h"`
	Exact    bool     `json:"exact"`
	Warnings []string `json:"warnings,omitempty"`
	Options  Options  `json:"options"`
	Loop     *Loop    `json:"loop"`
	// Average and Radius bound those of all runs, in a model with Shells.
	Average []string      `json:"average,omitempty"`
	Radius  float64       `json:"radius,omitempty"`
	Shells  *savedBounds  `json:"shells,omitempty"`
	Regions []savedRegion `json:"regions"`
	Edges   []Edge        `json:"edges"`
}

// A savedRegion and a savedEdge also tell what follows from the rest, which loading ignores.
type savedRegion struct {
	Region
	Name  string  `json:"name,omitempty"`
	Lower float64 `json:"lower"`
	Upper float64 `json:"upper"`
}

type savedEdge struct {
	Edge
	Natural *bool `json:"natural,omitempty"`
}

// document returns what is saved, apart from the edges.
func (m *Model) document() savedModel {
	doc := savedModel{Header: saved.NewHeader(modelKind), Period: m.loop.period, Exact: m.Exact(), Warnings: m.warnings, Options: m.options, Loop: m.loop, Edges: []Edge{}}
	for i, r := range m.regions {
		region := savedRegion{Region: r}
		if region.Lower, region.Upper = m.Bounds(i); m.bounded != nil {
			region.Name = m.Name(i)
		}
		doc.Regions = append(doc.Regions, region)
	}
	if m.bounded != nil {
		m.bounded.fill(&doc)
	}
	doc.Digest = saved.DigestWithEdges(doc, m.edges, func(e Edge) saved.Edge { return saved.Edge(e) })
	return doc
}

// MarshalJSON saves the model with its loop.
func (m *Model) MarshalJSON() ([]byte, error) {
	if !m.valid() {
		return nil, errNoModel
	}
	data, err := json.Marshal(m.document())
	if err != nil {
		return nil, err
	}
	// The edges come last and in batches, since in one go the encoder holds three
	// copies of a text that can be hundreds of megabytes.
	size := len(m.edges)*(68+22*m.Dim()) + 8
	if err := headroom.Need(size, "saving the model"); err != nil {
		return nil, err
	}
	data = slices.Grow(bytes.TrimSuffix(data, []byte("]}")), size)
	var marked []savedEdge
	for batch := range slices.Chunk(m.edges, 1024) {
		marked = marked[:0]
		for _, e := range batch {
			if marked = append(marked, savedEdge{Edge: e}); !m.Natural(e) {
				marked[len(marked)-1].Natural = new(false)
			}
		}
		list, err := json.Marshal(marked)
		if err != nil {
			return nil, err
		}
		data = append(append(data, list[1:len(list)-1]...), ',')
	}
	return append(bytes.TrimSuffix(data, []byte(",")), "]}"...), nil
}

// UnmarshalJSON loads a saved model. One whose digest is missing or does not fit is
// proved again, and refused if it does not belong to its loop.
func (m *Model) UnmarshalJSON(data []byte) error {
	var doc savedModel
	if err := saved.Decode(data, modelKind, &doc, saved.Edges(&doc.Edges, func(e saved.Edge) Edge { return Edge(e) })); err != nil {
		return err
	}
	if !doc.Loop.valid() {
		return badinput.Errorf(`the saved document has no "loop"`)
	}
	if doc.Period != doc.Loop.period {
		return badinput.Errorf("the saved model has h = %v, but its loop has h = %v", doc.Period, doc.Loop.period)
	}
	if err := doc.Options.validate(); err != nil {
		return err
	}
	if !doc.Loop.exact() {
		loaded, err := loadBounded(doc)
		if err == nil {
			*m = *loaded
		}
		return err
	}
	regions := make([]Region, len(doc.Regions))
	for i, r := range doc.Regions {
		regions[i] = r.Region
	}
	if err := checkRegions(doc.Loop, regions); err != nil {
		return err
	}
	loaded := Model{doc.Loop, doc.Options, regions, conesOf(regions), nil, doc.Edges, doc.Warnings}
	if err := loaded.checkEdges(); err != nil {
		return err
	}
	if doc.Digest != loaded.document().Digest {
		if err := loaded.confirm(); err != nil {
			return err
		}
	}
	*m = loaded
	return nil
}

// checkRegions requires saved regions to be ordered words of the loop's deadlines.
func checkRegions(loop *Loop, regions []Region) error {
	switch {
	case !loop.valid():
		return badinput.Errorf(`the saved document has no "loop"`)
	case !loop.exact():
		return loop.needsExact("a list of cones")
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
	return x == nil || len(x) == l.Dim() && (l.affine || slices.ContainsFunc(x, func(v float64) bool { return v != 0 }))
}

// checkEdges orders saved edges, and requires them to match the options.
func (m *Model) checkEdges() error {
	if !slices.IsSortedFunc(m.edges, compareEdges) {
		slices.SortFunc(m.edges, compareEdges)
	}
	times, err := m.loop.times(m.options, m.cones)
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
