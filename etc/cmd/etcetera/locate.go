package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/etcetera-go/etcetera/etc"
	"github.com/etcetera-go/etcetera/etc/internal/format/inputfile"
)

func locateCommand() *cobra.Command {
	var flags workFlags
	cmd := &cobra.Command{
		Use:   "locate MODEL.json",
		Short: "Print the region of each state on standard input",
		Long: `Print the region of each state on standard input.

Each line holds one state, with spaces or commas between its numbers. CSV will
do: a header that names the states, or x1, x2, ..., picks their columns. The answer
is an index into the model's "regions", or -1 for a state in none: outside a
nonlinear loop's box, or at rest at the origin. Each answer is written at once,
on a line of its own, so it is JSON with or without --json. A --timeout holds
only until the model is ready.`,
		Example: `  echo "1 -1" | etcetera locate model.json`,
		Args:    oneFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			model, names, err := loadLocator(cmd, args[0], flags)
			if err != nil {
				return err
			}
			printWarnings(cmd, model.Warnings())
			ctx, cancel := liftLimit(cmd.Context())
			defer cancel()
			// A read of standard input cannot be interrupted, so it is left behind.
			finished := make(chan error, 1)
			go func() { finished <- locateLines(model, names, cmd.InOrStdin(), cmd.OutOrStdout()) }()
			select {
			case err := <-finished:
				return err
			case <-ctx.Done():
				return ctx.Err()
			}
		},
	}
	flags.register(cmd)
	return cmd
}

type locator interface {
	Locate(x []float64) (int, error)
	Dim() int
	Warnings() []string
}

// loadLocator returns the model of a file, and the names of its states.
func loadLocator(cmd *cobra.Command, path string, flags workFlags) (locator, []string, error) {
	loops, err := loadLoops(cmd, path)
	if err != nil {
		return nil, nil, err
	}
	ctx, done := flags.watch(cmd)
	defer done()
	if linear, ok := loops[0].(etc.LinearLoop); ok {
		model, err := linear.WithContext(ctx).Traffic()
		return model, model.Loop().StateNames(), err
	}
	model, err := loops[0].(etc.NonlinearLoop).WithContext(ctx).Traffic()
	return model, model.Loop().StateNames(), err
}

func locateLines(model locator, names []string, in io.Reader, out io.Writer) error {
	for state, err := range inputfile.States(in, model.Dim(), names) {
		region := 0
		if err == nil {
			region, err = model.Locate(state.Numbers)
		}
		if err != nil {
			return fmt.Errorf("standard input, line %d: %w", state.Line, err)
		}
		if _, err := fmt.Fprintln(out, region); err != nil || hasFailed(out) {
			return err
		}
	}
	return nil
}
