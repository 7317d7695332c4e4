package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/etcetera-go/etcetera/etc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/format/inputfile"
	"github.com/etcetera-go/etcetera/etc/petc"
)

// sweepFlags turn a command's one answer into a table over a parameter.
type sweepFlags struct{ sweep, csv string }

func (f *sweepFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.sweep, "sweep", "", "answer for each value of a parameter, as in `sigma=0.1:0.1:0.5` or \"sigma=0.1 0.2 0.5\"")
	cmd.Flags().StringVar(&f.csv, "csv", "", "write the table of --sweep to `FILE`")
}

// A sweeper is one of the loop's methods that sweep.
type sweeper func(l etc.LinearLoop, parameter string, values []float64, vary func(etc.LinearLoop, float64) etc.LinearLoop) (*petc.Sweep, error)

// tabulate prints and saves the table of a sweep.
func (f *averageFlags) tabulate(cmd *cobra.Command, loop etc.LinearLoop, sweep sweeper) error {
	name, text, _ := strings.Cut(f.sweep, "=")
	values, err := readValues(text)
	if err != nil {
		return badinput.Errorf("--sweep needs a name and its values, as in sigma=0.1:0.1:0.5: %w", err)
	}
	ctx, done := f.watch(cmd)
	table, err := sweep(loop.Budget(f.budget).WithContext(ctx), strings.TrimSpace(name), values, nil)
	if done(); err != nil {
		return err
	}
	if err := f.deliver(cmd, table, table.Warnings()); err != nil || f.csv == "" {
		return err
	}
	return writeFile(cmd, f.csv, table.WriteCSV)
}

// maxRange is above the values that a sweep takes, so that a range is refused before it is listed.
const maxRange = 100_000

// readValues reads a row or a column of numbers, or a range first:step:last.
func readValues(text string) (values []float64, _ error) {
	parts := strings.Split(text, ":")
	for _, part := range parts {
		rows, err := inputfile.Rows(part)
		if err != nil {
			return nil, err
		}
		values = append(values, slices.Concat(rows...)...)
	}
	if len(parts) == 1 {
		return values, nil
	}
	if len(parts) != 3 || len(values) != 3 {
		return nil, fmt.Errorf("a range is first:step:last, not %.40q", text)
	}
	first, step := values[0], values[1]
	steps := math.Floor((values[2]-first)/step + 1e-9)
	if !(steps >= 0 && steps < maxRange) {
		return nil, fmt.Errorf("the step of %.40q does not lead from its first value to its last, or is far too short", text)
	}
	values = nil
	for i := range int(steps) + 1 { // rounded, so that 0.1 + 2 × 0.1 is 0.3
		decimals := max(0, 12-int(math.Log10(math.Abs(step))))
		value, _ := strconv.ParseFloat(strconv.FormatFloat(first+float64(i)*step, 'f', decimals, 64), 64)
		values = append(values, value)
	}
	return values, nil
}
