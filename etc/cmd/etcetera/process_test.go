//go:build unix

package main

import (
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

const asCommand = "ETCETERA_TEST_AS_COMMAND"

// TestMain lets the test program stand in for the command, where signals are needed.
func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		main()
	}
	m.Run()
}

func process(t *testing.T, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), os.Args[0], args...)
	cmd.Env = append(os.Environ(), asCommand+"=1")
	return cmd
}

func closedPipe(t *testing.T) *os.File {
	t.Helper()
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	reader.Close()
	t.Cleanup(func() { writer.Close() })
	return writer
}

func TestFilesAreWrittenAfterTheReaderHasGone(t *testing.T) {
	loop := example(t, "planar2.txt")
	for _, args := range [][]string{
		{"linear", loop, "-v", "-o", "first", "--dot", "last"},
		{"linear", loop, "-o", "/dev/stdout", "--dot", "last"},
		{"saist", loop, "-o", "last"},
		{"schedule", loop, loop, "-o", "first", "--c", "last"},
		{"simulate", loop, "--x0", "1 1", "--until", "1", "--csv", "last"},
	} {
		cmd := process(t, args...)
		cmd.Dir, cmd.Stdout, cmd.Stderr = t.TempDir(), closedPipe(t), closedPipe(t)
		err := cmd.Run()
		if _, missing := os.Stat(filepath.Join(cmd.Dir, "last")); err != nil || missing != nil {
			t.Errorf("%v: %v, %v", args, err, missing)
		}
	}
}

type endlessStates struct{}

func (endlessStates) Read(p []byte) (int, error) { return copy(p, "1 1\n"), nil }

func TestLocateEndsQuietlyWithItsReader(t *testing.T) {
	var errs strings.Builder
	cmd := process(t, "locate", example(t, "planar2.txt"))
	cmd.Stdin, cmd.Stdout, cmd.Stderr = endlessStates{}, closedPipe(t), &errs
	if err := cmd.Run(); err != nil || errs.Len() > 0 {
		t.Errorf("%v, %q", err, &errs)
	}
}

// signalled returns a command whose verifyta sends it a signal and then runs a
// script, and the folder of its temporary files.
func signalled(t *testing.T, name, script string) (cmd *exec.Cmd, temporary string) {
	t.Helper()
	folder, temporary := t.TempDir(), t.TempDir()
	mock := filepath.Join(folder, "verifyta")
	if err := os.WriteFile(mock, []byte("#!/bin/sh\nkill -"+name+" $PPID\n"+script+"\n"), 0o755); err != nil {
		t.Fatal(err)
	}
	cmd = process(t, "uppaal", example(t, "planar2.txt"), "-o", filepath.Join(folder, "net.xml"), "--verifyta", mock)
	cmd.Env = append(cmd.Env, "TMPDIR="+temporary)
	return cmd, temporary
}

func TestSignalsLeaveNothingBehind(t *testing.T) {
	// The command would inherit a SIGHUP that is ignored, but not one that is caught.
	caught := make(chan os.Signal, 1)
	signal.Notify(caught, syscall.SIGHUP)
	defer signal.Stop(caught)
	for _, name := range []string{"HUP", "INT", "QUIT", "TERM"} {
		// The pipe ends only when all programs that inherit it have.
		alive, inherited, err := os.Pipe()
		if err != nil {
			t.Fatal(err)
		}
		defer alive.Close()
		cmd, temporary := signalled(t, name, "sleep 6000 & wait")
		cmd.ExtraFiles = []*os.File{inherited}
		output, _ := cmd.CombinedOutput()
		inherited.Close()
		left, _ := os.ReadDir(temporary)
		if cmd.ProcessState.ExitCode() != 1 || !strings.HasSuffix(string(output), interrupted+"\n") || len(left) > 0 {
			t.Fatalf("%s: %v, leaving %v\n%s", name, cmd.ProcessState, left, output)
		}
		if _, err := io.ReadAll(alive); err != nil {
			t.Error(err)
		}
	}
}

func TestNohupIsRespected(t *testing.T) {
	cmd, _ := signalled(t, "HUP", "echo ' -- Formula is NOT satisfied.'")
	cmd.Path, cmd.Args = "/bin/sh", append([]string{"sh", "-c", `trap "" HUP; exec "$@"`, "sh"}, cmd.Args...)
	if output, err := cmd.CombinedOutput(); err != nil || !strings.Contains(string(output), "unschedulable") {
		t.Errorf("%v\n%s", err, output)
	}
}
