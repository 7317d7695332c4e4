package etc

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
	"github.com/etcetera-go/etcetera/etc/sched"
)

// A NetworkOfLoops describes loops that send their samples over shared channels.
type NetworkOfLoops struct {
	job
	loops   []Loop
	options sched.Options
	use     networkUse
}

// Network starts to describe loops that share one channel, which a sample holds
// for one tick. A loop may be given more than once; its model is built once.
func Network(loops ...Loop) NetworkOfLoops {
	n := NetworkOfLoops{loops: slices.Clone(loops)}
	return n.require(len(loops) > 0, "loops", "a network needs at least one loop")
}

func (n NetworkOfLoops) require(ok bool, field, format string, args ...any) NetworkOfLoops {
	if !ok {
		n.job = n.fail(badinput.Fieldf(field, format, args...))
	}
	return n
}

// Channels sets how many transmissions may overlap.
func (n NetworkOfLoops) Channels(count int) NetworkOfLoops {
	n.options.Channels = count
	return n.require(count > 0, "channels", "a network needs at least one channel, not %d", count)
}

// Hold sets the time for which a sample takes a channel, in seconds. It is one
// tick by default.
func (n NetworkOfLoops) Hold(seconds float64) NetworkOfLoops {
	n.options.Hold, n.options.Each = seconds, perLoop(nil, n.each().Phases)
	return n.require(seconds > 0, "hold", "the holding time must be a positive number of seconds, not %v", seconds)
}

// Holds is Hold with one time for each loop.
func (n NetworkOfLoops) Holds(seconds ...float64) NetworkOfLoops {
	n.options.Hold, n.options.Each = 0, perLoop(seconds, n.each().Phases)
	return n.requireEach(len(seconds), "holds", "holding time").require(!slices.ContainsFunc(seconds, notPositive),
		"holds", "the holding times must be positive numbers of seconds, not %v", seconds)
}

// Frames sets the holding times from the bus's bits a second, and the bits of a frame with all
// its overhead: one size for all loops, or one for each.
func (n NetworkOfLoops) Frames(bitRate float64, bits ...float64) NetworkOfLoops {
	n.use.bitRate = bitRate
	if n = n.require(!notPositive(bitRate), "bitrate", "the bit rate must be a positive number of bits a second, not %v", bitRate).
		require(!slices.ContainsFunc(bits, notPositive), "frame", "a frame must have a positive number of bits, not %v", bits); len(bits) == 1 {
		return n.Hold(bits[0] / bitRate)
	}
	seconds := make([]float64, len(bits))
	for i := range bits {
		seconds[i] = bits[i] / bitRate
	}
	return n.requireEach(len(bits), "frame", "frame size").Holds(seconds...)
}

// Stagger lets the scheduler give each linear loop a phase, so that the loops' checks need not
// fall together. The default tick then suits the holding time.
func (n NetworkOfLoops) Stagger() NetworkOfLoops {
	n.options.Stagger, n.options.Each = true, perLoop(n.each().Holds, nil)
	return n
}

// Phases sets the time of each loop's first sample, from which its checks are counted, in
// seconds. They are 0 by default. A scheduler needs each to be less than its checking period.
func (n NetworkOfLoops) Phases(seconds ...float64) NetworkOfLoops {
	n.options.Stagger, n.options.Each = false, perLoop(n.each().Holds, seconds)
	return n.requireEach(len(seconds), "phases", "phase")
}

func notPositive(v float64) bool { return !(v > 0 && v < math.Inf(1)) }

func (n NetworkOfLoops) requireEach(count int, field, noun string) NetworkOfLoops {
	return n.require(count == len(n.loops), field, "the network has %s, but %s", wording.Count(len(n.loops), "loop"), wording.Count(count, noun))
}

func (n NetworkOfLoops) each() sched.PerLoop { return *cmp.Or(n.options.Each, &sched.PerLoop{}) }

func perLoop(holds, phases []float64) *sched.PerLoop {
	if len(holds)+len(phases) == 0 {
		return nil
	}
	return &sched.PerLoop{Holds: slices.Clone(holds), Phases: slices.Clone(phases)}
}

// Tick sets the time between two decisions of the scheduler, in seconds. It must
// divide every checking period. [sched.Tick] gives the default.
func (n NetworkOfLoops) Tick(seconds float64) NetworkOfLoops {
	n.options.Tick = seconds
	return n.require(seconds > 0, "tick", "the tick must be a positive number of seconds, not %v", seconds)
}

// Late lets the scheduler run a linear loop past its deadline for some checks in a
// row, each of which is earned back by repay timely ones. The result says whether
// the loops are still stable.
func (n NetworkOfLoops) Late(checks, repay int) NetworkOfLoops {
	if n.options.Late, n.options.Repay = checks, repay; checks == 0 {
		n.options.Repay = 0
	}
	return n.require(checks >= 0 && repay > 0, "late", "the late checks must be 0 or more and their repayment 1 or more, not %d and %d", checks, repay)
}

// Method forces a method: "explicit", "symbolic", "refined", "reservation",
// "cyclic" or "overload". By default it is "auto".
func (n NetworkOfLoops) Method(m sched.Method) NetworkOfLoops {
	n.options.Method = m
	return n
}

// MemoryLimit bounds the memory of the game, in bytes. It is 1 GiB by default.
func (n NetworkOfLoops) MemoryLimit(bytes int64) NetworkOfLoops {
	n.options.MemoryLimit = bytes
	return n.require(bytes > 0, "memory", "the memory limit must be a positive number of bytes, not %d", bytes)
}

// WithContext sets the context of the final calls.
func (n NetworkOfLoops) WithContext(ctx context.Context) NetworkOfLoops {
	n.job = n.withContext(ctx)
	return n
}

// Timeout ends a final call after d, with the sound result that it has by then.
// The time includes that for the loops' models.
func (n NetworkOfLoops) Timeout(d time.Duration) NetworkOfLoops {
	n.job = n.withTimeout(d)
	return n
}

// String lists the loops, or gives the first mistake.
func (n NetworkOfLoops) String() string {
	if n.err != nil {
		return "invalid network: " + n.err.Error()
	}
	lines := []string{wording.Count(len(n.loops), "loop") + " on " + wording.Count(max(n.options.Channels, 1), "channel")}
	for i, loop := range n.loops {
		summary, _, _ := strings.Cut(fmt.Sprint(loop), "\n")
		lines = append(lines, fmt.Sprintf("%d. %s", i+1, summary))
	}
	return strings.Join(lines, "\n")
}
