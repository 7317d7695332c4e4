package paving

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
)

const randomRegions = 50

func randomTree(r *rand.Rand, n int, chart Chart) *Tree {
	t := &Tree{States: make(Box, n), Chart: chart}
	for i := range t.States {
		t.States[i] = interval.Interval{Lo: -1, Hi: 2}
	}
	var grow func(b Box, depth int) *Node
	grow = func(b Box, depth int) *Node {
		if depth == 0 {
			return &Node{Region: r.IntN(randomRegions)}
		}
		axis := r.IntN(n)
		low, high := b.Cut(axis, b[axis].Mid())
		return &Node{Axis: axis, Cut: b[axis].Mid(), Low: grow(low, depth-1), High: grow(high, depth-1)}
	}
	t.Root = grow(t.Whole().Box, 10)
	return t
}

func TestPolarImagesTouchWhereStatesLand(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for n := 2; n <= 4; n++ {
		tree, touches := randomTree(r, n, Polar), 0
		const trials = 3000
		for range trials {
			piece, size, step := tree.Whole(), math.Pow(10, -4*r.Float64()), math.Pow(10, 0.5-4*r.Float64())
			toward := make([]float64, n)
			for i, side := range piece.Box { // often at a pole or at the seam
				centre := side.Hi * min(max(1.2*r.Float64()-0.1, 0), 1)
				piece.Box[i], toward[i] = interval.Around(centre, size).Narrow(side), 2*r.Float64()-1
			}
			image := Image{piece, make(Box, n), make(Box, n), make(Box, n), make(Box, n)}
			piece.Directions(image.Before)
			point := piece.Point(toward)
			x := point.State()
			for i := range x {
				move := step * r.NormFloat64()
				image.Moved[i] = interval.Around(move, step/100)
				image.After[i] = image.Before[i].Add(image.Moved[i])
				image.States[i] = image.After[i].Mul(piece.Radius())
				x[i] += point.Box[0].Lo * move
			}
			touched := map[int]bool{}
			tree.Touch(image, func(region int) bool { touched[region] = true; return true })
			if touches += len(touched); !touched[tree.Locate(x)] {
				t.Fatalf("%v is in region %d, but %+v touches %v", x, tree.Locate(x), image, touched)
			}
		}
		if touches > trials*randomRegions/5 {
			t.Errorf("images in %d dimensions touch %d regions on average", n, touches/trials)
		}
	}
}

func TestOutlinesHaveTheAreaOfTheirRegions(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for _, chart := range []Chart{Cartesian, Polar} {
		tree, chosen := randomTree(r, 2, chart), make([]bool, randomRegions)
		for i := range chosen {
			chosen[i] = r.IntN(2) == 0
		}
		var area, counted float64
		for _, ring := range tree.Outline(chosen) {
			for i, p := range ring {
				q := ring[(i+1)%len(ring)]
				area += (p[0]*q[1] - p[1]*q[0]) / 2
			}
		}
		const points = 100_000
		for range points {
			if chosen[tree.Locate([]float64{3*r.Float64() - 1, 3*r.Float64() - 1})] {
				counted += 9.0 / points
			}
		}
		if math.Abs(area-counted) > 0.06 {
			t.Errorf("chart %d: the outline has the area %v, but the regions %v", chart, area, counted)
		}
	}
}

func TestCodesDecode(t *testing.T) {
	tree := randomTree(rand.New(rand.NewPCG(3, 3)), 3, Polar)
	if got, err := tree.Encode().Decode(tree.States, randomRegions); err != nil || !reflect.DeepEqual(got, tree) {
		t.Errorf("the tree changed: %v", err)
	}
	for _, c := range []Code{{}, {Nodes: []int{0}}, {Nodes: []int{3}}, {Nodes: []int{1, 1}}, {Nodes: []int{-1, 1, 2}},
		{Nodes: []int{-4, 1, 2}, Cuts: []float64{0}}, {Nodes: []int{-1, 1, 2}, Cuts: []float64{2}}, {Nodes: []int{math.MinInt}}} {
		if _, err := c.Decode(tree.States, 2); err == nil {
			t.Errorf("%+v decodes", c)
		}
	}
}
