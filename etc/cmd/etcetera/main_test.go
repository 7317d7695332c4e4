package main

import (
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
)

type outcome struct {
	status    int
	out, errs string
}

// invoke runs a command line with the given standard input.
func invoke(t *testing.T, stdin string, args ...string) outcome {
	t.Helper()
	var out, errs strings.Builder
	status := execute(t.Context(), args, strings.NewReader(stdin), &out, &errs)
	return outcome{status, out.String(), errs.String()}
}

// answer decodes the JSON that a command line prints.
func answer[T any](t *testing.T, args ...string) T {
	t.Helper()
	var v T
	got := invoke(t, "", append(args, "--json")...)
	if err := json.Unmarshal([]byte(got.out), &v); got.status != 0 || err != nil {
		t.Fatalf("%v: status %d, %v\n%s", args, got.status, err, got.errs)
	}
	return v
}

func example(t *testing.T, name string) string {
	return filepath.Join(reference.Root(t), "examples", name)
}

// edited writes a copy of an example with one text replaced.
func edited(t *testing.T, name, old, replacement string) string {
	t.Helper()
	data, err := os.ReadFile(example(t, name))
	if err != nil || !strings.Contains(string(data), old) {
		t.Fatalf("%s has no %q: %v", name, old, err)
	}
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(strings.Replace(string(data), old, replacement, 1)), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestEveryCommandHasHelp(t *testing.T) {
	overview := invoke(t, "")
	for _, cmd := range commands() {
		got := invoke(t, "", cmd.Name(), "--help")
		if got.status != 0 || !strings.Contains(got.out, "Examples:") || !strings.Contains(overview.out, cmd.Short) {
			t.Errorf("%s: %+v", cmd.Name(), got)
		}
		if got := invoke(t, "", cmd.Name()); got.status != 2 || !strings.Contains(got.errs, "--help") {
			t.Errorf("%s without a file: %+v", cmd.Name(), got)
		}
	}
	if got := invoke(t, "", "liner"); got.status != 2 || !strings.Contains(got.errs, "linear") {
		t.Errorf("a misspelt command: %+v", got)
	}
}

func TestAnInterruptKeepsTheOldOutput(t *testing.T) {
	path := filepath.Join(t.TempDir(), "model.json")
	if err := os.WriteFile(path, []byte("old"), 0o644); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var out, errs strings.Builder
	status := execute(ctx, []string{"linear", example(t, "planar.txt"), "-o", path}, nil, &out, &errs)
	if data, _ := os.ReadFile(path); status != 1 || string(data) != "old" || !strings.Contains(errs.String(), "interrupted") {
		t.Errorf("status %d, file %.20q, %s", status, data, &errs)
	}
}

func TestAnInterruptEndsWorkThatIgnoresIt(t *testing.T) {
	for count, want := range map[int]time.Duration{1: grace, 2: 0} {
		synctest.Test(t, func(t *testing.T) { // on a simulated clock
			signals, stuck := make(chan os.Signal, 2), make(chan int)
			defer close(stuck)
			for range count {
				signals <- os.Interrupt
			}
			var errs strings.Builder
			start, abandoned := time.Now(), false
			status := supervise(signals, &errs, func() { abandoned = true }, func(context.Context) int { return <-stuck })
			if status != 1 || !abandoned || time.Since(start) != want || !strings.Contains(errs.String(), "interrupted") {
				t.Errorf("%d signals: status %d after %v, abandoned %v, %q", count, status, time.Since(start), abandoned, &errs)
			}
		})
	}
}
