package main

import (
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/etcetera-go/etcetera/etc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/format/inputfile"
	"github.com/etcetera-go/etcetera/etc/sched"
)

// The flags that set the holding time, those that describe the bus, and those that steer the
// search for a scheduler.
var (
	holdFlags   = []string{"hold", "holds", "bitrate"}
	busFlags    = []string{"hold", "holds", "bitrate", "frame", "channels", "tick", "stagger", "phases"}
	searchFlags = []string{"method", "late", "repay", "memory"}
)

// numbers is a flag with a list of them, which spaces, commas or semicolons part.
type numbers []float64

func (n *numbers) Type() string { return "numbers" }

func (n *numbers) String() string {
	var texts []string
	for _, v := range *n {
		texts = append(texts, strconv.FormatFloat(v, 'g', -1, 64))
	}
	return strings.Join(texts, " ")
}

func (n *numbers) Set(text string) error {
	rows, err := inputfile.Rows(text)
	*n = slices.Concat(rows...)
	return err
}

// networkFlags are the flags that describe the channels and the search for a scheduler.
type networkFlags struct {
	hold, bitRate, tick   float64
	holds, frames, phases numbers
	stagger               bool
	channels, late, repay int
	method                string
	memory                uint32 // MiB
	given                 func(flag string) bool
}

func (f *networkFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.Float64Var(&f.hold, "hold", 0, "a sample holds a channel for this many `seconds` (default: one tick)")
	flags.Var(&f.holds, "holds", "the same, with the `seconds` of each loop")
	flags.Float64Var(&f.bitRate, "bitrate", 0, "a channel carries this many `bits` a second; needs --frame")
	flags.Var(&f.frames, "frame", "the `bits` of a frame, for all loops or for each")
	flags.IntVar(&f.channels, "channels", 1, "`N` transmissions may overlap")
	flags.BoolVar(&f.stagger, "stagger", false, "let the scheduler shift each loop's checks by a phase")
	flags.Var(&f.phases, "phases", "the phase of each loop, in `seconds` (default: 0)")
	flags.Float64Var(&f.tick, "tick", 0, "the scheduler decides every so many `seconds` (default: from the loops)")
	flags.StringVar(&f.method, "method", "auto", "the `method`: auto, explicit, symbolic, refined, reservation, cyclic or overload")
	flags.IntVar(&f.late, "late", 0, "allow `L` late checks in a row")
	flags.IntVar(&f.repay, "repay", 1, "each late check is earned back by `R` timely ones")
	flags.Uint32Var(&f.memory, "memory", 1024, "give up a game that needs more than this many `MiB`")
	f.given = flags.Changed
}

func (f *networkFlags) validate() error {
	switch holds := slices.DeleteFunc(slices.Clone(holdFlags), func(flag string) bool { return !f.given(flag) }); {
	case f.given("repay") && f.late == 0:
		return badinput.Errorf("--repay has no effect without --late")
	case f.given("bitrate") != f.given("frame"):
		return badinput.Errorf("the holding time is --frame divided by --bitrate: give both")
	case len(holds) > 1:
		return badinput.Errorf("--%s and --%s both set the holding time: give one of them", holds[0], holds[1])
	case f.stagger && f.given("phases"):
		return badinput.Errorf("--stagger and --phases both set the phases: give one of them")
	}
	return nil
}

// network loads the loops and applies the flags.
func (f *networkFlags) network(cmd *cobra.Command, files []string) (etc.NetworkOfLoops, error) {
	if err := f.validate(); err != nil {
		return etc.NetworkOfLoops{}, err
	}
	loops, err := loadLoops(cmd, files...)
	if err != nil {
		return etc.NetworkOfLoops{}, err
	}
	return f.of(loops), nil
}

// of applies the flags to a network of the given loops.
func (f *networkFlags) of(loops []etc.Loop) etc.NetworkOfLoops {
	n := etc.Network(loops...).Channels(f.channels).Method(sched.Method(f.method)).Late(f.late, f.repay).MemoryLimit(int64(f.memory) << 20)
	switch {
	case f.given("hold"):
		n = n.Hold(f.hold)
	case f.given("holds"):
		n = n.Holds(f.holds...)
	case f.given("bitrate"):
		n = n.Frames(f.bitRate, f.frames...)
	}
	if f.stagger {
		n = n.Stagger()
	} else if f.given("phases") {
		n = n.Phases(f.phases...)
	}
	if f.given("tick") {
		n = n.Tick(f.tick)
	}
	return n
}
