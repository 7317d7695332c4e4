package petc

import "fmt"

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
)

// chooseHeartbeat gives the loop the shortest heartbeat that is proved never to act, or
// else the default. It looks ahead by ten times as many checks in each round. It reports
// whether it has left the loop lifted for that heartbeat.
func (l *Loop) chooseHeartbeat() (lifted bool) {
	size := l.Dim() + l.Inputs()
	farthest := min(maxChecks, max(defaultChecks, searchWork/(size*size*size)))
	for l.kmax = 1; l.kmax < farthest; {
		l.kmax = min(10*l.kmax, farthest)
		if l.q = l.triggerMatrices(); l.lift() != nil {
			lifted = false
			break
		}
		lifted = l.kmax == defaultChecks
		if idle := l.dynamics.IdleHeartbeat(); idle > 0 {
			l.kmax, l.heartbeat = idle, idleHeartbeat
			return false
		}
	}
	l.kmax, l.heartbeat = defaultChecks, defaultHeartbeat
	return lifted
}

func (l *Loop) heartbeatWarnings() []string {
	if l.heartbeat != defaultHeartbeat {
		return nil
	}
	return []string{fmt.Sprintf("the loop has no heartbeat, and some states may wait very long or for ever, so it gets the default of %d checks (%.6g s)",
		l.kmax, float64(l.kmax)*l.period)}
}
