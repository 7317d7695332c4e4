package figure

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/draw/canvas"
	"github.com/etcetera-go/etcetera/etc/internal/draw/chart"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
	"github.com/etcetera-go/etcetera/etc/petc"
)

const (
	// maxOutlinedRegions is where borders and names would hide the regions.
	maxOutlinedRegions = 500
	// rasterSide is the number of states along each side of a plane that is sampled.
	rasterSide = 210
)

// Regions draws the regions of a model in the state space. A linear loop has cones,
// or with a threshold, disturbances or no checks other shapes, coloured by their earliest deadline. A nonlinear one has grid cells, or cells and cones cut
// by isochronous manifolds, coloured by the lower bound on their inter-sample time.
// Above two states it shows one [Figure.Plane].
func Regions(model Model) Figure {
	return newFigure("Regions", func(v view) (chart.Chart, error) {
		if _, err := trafficOf(model, 0); err != nil {
			return chart.Chart{}, err
		}
		switch m := model.(type) {
		case *petc.Model:
			return linearRegions(m, v)
		case *cetc.Model:
			return nonlinearRegions(m, v)
		}
		return chart.Chart{}, badinput.Errorf("a table has no state space to draw its regions in")
	}, "Plane")
}

func tooFine(regions int) string {
	return "The " + wording.Count(regions, "region") + " are too fine to outline."
}

// A section is the part of a plane that lies in a box of states.
type section struct {
	plane
	x, y chart.Axis
}

// section moves the plane into the box along each axis that it does not follow.
func (v view) section(box cetc.Box, names ...string) (section, error) {
	p, err := v.plane(len(box))
	if err != nil {
		return section{}, err
	}
	for i, side := range box {
		if p.u[i] == 0 && p.v[i] == 0 && (side[0] > 0 || side[1] < 0) {
			p.origin[i] = (side[0] + side[1]) / 2
		}
	}
	s := section{p, sectionAxis(box, p.u, names), sectionAxis(box, p.v, names)}
	if len(box) == 1 {
		s.y = chart.Names("", 1, func(int) string { return "" })
	}
	return s, nil
}

// sectionAxis spans the multiples of a vector that the box reaches.
func sectionAxis(box cetc.Box, vector []float64, names []string) chart.Axis {
	axis := chart.Axis{Label: directionLabel(vector, names), Min: math.Inf(-1), Max: math.Inf(1)}
	for i, side := range box {
		if vector[i] == 0 {
			continue
		}
		a, b := side[0]/vector[i], side[1]/vector[i]
		if coordinate(vector) < 0 { // the line may miss a box that the plane meets
			a = max(math.Abs(a), math.Abs(b))
			b = -a
		}
		axis.Min, axis.Max = max(axis.Min, min(a, b)), min(axis.Max, max(a, b))
	}
	return axis
}

// state returns the state at shares of the way along the two axes.
func (s section) state(x, y float64) []float64 {
	return s.at(s.x.Min+x*(s.x.Max-s.x.Min), s.y.Min+y*(s.y.Max-s.y.Min))
}

// sample returns the values at the middles of a square grid of cells, row by row.
func sample[T any](s section, side int, value func(x []float64) T) []T {
	values := make([]T, side*side)
	for i := range values {
		values[i] = value(s.state((float64(i%side)+0.5)/float64(side), (float64(i/side)+0.5)/float64(side)))
	}
	return values
}

func (s section) chart(scale *chart.Scale, draw func(chart.Area)) chart.Chart {
	return chart.Chart{Size: squarePage, Aspect: 1, X: s.x, Scale: scale, Notes: s.notes(), Panels: []chart.Panel{{Y: s.y, Gridless: true, Draw: draw}}}
}

// timeScale spans the positive times, by their ratios if those are large.
func timeScale(label string, times []float64) chart.Scale {
	scale := chart.Scale{Label: label, Min: math.Inf(1)}
	for _, t := range times {
		if t > 0 {
			scale.Min, scale.Max = min(scale.Min, t), max(scale.Max, t)
		}
	}
	scale.Min = min(scale.Min, scale.Max)
	scale.Log = scale.Max > 5*scale.Min
	return scale
}

// A partition draws the regions of a nonlinear model.
type partition struct {
	section
	model   *cetc.Model
	regions []cetc.Region
	scale   chart.Scale
}

var (
	zenoFill    = chart.Vermilion
	cellPen     = canvas.Pen{Color: canvas.White, Width: 0.9}
	manifoldPen = canvas.Pen{Color: chart.Ink, Width: 0.7, Dash: 2.6}
)

func nonlinearRegions(m *cetc.Model, v view) (chart.Chart, error) {
	s, err := v.section(m.Loop().States(), m.Loop().StateNames()...)
	if err != nil {
		return chart.Chart{}, err
	}
	p := &partition{section: s, model: m, regions: m.Regions()}
	var lower []float64
	for _, r := range p.regions {
		lower = append(lower, r.Lower)
	}
	p.scale = timeScale("earliest sample, proved (s)", lower)
	outlined := m.Dim() == 2 && v.u == nil && len(p.regions) <= maxOutlinedRegions
	c := s.chart(&p.scale, func(a chart.Area) {
		if outlined {
			p.drawOutlines(a)
		} else {
			p.drawSamples(a)
		}
		p.drawNames(a)
	})
	if outlined && len(m.ManifoldTimes()) > 0 {
		c.Legend = append(c.Legend, chart.Line("isochronous manifolds", manifoldPen))
	}
	if m.Dim() == 2 && len(p.regions) > maxOutlinedRegions {
		c.Notes = append(c.Notes, tooFine(len(p.regions)))
	}
	if slices.Contains(lower, 0) {
		c.Legend = append(c.Legend, chart.Patch("may be Zeno", zenoFill))
	}
	return c, nil
}

func (p *partition) color(region int) canvas.Color {
	switch {
	case region < 0:
		return canvas.Color{}
	case p.regions[region].Zeno():
		return zenoFill
	}
	return p.scale.Color(p.regions[region].Lower)
}

// locate returns −1 for a state in no region.
func (p *partition) locate(x []float64) int {
	if i, err := p.model.Locate(x); err == nil {
		return i
	}
	return -1
}

// outline returns the rings around the regions that are chosen, on the page.
func (p *partition) outline(a chart.Area, chosen func(region int) bool) [][]canvas.Point {
	var indices []int
	for i := range p.regions {
		if chosen(i) {
			indices = append(indices, i)
		}
	}
	rings, _ := p.model.Outline(indices...) // the model is planar, and these are its regions
	drawn := make([][]canvas.Point, len(rings))
	for i, ring := range rings {
		for _, corner := range append(ring, ring[0]) {
			drawn[i] = append(drawn[i], a.At(corner[0], corner[1]))
		}
		drawn[i] = chart.Simplify(drawn[i], 0.45)
	}
	return drawn
}

func (p *partition) drawOutlines(a chart.Area) {
	var colors []canvas.Color
	var cells []int
	var borders, manifolds [][]canvas.Point
	for i, r := range p.regions {
		if c := p.color(i); !slices.Contains(colors, c) {
			colors = append(colors, c)
			a.Polygons(c, canvas.Pen{Color: c, Width: 0.5}, p.outline(a, func(j int) bool { return p.color(j) == c })...)
		}
		if !slices.Contains(cells, r.Cell) {
			cells = append(cells, r.Cell)
			borders = append(borders, inside(a.Box, p.outline(a, func(j int) bool { return p.regions[j].Cell == r.Cell }))...)
		}
	}
	for k := range p.model.ManifoldTimes() {
		manifolds = append(manifolds, inside(a.Box, p.outline(a, func(j int) bool { return p.regions[j].Band > k }))...)
	}
	a.Lines(canvas.Pen{Color: chart.Veil(canvas.White, 0.75), Width: manifoldPen.Width}, manifolds...)
	a.Lines(manifoldPen, manifolds...)
	a.Lines(cellPen, borders...)
}

// inside returns the parts of lines that do not run along the sides of a box.
func inside(box r2.Box, lines [][]canvas.Point) [][]canvas.Point {
	core := canvas.Grow(box, -0.35)
	var parts [][]canvas.Point
	for _, line := range lines {
		start := 0
		for i := 1; i < len(line); i++ {
			if !core.Contains(r2.Scale(0.5, r2.Add(line[i-1], line[i]))) {
				parts, start = append(parts, line[start:i]), i
			}
		}
		parts = append(parts, line[start:])
	}
	return parts
}

// drawSamples colours a grid of states, and draws a border between those that differ.
func (p *partition) drawSamples(a chart.Area) {
	found := sample(p.section, rasterSide, p.locate)
	bordered := len(slices.Compact(slices.Sorted(slices.Values(found)))) <= maxOutlinedRegions
	colors := map[int]canvas.Color{}
	a.Tile(rasterSide, rasterSide, func(column, row int) canvas.Color {
		i := found[row*rasterSide+column]
		if _, known := colors[i]; !known {
			colors[i] = p.color(i)
		}
		if bordered && (found[row*rasterSide+max(column-1, 0)] != i || found[max(row-1, 0)*rasterSide+column] != i) {
			return chart.Mix(colors[i], canvas.White, 0.8)
		}
		return colors[i]
	})
}

// drawNames writes each name as near the middle of its region as it fits.
func (p *partition) drawNames(a chart.Area) {
	const side = 60
	size := a.Box.Size()
	regionAt := func(at canvas.Point) int {
		return p.locate(p.state((at.X-a.Box.Min.X)/size.X, (at.Y-a.Box.Min.Y)/size.Y))
	}
	spots := make([][]canvas.Point, len(p.regions))
	for i, region := range sample(p.section, side, p.locate) {
		if region >= 0 {
			spots[region] = append(spots[region], r2.Add(a.Box.Min, canvas.Pt(size.X*(float64(i%side)+0.5)/side, size.Y*(float64(i/side)+0.5)/side)))
		}
	}
	for region, candidates := range spots {
		if len(candidates) < 4 {
			continue
		}
		text := canvas.Text{Label: canvas.Plain(p.regions[region].Name), Anchor: canvas.Middle, Size: 6.5, Color: chart.Over(p.color(region))}
		for _, text.At = range p.fromMiddle(a, region, candidates) {
			box := canvas.Grow(text.Box(), 1)
			around := append(canvas.Corners(box), text.At, canvas.Pt(text.At.X, box.Min.Y), canvas.Pt(text.At.X, box.Max.Y))
			if !slices.ContainsFunc(around, func(at canvas.Point) bool { return !a.Box.Contains(at) || regionAt(at) != region }) {
				a.Write(text)
				break
			}
		}
	}
}

// fromMiddle sorts spots by their distance from a region's middle, which comes first.
func (p *partition) fromMiddle(a chart.Area, region int, spots []canvas.Point) []canvas.Point {
	var middle canvas.Point
	for _, at := range spots {
		middle = r2.Add(middle, r2.Scale(1/float64(len(spots)), at))
	}
	if box, i, j := p.regions[region].Box, coordinate(p.u), coordinate(p.v); len(p.model.ManifoldTimes()) == 0 && i >= 0 && j >= 0 {
		middle = a.At((box[i][0]+box[i][1])/2, (box[j][0]+box[j][1])/2)
	}
	return slices.SortedStableFunc(slices.Values(append(spots, middle)), func(a, b canvas.Point) int {
		return cmp.Compare(r2.Norm2(r2.Sub(a, middle)), r2.Norm2(r2.Sub(b, middle)))
	})
}
