package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/etcetera-go/etcetera/etc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/format/inputfile"
)

func locateCommand() *cobra.Command {
	var flags workFlags
	cmd := &cobra.Command{
		Use:   "locate MODEL.json",
		Short: "Print the region of each state on standard input",
		Long: `Print the region of each state on standard input.

Each line holds one state, with spaces or commas between its numbers. The answer
is an index into the model's "regions", or -1 for a state in none: outside a
nonlinear loop's box, or at rest at the origin. Each answer is written at once,
on a line of its own, so it is JSON with or without --json. A --timeout holds
only until the model is ready.`,
		Example: `  echo "1 -1" | etcetera locate model.json`,
		Args:    oneFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			model, err := loadLocator(cmd, args[0], flags)
			if err != nil {
				return err
			}
			printWarnings(cmd, model.Warnings())
			ctx, cancel := liftLimit(cmd.Context())
			defer cancel()
			// A read of standard input cannot be interrupted, so it is left behind.
			finished := make(chan error, 1)
			go func() { finished <- locateLines(model, cmd.InOrStdin(), cmd.OutOrStdout()) }()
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
	Warnings() []string
}

func loadLocator(cmd *cobra.Command, path string, flags workFlags) (locator, error) {
	loop, err := etc.Load(path)
	ctx, done := flags.watch(cmd)
	defer done()
	switch loop := loop.(type) {
	case etc.LinearLoop:
		return loop.WithContext(ctx).Traffic()
	case etc.NonlinearLoop:
		return loop.WithContext(ctx).Traffic()
	}
	return nil, err
}

func locateLines(model locator, in io.Reader, out io.Writer) error {
	lines := bufio.NewScanner(transform.NewReader(in, unicode.BOMOverride(transform.Nop)))
	for number := 1; !hasFailed(out) && lines.Scan(); number++ {
		region, blank, err := locateLine(model, lines.Bytes())
		if err != nil {
			return fmt.Errorf("standard input, line %d: %w", number, err)
		}
		if !blank {
			if _, err := fmt.Fprintln(out, region); err != nil {
				return err
			}
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return badinput.Errorf("standard input has a line of over %d bytes; give one state a line", bufio.MaxScanTokenSize)
	}
	return lines.Err()
}

func locateLine(model locator, line []byte) (region int, blank bool, err error) {
	text, err := inputfile.Decode(bytes.TrimSpace(line))
	if err != nil {
		return 0, false, err
	}
	x, err := inputfile.Numbers(string(text))
	if err != nil || len(x) == 0 {
		return 0, true, err
	}
	region, err = model.Locate(x)
	return region, false, err
}
