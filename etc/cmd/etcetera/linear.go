package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/etcetera-go/etcetera/etc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

func linearCommand() *cobra.Command {
	var flags modelFlags
	var depth depthFlag
	cmd := &cobra.Command{
		Use:   "linear FILE",
		Short: "Build the traffic model of a linear loop",
		Long: `Build the traffic model of a linear loop.

FILE is a saved model, or an input file such as:

  sigma = 0.2
  Dynamics: [0 1; -2 3], [0; 1]
  Controller: -lqr(A, B, eye(2), 1)
  Triggering Sampling Time: 0.01
  Triggering Condition: norm(e) > sigma*norm(x)

The model is "exact" when every region and edge has a witness state. Otherwise
the summary counts the undecided ones, which are kept so that it stays sound.`,
		Example: "  etcetera linear loop.txt --set sigma=0.1 -o model.json",
		Args:    oneFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := flags.validate(args[0]); err != nil {
				return err
			}
			loop, err := depth.load(cmd, args[0])
			if err != nil {
				return err
			}
			return flags.buildLinear(cmd, loop)
		},
	}
	flags.register(cmd)
	depth.register(cmd)
	return cmd
}

func (f *modelFlags) buildLinear(cmd *cobra.Command, loop etc.LinearLoop) error {
	ctx, done := f.watch(cmd)
	model, err := loop.WithContext(ctx).Traffic()
	done()
	if err != nil {
		return err
	}
	return f.deliver(cmd, model, func(ctx context.Context) (fmt.Stringer, string, error) {
		r, err := model.Check(ctx, checkSteps, 1)
		return r, wording.Grouped(fmt.Sprint(r.Witnesses)) + " witnesses and " + stepsTaken(r.Steps+r.Skipped), err
	})
}

// A depthFlag overrides the depth in a linear loop's file.
type depthFlag int

func (d *depthFlag) register(cmd *cobra.Command) {
	cmd.Flags().IntVar((*int)(d), "depth", 0, "tell states apart by their next `N` deadlines (default: the file's depth, or 1)")
}

func (d depthFlag) load(cmd *cobra.Command, path string) (etc.LinearLoop, error) {
	loop, err := loadLinear(cmd, path)
	if err != nil {
		return loop, err
	}
	return d.apply(cmd, loop)
}

func (d depthFlag) apply(cmd *cobra.Command, loop etc.LinearLoop) (etc.LinearLoop, error) {
	if !cmd.Flags().Changed("depth") {
		return loop, nil
	}
	if d < 1 {
		return loop, badinput.Errorf("--depth must be at least 1, not %d", d)
	}
	return loop.Depth(int(d)), nil
}
