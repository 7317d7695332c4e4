package sched

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/format/saved"
	"github.com/etcetera-go/etcetera/etc/internal/game/cyclic"
	"github.com/etcetera-go/etcetera/etc/internal/game/diagram"
	"github.com/etcetera-go/etcetera/etc/internal/game/safety"
	"github.com/etcetera-go/etcetera/etc/internal/headroom"
	"github.com/etcetera-go/etcetera/etc/internal/notebook/interrupt"
	"github.com/etcetera-go/etcetera/etc/petc"
)

const (
	schedulerKind = "scheduler"
	resultKind    = "schedule"
)

var errNilTarget = badinput.Errorf("nothing can be loaded into a nil pointer")

// A savedModel has one of its three models.
type savedModel struct {
	Linear    *petc.Model `json:"linear,omitempty"`
	Table     *Table      `json:"table,omitempty"`
	Nonlinear *cetc.Model `json:"nonlinear,omitempty"`
	// Safe has the only times at which a linear loop is sampled, if it may not be at all.
	Safe []petc.Choice `json:"safe_samples,omitempty"`
	// Early and Warnings keep what was proved of a nonlinear loop on the tick. A scheduler
	// that needs no edges may lack them.
	Early    [][][]int `json:"early,omitempty"`
	Warnings []string  `json:"warnings,omitempty"`
	// Digest ties Early to the model and the tick.
	Digest string `json:"digest,omitempty"`
}

func (m savedModel) digest(tick float64) string {
	m.Digest = fmt.Sprint(tick)
	return saved.Digest(m)
}

// read decodes a model, which may be large.
func (m *savedModel) read(data []byte) error {
	return saved.Object(data, m, saved.Nested("linear", &m.Linear), saved.Nested("nonlinear", &m.Nonlinear))
}

// savedEdgeBytes is the memory that encoding/json takes to write an edge of a nested
// model, apart from savedNumberBytes for each number of its witness.
const savedEdgeBytes, savedNumberBytes = 250, 110

// A savedScheduler has a winning set, a reservation or a plan. The winning set's values are
// indices of wait-trigger states, so their order is part of the format.
type savedScheduler struct {
	saved.Header
	Options     Options           `json:"options"`
	Models      []savedModel      `json:"models"`
	Loops       []int             `json:"loops"` // index into Models
	Winning     diagram.Set       `json:"winning,omitempty"`
	Plan        *cyclic.Plan      `json:"plan,omitempty"`
	Reservation *savedReservation `json:"reservation,omitempty"`

	Stability savedVerdicts `json:"stability,omitempty"`
}

// A savedReservation has the plan that is kept in reserve, if counting is not proof enough,
// and the loops that keep to it.
type savedReservation struct {
	Plan  *cyclic.Plan `json:"plan,omitempty"`
	Fixed []int        `json:"fixed,omitempty"`
}

// MarshalJSON saves the scheduler with its models.
func (s *Scheduler) MarshalJSON() ([]byte, error) {
	if !s.valid() {
		return nil, errNoScheduler
	}
	doc := savedScheduler{Header: saved.NewHeader(schedulerKind), Options: s.network.options, Winning: s.winning}
	if phases := s.Phases(); doc.Options.Stagger || slices.Max(phases) > 0 { // they are no longer free
		doc.Options.Stagger, doc.Options.Each = false, &PerLoop{doc.Options.each().Holds, phases}
	}
	if s.planned() {
		doc.Plan = s.rules.Plan
	} else if s.rules != nil {
		doc.Reservation = &savedReservation{Plan: s.rules.Plan}
		for i, l := range s.rules.Loops {
			if l.Fixed {
				doc.Reservation.Fixed = append(doc.Reservation.Fixed, i)
			}
		}
	}
	var err error
	if doc.Stability, err = saveVerdicts(s.stability); err != nil {
		return nil, err
	}
	kinds, size := s.network.kinds(), 0
	for _, w := range kinds {
		m := savedModel{Safe: w.traffic.safe}
		switch source := w.source.(type) {
		case linearSource:
			m.Linear, size = source.Model, size+len(source.Edges())*(savedEdgeBytes+savedNumberBytes*source.Dim())
		case tableSource:
			m.Table = source.Table
		case nonlinearSource:
			m.Nonlinear = source.Model
		case watchedSource:
			m.Linear = source.Model
		}
		if _, proved := w.source.(detailer); proved && w.traffic.anywhere == nil {
			m.Early, m.Warnings = w.traffic.next, w.traffic.warnings
			m.Digest = m.digest(s.Tick())
		}
		doc.Models = append(doc.Models, m)
	}
	for _, w := range s.network.loops {
		doc.Loops = append(doc.Loops, slices.IndexFunc(kinds, func(kind *WaitTrigger) bool { return kind.source == w.source }))
	}
	if err := headroom.Need(size, "saving the scheduler"); err != nil {
		return nil, err
	}
	return json.Marshal(doc)
}

// UnmarshalJSON loads a saved scheduler, and proves again that it is safe for the
// models saved with it. Those, and the verdicts on stability, are loaded as they are on
// their own. A verdict that is missing, or is not this scheduler's, is found anew.
func (s *Scheduler) UnmarshalJSON(data []byte) error {
	if s == nil {
		return errNilTarget
	}
	var doc savedScheduler
	if err := saved.Decode(data, schedulerKind, &doc, saved.List("models", func(item []byte) error {
		doc.Models = append(doc.Models, savedModel{})
		return doc.Models[len(doc.Models)-1].read(item)
	})); err != nil {
		return err
	}
	loaded, err := doc.prove()
	if err != nil {
		return err
	}
	verdicts, err := doc.Stability.load()
	if err != nil {
		return err
	}
	verdicts = append(verdicts, make([]*petc.Stability, len(doc.Loops))...)
	ctx, stop := interrupt.Watch(context.Background())
	defer stop()
	if err := loaded.judge(ctx, func(loop int) *petc.Stability { return verdicts[loop] }); err != nil {
		return err
	}
	*s = *loaded
	return nil
}

// prove returns the scheduler if it is safe. Its stability is still to be judged.
func (doc savedScheduler) prove() (*Scheduler, error) {
	n, err := doc.network()
	switch {
	case err != nil:
		return nil, err
	case len(marked([]bool{doc.Winning != nil, doc.Plan != nil, doc.Reservation != nil})) != 1:
		return nil, badinput.Errorf(`a saved scheduler has either "winning", "reservation" or "plan"`)
	case doc.Plan != nil:
		return n.provedBy("plan", doc.Plan, func(int) bool { return true })
	case doc.Reservation != nil:
		fixed := doc.Reservation.Fixed
		if len(fixed) > 0 && (slices.Min(fixed) < 0 || slices.Max(fixed) >= len(n.loops)) {
			return nil, badinput.Errorf(`"fixed" must list loops from 0 to %d`, len(n.loops)-1)
		}
		return n.provedBy("reservation", doc.Reservation.Plan, func(loop int) bool { return slices.Contains(fixed, loop) })
	}
	if n, err = n.unfolded(context.Background()); err != nil {
		return nil, err
	}
	if err := n.checkWinning(doc.Winning); errors.Is(err, safety.ErrMemory) {
		return nil, fmt.Errorf("the saved winning set cannot be checked: %w", err)
	} else if err != nil {
		return nil, badinput.Errorf("the saved winning set is damaged: %w", err)
	}
	return &Scheduler{network: n, winning: doc.Winning}, nil
}

// provedBy returns the scheduler with a plan, which may be nil, to which some loops keep.
func (n *network) provedBy(kind string, plan *cyclic.Plan, fixed func(loop int) bool) (*Scheduler, error) {
	rules, err := n.rulesOf(plan)
	if err == nil {
		for i := range rules.Loops {
			rules.Loops[i].Fixed = fixed(i)
		}
		err = rules.Prove()
	}
	if err != nil {
		return nil, badinput.Errorf("the saved %s is not safe: %w", kind, err)
	}
	return n.scheduler(rules), nil
}

func (doc savedScheduler) network() (*network, error) {
	if doc.Options.Tick == 0 {
		return nil, badinput.Errorf(`the saved scheduler has no "tick"`)
	} else if doc.Options.Stagger {
		return nil, badinput.Errorf(`a saved scheduler has its "phases", and cannot "stagger" them`)
	}
	models := make([]Model, len(doc.Loops))
	for i, index := range doc.Loops {
		if index < 0 || index >= len(doc.Models) {
			return nil, badinput.Errorf("loop %d has the model %d, which does not exist", i+1, index)
		}
		switch m := doc.Models[index]; {
		case m.Linear != nil && m.Table == nil && m.Nonlinear == nil:
			models[i] = m.Linear
		case m.Linear == nil && m.Table != nil && m.Nonlinear == nil:
			models[i] = m.Table
		case m.Linear == nil && m.Table == nil && m.Nonlinear != nil:
			models[i] = m.Nonlinear
		default:
			return nil, badinput.Errorf(`model %d must have one of "linear", "nonlinear" and "table"`, index)
		}
	}
	return assemble(context.Background(), models, doc.Options, func(loop int, s source, o Options) (*traffic, error) {
		m := doc.Models[doc.Loops[loop]]
		if watched, ok := s.(detailer); ok && (m.Early != nil || doc.Winning != nil) {
			return m.restore(watched, o.Tick)
		}
		t, err := s.traffic(o.Tick, o.Late)
		if linear, ok := s.(linearSource); ok && err == nil {
			t = t.keptTo(m.Safe, linear.Regions())
		}
		return t, err
	})
}

func (m savedModel) restore(s detailer, tick float64) (*traffic, error) {
	t, err := s.deadlines(tick, maxWindows)
	if err != nil {
		return nil, err
	}
	damaged := func(regions []int) bool {
		return len(regions) == 0 || !slices.IsSorted(regions) || regions[0] < 0 || regions[len(regions)-1] >= len(t.deadlines)
	}
	if !slices.EqualFunc(m.Early, t.deadlines, func(times [][]int, deadline int) bool {
		return len(times) == deadline && !slices.ContainsFunc(times, damaged)
	}) {
		return nil, badinput.Errorf(`"early" must list, in order, the successors of each region at each tick up to its deadline`)
	}
	t.next, t.warnings = m.Early, m.Warnings
	if m.Digest != m.digest(tick) {
		return t, t.confirm(s, tick)
	}
	return t, nil
}

// confirm proves saved successors again, and adds those that it cannot refute.
func (t *traffic) confirm(s detailer, tick float64) error {
	proved, err := s.edges(context.Background(), tick)
	if err != nil {
		return err
	}
	for region, times := range t.next {
		for k, claimed := range times {
			times[k] = slices.Compact(slices.Sorted(slices.Values(slices.Concat(claimed, proved.next[region][k]))))
		}
	}
	t.warnings = proved.warnings
	return nil
}

// checkWinning requires a set that some start is in, and that a scheduler can stay in.
func (n *network) checkWinning(z diagram.Set) error {
	if !n.playable() {
		return errors.New("the network is too large to have one")
	}
	if err := z.Validate(n.game.Sizes()); err != nil {
		return err
	}
	// The check repeats the solver's last round, perhaps by another method.
	closed, err := safety.Closed(context.Background(), n.game, z, safety.Limits{Memory: min(max(n.options.MemoryLimit, defaultMemory), n.spare)})
	switch {
	case err != nil:
		return err
	case !closed || z.Inside(n.game.Starts()) == nil:
		return errors.New("it does not solve the game of the saved models")
	}
	return nil
}
