package cone

import (
	"cmp"
	"context"
	"fmt"
	"slices"
)

// A Claim is a graph that is said to be of some dynamics, without proof.
type Claim struct {
	Regions []Region
	// Edges returns those of one region and sampling time, in order.
	Edges func(from, after int) []Edge
}

// A Contradiction proves that a claim is false.
type Contradiction struct{ error }

func contradiction(format string, args ...any) error {
	return Contradiction{fmt.Errorf(format, args...)}
}

// Confirm proves a claim, and returns it as a graph. Only what the claim leaves out
// needs a proof, so that takes no longer than building did. What cannot be refuted
// again is added as undecided, and whole is then false. It is also if a witness is lost.
func Confirm(ctx context.Context, d *Dynamics, claim Claim, plan Plan) (m *Graph, whole bool, err error) {
	g := d.geometry(plan.Effort)
	general, _ := g.(*cones)
	if general != nil {
		general.claim = &claim
	}
	part, err := d.cover(ctx, g, claim.Regions)
	if err != nil {
		return nil, false, err
	}
	for _, r := range claim.Regions {
		if _, found := findWord(part.regions, r.Word); !found && r.Witness != nil {
			return nil, false, contradiction("no state has the deadlines %v", r.Word)
		}
	}
	m = &Graph{Regions: part.regions}
	if !slices.EqualFunc(part.regions, claim.Regions, func(a, b Region) bool { return slices.Equal(a.Word, b.Word) }) {
		if general != nil {
			general.claim = nil // it numbers other regions
		}
		return m, false, m.connect(ctx, g, part, plan)
	}

	times, err := plan.Times(m.Regions)
	if err != nil {
		return nil, false, err
	}
	asked := make([][]int, len(times))
	for from, list := range times {
		asked[from] = slices.DeleteFunc(slices.Clone(list), func(after int) bool {
			first, end := followers(m.Regions, from, after)
			return general != nil && len(claim.Edges(from, after)) == len(m.Regions[first:end]) && claim.onlyFollowers(from, after)
		})
	}
	if m.Edges, err = g.edges(ctx, part, asked); err != nil {
		return nil, false, err
	}
	c := confirmation{Dynamics: d, claim: claim, whole: true}
	for from := range m.Regions {
		c.keepWitness(&m.Regions[from].Witness, claim.Regions[from].Witness, func(z []float64) bool { return c.lies(z, from) })
		if m.Edges[from], err = c.merge(from, times[from], asked[from], m.Edges[from]); err != nil {
			return nil, false, err
		}
	}
	return m, c.whole, g.err()
}

// onlyFollowers reports whether the words allow all claimed edges of an action.
func (c Claim) onlyFollowers(from, after int) bool {
	return !slices.ContainsFunc(c.Edges(from, after), func(e Edge) bool { return !mayFollow(c.Regions[from].Word, after, c.Regions[e.To].Word) })
}

// hasCell reports whether the claim, which may be nil, has states in a cell.
func (c *Claim) hasCell(candidate *cell) bool {
	if c == nil {
		return false
	}
	word := candidate.word()
	i, _ := findWord(c.Regions, word)
	return i < len(c.Regions) && StartsWith(c.Regions[i].Word, word)
}

// hasEdge reports whether the claim, which may be nil, has an edge into some region
// from first to last.
func (c *Claim) hasEdge(from, after, first, last int) bool {
	return c != nil && slices.ContainsFunc(c.Edges(from, after), func(e Edge) bool { return first <= e.To && e.To <= last })
}

// A confirmation holds a claim against what has been proved anew.
type confirmation struct {
	*Dynamics
	claim Claim
	whole bool
}

func (c *confirmation) lies(z []float64, region int) bool {
	return c.locate(c.claim.Regions, z) == region
}

// keepWitness prefers a claimed witness, if that replays.
func (c *confirmation) keepWitness(proved *[]float64, claimed []float64, replays func(z []float64) bool) {
	switch {
	case claimed == nil:
		*proved = nil
	case slices.Equal(*proved, claimed) || replays(c.inward(claimed)):
		*proved = claimed
	case *proved == nil:
		c.whole = false
	}
}

// merge returns the claimed edges of a region, and those that were found besides.
func (c *confirmation) merge(from int, times, asked []int, found []Edge) ([]Edge, error) {
	regions, merged := c.claim.Regions, make([]Edge, 0, len(found))
	describe := func(e Edge) string {
		return fmt.Sprintf("from the region %v to %v in %d checks", regions[from].Word, regions[e.To].Word, e.After)
	}
	for _, after := range times {
		_, wasAsked := slices.BinarySearch(asked, after)
		for claimed := c.claim.Edges(from, after); ; {
			hasFound := len(found) > 0 && found[0].After == after
			if !hasFound && len(claimed) == 0 {
				break
			}
			order := 1 // of the next found edge against the next claimed one
			if hasFound && len(claimed) == 0 {
				order = -1
			} else if hasFound {
				order = cmp.Compare(found[0].To, claimed[0].To)
			}
			var e Edge
			if order <= 0 {
				e, found = found[0], found[1:]
			}
			switch {
			case order < 0 && e.Witness != nil:
				return nil, contradiction("the state %.6g goes %s, which is no edge", e.Witness, describe(e))
			case order < 0:
				c.whole = false
			case order > 0 && wasAsked && claimed[0].Witness != nil:
				return nil, contradiction("no state goes %s", describe(claimed[0]))
			default:
				e.From, e.After, e.To = from, after, claimed[0].To
				c.keepWitness(&e.Witness, claimed[0].Witness, func(z []float64) bool { return c.lies(z, from) && c.lies(c.step(z, after), e.To) })
				claimed = claimed[1:]
			}
			merged = append(merged, e)
		}
	}
	return merged, nil
}
