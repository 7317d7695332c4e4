package sim

import (
	"math"
	"math/rand/v2"

	"github.com/etcetera-go/etcetera/etc/internal/instant"
)

// An Arbitration says what becomes of a sample that finds all channels taken. Samples that
// ask at one instant get the free channels in the order of their loops.
type Arbitration string

const (
	// Ignore sends it all the same, and only counts the collision.
	Ignore Arbitration = "ignore"
	// Queue makes the loop wait for a channel, as on a CAN bus. Of those that wait, the first
	// loop goes first. Its state is measured when it gets the channel.
	Queue Arbitration = "queue"
	// Drop does not send it.
	Drop Arbitration = "drop"
)

// A transmission holds a channel from its start up to, but not at, its end.
type transmission struct {
	end    float64
	sample int // its index in the trace, or −1 if it was lost
}

// A station is a loop on the bus. Its plant keeps a clock of its own, which starts at the phase.
type station struct {
	plant
	phase, hold float64
	losses      *rand.Rand
	// sending has the transmissions under way, of which the first marked are known to have collided.
	sending []transmission
	marked  int
	// waiting is set while the loop asks for a channel, and collided once that is in a collision.
	waiting, collided bool
	lost, dropped     []float64
}

// A bus knows nothing of triggers and schedulers: it sees only when each loop asks for a channel.
type bus struct {
	stations    []*station
	channels    int
	arbitration Arbitration
	loss        float64
	queued      int
	collisions  []Collision
}

// nextGrant returns the time at which a queued loop gets a channel, or +Inf.
func (b *bus) nextGrant() float64 {
	next := math.Inf(1)
	for i := 0; i < len(b.stations) && b.queued > 0; i++ {
		if sending := b.stations[i].sending; len(sending) > 0 {
			next = min(next, sending[0].end)
		}
	}
	return next
}

// serve takes the requests of one instant, in the order of their loops. It returns the loops
// whose samples arrive, after it has called sample for each.
func (b *bus) serve(now float64, requests []int, sample func(loop int) error) (arrived []int, _ error) {
	if len(requests) == 0 && b.queued == 0 {
		return nil, nil
	}
	free, asked := b.channels, false
	for _, i := range requests {
		if s := b.stations[i]; !s.waiting {
			s.waiting, s.collided, b.queued, asked = true, false, b.queued+1, true
		}
	}
	for _, s := range b.stations {
		for len(s.sending) > 0 && !instant.Before(now, s.sending[0].end) {
			s.sending, s.marked = s.sending[1:], max(s.marked-1, 0)
		}
		free -= len(s.sending)
	}
	if asked && b.queued > free {
		b.collide(now)
	}
	for i, s := range b.stations {
		if !s.waiting || free <= 0 && b.arbitration == Queue {
			continue
		}
		if s.waiting, b.queued = false, b.queued-1; free <= 0 && b.arbitration == Drop {
			s.dropped = append(s.dropped, now)
			continue
		}
		sent := transmission{now + s.hold, -1}
		if free--; b.loss > 0 && s.losses.Float64() < b.loss {
			s.lost = append(s.lost, now)
		} else {
			sent.sample, arrived = len(s.trace().Samples), append(arrived, i)
			if err := sample(i); err != nil {
				return nil, err
			}
			s.trace().Samples[sent.sample].Collided = s.collided
		}
		s.sending = append(s.sending, sent)
	}
	return arrived, nil
}

// collide records a collision of all loops that send or ask to, and marks the samples under way.
func (b *bus) collide(now float64) {
	collision := Collision{Time: now}
	for i, s := range b.stations {
		if s.collided = s.waiting; s.waiting || len(s.sending) > 0 {
			collision.Loops = append(collision.Loops, i)
		}
		for ; s.marked < len(s.sending); s.marked++ {
			if sample := s.sending[s.marked].sample; sample >= 0 {
				s.trace().Samples[sample].Collided = true
			}
		}
	}
	b.collisions = append(b.collisions, collision)
}

// onBus returns the time of the run at a time of the plant's clock.
func (s *station) onBus(t float64) float64 {
	if s.phase == 0 {
		return t
	}
	if round := math.Round((t+s.phase)*1e9) / 1e9; instant.SamePeriod(round, t+s.phase) {
		return round
	}
	return t + s.phase
}

// report returns the finished trace, in the times of a run of some length.
func (s *station) report(until float64) Trace {
	t := *s.trace()
	t.Phase, t.Hold, t.Lost, t.Dropped = s.phase, s.hold, s.lost, s.dropped
	if s.phase == 0 {
		return t
	}
	for _, times := range [][]float64{t.Times, t.Missed} {
		for i, time := range times {
			times[i] = min(s.onBus(time), until)
		}
	}
	for i := range t.Samples {
		t.Samples[i].Time = min(s.onBus(t.Samples[i].Time), until)
	}
	if t.Left {
		t.LeftAt = s.onBus(t.LeftAt)
	}
	return t
}
