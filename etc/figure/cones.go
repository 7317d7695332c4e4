package figure

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/draw/canvas"
	"github.com/etcetera-go/etcetera/etc/internal/draw/chart"
	"github.com/etcetera-go/etcetera/etc/petc"
)

const (
	// probes is the number of directions that are looked at in a half turn. At the rim
	// they are a third of a point apart, and each border is then found to an eighth
	// of that.
	probes, bisections = 1024, 3
	// maxBorderedCones is where white borders would hide the cones between them.
	maxBorderedCones = 300
	// discReach is the end of the axes, which leaves room for names around the disc.
	discReach = 1.25
)

// A cone is how the states of some directions are drawn.
type cone struct {
	name   string
	checks int
	// marked cones get a band at the rim.
	marked bool
}

// A sector is a cone between two angles.
type sector struct {
	cone
	from, to float64
}

// A disc is the cones of a plane, or a wedge of them.
type disc struct {
	plane   plane
	names   []string // of the states
	sectors []sector
	scale   chart.Scale
	frame   r2.Box
}

// newDisc finds the cones of a loop. A state on a border, which classify may refuse,
// goes with the last one that it did not.
func newDisc(loop *petc.Loop, v view, label string, classify func(x []float64) (cone, error)) (d disc, err error) {
	if loop.Dim() < 2 {
		return d, badinput.Errorf("cones need a loop of two states or more, but this one has %d", loop.Dim())
	}
	if d.plane, err = v.plane(loop.Dim()); err != nil {
		return d, err
	}
	d.names = loop.StateNames()
	var last cone
	d.sectors = findSectors(func(angle float64) cone {
		sin, cos := math.Sincos(angle)
		if c, refusal := classify(d.plane.at(cos, sin)); refusal == nil {
			last = c
		} else {
			err = refusal
		}
		return last
	})
	if last == (cone{}) {
		return d, err
	}
	d.sectors = slices.DeleteFunc(d.sectors, func(s sector) bool { return s.cone == cone{} })
	for _, s := range d.sectors { // a state and its negative sample alike
		d.sectors = append(d.sectors, s.turned(math.Pi))
	}
	d.frame = canvas.Grow(r2.Box{}, discReach)
	d.scale = chart.Scale{Label: checksLabel(label, loop), Min: math.Inf(1), Whole: true}
	for _, s := range d.sectors {
		d.scale.Min, d.scale.Max = min(d.scale.Min, float64(s.checks)), max(d.scale.Max, float64(s.checks))
	}
	return d, nil
}

func (s sector) turned(angle float64) sector { return sector{s.cone, s.from + angle, s.to + angle} }

// wedge returns the part of the disc between two angles within a turn of 0, enlarged.
func (d disc) wedge(from, to float64) disc {
	var sectors []sector
	for _, turn := range []float64{-2 * math.Pi, 0, 2 * math.Pi} {
		for _, s := range d.sectors {
			if s = s.turned(turn); s.from < to && from < s.to {
				sectors = append(sectors, sector{s.cone, max(s.from, from), min(s.to, to)})
			}
		}
	}
	var box r2.Box
	for angle := from; angle < to+0.02; angle += 0.02 {
		p := chart.Polar(canvas.Point{}, 1.08, angle)
		box = r2.Box{Min: canvas.Pt(min(box.Min.X, p.X), min(box.Min.Y, p.Y)), Max: canvas.Pt(max(box.Max.X, p.X), max(box.Max.Y, p.Y))}
	}
	d.sectors, d.frame = sectors, canvas.Grow(r2.Box{Min: box.Center(), Max: box.Center()}, max(box.Size().X, box.Size().Y)/2+0.04)
	return d
}

// findSectors covers a half turn. The first sector may start at a negative angle.
func findSectors(at func(angle float64) cone) []sector {
	sectors := []sector{{cone: at(0)}}
	var extend func(from, to float64, end cone, depth int)
	extend = func(from, to float64, end cone, depth int) {
		switch middle, last := (from+to)/2, &sectors[len(sectors)-1]; {
		case end == last.cone:
			last.to = to
		case depth == bisections:
			last.to = middle
			sectors = append(sectors, sector{end, middle, to})
		default:
			extend(from, middle, at(middle), depth+1)
			extend(middle, to, end, depth+1)
		}
	}
	for i := range probes {
		to := math.Pi * float64(i+1) / probes
		extend(math.Pi*float64(i)/probes, to, at(to), 0)
	}
	if last := len(sectors) - 1; last > 0 && sectors[last].cone == sectors[0].cone {
		sectors[0].from = sectors[last].from - math.Pi
		sectors = sectors[:last]
	}
	return sectors
}

func (d disc) chart(overlay func(chart.Area)) chart.Chart {
	x := chart.Axis{Label: directionLabel(d.plane.u, d.names), Min: d.frame.Min.X, Max: d.frame.Max.X}
	y := chart.Axis{Label: directionLabel(d.plane.v, d.names), Min: d.frame.Min.Y, Max: d.frame.Max.Y}
	return chart.Chart{Size: squarePage, Aspect: 1, X: x, Scale: &d.scale, Notes: d.plane.notes(),
		Panels: []chart.Panel{{Y: y, Gridless: true, Draw: func(a chart.Area) {
			if d.draw(a); overlay != nil {
				overlay(a)
			}
		}}}}
}

// polar returns the point of the page at a radius and an angle of the plane.
func polar(a chart.Area, radius, angle float64) canvas.Point {
	sin, cos := math.Sincos(angle)
	return a.At(radius*cos, radius*sin)
}

func arc(a chart.Area, radius, from, to float64) []canvas.Point {
	n := 1 + int((to-from)/0.04)
	points := make([]canvas.Point, n+1)
	for i := range points {
		points[i] = polar(a, radius, from+(to-from)*float64(i)/float64(n))
	}
	return points
}

var markPen = canvas.Pen{Color: chart.Vermilion, Width: 2.6}

func (d disc) draw(a chart.Area) {
	var fills byColor
	var borders, marks [][]canvas.Point
	for _, s := range d.merged() {
		if fills.add(d.scale.Color(float64(s.checks)), append(arc(a, 1, s.from, s.to), a.At(0, 0))); s.marked {
			marks = append(marks, arc(a, 1.022, s.from, s.to))
		}
	}
	fills.draw(a)
	for i, s := range d.sectors {
		if before := d.sectors[(i+len(d.sectors)-1)%len(d.sectors)]; s.cone != before.cone && len(d.sectors) <= maxBorderedCones {
			// A border tapers, so that the middle of the disc keeps its colours.
			half := min(0.004, 0.24/float64(len(d.sectors)), 0.1*(s.to-s.from), 0.1*(before.to-before.from))
			borders = append(borders, []canvas.Point{polar(a, 1.003, s.from-half), polar(a, 1.003, s.from+half), a.At(0, 0)})
		}
	}
	a.Polygons(canvas.White, canvas.Pen{}, borders...)
	a.Lines(markPen, marks...)
	d.drawNames(a)
}

// merged joins the neighbours that look the same.
func (d disc) merged() []sector {
	var sectors []sector
	for _, s := range d.sectors {
		last := len(sectors) - 1
		if last >= 0 && sectors[last].marked == s.marked && d.scale.Color(float64(sectors[last].checks)) == d.scale.Color(float64(s.checks)) {
			sectors[last].to = s.to
		} else {
			sectors = append(sectors, s)
		}
	}
	return sectors
}

// byColor gathers rings into one shape for each colour.
type byColor struct {
	colors []canvas.Color
	rings  [][][]canvas.Point
}

func (g *byColor) add(c canvas.Color, rings ...[]canvas.Point) {
	i := slices.Index(g.colors, c)
	if i < 0 {
		i, g.colors, g.rings = len(g.colors), append(g.colors, c), append(g.rings, nil)
	}
	g.rings[i] = append(g.rings[i], rings...)
}

// draw also strokes each shape, so that no seam shows between two.
func (g *byColor) draw(a chart.Area) {
	for i, c := range g.colors {
		a.Polygons(c, canvas.Pen{Color: c, Width: 0.4}, g.rings[i]...)
	}
}

func deadlineDisc(loop *petc.Loop, v view) (disc, error) {
	return newDisc(loop, v, "deadline", func(x []float64) (cone, error) {
		k, err := loop.Deadline(x)
		return cone{name: strconv.Itoa(k), checks: k}, err
	})
}

// maxNamedRegions is far more regions than a disc has room to tell apart. Past it
// only their deadlines show.
const maxNamedRegions = 2000

func linearRegions(m *petc.Model, v view) (chart.Chart, error) {
	if !scaleFree(m.Loop()) {
		return boundedRegions(m, v)
	}
	regions := m.Regions()
	if len(regions) > maxNamedRegions {
		d, err := deadlineDisc(m.Loop(), v)
		c := d.chart(nil)
		c.Notes = append(c.Notes, tooFine(len(regions)))
		return c, err
	}
	d, err := newDisc(m.Loop(), v, "deadline", func(x []float64) (cone, error) {
		i, err := m.Locate(x)
		if err != nil || i < 0 {
			return cone{}, cmp.Or(err, errNoModel)
		}
		return cone{name: regions[i].String(), checks: regions[i].Deadline()}, nil
	})
	c := d.chart(nil)
	if len(d.sectors) > maxBorderedCones {
		c.Notes = append(c.Notes, tooFine(len(regions)))
	}
	return c, err
}
