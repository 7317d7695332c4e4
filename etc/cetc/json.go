package cetc

import (
	"encoding/json"
	"math"
	"regexp"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/format/saved"
	"github.com/etcetera-go/etcetera/etc/internal/headroom"
	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
	"github.com/etcetera-go/etcetera/etc/internal/proof/paving"
)

const (
	loopKind  = "cetc_loop"
	modelKind = "cetc"
)

type savedLoop struct {
	saved.Header
	System
}

// MarshalJSON saves the loop.
func (l *Loop) MarshalJSON() ([]byte, error) {
	if l.Dim() == 0 {
		return nil, errNoLoop
	}
	return json.Marshal(savedLoop{saved.NewHeader(loopKind), l.system})
}

// UnmarshalJSON loads a saved loop.
func (l *Loop) UnmarshalJSON(data []byte) error {
	var doc savedLoop
	if err := saved.Decode(data, loopKind, &doc); err != nil {
		return err
	}
	if l == nil {
		return errNoLoop
	}
	loaded, err := NewLoop(doc.System)
	if err == nil {
		*l = *loaded
	}
	return err
}

type savedModel struct {
	saved.Header
	Digest    string      `json:"digest,omitempty"`
	Warnings  []string    `json:"warnings,omitempty"`
	Options   Options     `json:"options"`
	Loop      *Loop       `json:"loop"`
	Times     []float64   `json:"manifold_times,omitempty"`
	Regions   []Region    `json:"regions"`
	Edges     []Edge      `json:"edges"`
	Partition paving.Code `json:"partition"`
}

func (m *Model) document() savedModel {
	doc := savedModel{saved.NewHeader(modelKind), "", m.warnings, m.options, m.loop, m.times, m.regions, []Edge{}, m.tree.Encode()}
	doc.Digest = saved.DigestWithEdges(doc, m.edges, func(e Edge) saved.Edge { return saved.Edge{From: e.From, To: e.To} })
	if m.edges != nil {
		doc.Edges = m.edges
	}
	return doc
}

// savedEdgeBytes is the memory that encoding/json takes to write an edge.
const savedEdgeBytes = 100

// MarshalJSON saves the model with its loop and the exact shape of its regions.
func (m *Model) MarshalJSON() ([]byte, error) {
	if !m.valid() {
		return nil, errNoModel
	}
	if err := headroom.Need(savedEdgeBytes*len(m.edges), "saving the model"); err != nil {
		return nil, err
	}
	return json.Marshal(m.document())
}

// UnmarshalJSON loads a saved model. One whose digest is missing or does not fit is
// proved again, and refused if it does not belong to its loop.
func (m *Model) UnmarshalJSON(data []byte) error {
	var doc savedModel
	switch err := saved.Decode(data, modelKind, &doc, saved.Edges(&doc.Edges, func(e saved.Edge) Edge { return Edge{e.From, e.To} })); {
	case err != nil:
		return err
	case m == nil:
		return errNoModel
	case !doc.Loop.valid():
		return badinput.Errorf(`the saved model has no "loop"`)
	case len(doc.Regions) == 0 || len(doc.Regions) > maxRegions || len(doc.Edges) > maxEdges:
		return badinput.Errorf("the saved model has %d regions and %d edges, but must have 1 to %d and at most %d", len(doc.Regions), len(doc.Edges), maxRegions, maxEdges)
	}
	tree, err := doc.Partition.Decode(doc.Loop.system.States.intervals(), len(doc.Regions))
	if err != nil {
		return badinput.Errorf(`the saved "partition" is damaged: %w`, err)
	}
	loaded := Model{doc.Loop, doc.Options, tree, doc.Times, doc.Regions, doc.Edges, doc.Warnings}
	for _, check := range []func() error{loaded.checkOptions, loaded.checkEdges, loaded.checkRegions} {
		if err := check(); err != nil {
			return err
		}
	}
	if doc.Digest != loaded.document().Digest {
		if err := loaded.confirm(); err != nil {
			return err
		}
	}
	*m = loaded
	return nil
}

func (m *Model) checkOptions() error {
	if _, homogeneous := m.loop.Degree(); m.tree.Chart == paving.Polar && !homogeneous {
		return badinput.Errorf("the saved model has cones, but its loop is not homogeneous")
	}
	if err := checkTimes(m.times, m.loop.Heartbeat()); err != nil {
		return err
	}
	return m.options.validate(m.loop)
}

func (m *Model) checkEdges() error {
	slices.SortFunc(m.edges, compareEdges)
	for i, e := range m.edges {
		if min(e.From, e.To) < 0 || max(e.From, e.To) >= len(m.regions) || i > 0 && e == m.edges[i-1] {
			return badinput.Errorf("the edge from %d to %d is repeated, or names a region that does not exist", e.From, e.To)
		}
	}
	return nil
}

var namePattern = regexp.MustCompile(`^\d+(,\d+)*$`)

func (m *Model) checkRegions() error {
	_, hulls := m.tree.Hulls(len(m.regions))
	for i, r := range m.regions {
		switch {
		case !namePattern.MatchString(r.Name) || r.Cell < 0 || r.Cell >= maxRegions || r.Band < 0 || r.Band > len(m.times):
			return badinput.Errorf("region %d has a wrong name, cell or band", i)
		case !(0 <= r.Lower && r.Lower <= r.Upper && r.Upper <= m.loop.Heartbeat() && 0 <= r.Shortest && r.Shortest <= r.Longest && r.Longest <= m.loop.Heartbeat()):
			return badinput.Errorf("the times of region %d are not in order between 0 and the heartbeat", i)
		case hulls[i] == nil || !fits(r.Box, hulls[i]):
			return badinput.Errorf(`the box of region %d does not match the saved "partition"`, i)
		case !r.Leaves && len(m.Successors(i)) == 0:
			return badinput.Errorf("edges are missing: region %d has none, yet its states stay in the box", i)
		}
	}
	return nil
}

// fits reports whether a saved box is the hull of its region, up to the
// differences in sines and cosines between machines.
func fits(b Box, hull paving.Box) bool {
	return slices.EqualFunc(b.intervals(), hull, func(saved, side interval.Interval) bool {
		return max(math.Abs(saved.Lo-side.Lo), math.Abs(saved.Hi-side.Hi)) <= 1e-9*side.Mag()
	})
}
