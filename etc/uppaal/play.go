package uppaal

import (
	"math"
	"slices"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
)

// A Play follows a game's strategy along a run of the real loops. It keeps the
// locations, counters and clocks, so that its user speaks of regions and seconds.
// It is made by [Game.Play].
type Play struct {
	game     *Game
	strategy *Strategy
	loops    []loopStatus
	// taken holds the time at which each channel was last taken.
	taken         []float64
	transmissions int
	now           float64
}

type loopStatus struct {
	location  string
	sampledAt float64
	early     int
}

// Advice is what a strategy allows at one moment. Any one of its choices is safe.
type Advice struct {
	// Wait is set if time may pass, and Until is the time in seconds at which to ask
	// again, unless a loop samples first. It is the present time if none may pass.
	Wait  bool
	Until float64
	// Sample lists the loops of which one may be sampled now. After that sample,
	// ask again.
	Sample []int
}

// Play starts a run at time 0, with each loop in the given region of its model.
func (g *Game) Play(strategy *Strategy, regions []int) (*Play, error) {
	switch {
	case g == nil || g.doc == nil:
		return nil, errNoGame
	case strategy == nil:
		return nil, badinput.Errorf("there is no strategy")
	case len(regions) != len(g.processes):
		return nil, badinput.Errorf("the game has %d loops, but %d regions are given", len(g.processes), len(regions))
	}
	p := &Play{game: g, strategy: strategy, taken: make([]float64, g.network.channels)}
	start := []string{"Network." + g.network.location(0)}
	for i, process := range g.processes {
		location, err := process.location(regions[i])
		if err != nil {
			return nil, err
		}
		p.loops = append(p.loops, loopStatus{location: location})
		start = append(start, process.name+".Start")
	}
	if err := strategy.checkStart(State{Locations: start}); err != nil {
		return nil, err
	}
	return p, nil
}

// checkStart refuses the strategy of another game. One that does not tell where it
// starts must at least have the game's processes.
func (s *Strategy) checkStart(want State) error {
	switch {
	case s.initial.Locations == nil && !slices.Equal(s.first.processes(), want.processes()):
		return badinput.Errorf("the strategy is for another game: it has the processes %v, not %v", s.first.processes(), want.processes())
	case s.initial.Locations != nil && want.String() != (State{Locations: s.initial.Locations}).String():
		return badinput.Errorf("the strategy is for another game: it starts in %v, not in %v", s.initial, want)
	}
	return nil
}

// location returns the location of a region, or of −1 for a state outside the box.
func (p *process) location(region int) (string, error) {
	switch {
	case 0 <= region && region < len(p.regions):
		return p.name + "." + p.regions[region].name, nil
	case region == -1 && p.leaves():
		return p.name + ".Outside", nil
	case region == -1:
		return "", badinput.Errorf("%s has no region -1: its game covers neither rest at the origin nor a state outside the box", p.name)
	}
	return "", badinput.Errorf("%s has no region %d", p.name, region)
}

// Sampled records that a loop sampled at a time in seconds, and was found in a
// region, or −1 outside its box. early tells that the scheduler took the sample
// before the trigger fired.
func (p *Play) Sampled(loop int, at float64, region int, early bool) error {
	if err := p.checkTime(at); err != nil {
		return err
	}
	if loop < 0 || loop >= len(p.loops) {
		return badinput.Errorf("the game has no loop %d", loop)
	}
	location, err := p.game.processes[loop].location(region)
	if err != nil {
		return err
	}
	status := loopStatus{location: location, sampledAt: at}
	if early {
		status.early = p.loops[loop].early + 1
	}
	p.loops[loop] = status
	p.taken[p.transmissions%len(p.taken)] = at
	p.transmissions++
	p.now = at
	return nil
}

// Advice returns what the strategy allows at a time in seconds, given the samples
// so far. Record the natural samples of that instant first. If the strategy has
// no rule, the error is [ErrUncovered].
func (p *Play) Advice(now float64) (Advice, error) {
	if err := p.checkTime(now); err != nil {
		return Advice{}, err
	}
	decision, delay, err := p.strategy.decide(p.state(now))
	if err != nil {
		return Advice{}, err
	}
	advice := Advice{Wait: decision.Wait, Until: now + delay*p.game.unit}
	for i, process := range p.game.processes {
		moves := func(e Edge) bool { return strings.HasPrefix(e.From, process.name+".") }
		if slices.ContainsFunc(slices.Concat(decision.Moves...), moves) {
			advice.Sample = append(advice.Sample, i)
		}
	}
	return advice, nil
}

func (p *Play) checkTime(t float64) error {
	if p == nil || p.game == nil {
		return badinput.Errorf("the play has not started: start one with Game.Play")
	}
	if !(t >= p.now) || math.IsInf(t, 0) {
		return badinput.Errorf("the time %v s is not at or after the last sample, at %v s", t, p.now)
	}
	return nil
}

func (p *Play) state(now float64) (State, map[string]float64) {
	g := p.game
	state := State{Locations: []string{"Network." + g.network.location(p.transmissions)}, Variables: map[string]int{}}
	clocks := map[string]float64{"#time": now / g.unit}
	for channel, at := range p.taken {
		clocks["Network."+g.network.clock(channel)] = (now - at) / g.unit
	}
	for i, loop := range p.loops {
		name := g.processes[i].name
		state.Locations = append(state.Locations, loop.location)
		clocks[name+".c"] = (now - loop.sampledAt) / g.unit
		if g.powers.inARow > 0 {
			state.Variables[name+".early"] = loop.early
		}
	}
	return state, clocks
}
