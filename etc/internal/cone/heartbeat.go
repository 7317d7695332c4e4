package cone

import (
	"context"
	"sort"
)

// IdleHeartbeat returns a heartbeat, in checks, before which every nonzero state is proved
// to fire. It is the shortest for which the proof is found, and at most that of d. It
// returns 0 if there is none.
func (d *Dynamics) IdleHeartbeat() int {
	if d.mayWait(d.kmax) {
		return 0
	}
	// The search ends on a heartbeat that was proved, even if the proofs are not monotone.
	return 1 + sort.Search(d.kmax-1, func(i int) bool { return !d.mayWait(i + 1) })
}

// heartbeatSplits is how often the cone of waiting states is split, over the square of the
// dimension. It keeps the search short, since no context can end it.
const heartbeatSplits = 2000

// mayWait reports whether some state may pass all checks before kmax without firing.
func (d Dynamics) mayWait(kmax int) bool {
	d.kmax, d.checks, d.fires, d.waits = kmax, d.checks[:kmax-1], d.fires[:kmax-1], d.waits[:kmax-1]
	if d.n == 2 {
		return cellOf(newPlane(&d).deadlines(context.Background()), kmax) != nil
	}
	return newCones(&d, min(defaultSplits, heartbeatSplits/(d.n*d.n)), nil).settle(context.Background(), plainCell(kmax), nil) != nil
}
