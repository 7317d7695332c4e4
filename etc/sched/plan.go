package sched

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"sort"

	"github.com/etcetera-go/etcetera/etc/internal/game/cyclic"
)

// A plan is a cyclic plan that was checked against the loops' models.
type plan struct {
	*cyclic.Plan
	covers [][]bool // for each loop, the regions in which the plan is safe
}

// planned looks for a plan that is safe in every region.
func (n *network) planned() *Result {
	r := &Result{Verdict: Undecided, Method: Cyclic, Reason: "no cyclic plan was found, which does not show that no scheduler exists"}
	found := cyclic.Find(n.needs((*traffic).shortest))
	if found == nil {
		return r
	}
	p, err := n.checkPlan(found)
	if err != nil || !p.coversAll() {
		r.Reason = "a cyclic plan meets every deadline, but the models lack some of its sampling times"
		return r
	}
	r.Verdict, r.Reason, r.Scheduler = Schedulable, "every start wins", &Scheduler{network: n, plan: p}
	return r
}

// partialPlan looks for a plan that is safe in some regions of each loop: those
// with long deadlines that the loop never leaves. It asks no more of the deadlines
// than it must, so as to cover many regions. It returns nil if it finds none.
func (n *network) partialPlan(ctx context.Context) (best *plan) {
	kept, longest := map[*traffic]int{}, 0 // the longest deadline that each loop can keep for ever
	for _, w := range n.distinct() {
		t := w.traffic
		kept[t] = sort.Search(slices.Max(t.deadlines), func(below int) bool {
			gaps := make([]int, below+1)
			for i := range gaps {
				gaps[i] = i + 1
			}
			return ctx.Err() != nil || !slices.Contains(t.keeps(gaps), true)
		})
		longest = max(longest, kept[t]*t.check)
	}
	sort.Search(longest+1, func(ticks int) bool {
		if ctx.Err() != nil {
			return true
		}
		found := cyclic.Find(n.needs(func(t *traffic) int { return min(kept[t], max(t.shortest(), ticks/t.check)) }))
		if found == nil {
			return false
		}
		if p, err := n.checkPlan(found); err == nil {
			best = p
		}
		return true
	})
	return best
}

// shortest returns the checks up to which every region may be sampled at any time.
func (t *traffic) shortest() int {
	checks := slices.Min(t.deadlines)
	for _, c := range t.safe {
		for checks > len(c.After) || checks > 0 && c.After[checks-1] != checks {
			checks--
		}
	}
	return checks
}

// needs returns what the loops ask of a plan, given each one's deadline in checks.
func (n *network) needs(deadline func(*traffic) int) cyclic.Network {
	c := cyclic.Network{Hold: n.hold, Channels: n.options.Channels}
	for _, w := range n.loops {
		c.Needs = append(c.Needs, cyclic.Need{Check: w.traffic.check, Deadline: deadline(w.traffic) * w.traffic.check})
	}
	return c
}

// checkPlan proves, loop by loop, where a plan is safe. It is an error if for some
// loop that is nowhere.
func (n *network) checkPlan(found *cyclic.Plan) (*plan, error) {
	if err := found.Check(n.needs(func(t *traffic) int { return slices.Max(t.deadlines) })); err != nil {
		return nil, err
	}
	p := &plan{Plan: found}
	for i, w := range n.loops {
		gaps := slices.Compact(slices.Sorted(slices.Values(found.Gaps(i))))
		for j := range gaps {
			gaps[j] /= w.traffic.check
		}
		if p.covers = append(p.covers, w.traffic.keeps(gaps)); !slices.Contains(p.covers[i], true) {
			return nil, fmt.Errorf("no region of loop %d can go on being sampled after %v checks", i+1, gaps)
		}
	}
	return p, nil
}

// keeps returns the largest set of regions that can all be sampled in time after
// each of some numbers of checks, and whose samples then land in the set again.
// Inside it, where samples land does not matter to a plan with these gaps.
func (t *traffic) keeps(gaps []int) []bool {
	kept := slices.Repeat([]bool{true}, len(t.deadlines))
	from := make([][]int, len(kept))
	var dropped []int
	drop := func(region int) {
		if kept[region] {
			kept[region], dropped = false, append(dropped, region)
		}
	}
	for region, deadline := range t.deadlines {
		for _, k := range gaps {
			if k > deadline || len(t.after(region, k)) == 0 {
				drop(region)
				break
			}
			for _, to := range t.after(region, k) {
				from[to] = append(from[to], region)
			}
		}
	}
	for i := 0; i < len(dropped); i++ {
		for _, region := range from[dropped[i]] {
			drop(region)
		}
	}
	return kept
}

func (p *plan) coversAll() bool {
	return !slices.ContainsFunc(p.covers, func(regions []bool) bool { return slices.Contains(regions, false) })
}

// countStarts counts the starts that the plan covers.
func (p *plan) countStarts() *big.Int {
	count := big.NewInt(1)
	for _, regions := range p.covers {
		count.Mul(count, big.NewInt(int64(len(marked(regions)))))
	}
	return count
}
