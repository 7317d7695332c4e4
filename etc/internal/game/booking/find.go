package booking

import (
	"cmp"
	"context"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/game/cyclic"
)

// maxPhases bounds the phases that [Spread] tries for one loop.
const maxPhases = 1 << 12

// Spread sets the phases so that the loops meet seldom. It places those that check most often
// first, each where it is least in the way of the loops with few times to choose from.
func Spread(loops []Loop) {
	order, choices := make([]int, len(loops)), make([]float64, len(loops))
	for i, l := range loops {
		order[i], choices[i] = i, float64(max(l.fewest(), 1))
	}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(loops[a].Check, loops[b].Check), cmp.Compare(choices[a], choices[b]), cmp.Compare(loops[b].Hold, loops[a].Hold))
	})
	// The phase that adds least to the sum of (taken/choices)² is chosen.
	taken := make([]int, len(loops))
	for placed, i := range order {
		l := &loops[i]
		own, others := make([]int, min(l.Check, maxPhases)), make([]float64, min(l.Check, maxPhases))
		for _, j := range order[:placed] {
			other, step := loops[j], gcd(l.Check, loops[j].Check)
			for d := 1 - l.Hold; d < min(other.Hold, step+1-l.Hold); d++ {
				l.Phase = mod(other.Phase+d, step)
				mine, theirs := l.overlaps(other), other.overlaps(*l)
				for phase := l.Phase; phase < len(own); phase += step {
					own[phase] += mine
					others[phase] += float64(theirs*(2*taken[j]+theirs)) / (choices[j] * choices[j])
				}
			}
		}
		for phase, mine := range own {
			others[phase] += float64(mine*mine) / (choices[i] * choices[i])
		}
		l.Phase = slices.Index(others, slices.Min(others))
		taken[i] = own[l.Phase]
		for _, j := range order[:placed] {
			taken[j] += loops[j].overlaps(*l)
		}
	}
}

// Find completes rules, and reports whether they are then proved. It adds a plan
// if a loop is fixed, or if counting does not prove them. If it may stagger the
// loops, and finds no plan for the phases that they have, it gives them others.
func (r *Rules) Find(ctx context.Context, stagger bool) bool {
	if r.Prove() == nil {
		return true
	}
	if slices.ContainsFunc(r.Loops, func(l Loop) bool { return len(l.Sure) == 0 }) {
		return false
	}
	latest := func(l Loop) Span { return l.Sure[len(l.Sure)-1] }
	widest := func(l Loop) Span {
		return slices.MaxFunc(l.Sure, func(a, b Span) int { return cmp.Or(cmp.Compare(a.To-a.From, b.To-b.From), cmp.Compare(a.To, b.To)) })
	}
	searches := []cyclic.Network{r.Needs(latest)}
	if wide := r.Needs(widest); !slices.Equal(wide.Needs, searches[0].Needs) {
		searches = append(searches, wide)
	}
	if stagger {
		for _, n := range searches {
			n.Stagger = true
			searches = append(searches, n)
		}
	}
	for _, n := range searches {
		if r.Plan = cyclic.Find(ctx, n); r.Plan != nil {
			r.Loops = slices.Clone(r.Loops)
			for i := range r.Loops {
				r.Loops[i].Phase = r.Plan.Samples[i][0] % r.Loops[i].Check
			}
			return r.Prove() == nil
		}
	}
	return false
}
