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

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// modelFlags are the flags of the commands that build a traffic model.
type modelFlags struct {
	workFlags
	output, outputType, dot string
	check                   bool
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
