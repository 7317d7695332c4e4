package petc

import (
	"context"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/game/meanpayoff"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
)

// solveSamplingGame returns the optimal rule for each region of a model.
func solveSamplingGame(ctx context.Context, m *Model) ([]Rule, error) {
	game := make(meanpayoff.Game, len(m.regions))
	for _, e := range m.edges {
		if e.After > m.regions[e.From].Deadline() {
			continue
		}
		actions := game[e.From]
		if len(actions) == 0 || actions[len(actions)-1].Weight != e.After {
			actions = append(actions, meanpayoff.Action{Weight: e.After})
		}
		last := &actions[len(actions)-1]
		last.Successors = append(last.Successors, e.To)
		game[e.From] = actions
	}
	for i, actions := range game {
		if len(actions) == 0 {
			return nil, badinput.Errorf("the model has no sample by the deadline of the region %v: build it without kmaxextra", m.regions[i])
		}
	}
	ctx, cancel := parallel.WithoutDeadline(ctx)
	defer cancel()
	solution, err := meanpayoff.Solve(ctx, game)
	if err != nil {
		return nil, err
	}
	rules := make([]Rule, len(game))
	for i, action := range solution.Strategy {
		rules[i] = Rule{m.regions[i].Word, game[i][action].Weight, solution.Values[i].Rat()}
	}
	return rules, nil
}
