package figure

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/draw/canvas"
)

// A plane holds the states origin + a·u + b·v. With one state, v is zero.
type plane struct{ origin, u, v []float64 }

// plane returns the chosen plane through the origin of n states.
func (w view) plane(n int) (plane, error) {
	p := plane{make([]float64, n), w.u, w.v}
	if w.u == nil {
		p.u, p.v = make([]float64, n), make([]float64, n)
		if p.u[0] = 1; n > 1 {
			p.v[1] = 1
		}
		return p, nil
	}
	if len(p.u) != n || len(p.v) != n {
		return p, badinput.Errorf("the vectors of the plane have %d and %d entries, but the loop has %d states", len(p.u), len(p.v), n)
	}
	if cos := floats.Dot(p.u, p.v) / floats.Norm(p.u, 2) / floats.Norm(p.v, 2); !(math.Abs(cos) < 1-1e-12) {
		return p, badinput.Errorf("%v and %v span no plane: they must be finite, and neither a multiple of the other", p.u, p.v)
	}
	return p, nil
}

func (p plane) at(a, b float64) []float64 {
	x := floats.AddScaledTo(make([]float64, len(p.u)), p.origin, a, p.u)
	floats.AddScaled(x, b, p.v)
	return x
}

// coordinate returns the axis of which a vector is the unit, or −1.
func coordinate(vector []float64) int {
	if floats.Norm(vector, 1) != 1 {
		return -1
	}
	return slices.Index(vector, 1)
}

func directionLabel(vector []float64, names []string) canvas.Label {
	if i := coordinate(vector); i >= 0 {
		return partLabel("x", i, names)
	}
	return canvas.Plain("along " + tuple(vector))
}

// partLabel names the i-th entry of a vector by its name, if there are any, or else by its number.
func partLabel(letter string, i int, names []string) canvas.Label {
	if i < len(names) {
		return canvas.Plain(names[i])
	}
	return canvas.Symbol(letter, strconv.Itoa(i+1))
}

func tuple(vector []float64) string {
	entries := make([]string, len(vector))
	for i, v := range vector {
		entries[i] = strings.Replace(fmt.Sprintf("%.2g", v), "-", "−", 1)
	}
	return "(" + strings.Join(entries, ", ") + ")"
}

// notes says that a plane is not the whole space.
func (p plane) notes() []string {
	if len(p.u) <= 2 {
		return nil
	}
	through := "the origin"
	if floats.Norm(p.origin, 1) > 0 {
		through = tuple(p.origin)
	}
	return []string{fmt.Sprintf("One plane through %s, in %d dimensions.", through, len(p.u))}
}
