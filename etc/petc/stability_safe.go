package petc

import (
	"context"
	"math"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/cone"
	"github.com/etcetera-go/etcetera/etc/internal/notebook/interrupt"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
)

// Narrowed returns the bounds for a scheduler that takes only some of the runs under the
// sampling. takes reports whether it can repeat, for ever, some times from the given
// regions of the loop's model. Only such a run gives the upper bound, and none if takes is
// nil. A plan leaves no choice, so its bounds stay.
func (s *Stability) Narrowed(ctx context.Context, model *Model, takes func(times, regions []int) bool) (*Stability, error) {
	if !s.valid() || !model.valid() || !s.Loop.Equal(model.loop) {
		return nil, badinput.Errorf("narrowing needs a stability and a model of its loop")
	}
	if len(s.Sampling.Plan) > 0 {
		return s, nil
	}
	if s.Loop.affine || s.Loop.period == 0 {
		t := *s
		t.scheduled = true
		t.setRun(cone.Decay{Upper: math.Inf(1)})
		return &t, nil
	}
	ctx, stop := interrupt.Watch(ctx)
	defer stop()
	d, runs, err := s.Loop.runsUnder(ctx, s.Sampling)
	if err != nil {
		return nil, err
	}
	var cycles [][]int
	if takes != nil {
		runs.Regions, runs.Times, runs.Whole = model.cones, s.Sampling.timesOf(model.regions, d.Flows()), true
		own, err := Glance(ctx, s.Loop) // most schedulers can leave a loop to its trigger
		if err != nil {
			return nil, err
		}
		cycles = slices.DeleteFunc([][]int{s.Cycle, own.Cycle}, func(cycle []int) bool { return cycle == nil })
	}
	found, err := cone.SlowestRun(ctx, d, runs, func(run *cone.Run) bool {
		regions := make([]int, len(run.Words))
		for i, word := range run.Words {
			regions[i], _ = slices.BinarySearchFunc(model.regions, word, func(r Region, w []int) int { return slices.Compare(r.Word, w) })
		}
		return run.Words != nil && takes(run.Times, regions)
	}, cycles...)
	t := *s
	if t.scheduled = true; s.Neutral == nil || s.Cycle != nil { // an equilibrium's bound holds under any scheduler
		t.setRun(found)
	}
	return &t, err
}

// SafeSamples returns a stable part of a sampling that allows early samples, and perhaps
// late ones: all of it if that is proved to beat the aim's rate, and otherwise choices for
// each deadline. Whoever keeps to them is stable by construction. If it finds none, it
// returns the bounds for the whole sampling.
func SafeSamples(ctx context.Context, loop *Loop, wanted Sampling, aim Aim) (*Stability, error) {
	if !wanted.Early && wanted.Late == 0 {
		return nil, badinput.Errorf("safe samples are sought among early or late ones, but the sampling allows neither")
	}
	ctx, stop := interrupt.Watch(ctx)
	defer stop()
	half, cancel := parallel.Share(ctx, 0.5)
	defer cancel()
	all, err := Certify(half, loop, wanted, aim)
	if err != nil || all.seen > aim.Rate || all.Neutral != nil && !orZero(loop.unseen).still || loop.affine {
		return all, err
	}
	d, runs, _ := loop.runsUnder(ctx, wanted) // Certify has checked it
	safe, found, err := cone.SafeSamples(ctx, d, runs, loop.searchAim(aim))
	if err != nil || found.Certificate == nil {
		return all, err
	}
	var choices Sampling
	for i, r := range safe.Regions {
		choices.Choices = append(choices.Choices, Choice{r.Word, safe.Times[i]})
	}
	s := loop.newStability(choices, found)
	err = s.addUnseen(ctx, d.Flows())
	s.explain(loop.neutralMode(), false)
	return s, err
}
