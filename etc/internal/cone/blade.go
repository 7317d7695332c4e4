package cone

import (
	"iter"

	"github.com/etcetera-go/etcetera/etc/internal/proof/arc"
)

// fanMargin widens each region, so that fans also cover it as other machines compute it.
const fanMargin = 1e-13

// A blade is one arc of a region.
type blade struct {
	arc.Arc
	region int
}

// parts yields a blade in equal parts, which leave nothing out.
func (b blade) parts(count int) iter.Seq[blade] {
	return func(yield func(blade) bool) {
		part := b
		for i := 1; i <= count; i++ {
			if part.Hi = min(b.Lo+b.Width()*float64(i)/float64(count), b.Hi); i == count {
				part.Hi = b.Hi
			}
			if !yield(part) {
				return
			}
			part.Lo = part.Hi
		}
	}
}

// firstBlades returns the arcs of the regions.
func (u *runs) firstBlades() (blades []blade) {
	for region, c := range u.cells {
		for _, a := range c.arcs {
			a.Lo, a.Hi = max(a.Lo-fanMargin, -1), min(a.Hi+fanMargin, 1)
			blades = append(blades, blade{a, region})
		}
	}
	return blades
}

// fanCertificate weighs a form on each blade at each debt.
func (u *runs) fanCertificate(blades []blade, form, weights []float64) *Certificate {
	c := &Certificate{Units: u.scale, Forms: []Form{{P: form}}}
	for i, b := range blades {
		if i == 0 || b.region != blades[i-1].region || b.Chart != blades[i-1].Chart || b.Lo != blades[i-1].Hi {
			c.Fans = append(c.Fans, Fan{Word: u.regions[b.region].Word, Chart: b.Chart, Cuts: []float64{b.Lo}})
		}
		fan := &c.Fans[len(c.Fans)-1]
		fan.Cuts, fan.Weights = append(fan.Cuts, b.Hi), append(fan.Weights, weights[i*u.debts:(i+1)*u.debts]...)
	}
	return c
}

// A fanOut finds the blades in which the states of a blade can land.
type fanOut struct {
	*runs
	blades []blade
	cover  arc.Cover
}

func (u *runs) fanOut(blades []blade) fanOut {
	arcs, sets := make(arc.Set, len(blades)), make([]arc.Set, len(blades))
	for i, b := range blades {
		arcs[i], sets[i] = b.Arc, arcs[i:i+1]
	}
	return fanOut{u, blades, arc.NewCover(sets)}
}

// appendTargets adds the blades that meet an image, and that the words allow.
func (f fanOut) appendTargets(targets []int32, image arc.Set, region, after int) []int32 {
	word := f.regions[region].Word
	for _, a := range image {
		for to := range f.cover.Meeting(a) {
			if len(word) == 1 || mayFollow(word, after, f.regions[f.blades[to].region].Word) {
				targets = append(targets, int32(to))
			}
		}
	}
	return targets
}

// appendNodes is appendTargets, into an empty list, for the nodes of those blades at a debt.
func (f fanOut) appendNodes(nodes []int32, image arc.Set, region, after, debt int) []int32 {
	nodes = f.appendTargets(nodes, image, region, after)
	for i, to := range nodes {
		nodes[i] = to*int32(f.debts) + int32(debt)
	}
	return nodes
}
