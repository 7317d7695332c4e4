package shell

import (
	"context"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/proof/logic"
	"github.com/etcetera-go/etcetera/etc/internal/proof/quadratic"
)

// A jump finds where one image takes the regions of one shell. It makes each form when first
// asked, so it is not safe for concurrent use.
type jump struct {
	*Partition
	next   Image
	radius float64
	// These hold where the next state may have the alarm of a check raised, or not, and where it
	// may be beyond a level, or within it.
	raised, silent, beyond, within []*quadratic.Form
}

func (p *Partition) jump(next Image, shell int) *jump {
	forms := func(count int) []*quadratic.Form { return make([]*quadratic.Form, count) }
	return &jump{p, next, p.radius(shell), forms(len(p.alarms)), forms(len(p.alarms)), forms(len(p.Levels)), forms(len(p.Levels))}
}

func (j *jump) form(known []*quadratic.Form, i int, c func() condition) []*quadratic.Form {
	if known[i] == nil {
		known[i] = formOf(j.next.landing(c(), j.radius))
	}
	return known[i : i+1]
}

// alarmed is the condition to land where the alarm of a check is raised. The heartbeat has none.
func (j *jump) alarmed(check int) []*quadratic.Form {
	if check > len(j.alarms) {
		return nil
	}
	return j.form(j.raised, check-1, func() condition { return raised(*j.alarms[check-1], j.radius) })
}

// passed is the condition to land where the last checks before one raise no alarm.
func (j *jump) passed(check int) (forms []*quadratic.Form) {
	for _, i := range [...]int{check - 2, check/2 - 1} {
		if i >= 0 && j.alarms[i] != nil {
			forms = append(forms, j.form(j.silent, i, func() condition { return silent(*j.alarms[i]) })...)
		}
	}
	return forms
}

// successors returns the regions in which the states of one may land, if they satisfy some
// more conditions. It bounds the shell and the first alarm apart, and proves nothing of those
// that sampled states are seen to reach.
func (j *jump) successors(ctx context.Context, region int, more []*quadratic.Form) []int {
	source, hint := slices.Concat(j.cells[region].forms, more), []float64(nil)
	seen, low, high := make([]bool, len(j.times)+1), len(j.Levels), 0
	y := make([]float64, j.n)
	for i, z := range j.cells[region].states {
		j.next.at(y, z, float64(i%2*2-1))
		shell := j.shellOf(y)
		hint, seen[j.First(y)], low, high = z, true, min(low, shell), max(high, shell)
	}
	if hint == nil {
		low, high = j.Regions[region].Shell, j.Regions[region].Shell
	}
	never := func(forms ...[]*quadratic.Form) bool {
		return j.decide(ctx, slices.Concat(append(forms, source)...), hint, 0).Empty
	}
	level := func(i int) condition { return logic.Leaf(j.Partition.beyond(j.Norm, j.Levels[i])) }
	for high < len(j.Levels) && !never(j.form(j.beyond, high, func() condition { return level(high) })) {
		high++
	}
	for low > 0 && !never(j.form(j.within, low-1, func() condition { return logic.Leaf(level(low - 1).Leaf.Neg()) })) {
		low--
	}
	return j.reached(seen, low, high, never)
}

// reached returns the regions of some shells whose first alarm is seen, or is not refuted.
func (j *jump) reached(seen []bool, low, high int, never func(...[]*quadratic.Form) bool) (targets []int) {
	last := len(seen) - 1
	for last > 0 && !seen[last] {
		last--
	}
	for last < len(j.times) && !never(j.passed(last+1)) {
		last++
	}
	// No state lands where the alarm of the check calm is raised.
	asked, calm, possible := 0, len(j.times)+1, false
	for i, r := range slices.Backward(j.Regions) {
		if r.First > last || r.Shell < low || r.Shell > high || j.cells[i].span >= calm {
			continue
		}
		if r.First != asked {
			switch asked, possible = r.First, true; {
			case seen[asked] || asked > len(j.alarms):
			case !slices.Contains(seen[:asked], true) && never(j.alarmed(asked)):
				calm, possible = asked, false
			case slices.Contains(seen[:asked], true) && slices.Contains(seen[asked:], true):
				possible = !never(j.alarmed(asked), j.passed(asked))
			}
		}
		if possible {
			targets = append(targets, i)
		}
	}
	slices.Reverse(targets)
	return targets
}
