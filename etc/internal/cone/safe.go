package cone

import (
	"context"
	"slices"
	"sync"

	"github.com/etcetera-go/etcetera/etc/internal/parallel"
)

const (
	// keptShare of the rate of the plainest sampling is kept when more is allowed.
	keptShare = 0.25
	// maxWidenings bounds the attempts of one search for how much can be allowed.
	maxWidenings = 5
	// wideningBudget is the share of the budget that each of those attempts gets.
	wideningBudget = 0.1
)

// SafeSamples returns a part of a sampling, as a list of times for each deadline, with
// a proof that all its runs beat the aim's rate. The certificate is nil if it finds none.
// The sampling allows early samples, and has no regions and no plan.
//
// It starts from the deadlines alone, or from the first check alone if those are too slow.
// It adds all early samples up to some check, then all within some checks of the deadline,
// each as far as a certificate is found. Last it adds every sample, early or late, along
// which that certificate still falls.
func SafeSamples(ctx context.Context, d *Dynamics, wanted Sampling, aim Aim) (Sampling, Decay, error) {
	all, err := d.runs(ctx, wanted)
	if err != nil {
		return Sampling{}, Decay{}, err
	}
	all.sampling, all.debts = Sampling{}, 1 // a late sample must be safe at any debt
	w := widening{all: all, shape: shape{natural: true}}
	if w.decay = w.runs(w.shape).decays(ctx, Aim{0.5, aim.Rate, aim.Budget}); !(w.decay.Lower > aim.Rate) {
		w.shape = shape{first: d.soonest}
		if w.decay = w.runs(w.shape).decays(ctx, Aim{0.5, aim.Rate, aim.Budget}); !(w.decay.Lower > aim.Rate) {
			return Sampling{}, Decay{}, parallel.Interrupted(ctx)
		}
	}
	w.aim = Aim{1, max(aim.Rate, keptShare*w.decay.Lower), wideningBudget * aim.Budget}
	if w.widen(ctx, &w.first); w.natural {
		w.widen(ctx, &w.last)
	}
	u, rate := w.runs(w.shape), w.decay.Lower
	if more := all.falling(ctx, w.decay.Certificate, w.aim.Rate, u.times); more != nil {
		u, rate = more, w.aim.Rate
	}
	return u.sampling, Decay{Lower: rate, Certificate: w.decay.Certificate, Upper: u.fastest()}, parallel.Interrupted(ctx)
}

// A shape allows the first checks up to the deadline and, if it is natural, the deadline
// and the last checks before it.
type shape struct {
	natural     bool
	first, last int
}

// A widening holds the widest shape that is proved so far.
type widening struct {
	shape
	all   *runs
	aim   Aim
	decay Decay
}

func (w *widening) runs(s shape) *runs {
	times := make([][]int, len(w.all.regions))
	for i, r := range w.all.regions {
		for after := w.all.soonest; after <= r.Word[0]; after++ {
			if after <= s.first || s.natural && after >= r.Word[0]-s.last {
				times[i] = append(times[i], after)
			}
		}
	}
	return w.all.with(times)
}

// widen raises a count of the shape by bisection.
func (w *widening) widen(ctx context.Context, count *int) {
	fails := w.all.regions[len(w.all.regions)-1].Word[0] + 1
	if count == &w.last {
		fails -= w.first + 1
	}
	for attempt := 0; attempt < maxWidenings && *count+1 < fails && ctx.Err() == nil; attempt++ {
		proved := *count
		*count = (proved + fails) / 2
		if found := w.runs(w.shape).decays(ctx, w.aim); found.Lower > w.aim.Rate {
			w.decay = found
		} else {
			*count, fails = proved, *count
		}
	}
}

// falling returns the runs of those samples along which a certificate shows a rate, if
// they include the given times, and otherwise nil.
func (u *runs) falling(ctx context.Context, c *Certificate, rate float64, kept [][]int) *runs {
	var mutex sync.Mutex
	failed, k := map[[2]int]bool{}, u.checker(rate)
	k.failed = func(region, after int) {
		mutex.Lock()
		defer mutex.Unlock()
		failed[[2]int{region, after}] = true
	}
	if k.check(ctx, c) != nil {
		return nil
	}
	times := make([][]int, len(u.times))
	for region := range times {
		fails := func(after int) bool { return failed[[2]int{region, after}] }
		if times[region] = slices.DeleteFunc(slices.Clone(u.times[region]), fails); slices.ContainsFunc(kept[region], fails) {
			return nil
		}
	}
	return u.with(times)
}
