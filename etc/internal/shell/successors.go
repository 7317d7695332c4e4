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
	next  Image
	shell int
	// These hold where the next state may have the alarm of a check raised, or not, and where it
	// may be beyond a level, or within it.
	raised, silent, beyond, within []*quadratic.Form
}

func (p *Partition) jump(next Image, shell int) *jump {
	forms := func(count int) []*quadratic.Form { return make([]*quadratic.Form, count) }
	return &jump{p, next, shell, forms(len(p.alarms)), forms(len(p.alarms)), forms(len(p.Levels)), forms(len(p.Levels))}
}

func (j *jump) form(known []*quadratic.Form, i int, c func() condition) []*quadratic.Form {
	if known[i] == nil {
		known[i] = formOf(j.next.landing(c(), j.radius(j.shell)))
	}
	return known[i : i+1]
}

// alarmed is the condition to land where the alarm of a check is raised. The heartbeat has none.
func (j *jump) alarmed(check int) []*quadratic.Form {
	if check > len(j.alarms) {
		return nil
	}
	return j.form(j.raised, check-1, func() condition { return raised(*j.alarms[check-1], j.radius(j.shell)) })
}

// passed is the condition to land where the check before one raises no alarm.
func (j *jump) passed(check int) []*quadratic.Form {
	if check < 2 || j.alarms[check-2] == nil {
		return nil
	}
	return j.form(j.silent, check-2, func() condition { return silent(*j.alarms[check-2]) })
}

// A landing is what is known of where some states land.
type landing struct {
	// seen tells, for each check from 1, that it counts as a first alarm with no need of a question.
	seen []bool
	// low and high are shells that count in the same way, with all between them.
	low, high int
}

func (p *Partition) newLanding() *landing {
	return &landing{make([]bool, len(p.times)+1), len(p.Levels), 0}
}

// narrow forgets the shells, and the checks at the ends of each stretch.
func (l *landing) narrow(shells int) {
	l.low, l.high = shells, 0
	for i, before := 1, false; i < len(l.seen); i++ {
		before, l.seen[i] = l.seen[i], before && l.seen[i] && i+1 < len(l.seen) && l.seen[i+1]
	}
}

// successors returns the regions in which the states of one may land, if they satisfy some more
// conditions. It bounds the shell and the first alarm apart. It asks nothing of what the landing
// has or sampled states reach, and adds to the landing all that it cannot refute.
func (j *jump) successors(ctx context.Context, region int, more []*quadratic.Form, l *landing) (targets []int) {
	if ctx.Err() != nil {
		for i := range j.Regions {
			targets = append(targets, i)
		}
		return targets
	}
	c, y := j.cells[region], make([]float64, j.n)
	for i, z := range c.states {
		j.next.at(y, z, float64(i%2*2-1))
		shell := j.shellOf(y)
		l.seen[j.First(y)], l.low, l.high = true, min(l.low, shell), max(l.high, shell)
	}
	if l.low > l.high {
		l.low, l.high = j.shell, j.shell
	}
	never := func(forms ...[]*quadratic.Form) bool {
		return j.refutesQuickly(ctx, slices.Concat(append(forms, c.key, more)...))
	}
	level := func(i int) condition { return logic.Leaf(j.Partition.beyond(j.Norm, j.Levels[i])) }
	for l.high < len(j.Levels) && !never(j.form(j.beyond, l.high, func() condition { return level(l.high) })) {
		l.high++
	}
	for l.low > 0 && !never(j.form(j.within, l.low-1, func() condition { return logic.Leaf(level(l.low - 1).Leaf.Neg()) })) {
		l.low--
	}
	misses := func(first, last int) bool { return never(j.passed(first), j.alarmed(last)) }
	if j.exact() { // an alarm may come and go, and then every check before counts
		misses = func(first, last int) bool {
			if never(j.passed(first), j.alarmed(last)) {
				return true
			}
			forms := slices.Concat(c.forms, j.alarmed(last))
			for check := 2; check <= first && last-first > thoroughGap; check++ {
				forms = append(forms, j.passed(check)...)
			}
			return last-first > thoroughGap && j.refutes(ctx, forms)
		}
	}
	var gap []int
	below := false // whether some check before the gap is seen
	for i, r := range j.Regions {
		switch {
		case r.Shell < l.low || r.Shell > l.high:
		case l.seen[r.First]:
			targets, gap, below = append(append(targets, j.unrefuted(gap, below, true, misses)...), i), nil, true
		default:
			gap = append(gap, i)
		}
	}
	targets = append(targets, j.unrefuted(gap, below, false, misses)...)
	for _, i := range targets {
		l.seen[j.Regions[i].First] = true
	}
	slices.Sort(targets)
	return targets
}

// thoroughGap is the number of checks from which a gap is worth a thorough question.
const thoroughGap = 16

// unrefuted returns the regions of a gap between seen checks that it does not refute. One
// question refutes all that pass a check, and keep the alarm of a later one raised. While that
// fails, it keeps ever more of the checks next to a seen one, below or above.
func (j *jump) unrefuted(gap []int, below, above bool, misses func(first, last int) bool) (kept []int) {
	for margin := 0; len(gap) > 0; {
		first, last := j.Regions[gap[0]].First, j.Regions[gap[len(gap)-1]].First
		if misses(first, last) {
			gap = slices.DeleteFunc(gap, func(i int) bool { return j.cells[i].span >= last || last > len(j.alarms) })
			below, above, margin = true, true, margin+1
			continue
		}
		gap = slices.DeleteFunc(gap, func(i int) bool {
			check := j.Regions[i].First
			near := (below || !above) && check <= first+margin || (above || !below) && check >= last-margin
			if near {
				kept = append(kept, i)
			}
			return near
		})
		margin = 2*margin + 1
	}
	return kept
}
