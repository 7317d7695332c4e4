package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/etcetera-go/etcetera/etc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/format/inputfile"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

func registerSet(cmd *cobra.Command) {
	cmd.Flags().StringArray("set", nil, "replace a definition of the input files, as in `sigma=0.2`; may be repeated")
}

// loadLoops is how every command reads its files. It applies --set, prints the warnings
// about the definitions, and under -v how each loop was understood.
func loadLoops(cmd *cobra.Command, files ...string) ([]etc.Loop, error) {
	settings, err := cmd.Flags().GetStringArray("set")
	if err != nil {
		return nil, err
	}
	loops, err := etc.LoadAll(files, settings...)
	verbose, _ := cmd.Flags().GetBool("verbose")
	for i, loop := range loops {
		if slices.Index(files, files[i]) < i {
			continue
		}
		if verbose && !cmd.Flags().Changed("period") { // under which the file need not be a whole loop
			fmt.Fprintf(cmd.ErrOrStderr(), "%s: %v\n", files[i], loop)
		}
		printWarnings(cmd, loop.(interface{ Warnings() []string }).Warnings())
	}
	return loops, err
}

func loadLinear(cmd *cobra.Command, path string) (etc.LinearLoop, error) {
	return loadKind[etc.LinearLoop](cmd, path, "%s describes a nonlinear loop, but this needs a linear one")
}

func loadNonlinear(cmd *cobra.Command, path string) (etc.NonlinearLoop, error) {
	return loadKind[etc.NonlinearLoop](cmd, path, "%s describes a linear loop, but this needs a nonlinear one")
}

func loadKind[L etc.Loop](cmd *cobra.Command, path, otherKind string) (loop L, err error) {
	loops, err := loadLoops(cmd, path)
	if err != nil {
		return loop, err
	}
	loop, ok := loops[0].(L)
	if !ok {
		return loop, badinput.Errorf(otherKind, path)
	}
	return loop, nil
}

// readStarts reads --x0, which has a row for each loop. That of a single loop may be a column.
func readStarts(text string, loops int) ([][]float64, error) {
	x0, err := inputfile.Rows(text)
	if err != nil {
		return nil, badinput.Errorf("--x0: %w", err)
	}
	if column := slices.Concat(x0...); loops == 1 && len(column) == len(x0) {
		return [][]float64{column}, nil
	}
	if len(x0) != loops {
		return nil, badinput.Errorf("--x0 has %s for %s; put ; between the states of different loops",
			wording.Count(len(x0), "state"), wording.Count(loops, "loop"))
	}
	return x0, nil
}
