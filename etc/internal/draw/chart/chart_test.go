package chart

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/etcetera-go/etcetera/etc/internal/draw/canvas"
)

func TestTicksSayWhereTheyAre(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		ends := []float64{rapid.Float64().Draw(t, "a"), rapid.Float64().Draw(t, "b")}
		a := Axis{Min: slices.Min(ends), Max: slices.Max(ends)}.Padded().widened()
		ticks := a.ticks(300, rapid.Bool().Draw(t, "horizontal"))
		if len(ticks) < 1 || len(ticks) > 20 {
			t.Fatalf("%+v has %d ticks", a, len(ticks))
		}
		for _, tick := range ticks {
			said, err := strconv.ParseFloat(strings.ReplaceAll(tick.label.String(), "−", "-"), 64)
			if share := a.share(tick.value); err != nil || !(math.Abs(a.share(said)-share) < 1e-3) || share < -1e-6 || share > 1+1e-6 {
				t.Fatalf("%+v has %q at %v", a, tick.label, tick.value)
			}
		}
	})
}

func TestTheColourBarGetsLighterThroughout(t *testing.T) {
	s, last := Scale{Min: 1, Max: 30, Whole: true}, 0.0
	for v := 1.0; v <= 30; v++ {
		c := s.Color(v)
		grey := 0.2126*math.Pow(float64(c.R), 2.2) + 0.7152*math.Pow(float64(c.G), 2.2) + 0.0722*math.Pow(float64(c.B), 2.2)
		if grey <= last {
			t.Errorf("%v is no lighter than the value before", v)
		}
		last = grey
	}
}

func TestACurveStaysNearEveryPoint(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		curve, x := Curve{Column: 1}, 0.0
		var points []canvas.Point
		for _, y := range rapid.SliceOfN(rapid.Float64Range(0, 100), 2, 300).Draw(t, "heights") {
			x += rapid.Float64Range(0.001, 0.5).Draw(t, "step")
			points = append(points, canvas.Pt(x, y))
			curve.Add(canvas.Pt(x, y))
		}
		line := curve.Points()
		if len(line) > 4*(int(x)+1) || !slices.IsSortedFunc(line, func(a, b canvas.Point) int { return int(math.Copysign(1, a.X-b.X)) }) {
			t.Fatalf("kept %v", line)
		}
		for _, p := range points {
			nearest := math.Inf(1)
			for i := 1; i < len(line); i++ {
				nearest = min(nearest, Distance(p, line[i-1], line[i]))
			}
			if nearest > 1.1 {
				t.Fatalf("%v is %v from the line", p, nearest)
			}
		}
	})
}
