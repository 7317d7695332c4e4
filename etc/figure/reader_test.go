package figure

import (
	"image"
	"image/color"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/etcetera-go/etcetera/etc/internal/draw/canvas"
	"github.com/etcetera-go/etcetera/etc/internal/draw/chart"
)

// A reader takes facts from a figure as a person would: from its pixels, by way of
// the labels of its ticks, its legend and its colour bar.
type reader struct {
	t     *testing.T
	image image.Image
	texts []canvas.Text
}

func read(t *testing.T, f Figure) reader {
	t.Helper()
	if testing.Short() {
		t.Skip("paints an image")
	}
	d, err := f.draw()
	if err != nil {
		t.Fatal(err)
	}
	return reader{t, d.Image(), d.Texts()}
}

// An axis is told by the way its labels are anchored.
const (
	xAxis = canvas.Middle
	yAxis = canvas.End
	bar   = canvas.Start
)

// tick returns where an axis has a label.
func (r reader) tick(axis canvas.Anchor, label string) (place float64, found bool) {
	for _, text := range r.texts {
		if text.Anchor == axis && text.Color == chart.Muted && text.Label.String() == label {
			if axis == xAxis {
				return text.At.X, true
			}
			return text.At.Y, true
		}
	}
	return 0, false
}

// place interpolates between the outer ticks of an axis of numbers.
func (r reader) place(axis canvas.Anchor, v float64) float64 {
	var values, places []float64
	for _, text := range r.texts {
		value, err := strconv.ParseFloat(strings.Replace(text.Label.String(), "−", "-", 1), 64)
		if place, found := r.tick(axis, text.Label.String()); err == nil && found && text.Anchor == axis && text.Color == chart.Muted {
			values, places = append(values, value), append(places, place)
		}
	}
	last := len(values) - 1
	if last < 1 {
		r.t.Fatalf("an axis has the numbers %v", values)
	}
	return places[0] + (v-values[0])/(values[last]-values[0])*(places[last]-places[0])
}

func (r reader) named(axis canvas.Anchor, name string) float64 {
	place, found := r.tick(axis, name)
	if !found {
		r.t.Fatalf("no tick is named %q", name)
	}
	return place
}

func (r reader) pixel(x, y float64) canvas.Color {
	const perPoint = canvas.DPI / 72.0
	return color.NRGBAModel.Convert(r.image.At(int(x*perPoint), r.image.Bounds().Dy()-1-int(y*perPoint))).(canvas.Color)
}

func (r reader) at(x, y float64) canvas.Color { return r.pixel(r.place(xAxis, x), r.place(yAxis, y)) }

// near reports whether a colour shows within a distance of a point of the page.
func (r reader) near(c canvas.Color, x, y, distance float64) bool {
	for dx := -distance; dx <= distance; dx += 0.2 {
		for dy := -distance; dy <= distance; dy += 0.2 {
			if r.pixel(x+dx, y+dy) == c {
				return true
			}
		}
	}
	return false
}

func (r reader) find(label string) (canvas.Text, bool) {
	i := slices.IndexFunc(r.texts, func(text canvas.Text) bool { return text.Label.String() == label })
	if i < 0 {
		return canvas.Text{}, false
	}
	return r.texts[i], true
}

func (r reader) says(part string) bool {
	var all []string
	for _, text := range r.texts {
		all = append(all, text.Label.String())
	}
	return strings.Contains(strings.Join(all, " "), part)
}

// legend returns the commonest colour in the sample before a label.
func (r reader) legend(label string) canvas.Color {
	text, found := r.find(label)
	if !found {
		r.t.Fatalf("the legend has no %q", label)
	}
	counts, best := map[canvas.Color]int{}, canvas.White
	for dx := -12.0; dx < -4; dx += 0.24 {
		for dy := -4.0; dy < 4; dy += 0.24 {
			if c := r.pixel(text.At.X+dx, text.At.Y+dy); c != canvas.White {
				if counts[c]++; counts[c] > counts[best] {
					best = c
				}
			}
		}
	}
	return best
}

// shade returns the colour that an evenly divided bar has at a value.
func (r reader) shade(v float64) canvas.Color {
	i := slices.IndexFunc(r.texts, func(text canvas.Text) bool {
		return text.Anchor == bar && text.Color == chart.Muted && text.At.X > 200
	})
	return r.pixel(r.texts[i].At.X-9, r.place(bar, v))
}

// alike allows for one step of a smooth colour bar.
func alike(a, b canvas.Color) bool {
	return math.Hypot(math.Hypot(float64(a.R)-float64(b.R), float64(a.G)-float64(b.G)), float64(a.B)-float64(b.B)) < 14
}
