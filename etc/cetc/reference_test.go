package cetc_test

import (
	"math"
	"slices"
	"testing"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
	"github.com/etcetera-go/etcetera/internal/suite"
)

func TestBoundsEncloseTheSampledExtremesClosely(t *testing.T) {
	skipIfShort(t)
	type sampled struct {
		Box               cetc.Box
		Shortest, Longest float64
	}
	for _, c := range []struct {
		file   string
		system cetc.System
		within float64
	}{{"grid_7x8_sampled", paper, 0.01}, {"perturbed_7x8_sampled", perturbed, 0.05}} {
		want, regions := reference.JSON[[]sampled](t, "results/"+c.file+".json"), build(t, c.system, grid(7, 8)).Regions()
		worst := 0.0
		for i, s := range want {
			r := regions[i]
			if worst = max(worst, 1-r.Lower/s.Shortest, r.Upper/s.Longest-1); r.Box.String() != s.Box.String() || r.Lower > s.Shortest || r.Upper < s.Longest {
				t.Errorf("%s: %v in %v does not enclose %+v", c.file, r, r.Box, s)
			}
		}
		if t.Logf("%s: within %.2f%%", c.file, 100*worst); len(want) != len(regions) || worst > c.within {
			t.Errorf("%s: %d regions, within %v", c.file, len(regions), worst)
		}
	}
}

func TestTighterThanTheOriginal(t *testing.T) {
	type original struct {
		Lower, Upper float64
		To           []int
	}
	for file, system := range map[string]cetc.System{"grid_3x4_etcetera": paper, "perturbed_3x4_etcetera": perturbed} {
		m, width := build(t, system, grid(3, 4)), 0.0
		for i, r := range reference.JSON[[]original](t, "results/"+file+".json") {
			width += (r.Upper - r.Lower) / 12
			if extra := slices.DeleteFunc(m.Successors(i), func(to int) bool { return slices.Contains(r.To, to+1) }); len(extra) > 0 {
				t.Errorf("%s: region %d has the further edges %v", file, i, extra)
			}
		}
		if t.Logf("%s: width %.5f, %d edges", file, m.Tightness().MeanWidth, len(m.Edges())); m.Tightness().MeanWidth >= width {
			t.Errorf("%s: the mean width is %v, not below %v", file, m.Tightness().MeanWidth, width)
		}
	}
}

func TestManifoldsBeatAGridOfAsManyRegions(t *testing.T) {
	suite.OnlyInFull(t, "builds eight nonlinear models")
	for _, p := range []problem{{"cells", paper, paperManifolds}, {"cones", homogeneous, paperCones},
		{"chosen times", with(homogeneous, func(s *cetc.System) { s.Heartbeat = 0.06 }), automatic}, {"disturbed", perturbed, cetc.Options{Manifolds: true, Grid: []int{3, 3}}}} {
		m := build(t, p.system, p.options)
		side := int(math.Ceil(math.Sqrt(float64(len(m.Regions())))))
		got, cells := m.Tightness().MeanWidth, build(t, p.system, grid(side, side)).Tightness().MeanWidth
		if t.Logf("%s: %.5f with %d regions, %.5f with %d cells", p.name, got, len(m.Regions()), cells, side*side); got >= cells {
			t.Errorf("%s: the grid is tighter", p.name)
		}
		times := append([]float64{0}, m.ManifoldTimes()...)
		for _, r := range m.Regions() {
			if r.Lower < times[r.Band] {
				t.Errorf("%s: %v is not inside the manifold of %v", p.name, r, times[r.Band])
			}
		}
	}
}
