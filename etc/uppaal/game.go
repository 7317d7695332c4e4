package uppaal

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/notebook/interrupt"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
	"github.com/etcetera-go/etcetera/etc/sched"
)

// objective is the query of every game.
const objective = "control: A[] not Network.Bad"

// A Loop is a traffic model with the name of its automaton.
type Loop struct {
	// Name may be any text: it is made into an identifier that no other loop has.
	// If it is empty, the loops are Loop1, Loop2 and so on.
	Name string
	// Model is a *petc.Model or a *cetc.Model.
	Model sched.Model
}

// Options set the rules of a game. Times are in seconds, and every field has a
// default.
type Options struct {
	// Hold is how long a transmission holds its channel. 0 means one tick, as for
	// sched.Solve.
	Hold float64
	// Channels is the number of transmissions that may overlap. 0 means 1.
	Channels int
	// EarlyWindow is how long before its region's lower bound the scheduler may
	// sample a loop. 0 means Hold times the number of loops, and at least one check
	// of a linear loop.
	EarlyWindow float64
	// EarlyInARow is the most early samples of one loop in a row. 0 means no limit.
	EarlyInARow int
	// NoScheduler leaves out all early samples. The game is then won only if the
	// loops never collide by themselves.
	NoScheduler bool
	// Unit is the time for which a clock counts 1. It must divide the period of
	// every linear loop. 0 means their common tick, made finer by powers of ten
	// until rounding moves no nonlinear bound by more than 1%.
	Unit float64
}

func (o Options) check() error {
	for _, span := range []struct {
		field string
		value float64
	}{{"hold", o.Hold}, {"window", o.EarlyWindow}, {"unit", o.Unit}} {
		if !(span.value >= 0) || math.IsInf(span.value, 0) {
			return badinput.Fieldf(span.field, "the %s is %v, but must be a positive number of seconds", span.field, span.value)
		}
	}
	if o.Channels < 0 || o.Channels > maxChannels {
		return badinput.Fieldf("channels", "a game has 1 to %d channels, not %d", maxChannels, o.Channels)
	}
	if o.EarlyInARow < 0 || o.EarlyInARow > maxEarlyInARow {
		return badinput.Fieldf("early", "the limit on early samples in a row is %d, but must lie between 0 and %d",
			o.EarlyInARow, maxEarlyInARow)
	}
	return nil
}

// A Game is a network of timed game automata: one for each loop, and one for the
// channels. It is made by [NewGame], and never changes.
//
// Every run of the real loops in which they stay in their regions is a run of the
// game. So a strategy that wins it keeps the real loops from colliding, for as long
// as none leaves its box or comes to rest at the origin.
type Game struct {
	doc       *document
	processes []*process
	network   network
	powers    powers
	// unit is the clock unit in seconds.
	unit     float64
	warnings []string
}

// NewGame returns the game of loops that share channels. For a nonlinear loop it
// proves the successors of early samples. If ctx passes its deadline, these are
// wider but still sound; if it is cancelled, NewGame returns its error.
func NewGame(ctx context.Context, loops []Loop, options Options) (*Game, error) {
	if ctx == nil {
		return nil, errNoContext
	}
	if len(loops) == 0 || len(loops) > maxLoops {
		return nil, badinput.Errorf("a game has 1 to %d loops, not %d", maxLoops, len(loops))
	}
	if err := options.check(); err != nil {
		return nil, err
	}
	ctx, stop := interrupt.Watch(ctx)
	defer stop()
	t, err := translate(ctx, loops, options)
	if err == errTooManyEdges && ctx.Err() == context.DeadlineExceeded {
		return nil, fmt.Errorf("time ran out while the automata had more than the limit of %d edges: allow more time, or use fewer regions", maxEdges)
	}
	if err != nil {
		return nil, err
	}
	scheduler := powers{samples: !options.NoScheduler}
	if scheduler.samples {
		scheduler.inARow = options.EarlyInARow
	}
	g := assemble(t.processes, network{max(options.Channels, 1), t.hold}, scheduler, t.unit.seconds())
	g.warnings = append(t.warnings, g.warnings...)
	for _, doubt := range slices.Backward(t.doubts) {
		g.doc.Declaration = code("// Warning: "+doubt+".\n") + g.doc.Declaration
	}
	return g, nil
}

// assemble draws the game of processes whose times are in clock units.
func assemble(processes []*process, n network, scheduler powers, unit float64) *Game {
	g := &Game{doc: &document{}, processes: processes, network: n, powers: scheduler, unit: unit}
	g.doc.Declaration = code(unitComment(unit) +
		"chan sample; // a loop samples because its trigger fires\n" +
		"chan force; // the scheduler samples a loop\n")
	for _, p := range processes {
		g.doc.addLoop(p, scheduler)
		if shortest := p.shortest(); shortest < n.hold {
			g.warnings = append(g.warnings, fmt.Sprintf(
				"%s may sample again after %.4g s, while its last transmission still holds a channel for %.4g s",
				p.name, float64(shortest)*unit, float64(n.hold)*unit))
		}
	}
	g.doc.addNetwork(n)
	g.doc.System = g.doc.system()
	g.doc.Queries = []query{{objective, "The scheduler can avoid every collision."}}
	return g
}

func unitComment(unit float64) string {
	return fmt.Sprintf("// Written by etcetera. A clock counts 1 for every %v s.\n", unit)
}

var (
	errNoGame    = badinput.Errorf("the game is empty: make one with NewGame")
	errNoContext = badinput.Errorf("the context is nil")
)

// WriteXML writes the automata and the query in UPPAAL's XML format.
func (g *Game) WriteXML(w io.Writer) error {
	if g == nil || g.doc == nil {
		return errNoGame
	}
	return g.doc.write(w)
}

// Save writes the XML to a path such as NET.xml, and the query beside it, in NET.q.
// It returns the path of the query.
func (g *Game) Save(path string) (query string, err error) {
	if g == nil || g.doc == nil {
		return "", errNoGame
	}
	return g.doc.save(path)
}

// Unit returns the time for which a clock counts 1, in seconds.
func (g *Game) Unit() float64 {
	if g == nil {
		return 0
	}
	return g.unit
}

// Hold returns how long a transmission holds its channel, in seconds, after
// rounding up to whole units.
func (g *Game) Hold() float64 {
	if g == nil {
		return 0
	}
	return tidy(float64(g.network.hold) * g.unit)
}

// Names returns the names of the loops' automata.
func (g *Game) Names() []string {
	if g == nil {
		return nil
	}
	names := make([]string, len(g.processes))
	for i, p := range g.processes {
		names[i] = p.name
	}
	return names
}

// Warnings lists what limits the meaning of a won or a lost game.
func (g *Game) Warnings() []string {
	if g == nil {
		return nil
	}
	return slices.Clone(g.warnings)
}

// String summarises the game in three lines.
func (g *Game) String() string {
	if g == nil || g.doc == nil {
		return "empty timed game"
	}
	locations, edges := g.doc.size()
	return fmt.Sprintf("Timed game of %s on %s, held for %v s\n%s, %s, clock unit %v s\n%s",
		strings.Join(g.Names(), ", "), wording.Count(g.network.channels, "channel"), g.Hold(),
		wording.Count(locations, "location"), wording.Count(edges, "edge"), g.unit, g.describePowers())
}

func (g *Game) describePowers() string {
	if !g.powers.samples {
		return "No early samples"
	}
	widest := 0
	for _, p := range g.processes {
		for _, r := range p.regions {
			if len(r.early) > 0 {
				widest = max(widest, r.lower-r.early[0].from)
			}
		}
	}
	count := "any number"
	if g.powers.inARow > 0 {
		count = fmt.Sprint("at most ", g.powers.inARow)
	}
	return fmt.Sprintf("Samples up to %v s early, %s in a row", tidy(float64(widest)*g.unit), count)
}
