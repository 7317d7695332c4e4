package petc

import (
	"context"
	"reflect"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/notebook/interrupt"
	"github.com/etcetera-go/etcetera/etc/internal/shell"
)

// savedBounds is what a model with bounds saves besides its regions and edges.
type savedBounds struct {
	layout
	Norm   []float64 `json:"P"`
	Levels []float64 `json:"levels,omitempty"`
	// Regions has each one's shell, first alarm and bounds, in checks if there are any.
	Regions []shell.Region `json:"regions"`
}

func (b *bounded) fill(doc *savedModel) {
	doc.Shells, doc.Radius = &savedBounds{b.shells.layout, b.Norm, b.Levels, b.Regions}, b.radius
	if b.least != nil {
		doc.Average = []string{b.least.RatString(), b.most.RatString()}
	}
}

// loadBounded returns a saved model with bounds. Unless its digest fits, it is built again.
func loadBounded(doc savedModel) (*Model, error) {
	if m := doc.bounded(); m != nil && m.document().Digest == doc.Digest {
		return m, nil
	}
	ctx, stop := interrupt.Watch(context.Background())
	defer stop()
	m, err := Build(ctx, doc.Loop, doc.Options)
	if err == nil && !(reflect.DeepEqual(m.document().Shells, doc.Shells) && reflect.DeepEqual(m.edges, doc.Edges)) {
		m.warnings = append(m.warnings, "the saved model is not that of its loop, so it was built again")
	}
	return m, err
}

// bounded returns what a document claims, or nil if its parts do not fit each other.
func (doc savedModel) bounded() *Model {
	claim := doc.Shells
	if claim == nil || len(claim.Regions) == 0 || len(claim.Norm) != len(claim.Units)*len(claim.Units) || len(doc.Average) != 2*min(doc.Loop.kmax, 1) {
		return nil
	}
	s, err := doc.Loop.shellsIn(claim.layout)
	if err != nil {
		return nil
	}
	strange := func(r shell.Region) bool {
		alarms := s.Alarms()
		return r.Shell < 0 || r.Shell > len(claim.Levels) || r.First < 1 || r.First > len(alarms)+1 || r.First <= len(alarms) && alarms[r.First-1] == nil
	}
	if slices.ContainsFunc(claim.Regions, strange) || !slices.IsSortedFunc(doc.Edges, compareEdges) ||
		slices.ContainsFunc(doc.Edges, func(e Edge) bool {
			return min(e.From, e.To) < 0 || max(e.From, e.To) >= len(claim.Regions) || e.After < min(doc.Loop.kmax, 1) || e.After > doc.Loop.kmax
		}) {
		return nil
	}
	b := &bounded{shells: s, Partition: &shell.Partition{Dynamics: s.Dynamics, Norm: claim.Norm, Levels: claim.Levels, Regions: claim.Regions}, radius: doc.Radius}
	if len(doc.Average) > 0 {
		if b.least, b.most = parseFraction(doc.Average[0]), parseFraction(doc.Average[1]); b.least == nil || b.most == nil {
			return nil
		}
	}
	m := b.model(doc.Loop, doc.Options)
	m.edges, m.warnings = doc.Edges, doc.Warnings
	return m
}
