package statechart

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/etcetera-go/etcetera/etc/internal/draw/canvas"
)

func ring(n int) []State {
	states := make([]State, n)
	for i := range states {
		states[i] = State{At: Circle(i, n), Name: canvas.Plain(strconv.Itoa(i)), Start: i == 0}
	}
	return states
}

func TestArrowsJoinTheirStatesAndMissTheOthers(t *testing.T) {
	random, drawn := rand.New(rand.NewPCG(3, 4)), 0
	for range 60 {
		n := 1 + random.IntN(7)
		var arrows []Arrow
		for _, pair := range random.Perm(n * n)[:min(n*n, 2*n)] {
			arrows = append(arrows, Arrow{From: pair / n, To: pair % n, Label: strconv.Itoa(pair)})
		}
		l, ok := Arrange(ring(n), arrows)
		if !ok {
			continue
		}
		if drawn++; len(l.routes) != len(arrows)+1 {
			t.Fatalf("%d arrows and a start have %d lines", len(arrows), len(l.routes))
		}
		for i, r := range l.routes[:len(arrows)] {
			pair, _ := strconv.Atoi(r.Label)
			gap := func(p canvas.Point, state int) float64 { return r2.Norm(r2.Sub(p, l.states[state].At)) - l.radius }
			if math.Abs(gap(r.line[0], pair/n)) > 1 || math.Abs(gap(r.line[steps], pair%n)) > 1 {
				t.Errorf("the arrow %d→%d does not join its states", pair/n, pair%n)
			}
			for state := range n {
				for _, p := range append(r.line[:steps:steps], r.label.At) {
					if gap(p, state) < -0.01 || !l.box.Contains(p) {
						t.Fatalf("the arrow %d→%d runs through state %d, or off the page", pair/n, pair%n, state)
					}
				}
			}
			for _, other := range l.routes[:i] {
				if canvas.Overlap(r.label.Box(), other.label.Box()) {
					t.Errorf("the labels %s and %s overlap", r.Label, other.Label)
				}
			}
		}
	}
	if drawn < 55 {
		t.Errorf("only %d of 60 small automata were drawn", drawn)
	}
}

func TestWhatCannotBeReadIsRefused(t *testing.T) {
	wordy := ring(2)
	wordy[0].Name = canvas.Plain(strings.Repeat("8,", 20))
	_, longName := Arrange(wordy, nil)
	_, longLabel := Arrange(ring(2), []Arrow{{From: 0, To: 1, Label: strings.Repeat("8,", 40)}})
	if _, empty := Arrange(nil, nil); longName || longLabel || empty {
		t.Error(longName, longLabel, empty)
	}
}
