package etc

import (
	"context"
	"errors"
	"fmt"
	"html"
	"os"
	"time"

	"github.com/etcetera-go/etcetera/etc/internal/notebook/interrupt"
	"github.com/etcetera-go/etcetera/etc/internal/notebook/kernel"
	"github.com/etcetera-go/etcetera/etc/internal/progress"
)

// watchCell returns a context that the kernel's interrupt cancels, and whose
// progress shows in the cell unless someone else listens to it.
func watchCell(parent context.Context) (ctx context.Context, finish func(error)) {
	ctx, stop := interrupt.Watch(parent)
	bar := &cellBar{display: kernel.NewDisplay(), start: time.Now()}
	if !progress.Heard(ctx) {
		ctx = progress.With(ctx, bar.report)
	}
	return ctx, func(err error) {
		stop()
		bar.finish(err)
	}
}

// barInterval is the time before a bar appears, and between its updates.
const barInterval = 250 * time.Millisecond

// A cellBar is a progress bar that updates in place. It ignores a kernel that has
// stopped listening, since the work is still worth finishing for the cache.
type cellBar struct {
	display kernel.Display
	start   time.Time
	shown   time.Duration // when it was last drawn, or 0
}

func (b *cellBar) report(stage string, done, total int) {
	elapsed := time.Since(b.start)
	if elapsed < b.shown+barInterval {
		return
	}
	b.shown = elapsed
	text := fmt.Sprintf("%s: %d of %d, %.0f s", stage, done, total, elapsed.Seconds())
	_ = b.display.Draft(fmt.Sprintf(`<progress value="%d" max="%d"></progress> %s`, done, max(1, total), html.EscapeString(text)), text)
}

func (b *cellBar) finish(err error) {
	if b.shown == 0 {
		return
	}
	verb := "Computed in"
	if err != nil {
		verb = "Stopped after"
	}
	text := fmt.Sprintf("%s %.1f s.", verb, time.Since(b.start).Seconds())
	_ = b.display.Update(`<small style="opacity:0.7">`+text+"</small>", text)
}

// failCell ends the cell's program with an error for people.
func failCell(err error) {
	if errors.Is(err, context.Canceled) {
		fmt.Fprintln(os.Stderr, "etcetera: interrupted")
	} else {
		fmt.Fprintln(os.Stderr, "etcetera:", err)
	}
	os.Exit(1)
}
