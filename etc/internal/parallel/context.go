package parallel

import (
	"context"
	"errors"
	"time"
)

type parentKey struct{}

// WithTimeout is [context.WithTimeout], except that [Interrupted] still sees it
// if ctx is cancelled after the time has run out.
func WithTimeout(ctx context.Context, d time.Duration) (context.Context, context.CancelFunc) {
	return context.WithTimeout(context.WithValue(ctx, parentKey{}, ctx), d)
}

// parent returns the context to which WithTimeout was last applied, or nil.
func parent(ctx context.Context) context.Context {
	p, _ := ctx.Value(parentKey{}).(context.Context)
	return p
}

// Interrupted returns the error of a context that was cancelled, and nil for
// one that is live or merely past its deadline. Cancelled work returns this
// error; work that is out of time returns the sound result that it has.
func Interrupted(ctx context.Context) error {
	for ; ctx != nil && ctx.Err() != nil; ctx = parent(ctx) {
		if err := ctx.Err(); errors.Is(err, context.Canceled) {
			return err
		}
	}
	return nil
}

// WithoutDeadline returns a context that ends only if ctx is cancelled, for the
// last step that turns work that is out of time into a result.
func WithoutDeadline(ctx context.Context) (context.Context, context.CancelFunc) {
	free, cancel := context.WithCancel(context.WithoutCancel(ctx))
	if Interrupted(ctx) != nil {
		cancel()
	}
	var stops []func() bool
	for c := ctx; c != nil; c = parent(c) {
		stops = append(stops, context.AfterFunc(c, func() {
			if Interrupted(c) != nil {
				cancel()
			}
		}))
	}
	return free, func() {
		for _, stop := range stops {
			stop()
		}
		cancel()
	}
}

// Extend returns a context whose deadline, if ctx has one, is later by extra. It
// ends when it or ctx is cancelled, which [Interrupted] also sees past the deadline.
func Extend(ctx context.Context, extra time.Duration) (context.Context, context.CancelFunc) {
	deadline, timed := ctx.Deadline()
	if !timed {
		return context.WithCancel(ctx)
	}
	free, cancel := WithoutDeadline(ctx)
	ctx, release := WithTimeout(free, time.Until(deadline.Add(extra)))
	return ctx, func() {
		cancel()
		release()
	}
}

// Share returns a context that ends after a share of the time that ctx has left, so
// that later steps get some.
func Share(ctx context.Context, share float64) (context.Context, context.CancelFunc) {
	deadline, timed := ctx.Deadline()
	if !timed || share >= 1 {
		return context.WithCancel(ctx)
	}
	return WithTimeout(ctx, time.Duration(share*float64(time.Until(deadline))))
}
