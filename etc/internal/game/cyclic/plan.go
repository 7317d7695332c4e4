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
	// Check is the loop's checking period. It samples only at multiples of it.
	Check int
	// Deadline is the longest time allowed between samples, a multiple of Check.
	Deadline int
}

// A Network is a list of needs and the channels that serve them.
type Network struct {
	Needs []Need
	// Hold is the number of ticks for which a sample takes a channel.
	Hold, Channels int
}

// A Plan repeats after Length ticks.
type Plan struct {
	Length int `json:"length"`
	// Samples holds the ticks at which each loop samples, ascending from 1 to Length.
	Samples [][]int `json:"samples"`
}

// Due reports whether a loop samples at a tick from 1 up.
func (p *Plan) Due(loop, tick int) bool {
	_, due := slices.BinarySearch(p.Samples[loop], (tick-1)%p.Length+1)
	return due
}

// Since returns the ticks since a loop's last sample, which may be that of time 0.
func (p *Plan) Since(loop, tick int) int {
	ticks, phase := p.Samples[loop], (tick-1)%p.Length+1
	if tick < ticks[0] {
		return tick
	}
	if next, _ := slices.BinarySearch(ticks, phase+1); next > 0 {
		return phase - ticks[next-1]
	}
	return phase + p.Length - ticks[len(ticks)-1]
}

// Gaps returns the times between a loop's samples: from time 0 to the first, and
// then once round the cycle.
func (p *Plan) Gaps(loop int) []int {
	var gaps []int
	last := 0
	for _, tick := range p.Samples[loop] {
		gaps, last = append(gaps, tick-last), tick
	}
	return append(gaps, gaps[0]+p.Length-last)
}

// Check proves, apart from the search, that the plan meets every need and never
// takes more channels than there are. The first cycle lacks only the transmissions
// that wrap round from the one before, so it takes no more than the others.
func (p *Plan) Check(n Network) error {
	if p.Length < 1 || p.Length > MaxLength || len(p.Samples) != len(n.Needs) {
		return fmt.Errorf("it must serve %d loops in 1 to %d ticks", len(n.Needs), MaxLength)
	}
	inUse := make([]int, p.Length)
	for loop, need := range n.Needs {
		ticks := p.Samples[loop]
		if len(ticks) == 0 || slices.Min(ticks) < 1 || slices.Max(ticks) > p.Length {
			return fmt.Errorf("loop %d needs samples between tick 1 and tick %d", loop+1, p.Length)
		}
		for i, gap := range p.Gaps(loop) {
			if gap > need.Deadline || gap%need.Check != 0 || i > 0 && gap < n.Hold {
				return fmt.Errorf("loop %d cannot be sampled after %d ticks", loop+1, gap)
			}
		}
		occupy(inUse, ticks, n.Hold)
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
