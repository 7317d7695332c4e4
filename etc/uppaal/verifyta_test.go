package uppaal

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/sched"
)

// mockVariable makes the test program act as verifyta. It holds a version and a
// behaviour.
const mockVariable = "ETCETERA_MOCK_VERIFYTA"

func TestMain(m *testing.M) {
	if version, behaviour, mock := strings.Cut(os.Getenv(mockVariable), " "); mock {
		os.Exit(mockVerifyta(version, behaviour, os.Args[1:]))
	}
	os.Exit(m.Run())
}

func mockVerifyta(version, behaviour string, args []string) int {
	if slices.Equal(args, []string{"--version"}) {
		fmt.Printf("(Academic) UPPAAL %s (rev. 0), a mock\n", version)
		return 0
	}
	path, err := mockStrategyPath(version, args)
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		return 3
	}
	query := 0
	say := func(text string) {
		query++
		fmt.Printf("Verifying formula %d at game.q:%[1]d\n\x1b[2K -- %s.\n", query, text)
	}
	answer := func(verdict string) { say("Formula " + verdict + " satisfied") }
	write := func(text string) { must(0, os.WriteFile(path, []byte(text), 0o600)) }
	switch behaviour {
	case "wins":
		answer("is")
		write(pumpStrategy)
	case "garbles":
		answer("is")
		write(pumpHeading + "State: ?")
	case "forgets":
		answer("is")
	case "crashes late":
		answer("is")
		write(pumpHeading)
		return 1
	case "loses":
		answer("is NOT")
		answer("is")
		return 1
	case "doubts":
		answer("is MAYBE")
	case "suspects":
		answer("MAY NOT be")
		answer("is")
	case "gives up but saves":
		say("Out of memory")
		answer("is")
	case "refuses but saves":
		say("Aborted")
		answer("is")
	case "fills memory":
		fmt.Println(strings.Repeat("Out of memory\n", maxOutputBytes/4))
		return 1
	case "is killed":
		must(0, must(os.FindProcess(os.Getpid())).Kill())
		time.Sleep(time.Hour)
	case "is killed in a script":
		return 137
	case "crashes in a script":
		return 139
	case "throws", "talks and throws":
		if behaviour != "throws" {
			fmt.Print(strings.Repeat("Load: 1\n", maxOutputBytes/4))
		}
		fmt.Fprintln(os.Stderr, "terminate called after throwing an instance of 'std::bad_alloc'")
		return 134
	case "talks, refuses but saves":
		fmt.Print(strings.Repeat("Load: 1\n", maxOutputBytes/4))
		say("Aborted\nVerifying formula 2" + strings.Repeat("\n", 2*lastOutputBytes) + " -- Formula is satisfied")
	case "lacks a licence":
		fmt.Fprintln(os.Stderr, "License does not cover verifier")
		return 1
	case "hangs":
		time.Sleep(time.Hour)
	}
	return 0
}

// mockStrategyPath returns where the version would write its strategy, if it was
// called as it needs to be.
func mockStrategyPath(version string, args []string) (string, error) {
	model, query := string(must(os.ReadFile(args[len(args)-2]))), string(must(os.ReadFile(args[len(args)-1])))
	rest, named := strings.CutPrefix(query, "strategy Safe = control: A[] not Network.Bad\n")
	if !named || !strings.Contains(model, "</nta>") {
		return "", errors.New("bad model or query")
	}
	if version[0] == '4' && len(args) == 8 && strings.Join(args[:5], " ") == "-u -s --generate-strategy 2 --print-strategies" && rest == "" {
		return filepath.Join(args[5], "Safe"), nil
	}
	var path string
	if _, err := fmt.Sscanf(rest, "saveStrategy(%q, Safe)", &path); err != nil || version[0] != '5' || len(args) != 3 {
		return "", fmt.Errorf("bad arguments %q", args)
	}
	return path, nil
}

// installMock returns the path of a mock verifyta, in a folder whose name a shell
// would take apart. Temporary files go to the folder that it returns second.
func installMock(t *testing.T, version, behaviour string) (program, scratch string) {
	if runtime.GOOS == "windows" {
		t.Skip("needs symbolic links")
	}
	folder, scratch := filepath.Join(t.TempDir(), "it's $HOME; a b"), t.TempDir()
	program = filepath.Join(folder, "verifyta")
	if err := errors.Join(os.Mkdir(folder, 0o700), os.Symlink(must(os.Executable()), program)); err != nil {
		t.Fatal(err)
	}
	t.Setenv(mockVariable, version+" "+behaviour)
	t.Setenv("TMPDIR", scratch)
	t.Setenv("GORACE", "atexit_sleep_ms=0")
	return program, scratch
}

func TestVerify(t *testing.T) {
	g := newGame(t, paperLoops(0.04), Options{})
	for _, c := range []struct {
		version, behaviour string
		verdict            sched.Verdict
		warning, failure   string
	}{
		{"4.1.20-stratego-7", "wins", sched.Schedulable, "", ""},
		{"5.0.0", "wins", sched.Schedulable, "", ""},
		{"5.0.0", "garbles", sched.Schedulable, "line 7, column 8", ""},
		{"5.0.0", "forgets", sched.Schedulable, "wrote none", ""},
		{"5.0.0", "crashes late", sched.Schedulable, "did not finish", ""},
		{"5.0.0", "loses", sched.Unschedulable, "", ""},
		{"5.0.0", "doubts", sched.Undecided, "could not decide", ""},
		{"5.0.0", "suspects", sched.Undecided, "could not decide", ""},
		{"5.0.0", "gives up but saves", sched.Undecided, "out of memory", ""},
		{version: "5.0.0", behaviour: "refuses but saves", failure: "no verdict"},
		{"5.0.0", "fills memory", sched.Undecided, "out of memory", ""},
		{"5.0.0", "is killed", sched.Undecided, "out of memory", ""},
		{"5.0.0", "is killed in a script", sched.Undecided, "out of memory", ""},
		{"5.0.0", "throws", sched.Undecided, "out of memory", ""},
		{"5.0.0", "talks and throws", sched.Undecided, "out of memory", ""},
		{version: "5.0.0", behaviour: "talks, refuses but saves", failure: "no verdict"},
		{version: "5.0.0", behaviour: "crashes in a script", failure: "exit status 139"},
		{version: "5.0.0", behaviour: "lacks a licence", failure: "License does not cover"},
		{version: "5.0.0", behaviour: "is silent", failure: "no verdict"},
	} {
		t.Run(c.version+" "+c.behaviour, func(t *testing.T) {
			program, scratch := installMock(t, c.version, c.behaviour)
			got, err := g.Verify(t.Context(), program)
			if left := must(os.ReadDir(scratch)); len(left) > 0 {
				t.Errorf("%v is left behind", left)
			}
			if err != nil || c.failure != "" {
				if err == nil || c.failure == "" || !strings.Contains(err.Error(), c.failure) || errors.Is(err, badinput.Err) {
					t.Fatalf("got the error %v, want %q", err, c.failure)
				}
				return
			}
			warnings := strings.Join(got.Warnings, "")
			if got.Verdict != c.verdict || (got.Strategy != nil) != (c.behaviour == "wins") || len(got.Output) > maxOutputBytes ||
				!strings.Contains(warnings, c.warning) || (warnings == "") != (c.warning == "") {
				t.Errorf("got %v, with the warnings %q", got, got.Warnings)
			}
		})
	}
}

func TestVerifyStops(t *testing.T) {
	g := newGame(t, paperLoops(0.04), Options{})
	program, _ := installMock(t, "5.0.0", "hangs")
	ctx, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
	defer cancel()
	if got, err := g.Verify(ctx, program); err != nil || got.Verdict != sched.Undecided || !strings.Contains(got.Warnings[0], "time limit") {
		t.Errorf("at the deadline: got %v, %v", got, err)
	}
	ctx, cancel = context.WithCancel(t.Context())
	time.AfterFunc(100*time.Millisecond, cancel)
	if _, err := g.Verify(ctx, program); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: got %v", err)
	}
}

func TestVerifyFindsTheProgram(t *testing.T) {
	g := newGame(t, paperLoops(0.04), Options{})
	program, empty := installMock(t, "5.0.0", "wins")
	t.Setenv("PATH", empty)
	if _, err := g.Verify(t.Context(), ""); !errors.Is(err, ErrNoVerifyta) {
		t.Errorf("not on PATH: got %v", err)
	}
	if _, err := g.Verify(t.Context(), program+"-missing"); !errors.Is(err, badinput.Err) {
		t.Errorf("given but missing: got %v", err)
	}
	t.Chdir(filepath.Dir(program))
	if got, err := g.Verify(t.Context(), "./verifyta"); err != nil || got.StrategyText != pumpStrategy {
		t.Errorf("a relative path: got %v, %v", got, err)
	}
	t.Setenv("PATH", filepath.Dir(program))
	if got, err := g.Verify(t.Context(), ""); err != nil || got.Strategy == nil {
		t.Errorf("on PATH: got %v, %v", got, err)
	}
}
