package uppaal

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/reach"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
	"github.com/etcetera-go/etcetera/etc/petc"
)

// A continuous is the model of a loop whose trigger is watched continuously.
type continuous struct {
	graph
	regions []cetc.Region
	reach   reach.Func
}

type graph interface {
	Successors(region int) []int
	Warnings() []string
}

// watched is the graph of a linear loop with no checks.
type watched struct{ *petc.Model }

func (m watched) Successors(region int) []int { return m.Model.Successors(region, 0) }

func (t *translation) describeContinuous(ctx context.Context, p *process, model continuous) error {
	names, zeno := newNamespace(), 0
	for i, r := range model.regions {
		timed := region{name: names.claim("R" + r.Name), lower: t.unit.floor(r.Lower), upper: max(t.unit.ceil(r.Upper), 1),
			natural: successors{model.Successors(i), r.Leaves}}
		if timed.upper > maxBound {
			return t.tooLong("unit", "an upper bound of "+p.name)
		}
		if timed.lower == 0 {
			zeno++
		}
		p.regions = append(p.regions, timed)
	}
	if err := t.count(p.regions...); err != nil {
		return err
	}
	// What leaving the box means for the automaton has a warning of its own.
	t.warn(p, slices.DeleteFunc(model.Warnings(), func(w string) bool { return strings.HasPrefix(w, wording.MayLeave) })...)
	if zeno > 0 {
		t.warn(p, fmt.Sprintf("the lower bound is under one clock unit in %d of its regions, "+
			"where the automaton can sample without letting time pass", zeno))
	}
	if t.options.NoScheduler {
		return nil
	}
	if err := t.proveEarly(ctx, p, model); err != nil {
		return err
	}
	for i := range p.regions {
		r := &p.regions[i]
		r.natural.keepInPlay(i)
		for j := range r.early {
			r.early[j].next.keepInPlay(i)
		}
	}
	return nil
}

// keepInPlay lets the environment keep a loop in its region when a sample can only
// find it outside the box. A loop in Outside needs no channel, so the scheduler
// could otherwise win by driving it there.
func (s *successors) keepInPlay(region int) {
	if len(s.regions) == 0 {
		s.regions = []int{region}
	}
}

// proveEarly gives each region two windows with successors of their own: before
// the lower bound, and from there on for as long as the trigger has not fired.
// Neither starts at 0, so the scheduler cannot sample without letting time pass.
func (t *translation) proveEarly(ctx context.Context, p *process, model continuous) error {
	windows := make([][]cetc.Window, len(p.regions))
	for i, bounds := range model.regions {
		r := &p.regions[i]
		t.edges -= r.edges()
		for _, w := range []window{{from: max(r.lower-t.window, 1), to: r.lower}, {from: max(r.lower, 1), to: r.upper}} {
			if w.from >= w.to {
				continue
			}
			// The real loop has sampled by its upper bound, wherever that is rounded to.
			seconds := t.unit.enclose(w.from, w.to)
			windows[i] = append(windows[i], cetc.Window{From: min(seconds[0], bounds.Upper), To: min(seconds[1], bounds.Upper)})
			r.early = append(r.early, w)
		}
	}
	reached, err := model.reach(ctx, windows)
	if err != nil {
		return err
	}
	coarse := false
	for i, list := range reached {
		for j, found := range list {
			p.regions[i].early[j].next = successors{found.Regions, found.Leaves}
			coarse = coarse || found.Coarse
		}
	}
	if coarse {
		t.warn(p, "some early samples have more successors than they may need, since their proofs were cut short")
	}
	return t.count(p.regions...)
}
