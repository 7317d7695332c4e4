package figure

import (
	"cmp"
	"slices"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/draw/canvas"
	"github.com/etcetera-go/etcetera/etc/internal/draw/chart"
	"github.com/etcetera-go/etcetera/etc/petc"
)

// rasterReach is how far a raster goes, in the size of state at which thresholds matter.
const rasterReach = 12

// scaleFree reports whether a loop has one deadline for each direction.
func scaleFree(loop *petc.Loop) bool { return loop.Period() > 0 && loop.Scale() == 0 }

// A patch is how a state is drawn: by a time in seconds, and with a border where its index changes.
type patch struct {
	index   int
	seconds float64
}

// raster draws the states around the origin of a linear loop that has no cones. It leaves out
// those that classify refuses, unless that is all of them.
func raster(loop *petc.Loop, v view, label string, classify func(x []float64) (patch, error)) (chart.Chart, error) {
	reach := cmp.Or(rasterReach*loop.Scale(), 1)
	s, err := v.section(cetc.Box(slices.Repeat([][2]float64{{-reach, reach}}, loop.Dim())), loop.StateNames()...)
	if err != nil {
		return chart.Chart{}, err
	}
	var times []float64
	patches := sample(s, rasterSide, func(x []float64) patch {
		p, refusal := classify(x)
		if refusal != nil {
			err = refusal
			return patch{-1, -1}
		}
		times = append(times, p.seconds)
		return p
	})
	if times == nil {
		return chart.Chart{}, err
	}
	scale := timeScale(label, times)
	c := s.chart(&scale, func(a chart.Area) {
		a.Tile(rasterSide, rasterSide, func(column, row int) canvas.Color {
			p, color := patches[row*rasterSide+column], zenoFill
			switch {
			case p.seconds < 0:
				return canvas.Color{}
			case p.seconds > 0:
				color = scale.Color(p.seconds)
			}
			if patches[row*rasterSide+max(column-1, 0)].index != p.index || patches[max(row-1, 0)*rasterSide+column].index != p.index {
				return chart.Mix(color, canvas.White, 0.45)
			}
			return color
		})
	})
	if slices.Contains(times, 0) {
		c.Legend = append(c.Legend, chart.Patch("may be Zeno", zenoFill))
	}
	return c, nil
}

// checksRaster is raster for a number of checks.
func checksRaster(loop *petc.Loop, v view, label string, checks func(x []float64) (int, error)) (chart.Chart, error) {
	return raster(loop, v, label, func(x []float64) (patch, error) {
		k, err := checks(x)
		return patch{seconds: float64(k) * loop.Period()}, err
	})
}

func boundedRegions(m *petc.Model, v view) (chart.Chart, error) {
	return raster(m.Loop(), v, "earliest sample, proved (s)", func(x []float64) (patch, error) {
		i, err := m.Locate(x)
		lower, _ := m.Bounds(i)
		if i < 0 {
			lower = m.Loop().Heartbeat()
		}
		return patch{i, lower}, err
	})
}
