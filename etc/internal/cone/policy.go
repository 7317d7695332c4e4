package cone

import (
	"context"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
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

// policy finds the cells of a strategy. The proofs need words that cover all states,
// so it adds those that have no rule. If one of them is not proved empty, nor shown
// to exist, it samples at its deadline.
func (d *Dynamics) policy(ctx context.Context, g geometry, s Strategy) (policy, error) {
	plain := g.deadlines(ctx)
	if s.Regions == nil {
		return naturalPolicy(g, d, plain), nil
	}
	var words [][]int
	if !s.Whole {
		var err error
		if words, err = gaps(s.Regions, plain); err != nil {
			return policy{}, err
		}
	}
	for _, r := range s.Regions {
		words = append(words, r.Word)
	}
	cells := cellsOfWords(ctx, g, d, plain, words)
	if len(cells) == 0 {
		return policy{}, badinput.Errorf("no state of the loop has any of the strategy's words")
	}
	p := policy{Dynamics: d, partition: newPartition(g, d, cells)}
	for _, region := range p.regions {
		switch i, found := findWord(s.Regions, region.Word); {
		case found:
			p.after = append(p.after, s.After[i])
		case region.Witness == nil:
			p.after = append(p.after, region.Word[0])
		default:
			return policy{}, badinput.Errorf("the strategy has no rule for the state %v, whose deadlines are %s", region.Witness, wording.Join(region.Word, ","))
		}
	}
	return p, nil
}

// gaps returns the shortest words that neither start nor continue a region's word.
func gaps(regions []Region, plain []*cell) ([][]int, error) {
	var gaps [][]int
	var visit func(prefix []int)
	visit = func(prefix []int) {
		for _, c := range plain {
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
