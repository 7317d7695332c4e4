package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/etcetera-go/etcetera/etc"
)

func nonlinearCommand() *cobra.Command {
	var flags modelFlags
	var budget float64
	cmd := &cobra.Command{
		Use:     "nonlinear FILE",
		Aliases: []string{"non-linear", "general"},
		Short:   "Build the traffic model of a nonlinear loop with a continuous trigger",
		Long: `Build the traffic model of a nonlinear loop with a continuous trigger.

FILE is a saved model, or an input file such as:

  Dynamics: -x1, x1**2*x2 + x2**3 + u1
  Controller: -x2 - x1**2*x2 - x2**3
  Triggering Condition: e1**2 + e2**2 - 0.01**2
  Hyperbox States: [-2 2], [-2 2]
  Grid Points Per Dimension: [7 8]
  Solver Options: heartbeat=0.021

Each region's bounds on the inter-sample time, and its edges, are proved. The
summary says how close the bounds are to simulated runs.`,
		Example: "  etcetera nonlinear loop.txt -o model.json",
		Args:    oneFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := flags.validate(args[0]); err != nil {
				return err
			}
			loop, err := loadNonlinear(cmd, args[0])
			if err != nil {
				return err
			}
			return flags.buildNonlinear(cmd, loop, budget)
		},
	}
	flags.register(cmd)
	cmd.Flags().Float64Var(&budget, "budget", 1, "allow each stage this `multiple` of the usual work to reach its precision")
	return cmd
}

func (f *modelFlags) buildNonlinear(cmd *cobra.Command, loop etc.NonlinearLoop, budget float64) error {
	if cmd.Flags().Changed("budget") {
		loop = loop.Budget(budget)
	}
	f.verbose = f.verbose || loop.Verbose()
	ctx, done := f.watch(cmd)
	model, err := loop.WithContext(ctx).Traffic()
	done()
	if err != nil {
		return err
	}
	return f.deliver(cmd, model, func(ctx context.Context) (fmt.Stringer, string, error) {
		r, err := model.Check(ctx, checkSteps, 1)
		return r, stepsTaken(r.Steps + r.Skipped), err
	})
}
