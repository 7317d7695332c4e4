package sched

import (
	"context"
	"fmt"
	"slices"
	"sort"
	"time"

	"github.com/etcetera-go/etcetera/etc/internal/game/booking"
	"github.com/etcetera-go/etcetera/etc/internal/game/cyclic"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
)

// planGrace is the time past a deadline for the search for a plan.
const planGrace = 150 * time.Millisecond

// reserved looks for a reservation scheduler, or for a cyclic plan, that is safe in every region.
func (n *network) reserved(ctx context.Context, method Method) *Result {
	r := n.result(Undecided, method, fmt.Sprintf("no %s was found, which does not show that no scheduler exists",
		map[Method]string{Reservation: "reservation scheduler", Cyclic: "cyclic plan"}[method]))
	rules := n.rules(nil)
	for i := range rules.Loops {
		rules.Loops[i].Fixed = method == Cyclic
	}
	ctx, cancel := parallel.Extend(ctx, planGrace)
	defer cancel()
	if coversAll(rules) && rules.Find(ctx, n.staggers()) {
		r.adopt(n.scheduler(rules))
	}
	return r
}

// adopt makes a result that of a scheduler that wins from every start.
func (r *Result) adopt(s *Scheduler) {
	r.Verdict, r.Reason, r.Scheduler, r.on = Schedulable, "every start wins", s, s.network
}

// scheduler returns that of proved rules, whose phases may have been chosen anew.
func (n *network) scheduler(rules *booking.Rules) *Scheduler {
	return &Scheduler{network: n.withPhasesOf(rules.Loops), rules: rules}
}

// rules returns what each loop allows, with no plan. If covers is not nil, it has for each
// loop the regions to keep to.
func (n *network) rules(covers [][]bool) *booking.Rules {
	type kind struct {
		*traffic
		covers string
	}
	rules, menus := &booking.Rules{Channels: n.options.Channels}, map[kind]*booking.Menu{}
	for i, w := range n.loops {
		var kept []bool
		if covers != nil && slices.Contains(covers[i], false) {
			kept = covers[i]
		}
		k := kind{w.traffic, fmt.Sprint(marked(kept))}
		if menus[k] == nil {
			menus[k] = w.traffic.menu(kept)
		}
		rules.Loops = append(rules.Loops, booking.Loop{Check: w.traffic.check, Phase: w.phase, Hold: w.hold, Menu: menus[k]})
	}
	return rules
}

// menu returns the timely samples that lead from some regions to those again, or from all
// regions if kept is nil.
func (t *traffic) menu(kept []bool) *booking.Menu {
	regions := t.times(kept)
	if kept != nil {
		return booking.NewMenu(regions, booking.Common(slices.DeleteFunc(slices.Clone(regions), func(t booking.Times) bool { return t == nil })...))
	}
	// One sample outside the safe ones changes no decay rate.
	return booking.NewMenu(regions, booking.Common(t.unrestricted().times(nil)...))
}

func (t *traffic) times(kept []bool) []booking.Times {
	regions := make([]booking.Times, len(t.deadlines))
	leaves := func(to int) bool { return !kept[to] }
	for region, deadline := range t.deadlines {
		if kept == nil && t.anywhere != nil && deadline > 0 {
			regions[region] = booking.Times{{From: 1, To: deadline}}
			continue
		}
		for k := 1; k <= deadline && (kept == nil || kept[region]); k++ {
			if next := t.after(region, k); len(next) > 0 && (kept == nil || !slices.ContainsFunc(next, leaves)) {
				regions[region] = regions[region].With(k)
			}
		}
	}
	return regions
}

func coversAll(rules *booking.Rules) bool {
	return !slices.ContainsFunc(rules.Loops, func(l booking.Loop) bool { return l.Covered() < len(l.Regions) })
}

// partlyReserved looks for a reservation scheduler that is safe in some regions of each
// loop: those with long deadlines that the loop never leaves. It asks no more of the
// deadlines than it must, so as to cover many regions. It returns nil if it finds none.
func (n *network) partlyReserved(ctx context.Context) (best *Scheduler) {
	kept, longest := map[*traffic]int{}, 0 // the longest deadline that each loop can keep for ever
	for _, w := range n.kinds() {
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
		needs := n.needs(func(t *traffic) int { return min(kept[t], max(slices.Min(t.deadlines), ticks/t.check)) })
		needs.Stagger = n.staggers()
		found := cyclic.Find(ctx, needs)
		if found == nil {
			return false
		}
		phased := n.remade(func(loop int, w *WaitTrigger) { w.phase = found.Samples[loop][0] % w.traffic.check })
		if rules, err := phased.rulesOf(found); err == nil && rules.Prove() == nil {
			best = phased.scheduler(rules)
		}
		return true
	})
	return best
}

// needs returns what the loops ask of a plan, given each one's deadline in checks.
func (n *network) needs(deadline func(*traffic) int) cyclic.Network {
	c := cyclic.Network{Channels: n.options.Channels}
	for _, w := range n.loops {
		c.Needs = append(c.Needs, cyclic.Need{Check: w.traffic.check, Phase: w.phase, Deadline: deadline(w.traffic) * w.traffic.check, Hold: w.hold})
	}
	return c
}

// rulesOf returns the rules, still to be proved, that keep each loop to the regions in which
// a plan is safe. It is an error if for some loop that is nowhere. With no plan, a loop must
// have times in all its regions.
func (n *network) rulesOf(plan *cyclic.Plan) (*booking.Rules, error) {
	var covers [][]bool
	if plan != nil {
		if err := plan.Check(n.needs(func(t *traffic) int { return slices.Max(t.deadlines) })); err != nil {
			return nil, err
		}
		for i, w := range n.loops {
			gaps := slices.Compact(slices.Sorted(slices.Values(plan.Gaps(i, w.phase))))
			for j := range gaps {
				gaps[j] /= w.traffic.check
			}
			if covers = append(covers, w.traffic.keeps(gaps)); !slices.Contains(covers[i], true) {
				return nil, fmt.Errorf("no region of loop %d can go on being sampled after %v checks", i+1, gaps)
			}
		}
	}
	rules := n.rules(covers)
	for i, l := range rules.Loops {
		if plan == nil && l.Covered() < len(l.Regions) {
			return nil, fmt.Errorf("some region of loop %d cannot be sampled in time", i+1)
		}
	}
	rules.Plan = plan
	return rules, nil
}

// keeps returns the largest set of regions that can all be sampled in time after
// each of some numbers of checks, and whose samples then land in the set again.
// Inside it, where samples land does not matter to a plan with these gaps.
func (t *traffic) keeps(gaps []int) []bool {
	kept := make([]bool, len(t.deadlines))
	var dropped []int
	for region, deadline := range t.deadlines {
		if kept[region] = !slices.ContainsFunc(gaps, func(k int) bool { return k > deadline || len(t.after(region, k)) == 0 }); !kept[region] {
			dropped = append(dropped, region)
		}
	}
	if dropped == nil {
		return kept
	} else if t.anywhere != nil {
		return make([]bool, len(kept))
	}
	from := make([][]int, len(kept))
	for _, region := range marked(kept) {
		for _, k := range gaps {
			for _, to := range t.after(region, k) {
				from[to] = append(from[to], region)
			}
		}
	}
	for i := 0; i < len(dropped); i++ {
		for _, region := range from[dropped[i]] {
			if kept[region] {
				kept[region], dropped = false, append(dropped, region)
			}
		}
	}
	return kept
}
