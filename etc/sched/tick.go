package sched

import (
	"math"
	"slices"
	"strconv"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
)

// sameTime is the relative difference that is put down to the rounding of decimal
// times, as in 0.03/0.01.
const sameTime = 1e-12

// wholeTicks returns a time in ticks, if it is a whole number of them up to maxStates.
func wholeTicks(seconds, tick float64) (int, bool) {
	ticks := math.Round(seconds / tick)
	if !(ticks >= 1 && ticks <= maxStates) {
		return 0, false
	}
	return int(ticks), math.Abs(seconds/tick-ticks) <= sameTime*ticks
}

// holdTicks rounds a holding time up. Samples start on ticks, so two of them
// overlap under the rounded time exactly when they do under the given one.
func holdTicks(seconds, tick float64) (int, error) {
	if ticks, whole := wholeTicks(seconds, tick); whole {
		return ticks, nil
	}
	ticks := math.Ceil(seconds / tick)
	if ticks > maxStates {
		return 0, badinput.Fieldf("hold", "the holding time of %v s is %.3g ticks; the limit is %d", seconds, ticks, maxStates)
	}
	return max(int(ticks), 1), nil
}

// CommonTick returns the longest time that divides all the periods, in seconds. It
// must be at least a hundredth of the shortest one.
func CommonTick(periods ...float64) (float64, error) {
	if len(periods) == 0 {
		return 0, badinput.Errorf("a common tick needs at least one period")
	}
	shortest := slices.Min(periods)
	if !(shortest > 0 && slices.Max(periods) < math.Inf(1)) {
		return 0, badinput.Errorf("the periods must be positive numbers of seconds, not %v", periods)
	}
	for parts := 1.0; parts <= maxTicksPerCheck; parts++ {
		if tick := part(shortest, parts); divides(tick, periods) {
			return tick, nil
		}
	}
	return 0, badinput.Fieldf("tick", "the checking periods %v s have no usable common tick: make them multiples of one time of at least %.3g s",
		slices.Compact(slices.Sorted(slices.Values(periods))), shortest/maxTicksPerCheck)
}

func divides(tick float64, periods []float64) bool {
	return !slices.ContainsFunc(periods, func(period float64) bool {
		_, whole := wholeTicks(period, tick)
		return !whole
	})
}

// part returns a fraction of a time, as the short decimal that it may be.
func part(seconds, parts float64) float64 {
	if parts == 1 {
		return seconds
	}
	return decimal(seconds / parts)
}

// decimal rounds off the error that a product or a quotient of decimal numbers has.
func decimal(seconds float64) float64 {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(seconds, 'g', 15, 64), 64) // any float parses
	return short
}

// Tick returns the tick that [Solve] uses, in seconds. Unless the options give it,
// it is the common tick of the checking periods and the given phases. To stagger, it is
// the part of that which suits the holding times. With nonlinear loops among n, it
// is a round fraction of that, and at most 1/max(4, 2n) of the shortest positive
// lower bound on their inter-sample times, or an eighth of the holding time if that
// is more.
func Tick(models []Model, o Options) (float64, error) {
	if err := o.Validate(); err != nil {
		return 0, err
	}
	sources, err := sourcesOf(models)
	if err != nil {
		return 0, err
	}
	return tickOf(sources, o)
}

func checksPeriodically(s source) bool {
	period, _ := s.timing()
	return period > 0
}

func tickOf(sources []source, o Options) (float64, error) {
	if err := o.each().fits(len(sources)); err != nil {
		return 0, err
	}
	var periods []float64
	longest := math.Inf(1) // that the nonlinear loops allow
	parts := max(4, 2*len(sources))
	if o.Stagger && len(o.holds()) > 0 && slices.ContainsFunc(sources, checksPeriodically) { // the tick then suits the holding times
		parts = min(parts, enoughTicks)
	}
	for i, s := range sources {
		period, lower := s.timing()
		if period == 0 {
			longest = min(longest, lower/float64(parts))
			continue
		}
		if o.Tick > 0 && !divides(o.Tick, []float64{period}) {
			return 0, badinput.Fieldf("tick", "loop %d checks every %v s, which is not 1 to %d whole ticks of %v s", i+1, period, maxStates, o.Tick)
		}
		periods = append(periods, period)
	}
	if o.Tick > 0 {
		return o.Tick, nil
	}
	tick, err := defaultTick(periods, longest, o)
	if err == nil && !divides(tick, periods) {
		return 0, badinput.Fieldf("tick", "the loops have no usable common tick: a nonlinear one needs %.3g s, and a check every %v s would be over %d of those",
			tick, slices.Max(periods), maxStates)
	}
	return tick, err
}

// defaultTick returns a fraction of the periods' common tick, up to about a longest time.
func defaultTick(periods []float64, longest float64, o Options) (float64, error) {
	holds := o.holds()
	if len(holds) > 0 {
		longest = max(longest, slices.Min(holds)/maxTicksPerHold)
	}
	if phases := slices.DeleteFunc(slices.Clone(o.each().Phases), func(phase float64) bool { return phase == 0 }); len(periods) > 0 && len(phases) > 0 {
		tick, err := CommonTick(periods...)
		if err != nil {
			return 0, err
		}
		for parts := 1.0; parts <= maxPhaseTicks; parts++ {
			if divides(part(tick, parts), phases) {
				return roundFraction(part(tick, parts), longest), nil
			}
		}
		return 0, badinput.Fieldf("phases", "the phases have no usable common tick with the periods: round them to one time of at least %.3g s that divides %v s", tick/maxPhaseTicks, tick)
	}
	if o.Stagger && len(periods) > 0 && len(holds) > 0 {
		tick, err := CommonTick(periods...)
		return roundFraction(staggerTick(tick, holds, min(maxPhaseTicks, math.Floor(maxStates*tick/slices.Max(periods)))), longest), err
	}
	// A tick that also divides the holding times saves rounding those up.
	if tick, err := CommonTick(slices.Concat(periods, holds)...); len(holds) > 0 && err == nil && tick >= longest/2 {
		return roundFraction(tick, longest), nil
	}
	if len(periods) == 0 {
		return roundFraction(math.Pow(10, math.Ceil(math.Log10(longest))), longest), nil
	}
	tick, err := CommonTick(periods...)
	return roundFraction(tick, longest), err
}

// staggerTick cuts a time into at most some parts, of which the shortest holding time, or
// that time if it is shorter, fills a few. It prefers those that divide all holding times, and then
// those that waste little of the channels when the holding times are rounded up.
func staggerTick(seconds float64, holds []float64, most float64) float64 {
	const littleWaste = 0.025
	best, least := seconds, math.Inf(1)
	for ticks := 1.0; ticks <= maxTicksPerHold; ticks++ {
		tick := part(seconds, max(min(max(math.Floor(ticks*seconds/slices.Min(holds)*(1+sameTime)), ticks), most), 1))
		if divides(tick, holds) {
			return tick
		}
		waste := littleWaste
		for _, hold := range holds {
			waste = max(waste, math.Ceil(hold/tick*(1-sameTime))*tick/hold-1)
		}
		if waste < least {
			best, least = tick, waste
		}
	}
	return best
}

// roundFraction divides a time by the first of 1, 2, 4, 5, 10, 20, 40, … that
// brings it down to the limit.
func roundFraction(seconds, limit float64) float64 {
	for decade := 1.0; ; decade *= 10 {
		for _, digit := range []float64{1, 2, 4, 5} {
			if tick := part(seconds, digit*decade); !(tick > limit) {
				return tick
			}
		}
	}
}
