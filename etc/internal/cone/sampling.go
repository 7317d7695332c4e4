package cone

import (
	"context"
	"math"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
)

// A Sampling says after how many checks a state may be sampled, by someone who may
// pick the worst of those times. The zero Sampling allows only the deadline. The
// dynamics must know M(k) for every time that it allows.
type Sampling struct {
	// Early also allows every check before the deadline.
	Early bool
	// Late, above 0, allows checks past the deadline. Each adds Repay to a debt, each
	// other check takes 1 off it, and it may not exceed Late·Repay.
	Late, Repay int
	// Regions, unless it is nil, has for each region a rising list of Times, and no
	// others are allowed. If Late is 0 those may be late at no cost. A state in none of
	// them is sampled at its deadline, and Whole says that there is no such state.
	Regions []Region
	Times   [][]int
	Whole   bool
	// Plan, unless it is nil, has the times of all samples, which repeat for ever.
	Plan []int
}

// runs describes all runs under a sampling.
type runs struct {
	*Dynamics
	partition
	geometry geometry
	sampling Sampling
	times    [][]int // of each region, whatever its debt
	holds    []hold  // of each time, at index k−1
	// debts is the number of debts that proofs tell apart. If it is 1 they allow every
	// time at any debt.
	debts int
	known []move // once they have been asked for
}

// A hold is the step from one sample to the next: exp(scale)·m, over some checks.
type hold struct {
	m      ball.Matrix
	scale  interval.Interval
	checks int
}

// maxDebts bounds the copies of a certificate, one for each debt.
const maxDebts = 32

func (d *Dynamics) runs(ctx context.Context, s Sampling) (u *runs, err error) {
	if s.Plan != nil {
		return d.periodic(ctx, s.Plan)
	}
	u = &runs{Dynamics: d, geometry: refiningGeometry(d), sampling: s, debts: 1}
	if count := s.Late*s.Repay + 1; count <= maxDebts {
		u.debts = count
	}
	if u.partition, err = d.partition(ctx, u.geometry, s.Regions, s.Whole); err != nil {
		return nil, err
	}
	all := make([]int, len(d.flows))
	for i, flow := range d.flows {
		m, exponent := flow.Round().Widen(RoundingMargin).Frexp()
		all[i], u.holds = i+1, append(u.holds, hold{m, logOfPower(exponent), i + 1})
	}
	for _, r := range u.regions {
		switch i, listed := findWord(s.Regions, r.Word); {
		case listed:
			u.times = append(u.times, s.Times[i])
		case s.Regions != nil:
			u.times = append(u.times, r.Word[:1])
		case s.Early:
			u.times = append(u.times, all[min(d.soonest, r.Word[0])-1:r.Word[0]+s.Late])
		default:
			u.times = append(u.times, all[r.Word[0]-1:r.Word[0]+s.Late])
		}
	}
	return u, nil
}

// with returns the runs of the same regions that allow other times.
func (u runs) with(times [][]int) *runs {
	u.times, u.known = times, nil
	u.sampling.Regions, u.sampling.Times, u.sampling.Whole = u.regions, times, true
	return &u
}

// periodic returns the runs under a plan, whose whole cycle is one step for all states.
func (d *Dynamics) periodic(ctx context.Context, plan []int) (*runs, error) {
	product, exponent := d.product(plan)
	u, err := New(d.scale, []ball.Precise{product}, nil).runs(ctx, Sampling{})
	if err == nil {
		u.holds[0].scale, u.holds[0].checks = u.holds[0].scale.Add(logOfPower(exponent)), sum(plan)
	}
	return u, err
}

// product returns the map over some sampling times, divided by 2 to the exponent. It
// joins halves, since radii that grow with every factor would grow exponentially.
func (d *Dynamics) product(times []int) (_ ball.Precise, exponent int) {
	if len(times) == 1 {
		return d.flows[times[0]-1].Frexp()
	}
	first, e1 := d.product(times[:len(times)/2])
	second, e2 := d.product(times[len(times)/2:])
	both, e := second.Mul(first).Frexp()
	return both, e1 + e2 + e
}

func sum(times []int) (total int) {
	for _, k := range times {
		total += k
	}
	return total
}

func logOfPower(exponent int) interval.Interval {
	return interval.Interval{Lo: math.Nextafter(math.Ln2, 0), Hi: math.Nextafter(math.Ln2, 1)}.Scale(float64(exponent))
}

// gain bounds from above the factor on ‖m·x‖² that a rate asks for.
func (h hold) gain(rate float64) float64 {
	gain := interval.Point(rate).Scale(float64(h.checks)).Add(h.scale).Scale(2).Exp()
	if !gain.Defined() {
		return math.Inf(1)
	}
	return gain.Hi
}

// owed returns the debt after a sample, and whether the budget allows that.
func (s Sampling) owed(debt, deadline, after int) (int, bool) {
	if s.Late == 0 {
		return 0, true
	}
	debt = max(debt-min(after, deadline), 0) + s.Repay*max(after-deadline, 0)
	return debt, debt <= s.Late*s.Repay
}

// next is owed for the debts that proofs tell apart.
func (u *runs) next(debt, region, after int) (int, bool) {
	debt, ok := u.sampling.owed(debt, u.regions[region].Word[0], after)
	return min(debt, u.debts-1), ok
}

func (u *runs) allows(region, after int) bool {
	_, found := slices.BinarySearch(u.times[region], after)
	return found
}

// usedTimes lists the times that some region allows.
func (u *runs) usedTimes() (list []int) {
	used := make([]bool, len(u.holds)+1)
	for _, times := range u.times {
		for _, after := range times {
			used[after] = true
		}
	}
	for after := range used {
		if used[after] {
			list = append(list, after)
		}
	}
	return list
}

// A clause says that the states of the regions from first to last may be sampled after
// some checks, which takes one debt to the next.
type clause struct {
	first, last int
	after       int
	debt, next  int
}

// clauses lists all allowed samples. To make the list short, a clause has all regions
// from some deadline on, or all of one deadline, wherever that is allowed.
func (u *runs) clauses() (list []clause) {
	byTime := make([][]int, len(u.holds))
	for region, times := range u.times {
		for _, after := range times {
			byTime[after-1] = append(byTime[after-1], region)
		}
	}
	for debt := range u.debts {
		for i, regions := range byTime {
			start := len(list)
			for _, region := range slices.Backward(regions) {
				if next, ok := u.next(debt, region, i+1); ok {
					list = u.merge(append(list, clause{region, region, i + 1, debt, next}), start)
				}
			}
		}
	}
	return list
}

// merge joins the last clause of a list with those before it, from start on, if it
// completes a deadline. Regions are added from the last to the first.
func (u *runs) merge(list []clause, start int) []clause {
	newest := list[len(list)-1]
	deadline := func(region int) int { return u.regions[region].Word[0] }
	if newest.first > 0 && deadline(newest.first-1) == deadline(newest.first) {
		return list
	}
	joined, at := newest, len(list)-1
	continues := func() bool { return at > start && list[at-1].first == joined.last+1 && list[at-1].next == joined.next }
	for continues() && deadline(list[at-1].first) == deadline(joined.first) {
		joined.last, at = list[at-1].last, at-1
	}
	if joined.last+1 < len(u.regions) && deadline(joined.last+1) == deadline(joined.first) {
		return list
	}
	if continues() && list[at-1].last == len(u.regions)-1 && (list[at-1].first < list[at-1].last || deadline(list[at-1].first) != deadline(joined.last)) {
		joined.last, at = list[at-1].last, at-1
	}
	return append(list[:at], joined)
}
