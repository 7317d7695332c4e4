package uppaal

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/child"
	"github.com/etcetera-go/etcetera/etc/internal/format/atomicfile"
	"github.com/etcetera-go/etcetera/etc/internal/lazy"
	"github.com/etcetera-go/etcetera/etc/internal/notebook/interrupt"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/sched"
)

// ErrNoVerifyta says that UPPAAL's command-line program was neither given nor
// found on PATH.
var ErrNoVerifyta = errors.New("verifyta, UPPAAL's command-line program, is not on PATH")

// defaultLimit is how long verifyta may run under a context without a deadline.
const defaultLimit = 10 * time.Minute

// The files of one run, in a folder of their own.
const (
	modelFile    = "game.xml"
	queryFile    = "game.q"
	strategyName = "Safe"
	// strategyFolder receives the strategy, whatever a version calls its file.
	strategyFolder = "strategies"
)

// An Outcome is verifyta's answer to a game.
type Outcome struct {
	// Verdict is Schedulable if the scheduler wins from every start, Unschedulable
	// if it loses from some, and Undecided if verifyta ran out of time or memory, or
	// could not tell.
	Verdict sched.Verdict
	// Strategy wins the game, and StrategyText is the text that it was read from.
	// Strategy is nil if the game is not won, or if a warning says why.
	Strategy     *Strategy
	StrategyText string
	// Output is what verifyta printed. Past 1 MiB its middle is left out.
	Output   string
	Warnings []string
}

// String summarises the outcome in one or two lines.
func (o *Outcome) String() string {
	if o == nil {
		return "no answer from verifyta"
	}
	text := fmt.Sprintf("verifyta: %v", o.Verdict)
	if o.Verdict == sched.Unschedulable {
		text += "\nSome start loses this game. A wider early window, more early samples or finer regions may win it."
	}
	if o.Strategy != nil {
		text += "\n" + o.Strategy.String()
	}
	return text
}

// Verify solves the game with UPPAAL's verifyta. program is its path, or empty to
// look on PATH, in which case the error may be [ErrNoVerifyta].
//
// It runs without a shell in a temporary folder, and is stopped at ctx's deadline,
// or after ten minutes if there is none; the verdict is then Undecided. If ctx is
// cancelled, Verify returns its error.
func (g *Game) Verify(ctx context.Context, program string) (*Outcome, error) {
	if g == nil || g.doc == nil {
		return nil, errNoGame
	}
	if ctx == nil {
		return nil, errNoContext
	}
	ctx, stop := interrupt.Watch(ctx)
	defer stop()
	program, err := findVerifyta(program)
	if err != nil {
		return nil, err
	}
	if _, limited := ctx.Deadline(); !limited {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, defaultLimit)
		defer cancel()
	}
	folder, remove, err := child.Folder("etcetera-uppaal-")
	if err != nil {
		return nil, err
	}
	defer remove()

	v := verifyta{program, folder}
	arguments, err := v.prepare(ctx, g.doc)
	if err != nil {
		return nil, err
	}
	output, failure := v.run(ctx, arguments...)
	if err := parallel.Interrupted(ctx); err != nil {
		return nil, err
	}
	return v.judge(output, failure, failure != nil && ctx.Err() != nil)
}

// findVerifyta returns an absolute path, since the program runs in another folder.
func findVerifyta(given string) (string, error) {
	if given == "" {
		path, err := exec.LookPath("verifyta")
		if err != nil {
			return "", ErrNoVerifyta
		}
		return filepath.Abs(path)
	}
	path, err := exec.LookPath(given)
	if err != nil {
		return "", badinput.Fieldf("verifyta", "cannot run verifyta: %w", err)
	}
	return filepath.Abs(path)
}

type verifyta struct{ program, folder string }

var versionPattern = lazy.Regexp(`UPPAAL\D{0,20}(\d+)\.\d`)

// prepare writes the files and returns the arguments that the program's version
// needs to write a strategy: a query from version 5 on, and options before it.
func (v verifyta) prepare(ctx context.Context, doc *document) ([]string, error) {
	// A program that cannot tell its version shows what is wrong in the real run.
	version, _ := v.run(ctx, "--version")
	if ctx.Err() != nil {
		return nil, nil // the real run will not start either, and a large game takes seconds to write
	}
	major := 0
	if match := versionPattern().FindStringSubmatch(version); match != nil {
		major, _ = strconv.Atoi(match[1])
	}
	queries := "strategy " + strategyName + " = " + objective + "\n"
	arguments := []string{"-u", "-s", "--generate-strategy", "2", "--print-strategies", strategyFolder, modelFile, queryFile}
	if major >= 5 {
		queries += fmt.Sprintf("saveStrategy(\"%s/%s.txt\", %[2]s)\n", strategyFolder, strategyName)
		arguments = []string{"-s", modelFile, queryFile}
	}
	return arguments, errors.Join(
		os.Mkdir(filepath.Join(v.folder, strategyFolder), 0o700),
		atomicfile.Write(filepath.Join(v.folder, modelFile), doc.write),
		os.WriteFile(filepath.Join(v.folder, queryFile), []byte(queries), 0o600))
}

func (v verifyta) run(ctx context.Context, arguments ...string) (string, error) {
	var output cappedText
	cmd := exec.CommandContext(ctx, v.program, arguments...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = v.folder, &output, &output
	cmd.WaitDelay = time.Second
	stopWithChildren(cmd)
	err := child.Run(cmd)
	return string(output), err
}

// cappedText keeps the start of what is written to it, which has the verdict, and
// the end, which says what went wrong.
type cappedText []byte

func (t *cappedText) Write(p []byte) (int, error) {
	*t = append(*t, p...)
	if excess := len(*t) - maxOutputBytes; excess > 0 {
		const start = maxOutputBytes - lastOutputBytes
		*t = slices.Delete(*t, start, start+excess)
	}
	return len(p), nil
}

var (
	verdictPattern     = lazy.Regexp(`-- (?:Formula|Property) ([A-Za-z ]+?) satisfied`)
	secondQueryPattern = lazy.Regexp(`Verifying (?:formula|property) 2\b`)
	// noMemoryPattern matches the words of UPPAAL, of C++ and of the C library.
	noMemoryPattern = lazy.Regexp(`(?i)out of memory|bad_alloc|bad allocation|cannot allocate memory|memory exhausted`)
)

// judge reads the verdict of the first query, which is the game. The second query
// only saves the strategy, so its verdict never stands in for a missing one. It,
// or the exit status, may fail just because a lost game has no strategy to save.
func (v verifyta) judge(output string, failure error, outOfTime bool) (*Outcome, error) {
	outcome := &Outcome{Verdict: sched.Undecided, Output: output}
	start := output
	if len(output) == maxOutputBytes { // the second query may have begun in the part that is left out
		start = output[:maxOutputBytes-lastOutputBytes]
	}
	match := verdictPattern().FindStringSubmatch(secondQueryPattern().Split(start, 2)[0])
	switch {
	case match == nil && outOfTime:
		outcome.Warnings = []string{"verifyta was stopped at the time limit"}
	case match == nil && noMemoryPattern().MatchString(output):
		outcome.Warnings = []string{"verifyta ran out of memory"}
	case match == nil && killed(failure):
		outcome.Warnings = []string{"verifyta was killed, most likely because the system ran out of memory"}
	case match == nil && failure != nil:
		return nil, fmt.Errorf("verifyta failed (%w): %s", failure, lastLines(output))
	case match == nil:
		return nil, fmt.Errorf("verifyta gave no verdict: %s", lastLines(output))
	case match[1] == "is NOT":
		outcome.Verdict = sched.Unschedulable
	case match[1] != "is":
		outcome.Warnings = []string{"verifyta could not decide the game"}
	case failure != nil:
		// A strategy that was cut short may still parse, so it is not read.
		outcome.Verdict = sched.Schedulable
		outcome.Warnings = []string{fmt.Sprintf("the game is won, but verifyta did not finish writing its strategy (%v)", failure)}
	default:
		outcome.Verdict = sched.Schedulable
		if err := v.readStrategy(outcome); err != nil {
			outcome.Warnings = []string{"the game is won, but its strategy cannot be read: " + err.Error()}
		}
	}
	return outcome, nil
}

// readStrategy keeps the text even if it does not parse.
func (v verifyta) readStrategy(outcome *Outcome) error {
	folder := os.DirFS(filepath.Join(v.folder, strategyFolder))
	names, err := fs.Glob(folder, strategyName+"*")
	if err != nil || len(names) == 0 {
		return errors.New("verifyta wrote none")
	}
	file, err := folder.Open(names[0])
	if err != nil {
		return err
	}
	defer file.Close()
	if outcome.StrategyText, err = readStrategyText(file); err != nil {
		return err
	}
	outcome.Strategy, err = parseStrategyText(outcome.StrategyText)
	return err
}

// lastLines returns the end of the output, where a program says what went wrong.
func lastLines(output string) string {
	const shown = 500
	output = strings.TrimSpace(output)
	if output == "" {
		return "it printed nothing"
	}
	return strconv.Quote(output[max(0, len(output)-shown):])
}
