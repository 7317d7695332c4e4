package etc

import (
	"context"
	"fmt"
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
	n.options.Hold = seconds
	return n.require(seconds > 0, "hold", "the holding time must be a positive number of seconds, not %v", seconds)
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

// Method forces a method: "explicit", "symbolic", "refined", "cyclic" or
// "overload". By default it is "auto".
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
