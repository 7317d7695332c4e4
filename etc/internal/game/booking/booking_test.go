package booking

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

// randomRules returns a small network whose regions have holes in their times.
func randomRules(rng *rand.Rand) *Rules {
	r := &Rules{Channels: 1 + rng.IntN(3)/2}
	for range 1 + r.Channels + rng.IntN(2) {
		var regions []Times
		for range 1 + rng.IntN(2) {
			var times Times
			for k, deadline := 1+rng.IntN(5)/4, 2+rng.IntN(6); k <= deadline; k++ {
				if k == deadline || rng.IntN(12) > 0 {
					times = times.With(k)
				}
			}
			regions = append(regions, times)
		}
		check := 1 + rng.IntN(3)
		r.Loops = append(r.Loops, Loop{Check: check, Phase: rng.IntN(check), Hold: 1 + rng.IntN(3), Fixed: rng.IntN(20) == 0, Menu: NewMenu(regions, Common(regions...))})
	}
	return r
}

// A witness is what the test has seen of one loop. It shares nothing with the calendar.
type witness struct {
	times       Times
	since, busy int
}

// explore follows every way in which the samples can land, and returns the first rule that is
// broken. It also counts the states.
func explore(r *Rules) (states int, _ error) {
	type state struct {
		calendar Calendar
		seen     []witness
	}
	var queue []state
	for _, regions := range landings(r, indices(len(r.Loops))) {
		s := state{calendar: *r.Start(regions)}
		for i, l := range r.Loops {
			if s.seen = append(s.seen, witness{times: l.Regions[regions[i]], since: -l.Phase}); l.Phase > 0 {
				s.seen[i].times = Common(l.Regions...)
			}
		}
		queue = append(queue, s)
	}
	known := map[string]bool{}
	for ; len(queue) > 0; queue = queue[1:] {
		s := queue[0]
		key := fmt.Sprint(s.calendar.Outlook(), s.seen)
		if known[key] {
			continue
		}
		if known[key] = true; !r.Safe(s.calendar.Now, s.calendar.Entries) {
			return 0, fmt.Errorf("%+v is not said to be safe", s)
		}
		due := s.calendar.Due()
		for _, regions := range landings(r, due) {
			next, sending := state{s.calendar, slices.Clone(s.seen)}, 0
			next.calendar.Entries = slices.Clone(s.calendar.Entries)
			next.calendar.Advance(func(loop int) int { return regions[loop] })
			for i, l := range r.Loops {
				w := &next.seen[i]
				w.since, w.busy = w.since+1, max(w.busy-1, 0)
				if slices.Contains(due, i) {
					if w.busy > 0 || w.since%l.Check != 0 || !w.times.Has(w.since/l.Check) {
						return 0, fmt.Errorf("loop %d may not sample after %+v", i, s)
					}
					*w = witness{times: l.Regions[regions[i]], busy: l.Hold}
				}
				if sending += min(w.busy, 1); sending > r.Channels || w.since >= w.times.Last()*l.Check {
					return 0, fmt.Errorf("loop %d collides or is late after %+v", i, s)
				}
			}
			queue = append(queue, next)
		}
	}
	return len(known), nil
}

func indices(n int) (list []int) {
	for i := range n {
		list = append(list, i)
	}
	return list
}

// landings returns every choice of regions for some loops.
func landings(r *Rules, loops []int) [][]int {
	all := [][]int{make([]int, len(r.Loops))}
	for _, i := range loops {
		for _, regions := range all {
			for region := 1; region < len(r.Loops[i].Regions); region++ {
				other := slices.Clone(regions)
				other[i], all = region, append(all, other)
			}
		}
	}
	return all
}

func TestNoWayOfLandingBreaksARule(t *testing.T) {
	trials, proofs, states := uint64(400), map[bool]int{}, 0
	if testing.Short() {
		trials = 60
	}
	for seed := range trials {
		rng := rand.New(rand.NewPCG(seed, 5))
		r, stagger := randomRules(rng), seed%3 == 0
		if stagger {
			Spread(r.Loops)
		}
		if !r.Find(t.Context(), stagger) {
			continue
		}
		n, err := explore(r)
		if err != nil {
			t.Fatalf("seed %d: %v\n%+v\n%+v", seed, err, r.Loops, r.Plan)
		}
		proofs[r.Plan == nil], states = proofs[r.Plan == nil]+1, states+n
	}
	if t.Logf("%d proofs by counting, %d by a plan, %d states", proofs[true], proofs[false], states); len(proofs) < 2 {
		t.Error("one kind of proof was not tried")
	}
}

func alike(loops, deadline, check int) *Rules {
	times := Times{{1, deadline}}
	return &Rules{Channels: 1, Loops: slices.Repeat([]Loop{{Check: check, Hold: 1, Menu: NewMenu([]Times{times}, times)}}, loops)}
}

func TestCountingFillsTheChannel(t *testing.T) {
	for _, c := range []struct{ deadline, check int }{{1, 1}, {7, 1}, {1, 40}, {3, 5}} {
		full, over := alike(c.deadline*c.check, c.deadline, c.check), alike(c.deadline*c.check+1, c.deadline, c.check)
		Spread(full.Loops)
		Spread(over.Loops)
		if err := full.Prove(); err != nil || over.Find(t.Context(), true) {
			t.Errorf("%+v: %v, or one more loop fits", c, err)
		}
	}
}

func TestOverlapsMatchCounting(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 6))
	draw := func() Loop {
		check := 1 + rng.IntN(12)
		return Loop{Check: check, Phase: rng.IntN(check), Hold: 1 + rng.IntN(9)}
	}
	for range 2000 {
		l, other, most := draw(), draw(), 0
		for booked := other.Phase + 12*other.Check; booked < 12*other.Check+144; booked += other.Check {
			count := 0
			for tick := l.Phase; tick < booked+other.Hold; tick += l.Check {
				if tick+l.Hold > booked {
					count++
				}
			}
			most = max(most, count)
		}
		if got := l.overlaps(other); got != most {
			t.Fatalf("%+v and %+v: %d, want %d", l, other, got, most)
		}
	}
}

func TestUnsafeEntriesAreRefused(t *testing.T) {
	r := alike(2, 3, 1)
	for booked, want := range map[[2]int]bool{{2, 3}: true, {3, 3}: false, {2, 4}: false, {0, 3}: false} {
		if got := r.Safe(0, []Entry{{Booked: booked[0]}, {Booked: booked[1]}}); got != want {
			t.Errorf("the bookings %v are safe: %v", booked, got)
		}
	}
}
