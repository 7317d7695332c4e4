package cone

import (
	"context"
	"math"

	"github.com/etcetera-go/etcetera/etc/internal/proof/square"
)

// shortWork is the work, in microseconds, for trying pairs of times.
const shortWork = 1e5

// tryShortCycles tries every single time, and above the plane pairs of them if they are few.
func (s *decaySearch) tryShortCycles(ctx context.Context) {
	times := s.usedTimes()
	pairs := s.n > 2 && float64(len(times)*len(times)*(10+s.n*s.n*s.n/16)) < 2*shortWork
	var cycles [][]int
	for i, first := range times {
		cycles = append(cycles, []int{first})
		for j := 0; j < i && pairs; j++ {
			cycles = append(cycles, []int{first, times[j]})
		}
	}
	s.try(ctx, cycles...)
}

// A valuation returns the logarithm of the root of a Lyapunov function.
type valuation func(z []float64, debt int) float64

// byForms is the valuation of one form for each debt.
func byForms(forms [][]float64) valuation {
	return func(z []float64, debt int) float64 {
		value := 0.0
		for i, zi := range z {
			value += zi * square.Dot(forms[min(debt, len(forms)-1)][i*len(z):], z)
		}
		return math.Log(value) / 2
	}
}

// explore tries the cycles of a few long runs from across the regions.
func (s *decaySearch) explore(ctx context.Context, v valuation, rate float64) {
	const count, steps = 6, 600
	for i := 0; i < len(s.regions) && !s.done(rate); i += len(s.regions)/count + 1 {
		if x := s.regions[i].Witness; x != nil {
			s.tryGreedy(ctx, s.inward(x), steps, v, rate)
		}
	}
}

// greedyChoices bounds the times that a step of a greedy run compares.
const greedyChoices = 64

// tryGreedy follows z under whichever sample leaves the valuation largest for a rate, and
// tries the ends of that run over which it comes ever closer to its last direction.
func (s *decaySearch) tryGreedy(ctx context.Context, z []float64, steps int, v valuation, rate float64) {
	var times []int
	var states [][]float64
	for debt := 0; len(times) < steps && ctx.Err() == nil; {
		after, owed := s.greediest(z, debt, v, rate)
		if after == 0 {
			break
		}
		times, states, z, debt = append(times, after), append(states, z), s.step(z, after), owed
	}
	var cycles [][]int
	last, closest := len(states)-1, 0.01
	for i := last - 1; i >= len(states)/4 && closest > 1e-14; i-- {
		if gap := 1 - math.Abs(square.Dot(states[i], states[last])); gap < closest/2 {
			cycles, closest = append(cycles, times[i:last]), gap
		}
	}
	s.try(ctx, cycles...)
}

// greediest returns one step of a greedy run with the debt after it, or 0 if there is none.
func (u *runs) greediest(z []float64, debt int, v valuation, rate float64) (best, owed int) {
	region := u.locate(u.regions, z)
	if region < 0 {
		return 0, 0
	}
	allowed, most, next := u.times[region], math.Inf(-1), make([]float64, u.n)
	for i, after := range allowed {
		then, ok := u.sampling.owed(debt, u.regions[region].Word[0], after)
		if !ok || i%(len(allowed)/greedyChoices+1) != 0 && i < len(allowed)-1-u.sampling.Late {
			continue
		}
		if len(allowed) == 1 {
			return after, then
		}
		h := u.holds[after-1]
		for j := range next {
			next[j] = square.Dot(h.m.Mid[j*u.n:], z)
		}
		if gain := v(next, min(then, u.debts-1)) + h.scale.Lo + rate*float64(h.checks); gain > most {
			best, most, owed = after, gain, then
		}
	}
	return best, owed
}
