package etc

import (
	"cmp"
	"context"
	"encoding/json"
	"time"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/notebook/kernel"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/progress"
)

// A job is what every builder carries besides its problem.
type job struct {
	err     error // the first mistake
	ctx     context.Context
	timeout time.Duration
	// blame adds the file and line to an error, while the problem is the file's.
	blame func(error) error
}

// fail keeps err unless there is an earlier mistake.
func (j job) fail(err error) job {
	j.err = cmp.Or(j.err, err)
	return j
}

func (j job) withContext(ctx context.Context) job {
	if j.ctx = ctx; ctx == nil {
		return j.fail(badinput.Errorf("the context is nil"))
	}
	return j
}

func (j job) withTimeout(d time.Duration) job {
	if j.timeout = d; d < 0 {
		return j.fail(badinput.Errorf("the timeout must not be negative, but is %v", d))
	}
	return j
}

// refuseZero keeps a zero that was asked for from passing as the default.
func refuseZero(name string, value float64) error {
	if value == 0 {
		return badinput.Errorf("the %s must be positive, but is 0", name)
	}
	return nil
}

// located returns err with the place in the input file that caused it.
func (j job) located(err error) error {
	if err != nil && j.blame != nil {
		return j.blame(err)
	}
	return err
}

// run does the work of a builder's final call, under its context and timeout.
func run[T any](j job, work func(context.Context) (T, error)) (result T, err error) {
	if j.err != nil {
		return result, j.err
	}
	ctx := cmp.Or(j.ctx, context.Background())
	if kernel.Present() {
		var finish func(error)
		ctx, finish = watchCell(ctx)
		defer func() { finish(err) }()
	}
	if j.timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = parallel.WithTimeout(ctx, j.timeout)
		defer cancel()
	}
	result, err = work(ctx)
	return result, j.located(err)
}

// A document is a pointer to a result that saves and loads.
type document[T any] interface {
	*T
	json.Marshaler
	json.Unmarshaler
}

// WithProgress returns a context under which long work reports that done of the
// total steps of a stage are finished. Calls to report never overlap.
func WithProgress(ctx context.Context, report func(stage string, done, total int)) context.Context {
	return progress.With(ctx, report)
}

// Must returns the result of a call that has to succeed, and panics if it did
// not. In a notebook it ends the cell with the error alone, without a stack trace.
func Must[T any](result T, err error) T {
	if err != nil {
		if kernel.Present() {
			failCell(err)
		}
		panic(err)
	}
	return result
}
