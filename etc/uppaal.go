package etc

import (
	"cmp"
	"context"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/uppaal"
)

// TimedAutomaton returns the traffic model as a timed automaton for UPPAAL.
func (l LinearLoop) TimedAutomaton() (*uppaal.Automaton, error) {
	model, err := l.Traffic()
	if err != nil {
		return nil, err
	}
	return uppaal.NewAutomaton(uppaal.Loop{Model: model}, 0)
}

// TimedAutomaton returns the traffic model as a timed automaton for UPPAAL.
func (l NonlinearLoop) TimedAutomaton() (*uppaal.Automaton, error) {
	model, err := l.Traffic()
	if err != nil {
		return nil, err
	}
	return uppaal.NewAutomaton(uppaal.Loop{Model: model}, 0)
}

// EarlyWindow sets how many seconds before its lower bound a loop may be sampled
// in UPPAAL's game. By default it is the holding time times the number of loops,
// and at least one check. Schedule has no such limit.
func (n NetworkOfLoops) EarlyWindow(seconds float64) NetworkOfLoops {
	n.use.earlyWindow = seconds
	return n.require(seconds > 0, "window", "the early window must be a positive number of seconds, not %v", seconds)
}

// EarlyInARow limits the early samples of one loop in a row in UPPAAL's game. 0
// allows none. By default, and in Schedule, there is no limit.
func (n NetworkOfLoops) EarlyInARow(count int) NetworkOfLoops {
	n.use.earlyInARow = &count
	return n.require(count >= 0, "early", "the early samples in a row must be 0 or more, not %d", count)
}

// UPPAAL returns the network as a timed game, which can be saved for UPPAAL or
// solved with its verifyta. If Tick is set, it is the unit of the game's clocks.
func (n NetworkOfLoops) UPPAAL() (*uppaal.Game, error) {
	options := uppaal.Options{Hold: cmp.Or(n.options.Hold, n.options.Tick), Channels: n.options.Channels,
		Unit: n.options.Tick, EarlyWindow: n.use.earlyWindow, NoScheduler: n.use.unscheduled}
	if count := n.use.earlyInARow; count != nil {
		options.EarlyInARow, options.NoScheduler = *count, options.NoScheduler || *count == 0
	}
	return run(n.job, func(ctx context.Context) (*uppaal.Game, error) {
		if n.options.Late > 0 {
			return nil, badinput.Fieldf("late", "the timed game has no late samples; only Schedule allows them")
		}
		if n.options.Stagger || n.options.Each != nil {
			return nil, badinput.Errorf("the timed game has no phases, and one holding time for all loops; only Schedule and Simulate allow more")
		}
		models, err := n.models(ctx)
		if err != nil {
			return nil, err
		}
		loops := make([]uppaal.Loop, len(models))
		for i, model := range models {
			loops[i] = uppaal.Loop{Name: n.use.name(i), Model: model}
		}
		return uppaal.NewGame(ctx, loops, options)
	})
}
