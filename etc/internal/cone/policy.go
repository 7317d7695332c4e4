package cone

import (
	"context"
	"slices"
)

// A policy says after how many checks the states of each region are sampled.
type policy struct {
	*Dynamics
	partition
	after []int
}

// naturalPolicy samples the plain cells at their deadlines.
func naturalPolicy(g geometry, d *Dynamics, plain []*cell) policy {
	p := policy{Dynamics: d, partition: newPartition(g, d, plain)}
	for _, r := range p.regions {
		p.after = append(p.after, r.Word[0])
	}
	return p
}

// A Strategy samples the states of each region after a number of checks. The zero
// Strategy samples every state at its deadline.
type Strategy struct {
	Regions []Region
	After   []int
	// Whole is set if the regions are known to cover all states.
	Whole bool
}

// policy finds the cells of a strategy. One that has no rule samples at its deadline.
func (d *Dynamics) policy(ctx context.Context, g geometry, s Strategy) (p policy, err error) {
	p.Dynamics = d
	p.partition, err = d.partition(ctx, g, s.Regions, s.Whole)
	for _, region := range p.regions {
		after := region.Word[0]
		if i, found := findWord(s.Regions, region.Word); found {
			after = s.After[i]
		}
		p.after = append(p.after, after)
	}
	return p, err
}

// partition returns the cells of some regions, or the plain cells if those are nil.
func (d *Dynamics) partition(ctx context.Context, g geometry, regions []Region, whole bool) (partition, error) {
	switch {
	case regions == nil:
		return newPartition(g, d, g.deadlines(ctx)), nil
	case whole:
		return newPartition(g, d, cellsOfWords(ctx, g, d, g.deadlines(ctx), wordsOf(regions))), nil
	}
	return d.cover(ctx, g, regions)
}

// cover returns the cells of regions that are said to cover all states, and of the
// gaps between them that are neither proved empty nor shown to exist.
func (d *Dynamics) cover(ctx context.Context, g geometry, regions []Region) (partition, error) {
	plain := g.deadlines(ctx)
	words, err := d.gaps(regions, plain)
	if err != nil {
		return partition{}, err
	}
	part := newPartition(g, d, cellsOfWords(ctx, g, d, plain, append(words, wordsOf(regions)...)))
	for _, r := range part.regions {
		if _, found := findWord(regions, r.Word); !found && r.Witness != nil {
			return partition{}, contradiction("the state %.6g has the deadlines %v, which no region has", r.Witness, r.Word)
		}
	}
	return part, nil
}

func wordsOf(regions []Region) (words [][]int) {
	for _, r := range regions {
		words = append(words, r.Word)
	}
	return words
}

// gaps returns the shortest words that neither start nor continue a region's word. The
// heartbeat can follow a sample that reaches the origin, even if it has no plain cell.
func (d *Dynamics) gaps(regions []Region, plain []*cell) ([][]int, error) {
	var gaps [][]int
	var visit func(prefix []int)
	visit = func(prefix []int) {
		next := plain
		if len(prefix) > 0 && cellOf(plain, d.kmax) == nil && !d.invertible(prefix[len(prefix)-1]) {
			next = append(slices.Clip(plain), plainCell(d.kmax))
		}
		for _, c := range next {
			word := append(slices.Clip(prefix), c.deadline)
			switch i, found := findWord(regions, word); {
			case found || len(gaps) > MaxEdges:
			case i < len(regions) && StartsWith(regions[i].Word, word):
				visit(word)
			default:
				gaps = append(gaps, word)
			}
		}
	}
	if visit(nil); len(gaps) > MaxEdges {
		return nil, errTooManyRegions
	}
	return gaps, nil
}
