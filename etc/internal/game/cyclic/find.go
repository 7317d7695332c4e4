package cyclic

import (
	"cmp"
	"context"
	"slices"
)

const (
	// maxProbes bounds the slots that each of the searches looks at, to a few
	// tenths of a second.
	maxProbes = 30_000_000
	// freeProbes of those, a few milliseconds, are spent even after the context has ended.
	freeProbes = 300_000
	// maxLengths bounds the cycle lengths that each search ranks.
	maxLengths = 4096
)

// Find returns a plan with as few samples a tick as it can find, or nil.
//
// It first rounds the deadlines down to a common base times powers of two. Such
// periods nest, so they pack well. It then tries cycles of other lengths, with
// uneven gaps, that would need fewer samples. If all fail, it tries the first kind
// again, and keeps each loop off the checks of the others as far as it can.
func Find(ctx context.Context, n Network) *Plan {
	unit, shortest, longest := 1, MaxLength, 0
	for _, need := range n.Needs {
		if need.Deadline < max(need.Hold, need.Least, 1) {
			return nil
		}
		if unit = unit / gcd(unit, need.Check) * need.Check; unit > MaxLength {
			return nil
		}
		shortest, longest = min(shortest, need.Deadline), max(longest, need.Deadline)
	}
	var nested, uneven []frame
	for base := shortest / unit * unit; base > shortest/2 && len(nested) < maxLengths; base -= unit {
		nested = append(nested, n.nestedFrame(base))
	}
	for length := unit; length <= min(max(8*longest, 8*unit), MaxLength) && len(uneven) < maxLengths; length += unit {
		uneven = append(uneven, n.frame(length, func(need Need) int { return need.Deadline }))
	}
	best := search{Network: n}.improve(ctx, search{Network: n}.improve(ctx, nil, nested), uneven)
	if best == nil && !n.Stagger && unit > 1 {
		best = search{Network: n, sought: n.sought(unit)}.improve(ctx, nil, nested)
	}
	return best
}

// sought returns, for each tick of a time that all checks divide, how much the loops depend on it.
func (n Network) sought(unit int) []float64 {
	weights := make([]float64, unit)
	for _, need := range n.Needs {
		for tick := need.Phase; tick < unit; tick += need.Check {
			weights[tick] += float64(need.Check) / float64(need.Deadline)
		}
	}
	return weights
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// A frame is a cycle to be filled.
type frame struct {
	length  int
	gap     func(Need) int // the longest that a loop is given
	samples int            // at the least
	held    int            // the ticks for which those take a channel
}

func (n Network) frame(length int, gap func(Need) int) frame {
	f := frame{length: length, gap: gap}
	for _, need := range n.Needs {
		samples := (length-1)/gap(need) + 1
		f.samples, f.held = f.samples+samples, f.held+samples*need.Hold
	}
	return f
}

func (n Network) nestedFrame(base int) frame {
	gap := func(need Need) int {
		period := base
		for 2*period <= min(need.Deadline, MaxLength) {
			period *= 2
		}
		return period
	}
	return n.frame(gap(slices.MaxFunc(n.Needs, byDeadline)), gap)
}

func byDeadline(a, b Need) int { return cmp.Compare(a.Deadline, b.Deadline) }

// byLoad compares samples a tick.
func byLoad(a, b frame) int {
	return cmp.Compare(int64(a.samples)*int64(b.length), int64(b.samples)*int64(a.length))
}

func (p *Plan) load() frame {
	return frame{length: p.Length, samples: len(slices.Concat(p.Samples...))}
}

// improve fills the lightest frames first, for as long as one could beat the best plan.
func (s search) improve(ctx context.Context, best *Plan, frames []frame) *Plan {
	slices.SortStableFunc(frames, byLoad)
	s.probes = maxProbes
	for _, f := range frames {
		if s.probes <= 0 || s.probes < maxProbes-freeProbes && ctx.Err() != nil || best != nil && byLoad(f, best.load()) >= 0 {
			break
		}
		if f.held > s.Channels*f.length {
			continue
		}
		p := s.fill(f, 1)
		if p == nil && s.Channels > 1 {
			p = s.fill(f, s.Channels)
		}
		if p != nil && (best == nil || byLoad(p.load(), best.load()) < 0) {
			best = p
		}
	}
	return best
}

type search struct {
	Network
	inUse  []int     // channels, at each tick of the cycle
	firsts []int     // the ticks from which a loop may go round
	open   int       // the channels that may be used so far
	probes int       // left
	sought []float64 // unless it is nil, the least sought ticks are tried first
}

// fill places the loops one by one, the most urgent first. It starts with some
// channels, and opens another only for a loop that does not fit.
func (s *search) fill(f frame, channels int) *Plan {
	order := make([]int, len(s.Needs))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Or(byDeadline(s.Needs[a], s.Needs[b]), cmp.Compare(s.Needs[b].Hold, s.Needs[a].Hold))
	})
	p := &Plan{f.length, make([][]int, len(order))}
	s.inUse, s.open, s.probes = make([]int, f.length), channels, s.probes-f.length-len(order)
	for _, loop := range order {
		need := s.Needs[loop]
		if need.Deadline = min(f.gap(need), f.length); need.Deadline < max(need.Hold, need.Least) {
			return nil
		}
		ticks := s.place(need)
		if ticks == nil && s.open < s.Channels {
			s.open++
			ticks = s.place(need)
		}
		if ticks == nil {
			return nil
		}
		occupy(s.inUse, ticks, need.Hold)
		for i, tick := range ticks {
			ticks[i] = (tick-1)%f.length + 1
		}
		slices.Sort(ticks)
		p.Samples[loop] = ticks
	}
	return p
}

// place returns the fewest free ticks that go round the cycle as a loop needs.
func (s *search) place(need Need) (best []int) {
	fewest, latest, step := (len(s.inUse)-1)/need.Deadline+1, need.Phase+need.Deadline, need.Check
	if s.Stagger {
		latest, step = need.Deadline, 1
	}
	s.firsts = s.firsts[:0]
	for first := latest; first > latest-need.Deadline; first -= step {
		s.firsts = append(s.firsts, first)
	}
	if unit := len(s.sought); unit > 0 {
		slices.SortStableFunc(s.firsts, func(a, b int) int { return cmp.Compare(s.sought[a%unit], s.sought[b%unit]) })
	}
	s.probes -= len(s.firsts)
	for _, first := range s.firsts {
		if len(best) == fewest || s.probes < 0 {
			break
		}
		if need.Phase = first % need.Check; !s.free(need, first) {
			continue
		}
		if ticks := s.circle(need, first); ticks != nil && (best == nil || len(ticks) < len(best)) {
			best = ticks
		}
	}
	return best
}

// circle steps from one tick to the latest free one in reach, until it is round.
func (s *search) circle(need Need, first int) []int {
	ticks, end, least := []int{first}, first+len(s.inUse), max(need.Least, need.Hold)
	for last := first; end-last > need.Deadline; {
		next := last + need.Deadline
		for next >= last+least && (next > end-least || !s.free(need, next)) {
			next -= need.Check
		}
		if next < last+least {
			return nil
		}
		ticks, last = append(ticks, next), next
	}
	return ticks
}

// free reports whether a loop can send at a tick, in the first cycle as in all others.
func (s *search) free(need Need, tick int) bool {
	if since := (tick - need.Phase) % len(s.inUse); since > 0 && since < need.Least {
		return false
	}
	for t := tick; t < tick+need.Hold; t++ {
		if s.probes--; s.probes < 0 || s.inUse[t%len(s.inUse)] >= s.open {
			return false
		}
	}
	return true
}
