package uppaal

import (
	"context"
	"slices"
	"time"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/petc"
)

// describeLinear gives each check in the window an edge of its own, since the loop
// can sample at no other time, and each check has its own successors.
func (t *translation) describeLinear(ctx context.Context, p *process, model *petc.Model) error {
	if model.Loop().Q(1) == nil {
		return badinput.Errorf("%s: the export takes a linear loop only under state feedback, with periodic checks of one quadratic form", p.name)
	}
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
	names, missing, unknown := newNamespace(), false, false
	for i, r := range regions {
		deadline := r.Deadline()
		if deadline > maxBound/period {
			return t.tooLong("unit", "a deadline of "+p.name)
		}
		timed := region{name: names.claim("R" + r.String()), lower: deadline * period, upper: deadline * period,
			natural: successors{regions: model.Successors(i, deadline)}}
		if timed.natural.count() == 0 {
			// The loop samples at its deadline even if the model's edges stop short of it.
			timed.natural, unknown = anyOf(len(regions)), true
		}
		for after := max(1, deadline-checks); after < deadline; after++ {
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
			for after := max(1, r.Deadline()-checks); after <= r.Deadline(); after++ {
				c.After = append(c.After, after)
			}
			window.Choices = append(window.Choices, c)
		}
	}
	whole, err := petc.Certify(ctx, model.Loop(), window, aim)
	if err != nil || whole.Verdict() == petc.Stable {
		return all, err
	}
	safe, err := petc.SafeSamples(ctx, model.Loop(), all, aim)
	if err != nil {
		return all, err
	}
	// The trigger fires at a deadline whatever the scheduler does.
	avoidsDeadline := func(r petc.Region) bool { return !safe.Sampling.Allows(r, r.Deadline()) }
	doubt := "it may diverge under a strategy that wins this game; " + whole.Headline()
	if safe.Verdict() == petc.Stable && !slices.ContainsFunc(model.Regions(), avoidsDeadline) {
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
