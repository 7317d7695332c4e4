package main

import (
	"github.com/spf13/cobra"

	"github.com/etcetera-go/etcetera/etc"
)

// A periodFlag replaces the triggers in the loops' files by a clock.
type periodFlag struct {
	seconds float64
	given   func() bool
}

func (p *periodFlag) register(cmd *cobra.Command) {
	cmd.Flags().Float64Var(&p.seconds, "period", 0, "sample by a clock, every so many `seconds`, instead of by the file's trigger")
	p.given = func() bool { return cmd.Flags().Changed("period") }
}

// apply returns a loop of either kind under the flag.
func (p *periodFlag) apply(loop etc.Loop) etc.Loop {
	if linear, ok := loop.(etc.LinearLoop); ok {
		return clocked(p, linear)
	}
	return clocked(p, loop.(etc.NonlinearLoop))
}

// clocked applies the flag to a loop of a known kind.
func clocked[L interface{ SampleEvery(float64) L }](p *periodFlag, loop L) L {
	if !p.given() {
		return loop
	}
	return loop.SampleEvery(p.seconds)
}
