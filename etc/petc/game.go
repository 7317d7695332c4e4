package petc

import (
	"context"
	"errors"
	"math/big"
	"time"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/game/meanpayoff"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
)

// gameGrace is the time past a deadline that solves all but the largest games.
const gameGrace = 250 * time.Millisecond

var errNoSample = errors.New("the model has no sample that a strategy may take")

// latestRules samples each region as late as the game allows, and promises only the
// shortest of those times.
func latestRules(m *Model, game meanpayoff.Game) []Rule {
	rules, shortest := make([]Rule, len(game)), m.loop.kmax
	for i, actions := range game {
		rules[i] = Rule{Word: m.regions[i].Word, After: actions[len(actions)-1].Weight}
		shortest = min(shortest, rules[i].After)
	}
	for i := range rules {
		rules[i].Value = big.NewRat(int64(shortest), 1)
	}
	return rules
}

// solveSamplingGame returns the optimal rule for each region of a model among the timely
// samples that are allowed, if there is time.
func solveSamplingGame(ctx context.Context, m *Model, allowed Sampling) ([]Rule, error) {
	game := make(meanpayoff.Game, len(m.regions))
	for _, e := range m.edges {
		if from := m.regions[e.From]; e.After > from.Deadline() || !allowed.Allows(from, e.After) {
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
			return nil, badinput.Errorf("%w in the region %v: build it without kmaxextra, etc_only and reduced_actions", errNoSample, m.regions[i])
		}
	}
	ctx, cancel := parallel.Extend(ctx, gameGrace)
	defer cancel()
	solution, err := meanpayoff.Solve(ctx, game)
	if errors.Is(err, context.DeadlineExceeded) {
		return latestRules(m, game), nil
	}
	if err != nil {
		return nil, err
	}
	rules := make([]Rule, len(game))
	for i, action := range solution.Strategy {
		rules[i] = Rule{m.regions[i].Word, game[i][action].Weight, solution.Values[i].Rat()}
	}
	return rules, nil
}
