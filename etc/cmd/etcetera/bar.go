package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/term"
)

const (
	barCells    = 20
	barInterval = 80 * time.Millisecond
)

// A bar shows the progress of a stage on one line of a terminal. A bar that cannot
// be drawn does not stop the work.
type bar struct {
	out io.Writer
	// columns is the width of the terminal, or 0 if it is unknown.
	columns int
	drawn   time.Time
	length  int
}

func newBar(out io.Writer) bar {
	b := bar{out: out}
	if file, ok := out.(*os.File); ok {
		b.columns, _, _ = term.GetSize(int(file.Fd()))
	}
	return b
}

func (b *bar) draw(stage string, done, total int) {
	if time.Since(b.drawn) < barInterval {
		return
	}
	percent := min(max(100*done/total, 0), 100)
	line := fmt.Sprintf("%s %3d%% |%-*s|", stage, percent, barCells, strings.Repeat("█", percent*barCells/100))
	if b.columns > 0 { // a line that wraps cannot be drawn over
		line = fmt.Sprintf("%.*s", b.columns-1, line)
	}
	fmt.Fprint(b.out, "\r", line)
	b.drawn, b.length = time.Now(), utf8.RuneCountInString(line)
}

func (b *bar) clear() {
	if b.length > 0 {
		fmt.Fprint(b.out, "\r", strings.Repeat(" ", b.length), "\r")
	}
	b.drawn, b.length = time.Time{}, 0
}
