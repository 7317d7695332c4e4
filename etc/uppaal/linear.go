package uppaal

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/petc"
)

// describeLinear gives each check in the window an edge of its own, since the loop
// can sample at no other time, and each check has its own successors.
func (t *translation) describeLinear(ctx context.Context, p *process, model *petc.Model) error {
	period, exact := t.unit.nearest(model.Loop().Period())
	if !exact || period == 0 {
		return badinput.Fieldf("unit", "the clock unit %v s does not divide the period %v s of %s",
			t.unit.seconds(), model.Loop().Period(), p.name)
	}
	checks := t.window / period
	if t.options.EarlyWindow == 0 {
		checks = max(checks, 1)
	}
	if t.options.NoScheduler {
		checks = 0
	}
	regions := model.Regions()
	allowed, err := t.safeSamples(ctx, p, model, checks)
	if err != nil {
		return err
	}
	names, missing, unknown, soonest := newNamespace(), false, false, soonestCheck(model)
	for i, r := range regions {
		deadline := r.Deadline()
		_, seconds := model.Bounds(i)
		latest := int(math.Round(seconds / model.Loop().Period()))
		if latest > maxBound/period {
			return t.tooLong("unit", "a deadline of "+p.name)
		}
		timed := region{name: names.claim("R" + model.Name(i)), lower: deadline * period, upper: latest * period}
		for after := deadline; after <= latest; after++ {
			timed.natural.regions = append(timed.natural.regions, model.Successors(i, after)...)
		}
		timed.natural.regions = slices.Compact(slices.Sorted(slices.Values(timed.natural.regions)))
		if timed.natural.count() == 0 {
			// The loop samples at its deadline even if the model's edges stop short of it.
			timed.natural, unknown = anyOf(len(regions)), true
		}
		for after := max(soonest, deadline-checks); after <= deadline && after < latest && checks > 0; after++ {
			switch next := model.Successors(i, after); {
			case !allowed.Allows(r, after):
			case len(next) > 0:
				timed.early = append(timed.early, window{after * period, after * period, successors{regions: next}})
			default:
				missing = true
			}
		}
		if err := t.count(timed); err != nil {
			return err
		}
		p.regions = append(p.regions, timed)
	}
	t.warn(p, model.Warnings()...)
	if unknown {
		t.warn(p, "where its model has no natural edges, its automaton may go to any region; raise kmaxextra to tighten it")
	}
	if missing {
		t.warn(p, "its model was built without some of the early samples in the window, so the scheduler cannot take them")
	}
	if checks == 0 && !t.options.NoScheduler {
		t.warn(p, "the early window is shorter than its period, so it never samples early")
	}
	return nil
}

// soonestCheck returns the first at which a loop's delay has passed.
func soonestCheck(model *petc.Model) int {
	loop := model.Loop()
	return max(1, int(math.Ceil(loop.System().Delay/loop.Period()*(1-1e-9))))
}

// safeSamples returns the early samples that a scheduler may take, within some checks of
// a deadline. If it cannot prove all of those stable it keeps to a part, or else warns.
func (t *translation) safeSamples(ctx context.Context, p *process, model *petc.Model, checks int) (petc.Sampling, error) {
	all, window, aim := petc.Sampling{Early: true}, petc.Sampling{}, petc.Aim{Gap: 1, Budget: 0.1}
	if t.options.NoScheduler {
		return all, nil
	}
	ctx, cancel := parallel.Extend(ctx, proofGrace)
	defer cancel()
	for _, r := range model.Regions() {
		if last := len(window.Choices) - 1; last < 0 || window.Choices[last].Word[0] != r.Deadline() {
			c := petc.Choice{Word: r.Word[:1]}
			for after := max(soonestCheck(model), r.Deadline()-checks); after <= r.Deadline(); after++ {
				c.After = append(c.After, after)
			}
			window.Choices = append(window.Choices, c)
		}
	}
	if model.Loop().Scale() > 0 { // its proof takes all early samples or none
		window = all
	}
	stable := func(s *petc.Stability) bool { return s.Verdict() == petc.Stable || s.ToNeutral > 0 }
	whole, err := petc.Certify(ctx, model.Loop(), window, aim)
	if err != nil || stable(whole) {
		return all, err
	}
	safe, err := petc.SafeSamples(ctx, model.Loop(), all, aim)
	if err != nil {
		return all, err
	}
	// The trigger fires at a deadline whatever the scheduler does.
	avoidsDeadline := func(r petc.Region) bool { return !safe.Sampling.Allows(r, r.Deadline()) }
	doubt := "it may diverge under a strategy that wins this game; " + whole.Headline()
	if stable(safe) && !slices.ContainsFunc(model.Regions(), avoidsDeadline) {
		if all, doubt = safe.Sampling, "the game leaves out the early samples that are not proved to keep it stable, and may be lost for that"; all.Early {
			return all, nil
		}
	}
	t.warn(p, doubt)
	t.doubts = append(t.doubts, p.name+": "+doubt)
	return all, nil
}

// proofGrace is the time past a deadline for a loop's verdict on stability.
const proofGrace = 100 * time.Millisecond
