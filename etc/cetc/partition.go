package cetc

import (
	"math"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
	"github.com/etcetera-go/etcetera/etc/internal/proof/paving"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// A tile is a leaf of the tree while that is being built.
type tile struct {
	seed
	node *paving.Node
	cell int // its grid cell or cone
}

// usesCones reports whether manifolds cut cones rather than grid cells.
func (p *prover) usesCones() bool {
	_, homogeneous := p.loop.Degree()
	return p.options.Manifolds && homogeneous && p.states.Surrounds()
}

// layCells starts the tree with the grid or the cones, and returns those as tiles.
func (b *builder) layCells() ([]tile, error) {
	b.tree = &paving.Tree{States: b.states}
	field, counts := "grid", b.options.Grid
	if b.usesCones() && len(b.states) > 1 {
		b.tree.Chart, field, counts = paving.Polar, "cones", append([]int{1}, b.options.Cones...)
	}
	cells := 1.0
	for _, count := range counts {
		cells *= float64(count)
	}
	if cells > maxRegions {
		return nil, badinput.Fieldf(field, "the %s would make %.0f regions, but there can be at most %d: ask for fewer", field, cells, maxRegions)
	}
	whole := b.tree.Whole()
	cuts := make([][]float64, len(counts))
	for i, count := range counts {
		if cuts[i] = equalCuts(whole.Box[i], count); len(cuts[i]) != count-1 {
			return nil, badinput.Fieldf("grid", "the interval of x%d is too narrow for %d cells in floating point", i+1, count)
		}
	}
	if b.usesCones() && len(b.states) == 1 {
		cuts[0] = []float64{0} // the two half lines
	}
	var tiles []tile
	b.tree.Root = paving.Grid(whole.Box, cuts, func(box paving.Box) *paving.Node {
		node := &paving.Node{Region: len(tiles)}
		tiles = append(tiles, tile{seed{whole.With(box), 0, b.loop.Heartbeat()}, node, len(tiles)})
		return node
	})
	return tiles, nil
}

// equalCuts returns the distinct cuts that divide an interval into equal parts.
func equalCuts(side interval.Interval, parts int) (cuts []float64) {
	before := side.Lo
	for i := 1; i < parts; i++ {
		// The conversions forbid fusing, so that the cuts are the same on every machine.
		cut := (float64(side.Lo*float64(parts-i)) + float64(side.Hi*float64(i))) / float64(parts)
		if math.Abs(cut) < 1e-14*side.Width() {
			cut = 0 // it is meant to pass through the origin
		}
		if before < cut && cut < side.Hi {
			cuts, before = append(cuts, cut), cut
		}
	}
	return cuts
}

// band returns the number of manifold times that a lower bound reaches.
func (b *builder) band(lower float64) int {
	k, found := slices.BinarySearch(b.times, lower)
	if found {
		k++
	}
	return k
}

// gather makes a region of the tiles of each cell and band, and returns the seeds of each.
func (b *builder) gather(tiles []tile) ([][]seed, error) {
	key := func(t tile) int { return b.band(t.lower)*maxRegions + t.cell }
	slices.SortStableFunc(tiles, func(s, t tile) int { return key(s) - key(t) })
	var seeds [][]seed
	for i, t := range tiles {
		if i == 0 || key(t) != key(tiles[i-1]) {
			b.regions, seeds = append(b.regions, b.newRegion(t.cell, b.band(t.lower))), append(seeds, nil)
		}
		t.node.Region = len(seeds) - 1
		seeds[len(seeds)-1] = append(seeds[len(seeds)-1], t.seed)
	}
	if len(seeds) > maxRegions {
		return nil, badinput.Fieldf("times", "the manifolds make %d regions, but there can be at most %d: ask for fewer", len(seeds), maxRegions)
	}
	b.tree.Root.Simplify()
	_, boxes := b.tree.Hulls(len(seeds))
	for i, box := range boxes {
		b.regions[i].Box = boxOf(box)
	}
	return seeds, nil
}

func (b *builder) newRegion(cell, band int) Region {
	indices := []int{band + 1, cell + 1}
	if !b.options.Manifolds {
		indices = make([]int, len(b.options.Grid))
		for axis, rest := len(indices)-1, cell; axis >= 0; axis-- {
			indices[axis], rest = rest%b.options.Grid[axis]+1, rest/b.options.Grid[axis]
		}
	}
	return Region{Name: wording.Join(indices, ","), Cell: cell, Band: band}
}
