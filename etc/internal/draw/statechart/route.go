package statechart

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/etcetera-go/etcetera/etc/internal/draw/canvas"
	"github.com/etcetera-go/etcetera/etc/internal/draw/chart"
)

// steps is the number of pieces of each arrow's line.
const steps = 24

// A candidate is one way to draw an arrow, with how much it is disliked for its shape.
type candidate struct {
	line []canvas.Point
	cost float64
}

// route gives each arrow in turn its clearest line: the short ones first, and last
// the self-loops and start arrows, which can point anywhere.
func (l *Layout) route(arrows []Arrow) bool {
	length := func(a Arrow) float64 {
		if a.From == a.To {
			return math.Inf(1)
		}
		return math.Round(r2.Norm(r2.Sub(l.states[a.From].At, l.states[a.To].At)))
	}
	arrows = slices.Clone(arrows)
	slices.SortStableFunc(arrows, func(a, b Arrow) int { return cmp.Compare(length(a), length(b)) })
	for _, a := range arrows {
		paired := slices.ContainsFunc(arrows, func(b Arrow) bool { return b.From == a.To && b.To == a.From && b.Pen == a.Pen })
		if a.From == a.To && !l.choose(a, l.loops(a.From)) || a.From != a.To && !l.choose(a, l.arcs(a, paired)) {
			return false
		}
	}
	for i, s := range l.states {
		if s.Start && !l.choose(Arrow{From: i, To: i, Pen: canvas.Pen{Color: chart.Ink, Width: 0.9}}, l.entries(i)) {
			return false
		}
	}
	return true
}

// choose adds the candidate that runs along the fewest lines, and through no state.
func (l *Layout) choose(a Arrow, candidates []candidate) bool {
	best := candidate{cost: math.Inf(1)}
	for _, c := range candidates {
		if c.cost >= best.cost || l.blocked(a, c.line) {
			continue
		}
		step := r2.Norm(r2.Sub(c.line[1], c.line[0]))
		for _, p := range c.line {
			for _, r := range l.routes {
				c.cost += step * max(0, 1-distance(p, r.outline)/7)
			}
		}
		if c.cost < best.cost {
			best = c
		}
	}
	l.routes = append(l.routes, route{Arrow: a, line: best.line, outline: chart.Simplify(best.line, 0.7)})
	return best.line != nil
}

func (l *Layout) blocked(a Arrow, line []canvas.Point) bool {
	for i, s := range l.states {
		if i != a.From && i != a.To && distance(s.At, line) < l.radius+5 {
			return true
		}
	}
	return false
}

func distance(p canvas.Point, line []canvas.Point) float64 {
	nearest := math.Inf(1)
	for i := 1; i < len(line); i++ {
		nearest = min(nearest, chart.Distance(p, line[i-1], line[i]))
	}
	return nearest
}

// bezier returns the cubic curve with the given control points.
func bezier(a, b, c, d canvas.Point) []canvas.Point {
	line := make([]canvas.Point, steps+1)
	for i := range line {
		t := float64(i) / steps
		s := 1 - t
		line[i] = r2.Add(r2.Add(r2.Scale(s*s*s, a), r2.Scale(3*s*s*t, b)), r2.Add(r2.Scale(3*s*t*t, c), r2.Scale(t*t*t, d)))
	}
	return line
}

// arcs returns lines between two states that leave at various angles. An arrow
// that is paired with one back is never straight, so that the two look alike.
func (l *Layout) arcs(a Arrow, paired bool) []candidate {
	from, to := l.states[a.From].At, l.states[a.To].At
	heading := math.Atan2(to.Y-from.Y, to.X-from.X)
	var candidates []candidate
	for _, bend := range []float64{0, 0.17, -0.17, 0.35, -0.35, 0.55, -0.55, 0.75, -0.75, 0.95, -0.95} {
		if paired && math.Abs(bend) < 0.3 {
			continue
		}
		start, end := chart.Polar(from, l.radius, heading+bend), chart.Polar(to, l.radius+0.5, heading+math.Pi-bend)
		reach := r2.Norm(r2.Sub(end, start)) / 3
		line := bezier(start, chart.Polar(start, reach, heading+bend), chart.Polar(end, reach, heading+math.Pi-bend), end)
		candidates = append(candidates, candidate{line, 16 * math.Abs(bend)})
	}
	return candidates
}

// around returns a candidate in each of 16 directions, liked less the further it
// turns from the first.
func around(first float64, line func(angle float64) []canvas.Point) []candidate {
	var candidates []candidate
	for i := range 16 {
		turn := math.Remainder(float64(i)*math.Pi/8, 2*math.Pi)
		candidates = append(candidates, candidate{line(first + turn), 2 * math.Abs(turn)})
	}
	return candidates
}

// loops returns self-loops, which prefer to point away from the other states, or
// up if there are few.
func (l *Layout) loops(state int) []candidate {
	at, away := l.states[state].At, canvas.Point{}
	for _, s := range l.states {
		away = r2.Add(away, r2.Sub(at, s.At))
	}
	first := math.Atan2(away.Y, away.X)
	if len(l.states) <= 2 || l.states[state].Start {
		first = math.Pi / 2
	}
	return around(first, func(angle float64) []canvas.Point {
		return bezier(chart.Polar(at, l.radius, angle+0.38), chart.Polar(at, l.radius+27, angle+0.5),
			chart.Polar(at, l.radius+27, angle-0.5), chart.Polar(at, l.radius+0.5, angle-0.38))
	})
}

// entries returns arrows from nowhere, which prefer to come from the left.
func (l *Layout) entries(state int) []candidate {
	at := l.states[state].At
	return around(math.Pi, func(angle float64) []canvas.Point {
		return []canvas.Point{chart.Polar(at, l.radius+16, angle), chart.Polar(at, l.radius+8, angle), chart.Polar(at, l.radius+0.5, angle)}
	})
}

// placeLabels puts each label on its arrow, as near the middle as nothing else is.
func (l *Layout) placeLabels() bool {
	for i := range l.routes {
		r := &l.routes[i]
		if r.Label == "" {
			continue
		}
		r.label = canvas.Text{Label: canvas.Plain(r.Label), Anchor: canvas.Middle, Size: labelSize, Color: chart.Ink}
		if !slices.ContainsFunc(l.spots(*r), func(at canvas.Point) bool { r.label.At = at; return l.free(i) }) {
			return false
		}
	}
	return true
}

// spots returns the places for an arrow's label, the best first.
func (l *Layout) spots(r route) []canvas.Point {
	middle := r.line[steps/2]
	if r.From == r.To { // beyond the tip
		out, size := r2.Unit(r2.Sub(middle, l.states[r.From].At)), r.label.Box().Size()
		return []canvas.Point{r2.Add(middle, r2.Scale(3+math.Abs(out.X)*size.X/2+math.Abs(out.Y)*size.Y/2, out))}
	}
	spots := []canvas.Point{middle}
	for i := 1; i < steps/2-2; i++ {
		spots = append(spots, r.line[steps/2-i], r.line[steps/2+i])
	}
	return spots
}

// free reports whether the label of route i covers no state, no earlier label, no
// other arrow, and not its own arrowhead.
func (l *Layout) free(i int) bool {
	box := canvas.Grow(l.routes[i].label.Box(), 1.5)
	gap := func(p canvas.Point) float64 {
		return math.Hypot(max(box.Min.X-p.X, 0, p.X-box.Max.X), max(box.Min.Y-p.Y, 0, p.Y-box.Max.Y))
	}
	if gap(l.routes[i].line[steps]) < 5 || slices.ContainsFunc(l.states, func(s State) bool { return gap(s.At) < l.radius }) {
		return false
	}
	for j, r := range l.routes {
		if j < i && r.Label != "" && canvas.Overlap(box, r.label.Box()) || j != i && crosses(r.line, box) {
			return false
		}
	}
	return true
}

// crosses reports whether a line enters a box, looking at every other point of its length.
func crosses(line []canvas.Point, box r2.Box) bool {
	for i := 1; i < len(line); i++ {
		along := r2.Sub(line[i], line[i-1])
		for t, step := 0.0, 2/r2.Norm(along); t <= 1; t += step {
			if box.Contains(r2.Add(line[i-1], r2.Scale(t, along))) {
				return true
			}
		}
	}
	return false
}
