package sched

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/etcetera-go/etcetera/etc/internal/hybrid"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
	"github.com/etcetera-go/etcetera/etc/petc"
)

const (
	// A trial lasts for as long as the triggers take for trialSamples of each loop, and for
	// maxTrialSamples in all. One of a nonlinear loop counts as nonlinearCost.
	trialSamples, maxTrialSamples, nonlinearCost = 100, 30_000, 10
	// probeSamples of each loop tell how long that is.
	probeSamples = 8
	// maxTrialTicks and maxTrialDecisions bound a trial's ticks, without and with a game.
	maxTrialTicks, maxTrialDecisions = 1_000_000, 10_000
	// trialGrace is the time past a deadline for the trials.
	trialGrace = 50 * time.Millisecond
)

// A Load says how much the loops use the channels. A part that is not known is nil.
type Load struct {
	// Scheduled is the use under the scheduler, and Triggered that under the triggers alone,
	// were there no collisions. Both are estimates: they come from trial runs of the real
	// loops, from the same seeded states. A table takes its edges at random, and a disturbed
	// linear loop its earliest deadlines.
	Scheduled *Usage `json:"scheduler"`
	Triggered *Usage `json:"triggers"`
	// Periodic is the use if each loop is sampled at its safe period, which is its shortest
	// deadline. No run under the triggers takes more.
	Periodic *Usage `json:"periodic"`
}

// A Usage is a long-run average.
type Usage struct {
	// Rate counts the samples of all loops in a second.
	Rate float64 `json:"samples_per_second"`
	// Share is the part of the channels' time that they take. All of it is 1.
	Share float64 `json:"share"`
}

// String gives the load in one line, which is empty if no part is known.
func (l Load) String() string {
	var parts []string
	unit := " samples/s"
	for i, u := range []*Usage{l.Scheduled, l.Triggered, l.Periodic} {
		if u != nil {
			form := [...]string{"about %s%% (%s%s) scheduled", "about %s%% (%s%s) by the triggers alone", "%s%% (%s%s) at the safe periods"}[i]
			parts, unit = append(parts, fmt.Sprintf(form, threeDigits(100*u.Share), threeDigits(u.Rate), unit)), ""
		}
	}
	if parts == nil {
		return ""
	}
	return "load: " + strings.Join(parts, ", ")
}

func threeDigits(v float64) string {
	if v >= 100 && v < 1e15 {
		return wording.Grouped(strconv.FormatFloat(v, 'f', 0, 64))
	}
	return strconv.FormatFloat(v, 'g', 3, 64)
}

// load measures the network's, with its scheduler if it has one.
func (n *network) load(ctx context.Context, s *Scheduler) Load {
	ctx, cancel := parallel.Extend(ctx, trialGrace)
	defer cancel()
	periodic, triggered, starts := make([]float64, len(n.loops)), make([]float64, len(n.loops)), n.trialStarts(s)
	seconds := n.trialLength(ctx, starts)
	for i, w := range n.loops {
		periodic[i], triggered[i] = 1/w.source.safePeriod(), triggeredRate(ctx, w.source, starts[i], seconds, maxTrialSamples/nonlinearCost, trialRandom(i))
	}
	l := Load{Triggered: n.usage(n.withDynamicTriggers(ctx, triggered, starts, seconds)), Periodic: n.usage(periodic)}
	if s == nil {
		return l
	}
	ticks := min(seconds/s.Tick(), maxTrialTicks)
	if s.rules == nil {
		ticks = min(ticks, maxTrialDecisions)
	}
	if samples := s.trial(ctx, starts, int(math.Ceil(ticks))); samples != nil {
		scheduled := slices.Clone(triggered) // which stands in for a loop too slow to be seen
		for i, ticks := range samples {
			if n.loops[i].phase == 0 { // otherwise the first interval is shorter than all others
				ticks = append([]int{0}, ticks...)
			}
			if len(ticks) > 1 {
				scheduled[i] = float64(len(ticks)-1) / n.seconds(ticks[len(ticks)-1]-ticks[0])
			}
		}
		l.Scheduled = n.usage(scheduled)
	}
	return l
}

// usage adds up each loop's samples a second. It returns nil unless all are finite.
func (n *network) usage(rates []float64) *Usage {
	var u Usage
	for i, rate := range rates {
		u.Rate, u.Share = u.Rate+rate, u.Share+rate*n.holdSeconds(i)/float64(n.options.Channels)
	}
	if !(u.Rate+u.Share < math.Inf(1)) {
		return nil
	}
	return &Usage{decimal(u.Rate), decimal(u.Share)}
}

// trialLength returns the seconds of a trial.
func (n *network) trialLength(ctx context.Context, starts [][]float64) float64 {
	var rate, work float64
	for i, w := range n.loops {
		own := triggeredRate(ctx, w.source, starts[i], math.Inf(1), probeSamples, trialRandom(i))
		if !(own < 1/n.options.Tick) {
			own = 1 / n.options.Tick
		}
		if rate, work = rate+own, work+own; !w.traffic.mayBeLate {
			work += (nonlinearCost - 1) * own
		}
	}
	return min(trialSamples*float64(len(n.loops))/rate, maxTrialSamples/work)
}

func trialRandom(loop int) *rand.Rand { return rand.New(rand.NewPCG(uint64(loop), 15)) }

// trialStarts draws a state for each loop, from a start that wins if some do not.
func (n *network) trialStarts(s *Scheduler) [][]float64 {
	starts, regions := make([][]float64, len(n.loops)), s.someStart()
	for i, w := range n.loops {
		rng := trialRandom(i)
		if starts[i] = w.source.draw(rng); regions != nil {
			starts[i] = w.source.inside(regions[i], rng)
		}
	}
	return starts
}

// someStart returns the regions of a start that wins, or nil if all do or none.
func (s *Scheduler) someStart() (regions []int) {
	switch {
	case s == nil || s.winsEveryStart():
		return nil
	case s.rules == nil:
		return s.winning.Inside(s.network.game.Starts())
	}
	for _, l := range s.rules.Loops {
		regions = append(regions, l.Calmest())
	}
	return regions
}

// triggeredRate returns the samples a second of a loop alone, in some seconds or at most some
// samples. It is NaN if the loop cannot be followed.
func triggeredRate(ctx context.Context, s source, x []float64, seconds, most float64, rng *rand.Rand) float64 {
	var samples, now float64
	for ; now < seconds && samples < most; samples++ {
		var gap float64
		if x, gap = s.follow(x, 0, rng); x == nil || ctx.Err() != nil {
			return math.NaN()
		}
		now += gap
	}
	return samples / now
}

// withDynamicTriggers corrects the rates of the loops whose trigger has a state of its own. Their
// regions know nothing of it, so their deadlines can be far sooner than the trigger fires.
func (n *network) withDynamicTriggers(ctx context.Context, rates []float64, starts [][]float64, seconds float64) []float64 {
	rates, known := slices.Clone(rates), map[source]float64{}
	for i, w := range n.loops {
		model, linear := w.source.model().(*petc.Model)
		if linear && known[w.source] == 0 {
			known[w.source] = -1
			if system, err := model.Loop().Equations(); err == nil && system.Eta != nil {
				known[w.source] = simulatedRate(ctx, system, starts[i], seconds)
			}
		}
		if linear && known[w.source] != -1 {
			rates[i] = known[w.source]
		}
	}
	return rates
}

// simulatedRate is [triggeredRate] by the general simulator, for at most trialSamples.
func simulatedRate(ctx context.Context, system *hybrid.System, x []float64, seconds float64) float64 {
	run, err := system.Start(x, hybrid.Surroundings{Halt: ctx.Done()})
	samples := 0.0
	for ; err == nil && run.Time() < seconds && samples < trialSamples; samples++ {
		if _, err = run.Watch(run.Time() + 2*system.Heartbeat); err == nil {
			err = run.Sample(nil)
		}
	}
	if err != nil {
		return math.NaN()
	}
	return samples / run.Time()
}

// Trial returns the ticks at which each loop is sampled, up to some tick, in the run from which
// [Load] has its estimate. It returns nil if that run cannot be made.
func (s *Scheduler) Trial(ticks int) [][]int {
	if !s.valid() {
		return nil
	}
	return s.trial(context.Background(), s.network.trialStarts(s), min(ticks, maxTrialTicks))
}

func (s *Scheduler) trial(ctx context.Context, starts [][]float64, ticks int) [][]int {
	n, x := s.network, slices.Clone(starts)
	st, err := s.Start(x, Latest())
	samples, last, random := make([][]int, len(x)), make([]int, len(x)), make([]*rand.Rand, len(x))
	for i, w := range n.loops {
		last[i], random[i] = w.phase, trialRandom(i)
	}
	for tick := 1; tick <= ticks && err == nil; tick++ {
		for _, i := range st.next {
			if x[i], _ = n.loops[i].source.follow(x[i], float64(tick-last[i])*s.Tick(), random[i]); x[i] == nil || ctx.Err() != nil {
				return nil
			}
			samples[i], last[i] = append(samples[i], tick), tick
		}
		_, err = st.Step(x)
	}
	if err != nil {
		return nil
	}
	return samples
}
