// Package interrupt lets a notebook's interrupt cancel long work. Every exported
// call that takes a context starts with
//
//	ctx, stop := interrupt.Watch(ctx)
//	defer stop()
package interrupt

import (
	"context"
	"os"
	"os/signal"
	"sync/atomic"

	"github.com/etcetera-go/etcetera/etc/internal/notebook/kernel"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
)

// seen makes one interrupt stop all the remaining work of a cell.
var seen atomic.Bool

type watchedKey struct{}

// Watch returns a context that the kernel's interrupt cancels, at once if the cell
// was interrupted before. Outside a notebook, and within another Watch, it returns
// ctx itself. So it does with nil, for the caller to refuse.
func Watch(ctx context.Context) (_ context.Context, stop func()) {
	if ctx == nil || ctx.Value(watchedKey{}) != nil || !kernel.Present() {
		return ctx, func() {}
	}
	ctx, cancel := parallel.Extend(context.WithValue(ctx, watchedKey{}, true), 0)
	signals, drained := make(chan os.Signal, 1), make(chan struct{})
	signal.Notify(signals, os.Interrupt)
	if seen.Load() {
		cancel()
	}
	go func() {
		defer close(drained)
		for range signals {
			seen.Store(true)
			cancel()
		}
	}()
	return ctx, func() {
		signal.Stop(signals)
		close(signals)
		<-drained
		cancel()
	}
}

// Forget starts afresh, for a test that stands in for several cells.
func Forget() { seen.Store(false) }
