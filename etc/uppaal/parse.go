package uppaal

import (
	"io"
	"math"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
)

const (
	stateOpening = "State:"
	waitOpening  = "While you are in"
	moveOpening  = "When you are in"
)

// ParseStrategy reads the text in which UPPAAL Tiga, Stratego and UPPAAL 5 write
// the strategy of a timed game. For text that it cannot read, the error holds a
// [*SyntaxError].
func ParseStrategy(r io.Reader) (*Strategy, error) {
	if r == nil {
		return nil, badinput.Errorf("there is no strategy to read")
	}
	text, err := readStrategyText(r)
	if err != nil {
		return nil, err
	}
	return parseStrategyText(text)
}

func readStrategyText(r io.Reader) (string, error) {
	var text strings.Builder
	if _, err := io.Copy(&text, io.LimitReader(r, maxStrategyBytes+1)); err != nil {
		return "", err
	}
	if text.Len() > maxStrategyBytes {
		return "", badinput.Errorf("the strategy is longer than the limit of %d MiB", maxStrategyBytes>>20)
	}
	return text.String(), nil
}

func parseStrategyText(text string) (*Strategy, error) {
	p := parser{scanner{text: strings.TrimPrefix(text, "\ufeff")}}
	strategy := &Strategy{initial: p.heading(), rules: map[string][]rule{}}
	for !p.done() {
		if !p.accept(stateOpening) {
			p.fail(`a rule or "State:"`)
		}
		state := p.state()
		if len(strategy.rules) == 0 {
			strategy.first = state
		}
		key := state.String()
		strategy.rules[key] = append(strategy.rules[key], p.rules()...)
	}
	if p.err != nil {
		return nil, p.err
	}
	return strategy, nil
}

type parser struct{ scanner }

// heading reads all that comes before the first block, and returns the initial
// state, which is empty if Tiga left it out.
func (p *parser) heading() (initial State) {
	want := `"Strategy to win:" or "Strategy to avoid losing:"`
	if p.accept("Initial state:") {
		initial = p.state()
		if p.sees("(") || p.sees("true") {
			p.zones()
		}
	} else {
		want = `"Initial state:", ` + want
	}
	p.accept("Note: The 'strategy' is not guaranteed to be a strategy.")
	if !p.accept("Strategy to win:") && !p.accept("Strategy to avoid losing:") {
		p.fail(want)
	}
	return initial
}

// state reads "( P.a Q.b ) v=1 P.w=0".
func (p *parser) state() State {
	state := State{Variables: map[string]int{}}
	p.expect("(")
	state.Locations = append(state.Locations, p.name("a location"))
	for p.err == nil && !p.accept(")") {
		state.Locations = append(state.Locations, p.name(`a location or ")"`))
	}
	for p.seesNameBefore("=") {
		start := p.at
		name := p.name("a variable")
		if _, repeated := state.Variables[name]; repeated {
			p.at = start
			p.fail("a variable that has no value yet")
		}
		p.expect("=")
		state.Variables[name] = int(p.integer("the variable's whole value"))
	}
	return state
}

// seesNameBefore reports whether a name comes next, and then the given words.
func (p *parser) seesNameBefore(words string) bool {
	if !p.seesName() {
		return false
	}
	ahead := p.scanner
	ahead.name("a name")
	return ahead.sees(words)
}

func (p *parser) rules() []rule {
	var rules []rule
	for {
		switch {
		case p.accept(waitOpening):
			rules = append(rules, rule{zones: p.zones()})
			p.expect(",")
			p.expect("wait.")
		case p.accept(moveOpening):
			zones := p.zones()
			p.expect(",")
			p.expect("take transition")
			rules = append(rules, rule{zones: zones, move: p.move()})
		default:
			return rules
		}
	}
}

// move reads an edge and the edges that synchronise with it.
func (p *parser) move() []Edge {
	move := []Edge{p.edge()}
	for p.seesNameBefore("->") {
		move = append(move, p.edge())
	}
	return move
}

// edge reads "P.a->P.b { guard, sync, updates }".
func (p *parser) edge() Edge {
	var e Edge
	e.From = p.name("the location that the edge leaves")
	p.expect("->")
	e.To = p.name("the location that the edge enters")
	p.expect("{")
	e.Guard = p.label(",")
	p.expect(",")
	e.Sync = p.label(",")
	p.expect(",")
	e.Update = p.label("")
	p.expect("}")
	return e
}

// zones reads "true", or conjunctions in parentheses joined by "||".
func (p *parser) zones() []zone {
	zones := []zone{p.zone()}
	for p.accept("||") {
		zones = append(zones, p.zone())
	}
	return zones
}

func (p *parser) zone() zone {
	if p.accept("true") {
		return nil
	}
	if !p.accept("(") {
		p.fail(`"true" or "("`)
	}
	if p.accept("true)") {
		return nil
	}
	z := zone{p.constraint()}
	for p.accept("&&") {
		z = append(z, p.constraint())
	}
	if !p.accept(")") {
		p.fail(`"&&" or ")"`)
	}
	return z
}

// A term is plus − minus + constant.
type term struct {
	plus, minus string
	constant    int64
}

// constraint reads a comparison such as x<=5, 6<x, x-y==-1 or x==y.
func (p *parser) constraint() constraint {
	p.skipSpace()
	start := p.at
	left := p.term()
	relation, reversed := p.relation()
	right := p.term()
	if reversed {
		left, right = right, left
	}
	plus, minus := left.plus+right.minus, left.minus+right.plus
	bound := right.constant - left.constant
	crowded := left.plus != "" && right.minus != "" || left.minus != "" && right.plus != ""
	if p.err == nil && (crowded || plus+minus == "" || bound > math.MaxInt32 || bound < math.MinInt32) {
		p.at = start
		p.fail("a bound on one clock, or on the difference of two")
	}
	return constraint{plus: plus, minus: minus, relation: relation, bound: int32(bound)}
}

func (p *parser) term() term {
	if !p.seesName() {
		return term{constant: p.integer("a clock or a whole number")}
	}
	t := term{plus: p.name("a clock")}
	if p.accept("-") {
		t.minus = p.name("a clock")
	}
	return t
}

func (p *parser) relation() (r relation, reversed bool) {
	switch {
	case p.accept("=="):
		return equal, false
	case p.accept("<="):
		return atMost, false
	case p.accept("<"):
		return below, false
	case p.accept(">="):
		return atMost, true
	case p.accept(">"):
		return below, true
	}
	p.fail("one of <, <=, ==, >= and >")
	return equal, false
}
