package etc

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/format/saved"
	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sched"
)

// A networkMember is a loop whose model may still have to be built.
type networkMember struct {
	key   string // equal for loops with equal models
	model func(context.Context) (sched.Model, error)
}

// members checks the options and all loops, before any model is built.
func (n NetworkOfLoops) members() ([]networkMember, error) {
	if err := n.options.Validate(); err != nil {
		return nil, err
	}
	members := make([]networkMember, len(n.loops))
	known := map[sched.Model]networkMember{} // the key of a large model takes seconds
	for i, loop := range n.loops {
		given := givenModel(loop)
		member, ok := known[given]
		if !ok {
			var err error
			if member, err = n.member(loop); err != nil {
				return nil, fmt.Errorf("loop %d: %w", i+1, err)
			}
		}
		if members[i] = member; given != nil {
			known[given] = member
		}
	}
	return members, nil
}

// givenModel returns the finished model that a loop is or has, or else nil.
func givenModel(loop Loop) sched.Model {
	switch l := loop.(type) {
	case LinearLoop:
		if l.err == nil && l.model != nil {
			return l.model
		}
	case NonlinearLoop:
		if l.err == nil && l.model != nil {
			return l.model
		}
	case *petc.Model, *cetc.Model, *sched.Table:
		return l.(sched.Model)
	}
	return nil
}

func (n NetworkOfLoops) member(loop Loop) (networkMember, error) {
	if model := givenModel(loop); model != nil {
		ready := func(context.Context) (sched.Model, error) { return model, nil }
		if m, linear := model.(*petc.Model); linear && m.Dim() > 0 { // its JSON may take seconds
			edges := saved.DigestWithEdges(m.Regions(), m.Edges(), func(e petc.Edge) saved.Edge { return saved.Edge(e) })
			return newMember(linearQuestion{Ask: fmt.Sprint(edges, m.Warnings()), Loop: m.Loop(), Options: m.Options()}, ready)
		}
		return newMember(model, ready)
	}
	switch l := loop.(type) {
	case LinearLoop:
		return n.linearMember(l)
	case NonlinearLoop:
		return nonlinearMember(l)
	}
	return networkMember{}, badinput.Errorf("a %T is not a LinearLoop, a NonlinearLoop or a traffic model", loop)
}

// linearMember asks for the edges that a scheduler can use, unless the loop has
// chosen its own.
func (n NetworkOfLoops) linearMember(l LinearLoop) (networkMember, error) {
	loop, err := l.Loop()
	if err != nil {
		return networkMember{}, err
	}
	if o := &l.options; !o.NaturalOnly && !o.EarlyOnly && o.MaxDelay == 0 && o.MaxAfter == 0 {
		if o.EarlyOnly, o.MaxDelay = true, n.options.Late; o.MaxDelay > 0 {
			o.MaxAfter = loop.MaxChecks() + o.MaxDelay
		}
	}
	return newMember(linearQuestion{Loop: loop, Options: l.options}, func(ctx context.Context) (sched.Model, error) {
		return l.WithContext(ctx).Traffic()
	})
}

func nonlinearMember(l NonlinearLoop) (networkMember, error) {
	loop, err := l.Loop()
	if err != nil {
		return networkMember{}, err
	}
	return newMember(nonlinearQuestion{loop, l.options}, func(ctx context.Context) (sched.Model, error) {
		return l.WithContext(ctx).Traffic()
	})
}

// newMember takes a description whose JSON determines the model.
func newMember[Description any](d Description, model func(context.Context) (sched.Model, error)) (networkMember, error) {
	data, err := json.Marshal(d)
	if err != nil {
		return networkMember{}, badinput.Errorf("%w", err)
	}
	return networkMember{fmt.Sprintf("%x", sha256.Sum256(data)), model}, nil
}

// models returns the traffic model of each loop. Equal loops share one.
func (n NetworkOfLoops) models(ctx context.Context) ([]sched.Model, error) {
	members, err := n.members()
	if err != nil {
		return nil, err
	}
	return networkModels(ctx, members)
}

func networkModels(ctx context.Context, members []networkMember) ([]sched.Model, error) {
	models, built := make([]sched.Model, len(members)), map[string]sched.Model{}
	for i, m := range members {
		if built[m.key] == nil {
			model, err := m.model(ctx)
			if err != nil {
				return nil, fmt.Errorf("loop %d: %w", i+1, err)
			}
			built[m.key] = model
		}
		models[i] = built[m.key]
	}
	return models, nil
}
