package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/etcetera-go/etcetera/etc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

func modelCommand() *cobra.Command {
	var flags modelFlags
	var depth depthFlag
	var budget float64
	cmd := &cobra.Command{
		Use:   "model FILE",
		Short: "Build the traffic model of a loop, by whichever engine fits it",
		Long: `Build the traffic model of a loop, by whichever engine fits it.

FILE is a saved model, or an input file such as:

  Dynamics: [0 1; -2 3], [0; 1]
  Controller: [1 -4]
  Triggering Sampling Time: 0.01
  Triggering Condition: norm(e)^2 > 0.05*norm(x)^2 + 0.05^2

Each region has proved bounds on the time to the next sample. If no engine
takes the loop, the error names the feature that is in the way.`,
		Example: "  etcetera model loop.txt --check -o model.json",
		Args:    oneFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := cmp.Or(flags.validate(args[0]), flags.code.validate(cmd, args, flags.output, flags.dot)); err != nil {
				return err
			}
			loops, err := loadLoops(cmd, args[0])
			if err != nil {
				return err
			}
			linear, ok := loops[0].(etc.LinearLoop)
			if !ok {
				if err := refuseIdle(cmd, "for the nonlinear engine", []string{"depth", "c", "go"}); err != nil {
					return err
				}
				return flags.buildNonlinear(cmd, loops[0].(etc.NonlinearLoop), budget)
			}
			if linear, err = depth.apply(cmd, linear); err == nil {
				err = refuseIdle(cmd, "for a linear loop", []string{"budget"})
			}
			if err != nil {
				return err
			}
			return flags.buildLinear(cmd, linear)
		},
	}
	flags.register(cmd)
	flags.code.register(cmd, "a linear loop's self-triggered rule", "rule")
	depth.register(cmd)
	cmd.Flags().Float64Var(&budget, "budget", 1, "allow each stage of a nonlinear model this `multiple` of the usual work")
	return cmd
}

// modelFlags are the flags of the commands that build a traffic model.
type modelFlags struct {
	workFlags
	output, outputType, dot string
	check                   bool
	code                    codeFlags // registered only by model
}

func (f *modelFlags) register(cmd *cobra.Command) {
	f.workFlags.register(cmd)
	cmd.Flags().StringVarP(&f.output, "output_file", "o", "", "save the model in `FILE` (a bare -o means "+bareOutput+")")
	cmd.Flags().StringVar(&f.outputType, "output_type", "json", "the `format` of the saved model")
	cmd.Flags().StringVar(&f.dot, "dot", "", "write the model as a Graphviz graph to `FILE`")
	cmd.Flags().BoolVar(&f.check, "check", false, "test the model against an independent simulation")
}

// validate refuses flags that could only fail after the work.
func (f *modelFlags) validate(input string) error {
	switch strings.ToLower(f.outputType) {
	case "json":
		if strings.EqualFold(filepath.Ext(f.output), ".json") { // a model may replace an older one
			return cmp.Or(checkPaths([]string{input}, f.output, f.dot), checkOutputs(nil, f.dot))
		}
		return checkOutputs([]string{input}, f.output, f.dot)
	case "pickle":
		return badinput.Errorf("pickle is Python's own format; use --output_type json, which saves the whole model")
	}
	return badinput.Errorf("unknown output type %q; use --output_type json", f.outputType)
}

// A trafficModel is a model of either kind.
type trafficModel interface {
	result
	Warnings() []string
	WriteDOT(io.Writer) error
}

// A modelCheck tests a model. It returns its summary, and also says how far it got.
type modelCheck func(context.Context) (passed fmt.Stringer, tested string, err error)

// deliver prints the model, writes the files that were asked for, and then runs
// the check if that was. A model that fails it is saved all the same, as evidence.
func (f *modelFlags) deliver(cmd *cobra.Command, m trafficModel, check modelCheck) error {
	if err := printResult(cmd, f.json, m, m.Warnings()); err != nil {
		return err
	}
	if err := saveResult(cmd, f.output, m); err != nil {
		return err
	}
	if f.dot != "" {
		if err := writeFile(cmd, f.dot, m.WriteDOT); err != nil {
			return err
		}
	}
	if e, ok := m.(exporter); ok {
		if err := f.code.write(cmd, e); err != nil {
			return err
		}
	}
	if !f.check {
		return nil
	}
	doing(cmd.Context(), "checking the model")
	ctx, cancel := pastLimit(cmd, overtime)
	defer cancel()
	switch passed, tested, err := check(ctx); {
	case errors.Is(err, context.DeadlineExceeded):
		printWarnings(cmd, []string{"time ran out, so the check is incomplete: it found no fault in " + tested})
	case err != nil:
		return fmt.Errorf("the check failed: %w", err)
	default:
		fmt.Fprintln(cmd.ErrOrStderr(), passed)
	}
	return nil
}

// checkSteps is the number of random steps that --check takes.
const checkSteps = 10_000

func stepsTaken(steps int) string {
	return wording.Grouped(fmt.Sprint(steps)) + " of " + wording.Count(checkSteps, "random step")
}
