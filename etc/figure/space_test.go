package figure

import (
	"math"
	"slices"
	"strconv"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/draw/canvas"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/paper"
	"github.com/etcetera-go/etcetera/etc/petc"
)

// integrate returns the state one check later, by small Euler steps.
func integrate(s petc.System, x, held []float64) []float64 {
	const steps = 200
	var u, push, slope mat.VecDense
	u.MulVec(s.K, mat.NewVecDense(len(x), held))
	push.MulVec(s.B, &u)
	v := mat.NewVecDense(len(x), slices.Clone(x))
	for range steps {
		slope.MulVec(s.A, v)
		slope.AddVec(&slope, &push)
		v.AddScaledVec(v, s.Period/steps, &slope)
	}
	return v.RawVector().Data
}

func deadline(s petc.System, held []float64) int {
	for k, x := 1, held; ; k++ {
		x = integrate(s, x, held)
		if floats.Distance(x, held, 2) > math.Sqrt(paper.Sigma)*floats.Norm(x, 2) || float64(k)*s.Period > s.Heartbeat-1e-9 {
			return k
		}
	}
}

// checkCones compares the colours around the disc with the value in each direction.
func checkCones(t *testing.T, r reader, value func(a, b float64) int) {
	t.Helper()
	at := func(angle float64) int { return value(math.Cos(angle), math.Sin(angle)) }
	seen := map[int]bool{}
	for angle := 0.0; angle < 2*math.Pi; angle += 0.09 {
		if k := at(angle); k == at(angle-0.013) && k == at(angle+0.013) {
			seen[k] = true
			if got, want := r.at(0.9*math.Cos(angle), 0.9*math.Sin(angle)), r.shade(float64(k)); got != want {
				t.Errorf("at %.2f rad the colour is %v, but %d checks have %v", angle, got, k, want)
			}
		}
	}
	if len(seen) < 3 || r.shade(float64(at(0))) == r.shade(float64(at(0)+1)) {
		t.Errorf("the test compared only the values %v, or neighbours look the same", seen)
	}
}

func TestAStateHasTheColourOfItsSimulatedDeadline(t *testing.T) {
	planar := func(a, b float64) int { return deadline(paper.First(0.01), []float64{a, b}) }
	checkCones(t, read(t, Regions(first())), planar)
	checkCones(t, read(t, Deadlines(first().Loop())), planar)
	checkCones(t, read(t, Regions(spatial()).Plane([]float64{1, 1, 0}, []float64{0, -0.5, 1})), func(a, b float64) int {
		return deadline(chain(), []float64{a, a - 0.5*b, b})
	})
}

func TestAConesNameStandsInItsDirection(t *testing.T) {
	r, named := read(t, Regions(first())), 0
	for _, text := range r.texts {
		if k, err := strconv.Atoi(text.Label.String()); err == nil && text.Size < 8 {
			named++
			if x := []float64{text.At.X - r.place(xAxis, 0), text.At.Y - r.place(yAxis, 0)}; deadline(paper.First(0.01), x) != k {
				t.Errorf("the name %d stands at %v", k, x)
			}
		}
	}
	if named < 20 {
		t.Errorf("only %d cones are named", named)
	}
}

func TestAStrategyShowsThePublishedTimes(t *testing.T) {
	after := []int{1: 1, 2, 3, 4, 5, 5, 6, 7, 8, 5, 5}
	r := read(t, Strategy(optimized()))
	checkCones(t, r, func(a, b float64) int { return after[must(eleven().Loop().Deadline([]float64{a, b}))] })
	if !r.says("6→5") || r.says("5→5") {
		t.Error("the early cones are not named as such")
	}
	r = read(t, Rules(optimized()))
	for region := 1; region <= 11; region++ {
		x, k := float64(region), float64(after[region])
		if r.at(x, k-0.3) != r.legend("the strategy samples after") || r.at(x+0.2, k+0.3) != canvas.White || r.at(x, x) != r.legend("deadline") {
			t.Errorf("region %d does not show %v", region, k)
		}
	}
}

func TestTheCycleLiesOnItsCones(t *testing.T) {
	r := read(t, Cycle(saist()))
	var cycle []int
	for _, text := range r.texts {
		x := []float64{text.At.X - r.place(xAxis, 0), text.At.Y - r.place(yAxis, 0)}
		if k, err := strconv.Atoi(text.Label.String()); err == nil && math.Hypot(x[0], x[1]) < r.place(xAxis, 0.95)-r.place(xAxis, 0) && text.Size > 7.6 && text.Size < 8 {
			if cycle = append(cycle, k); must(eleven().Loop().Deadline(x)) != k {
				t.Errorf("a sample of %d checks is drawn at %v", k, x)
			}
		}
	}
	if !slices.Equal(cycle, []int{8, 1, 1, 1, 1, 2}) || !r.says("exactly 7/3") {
		t.Errorf("the figure shows the cycle %v", cycle)
	}
}

func TestOnlyAFlatCycleIsDrawnOnAPlane(t *testing.T) {
	h := math.Sqrt(0.5)
	v, angles, ok := flatten([][]float64{{0, 0, 1}, {0, 0, -1}, {h, h, 0}, {-0.5, -0.5, -h}})
	if !ok || !floats.EqualApprox(v.v, []float64{h, h, 0}, 1e-12) || !floats.EqualApprox(angles, []float64{0, math.Pi, math.Pi / 2, 1.25 * math.Pi}, 1e-12) {
		t.Errorf("%v %v %v", v, angles, ok)
	}
	if _, _, ok := flatten([][]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}); ok {
		t.Error("three axes lie in one plane")
	}
}

func TestANonlinearStateHasTheColourAndNameOfItsRegion(t *testing.T) {
	for name, m := range map[string]*cetc.Model{"grid": grid(), "manifolds": banded(), "cube": cube()} {
		r := read(t, Regions(m))
		region := func(a, b float64) int { return must(m.Locate([]float64{a, b, 1.5}[:m.Dim()])) }
		compared, named := 0, 0
		for a := -1.93; a < 2; a += 0.31 {
			for b := -0.91; b < 3; b += 0.29 {
				i, at := region(a, b), canvas.Pt(r.place(xAxis, a), r.place(yAxis, b))
				if slices.ContainsFunc([][2]float64{{-1, -1}, {-1, 1}, {1, -1}, {1, 1}}, func(d [2]float64) bool { return region(a+0.06*d[0], b+0.06*d[1]) != i }) ||
					slices.ContainsFunc(r.texts, func(text canvas.Text) bool { return canvas.Grow(text.Box(), 1).Contains(at) }) {
					continue
				}
				compared++
				// The bar's ends are the extreme bounds: look just inside them.
				lower := m.Regions()[i].Lower
				if got := r.at(a, b); !alike(got, r.shade(lower*0.998)) && !alike(got, r.shade(lower*1.002)) {
					t.Errorf("%s: (%.2f, %.2f) is %v, but %v s is %v", name, a, b, got, lower, r.shade(lower))
				}
			}
		}
		for i, want := range m.Regions() {
			if text, found := r.find(want.Name); found {
				named++
				unit := r.place(xAxis, 1) - r.place(xAxis, 0)
				if region((text.At.X-r.place(xAxis, 0))/unit, (text.At.Y-r.place(yAxis, 0))/unit) != i {
					t.Errorf("%s: the name %s is in another region", name, want.Name)
				}
			}
		}
		if compared < 80 || named < 6 {
			t.Errorf("%s: compared %d states and %d names", name, compared, named)
		}
	}
}

func TestAManifoldIsDrawnJustInsideTheTrueOne(t *testing.T) {
	r := read(t, Regions(banded()))
	dash := r.legend("isochronous manifolds")
	for _, radius := range []float64{2, 1} { // 0.05 over each time
		x, y := r.place(xAxis, 0.97*radius*math.Cos(1)), r.place(yAxis, 0.97*radius*math.Sin(1))
		if !r.near(dash, x, y, 4) || r.near(dash, x+10, y+15, 4) {
			t.Errorf("there is no manifold of radius %v", radius)
		}
	}
}

func TestASlowLoopGetsACoarserGrid(t *testing.T) {
	s := must(view{}.section(planarBox))
	slow := affordableSide(s, func([]float64) float64 { time.Sleep(5 * time.Millisecond); return 0 })
	if quick := affordableSide(s, func([]float64) float64 { return 0 }); quick != simulatedSide || slow > 20 || slow%2 != 0 {
		t.Errorf("the sides are %d and %d", quick, slow)
	}
}

func TestSimulatedTimesFollowTheClosedForm(t *testing.T) {
	r := read(t, Deadlines(drift(cetc.Box{{1, 3}, {-1, 1}})))
	for _, x := range [][2]float64{{1.125, 0.025}, {2.025, -0.725}, {2.825, 0.425}} {
		if want := 0.05 / math.Hypot(x[0], x[1]); !alike(r.at(x[0], x[1]), r.shade(want)) {
			t.Errorf("%v does not have the colour of %v s", x, want)
		}
	}
}
