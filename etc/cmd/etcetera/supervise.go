package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/etcetera-go/etcetera/etc/internal/child"
	"github.com/etcetera-go/etcetera/etc/internal/format/atomicfile"
)

// stopSignals returns the signals that ask the command to stop. It also turns a
// write to a closed pipe from sudden death into an error.
func stopSignals() <-chan os.Signal {
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM, syscall.SIGQUIT)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE) // Ignore would pass on to other programs
	return signals
}

// abandonAll removes the temporary files, and ends the programs that were started.
func abandonAll() {
	atomicfile.Abandon()
	child.Abandon()
}

const (
	// grace is the time that interrupted work gets to stop. Some steps, such as
	// decoding a large model, never look up.
	grace = 1500 * time.Millisecond
	// lastWords is the time for the last message, whose reader may have stalled.
	lastWords = 100 * time.Millisecond
)

const interrupted = "etcetera: interrupted"

// A supervisor ends a command that does not end by itself, after a signal or at
// its time limit. The command finds it in its context.
type supervisor struct {
	start  time.Time
	limits chan time.Duration // each replaces the last; 0 is none
	task   atomic.Pointer[string]
	// gaveUp silences the command, whose errors then only come from being abandoned.
	gaveUp atomic.Bool
}

type supervisorKey struct{}

func newSupervisor() *supervisor {
	// A command sets its limit once, and may lift it once.
	s := &supervisor{start: time.Now(), limits: make(chan time.Duration, 2)}
	s.task.Store(new("loading the input"))
	return s
}

// supervisorOf returns one that does nothing if the context has none.
func supervisorOf(ctx context.Context) *supervisor {
	if s, ok := ctx.Value(supervisorKey{}).(*supervisor); ok {
		return s
	}
	return newSupervisor()
}

// doing notes what the command is busy with, in words that can follow "while".
func doing(ctx context.Context, task string) { supervisorOf(ctx).task.Store(&task) }

// supervise returns the exit status of work. A signal cancels the work and abandons
// its outputs, and it is left behind after the grace or a second signal. At the
// backstop of its time limit it is abandoned and left behind at once.
func supervise(signals <-chan os.Signal, errs io.Writer, abandon func(), work func(context.Context) int) int {
	s := newSupervisor()
	ctx, cancel := context.WithCancel(context.WithValue(context.Background(), supervisorKey{}, s))
	defer cancel()
	finished := make(chan int, 1)
	go func() { finished <- work(ctx) }()
	var limit time.Duration
	var overdue, graceOver <-chan time.Time
	for {
		select {
		case status := <-finished:
			return status
		case limit = <-s.limits:
			if overdue = nil; limit > 0 {
				overdue = time.After(time.Until(s.start.Add(limit).Add(backstop)))
			}
		case <-overdue:
			return s.giveUp(errs, abandon, fmt.Sprintf(
				"etcetera: the time limit of %v ran out while %s: give a longer --timeout, or a smaller problem", limit, *s.task.Load()))
		case <-signals:
			if graceOver != nil {
				return s.giveUp(errs, abandon, interrupted)
			}
			cancel()
			abandon()
			graceOver = time.After(grace)
		case <-graceOver:
			return s.giveUp(errs, abandon, interrupted)
		}
	}
}

func (s *supervisor) giveUp(errs io.Writer, abandon func(), message string) int {
	s.gaveUp.Store(true)
	abandon()
	if isTerminal(errs) {
		message = "\n" + message // below any progress bar
	}
	said := make(chan struct{})
	go func() {
		defer close(said)
		fmt.Fprintln(errs, message)
	}()
	select {
	case <-said:
	case <-time.After(lastWords):
	}
	return 1
}
