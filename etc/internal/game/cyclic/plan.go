// Package cyclic owns fixed plans that repeat for ever and sample each loop often
// enough whatever its state. Finding one proves a network schedulable. The search
// is a heuristic, so finding none proves nothing.
package cyclic

import (
	"fmt"
	"slices"
)

// MaxLength bounds the ticks of a plan, which a controller stores.
const MaxLength = 1 << 16

// A Need is what one loop asks of a plan, in ticks.
type Need struct {
	// Check is the loop's checking period, and Phase, which is less, the time of its
	// first sample. It samples only whole checks after that.
	Check, Phase int
	// Least and Deadline are the shortest and the longest time allowed between samples.
	// Both are multiples of Check.
	Least, Deadline int
	// Hold is the time for which a sample takes a channel. The first sample takes none.
	Hold int
}

// A Network is a list of needs and the channels that serve them.
type Network struct {
	Needs    []Need
	Channels int
	// Stagger lets [Find] ignore the phases. A plan's own are its ticks modulo the checks.
	Stagger bool
}

// A Plan repeats after Length ticks.
type Plan struct {
	Length int `json:"length"`
	// Samples holds the ticks at which each loop samples, ascending from 1 to Length.
	Samples [][]int `json:"samples"`
}

// After returns the first tick at which a loop samples after a given one, from 0 up.
func (p *Plan) After(loop, tick int) int {
	ticks, place := p.Samples[loop], tick%p.Length
	if next, _ := slices.BinarySearch(ticks, place+1); next < len(ticks) {
		return tick - place + ticks[next]
	}
	return tick - place + p.Length + ticks[0]
}

// Gaps returns the times between a loop's samples: from its phase to the first, and
// then once round the cycle.
func (p *Plan) Gaps(loop, phase int) []int {
	gaps := make([]int, len(p.Samples[loop])+1)
	for i := range gaps {
		gaps[i] = p.After(loop, phase) - phase
		phase += gaps[i]
	}
	return gaps
}

// Repeat returns the shortest time after which a loop's samples repeat, and its ticks up to then.
func (p *Plan) Repeat(loop int) (length int, ticks []int) {
	gaps, count := p.Gaps(loop, 0)[1:], 1
	for len(gaps)%count != 0 || !slices.Equal(gaps[count:], gaps[:len(gaps)-count]) {
		count++
	}
	return p.Length / (len(gaps) / count), p.Samples[loop][:count]
}

// Check proves, apart from the search, that the plan meets every need and never
// takes more channels than there are. The first cycle lacks only the transmissions
// that wrap round from the one before, or come no later than their loop's phase, so
// it takes no more than the others.
func (p *Plan) Check(n Network) error {
	if p.Length < 1 || p.Length > MaxLength || len(p.Samples) != len(n.Needs) {
		return fmt.Errorf("it must serve %d loops in 1 to %d ticks", len(n.Needs), MaxLength)
	}
	inUse := make([]int, p.Length)
	for loop, need := range n.Needs {
		ticks := p.Samples[loop]
		if len(ticks) == 0 || ticks[0] < 1 || ticks[len(ticks)-1] > p.Length || !slices.IsSorted(ticks) || len(slices.Compact(slices.Clone(ticks))) < len(ticks) {
			return fmt.Errorf("loop %d needs samples in rising order, between tick 1 and tick %d", loop+1, p.Length)
		}
		for i, gap := range p.Gaps(loop, need.Phase) {
			if gap < need.Least || gap > need.Deadline || gap%need.Check != 0 || i > 0 && gap < need.Hold {
				return fmt.Errorf("loop %d cannot be sampled after %d ticks", loop+1, gap)
			}
		}
		occupy(inUse, ticks, need.Hold)
	}
	if most := slices.Max(inUse); most > n.Channels {
		return fmt.Errorf("it takes %d channels at once", most)
	}
	return nil
}

// occupy adds transmissions to the channels in use at each tick of a cycle.
func occupy(inUse, ticks []int, hold int) {
	for _, tick := range ticks {
		for t := tick; t < tick+hold; t++ {
			inUse[t%len(inUse)]++
		}
	}
}
