package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/etcetera-go/etcetera/etc"
)

// workFlags are the flags of every command that computes.
type workFlags struct {
	json, verbose bool
}

func (f *workFlags) register(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.json, "json", false, "print JSON instead of a summary")
	cmd.Flags().BoolVarP(&f.verbose, "verbose", "v", false, "report each loop and each stage on standard error")
	registerSet(cmd)
	cmd.Flags().Duration("timeout", 0, "end the whole command after this long, such as 30s, with the sound result so far")
}

// watch returns the command's context with progress reports: a bar on a
// terminal, and a line for each stage if verbose. Call done before printing.
func (f *workFlags) watch(cmd *cobra.Command) (ctx context.Context, done func()) {
	w := &watcher{out: cmd.ErrOrStderr(), terminal: isTerminal(cmd.ErrOrStderr()), verbose: f.verbose, start: time.Now()}
	w.bar = newBar(w.out)
	doing(cmd.Context(), "preparing the work")
	return etc.WithProgress(cmd.Context(), func(stage string, done, total int) {
		if stage != w.stage {
			doing(cmd.Context(), fmt.Sprintf("at the stage %q", stage))
		}
		w.report(stage, done, total)
	}), w.bar.clear
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// barDelay keeps a job that ends at once from flashing a bar.
const barDelay = 150 * time.Millisecond

type watcher struct {
	out               io.Writer
	terminal, verbose bool
	start             time.Time
	stage             string
	total             int
	bar               bar
}

func (w *watcher) report(stage string, done, total int) {
	if stage != w.stage || total != w.total {
		w.bar.clear()
		w.stage, w.total = stage, total
		if w.verbose {
			fmt.Fprintf(w.out, "%7.3f s  %s\n", time.Since(w.start).Seconds(), stage)
		}
	}
	if w.terminal && total > 0 && time.Since(w.start) > barDelay {
		w.bar.draw(stage, done, total)
	}
}
