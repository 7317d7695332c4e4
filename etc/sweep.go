package etc

import (
	"context"
	"fmt"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/progress"
	"github.com/etcetera-go/etcetera/etc/petc"
)

// maxSweepValues is far more points than a figure can show.
const maxSweepValues = 10_000

// Sweep returns the SAIST for each value of a named parameter, on every core.
// If vary is nil, each loop is l.Set(parameter, value). Otherwise vary returns it, given l,
// and is called once for each value, in order. The context and the timeout of l apply to the whole sweep.
func (l LinearLoop) Sweep(parameter string, values []float64, vary func(l LinearLoop, value float64) LinearLoop) (*petc.Sweep, error) {
	return l.sweep(parameter, values, vary, func(l LinearLoop) (row petc.SweepRow, err error) {
		row.Average, err = l.SAIST()
		return row, err
	})
}

// SweepOptimized is [LinearLoop.Sweep] for the SAIST under each loop's optimized
// strategy.
func (l LinearLoop) SweepOptimized(parameter string, values []float64, vary func(l LinearLoop, value float64) LinearLoop) (*petc.Sweep, error) {
	return l.sweep(parameter, values, vary, func(l LinearLoop) (petc.SweepRow, error) {
		strategy, err := l.Optimize()
		return petc.SweepRow{Average: strategy.SAIST()}, err
	})
}

// SweepStability is [LinearLoop.Sweep] for each loop's [LinearLoop.Stability].
func (l LinearLoop) SweepStability(parameter string, values []float64, vary func(l LinearLoop, value float64) LinearLoop) (*petc.Sweep, error) {
	return l.sweep(parameter, values, vary, func(l LinearLoop) (row petc.SweepRow, err error) {
		row.Stability, err = l.Stability()
		return row, err
	})
}

func (l LinearLoop) sweep(parameter string, values []float64, vary func(LinearLoop, float64) LinearLoop, measure func(LinearLoop) (petc.SweepRow, error)) (*petc.Sweep, error) {
	if l, vary = l.varying(parameter, vary); len(values) == 0 || len(values) > maxSweepValues || !dense.Finite(values...) {
		l.job = l.fail(badinput.Errorf("a sweep needs 1 to %d finite values", maxSweepValues))
	}
	l.blame = nil // each loop blames its own file, if it still has one
	return run(l.job, func(ctx context.Context) (*petc.Sweep, error) {
		loops := make([]LinearLoop, len(values))
		for i, value := range values {
			loops[i] = vary(l, value).WithContext(progress.With(ctx, nil))
		}
		table := &petc.Sweep{Parameter: parameter, Rows: make([]petc.SweepRow, len(values))}
		stage := progress.Start(ctx, "sweep of "+parameter, len(values))
		err := parallel.For(len(values), func(i int) error {
			defer stage.Add(1)
			row, err := measure(loops[i])
			row.Value = values[i]
			if table.Rows[i] = row; err != nil {
				return fmt.Errorf("%s = %v: %w", parameter, values[i], err)
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		return table, nil
	})
}
