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

// load is [etc.Load] under the flag.
func (p *periodFlag) load(path string) (etc.Loop, error) {
	loop, err := etc.Load(path)
	switch l := loop.(type) {
	case etc.LinearLoop:
		loop = clocked(p, l)
	case etc.NonlinearLoop:
		loop = clocked(p, l)
	}
	return loop, err
}

// clocked applies the flag to a loop of a known kind.
func clocked[L interface{ SampleEvery(float64) L }](p *periodFlag, loop L) L {
	if !p.given() {
		return loop
	}
	return loop.SampleEvery(p.seconds)
}
