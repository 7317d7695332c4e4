package petc

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// A heartbeatOrigin tells how a loop that was given no heartbeat got one.
type heartbeatOrigin string

const (
	idleHeartbeat    heartbeatOrigin = "idle" // every state fires before it
	defaultHeartbeat heartbeatOrigin = "default"
)

const (
	// defaultChecks is the heartbeat of a loop for which no idle one is proved.
	defaultChecks = 100
	// searchWork bounds checks × (states + inputs)³ in the search for an idle heartbeat,
	// to a fraction of a second.
	searchWork = 1_000_000
	// A trigger that is watched continuously has the default of about defaultSpan of the
	// loop's shortest time constants, and the search looks searchSpan of them ahead.
	defaultSpan, searchSpan = 2, 30
)

// chooseHeartbeat gives the loop the shortest heartbeat that is proved never to act, or
// else the default. It looks ahead by ten times as many checks in each round.
func (l *Loop) chooseHeartbeat() {
	if l.period == 0 {
		l.chooseLongestWait()
		return
	}
	size, least := l.whole()+l.inputs, l.checksIn(max(l.parts.Dwell, l.parts.Delay))
	farthest := min(maxChecks, max(defaultChecks, searchWork/(size*size*size)))
	for l.kmax = 1; l.kmax < farthest && l.exact(); {
		if l.kmax = min(10*l.kmax, farthest); l.build() != nil || l.dynamics == nil {
			break
		}
		if idle := l.dynamics.IdleHeartbeat(); idle > 0 {
			l.kmax, l.origin = max(idle, least), idleHeartbeat
			return
		}
	}
	l.kmax, l.origin = min(max(defaultChecks, 2*least), maxChecks), defaultHeartbeat
}

// chooseLongestWait is chooseHeartbeat for a trigger that is watched continuously.
func (l *Loop) chooseLongestWait() {
	l.machine = l.newMachine()
	wait := max(l.parts.Dwell, l.parts.Delay)
	if l.heartbeat = wait + searchSpan/l.speed(); !l.affine && l.memory == nil && l.build() == nil && l.unproved == nil {
		w := l.watch(l.seenScale(false))
		least := w.Least(context.Background())
		if greatest := w.Greatest(context.Background(), least); greatest < l.heartbeat {
			l.heartbeat, l.origin, l.least, l.greatest = roundBetween(1.1*greatest, 1.6*greatest), idleHeartbeat, least, greatest
			return
		}
	}
	usual := 2*wait + defaultSpan/l.speed()
	l.heartbeat, l.origin = roundBetween(0.8*usual, 1.25*usual), defaultHeartbeat
}

// speed returns that of the fastest mode of a continuous plant, with or without feedback, in 1/s.
// It is 1 if nothing moves.
func (l *Loop) speed() float64 {
	var closed mat.Dense
	r, fastest := l.machine, 0.0
	closed.Product(r.out, r.field, r.send, r.sense)
	for _, value := range slices.Concat(eigenvalues(l.a), eigenvalues(closed.Slice(0, l.whole(), 0, l.whole()))) {
		fastest = max(fastest, cmplx.Abs(value))
	}
	if !(fastest > 1e-100 && fastest < math.Inf(1)) {
		return 1
	}
	return fastest
}

func (l *Loop) heartbeatWarnings() []string {
	if l.origin != defaultHeartbeat {
		return nil
	}
	heartbeat := fmt.Sprintf("%.6g s", l.heartbeat)
	if l.period > 0 {
		heartbeat = fmt.Sprintf("%d checks (%s)", l.kmax, heartbeat)
	}
	return []string{"the loop has no heartbeat, and some states may wait very long or for ever, so it gets the default of " + heartbeat}
}
