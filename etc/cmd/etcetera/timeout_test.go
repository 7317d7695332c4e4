package main

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// These tests run on a simulated clock, which stands still while anything computes.

// invokeLate runs a command line whose deadline passed some time ago.
func invokeLate(t *testing.T, ago time.Duration, args ...string) (got outcome) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), -ago)
		defer cancel()
		var out, errs strings.Builder
		status := execute(ctx, args, nil, &out, &errs)
		got = outcome{status, out.String(), errs.String()}
	})
	return got
}

// A stalledWriter blocks until it is closed.
type stalledWriter chan struct{}

func (w stalledWriter) Write([]byte) (int, error) {
	<-w
	return 0, io.ErrClosedPipe
}

func TestTheBackstopEndsEveryCommand(t *testing.T) {
	loop, folder := example(t, "planar2.txt"), t.TempDir()
	for _, args := range [][]string{
		{"linear", loop}, {"nonlinear", reportFile(t, "drift.txt", reportDrift)}, {"saist", loop}, {"optimize", loop}, {"schedule", loop},
		{"stability", loop, "--budget", "0.01"},
		{"simulate", loop, "--x0", "1 1", "--until", "1"},
		{"omnet", loop, "--x0", "1 1", "--until", "1", "-o", filepath.Join(folder, "project")},
		{"uppaal", loop, "--no-verify", "-o", filepath.Join(folder, "net.xml")},
		{"report", loop, "--brief", "-o", filepath.Join(folder, "page.html")},
	} {
		synctest.Test(t, func(t *testing.T) {
			out := make(stalledWriter)
			defer close(out)
			var errs strings.Builder
			start, abandoned := time.Now(), false
			status := supervise(nil, &errs, func() { abandoned = true }, func(ctx context.Context) int {
				time.Sleep(time.Second) // the limit counts from the start
				return execute(ctx, append(args, "--timeout", "5s"), nil, out, io.Discard)
			})
			if took := time.Since(start); status != 1 || !abandoned || took <= 5*time.Second || took >= 6*time.Second ||
				!strings.Contains(errs.String(), "limit of 5s ran out while printing the result") {
				t.Errorf("%s: status %d after %v, abandoned %v, %q", args[0], status, took, abandoned, &errs)
			}
		})
	}
}

func TestTheBackstopDoesNotWaitForItsReader(t *testing.T) {
	loop := example(t, "planar2.txt")
	synctest.Test(t, func(t *testing.T) {
		stalled, start := make(stalledWriter), time.Now()
		defer close(stalled)
		status := supervise(nil, stalled, func() {}, func(ctx context.Context) int {
			return execute(ctx, []string{"linear", loop, "--timeout", "1s"}, nil, stalled, stalled)
		})
		if status != 1 || time.Since(start) >= 2*time.Second {
			t.Errorf("status %d after %v", status, time.Since(start))
		}
	})
}

func TestLocateStreamsPastTheLimit(t *testing.T) {
	loop := example(t, "planar2.txt")
	synctest.Test(t, func(t *testing.T) {
		in, states := io.Pipe()
		go func() {
			time.Sleep(time.Hour)
			io.WriteString(states, "1 -1\n")
			states.Close()
		}()
		var out, errs strings.Builder
		status := supervise(nil, &errs, func() {}, func(ctx context.Context) int {
			return execute(ctx, []string{"locate", loop, "--timeout", "1s"}, in, &out, &errs)
		})
		if status != 0 || out.String() != "1\n" {
			t.Errorf("status %d, %q, %q", status, &out, &errs)
		}
	})
}

func TestACheckOutOfTimeKeepsTheModel(t *testing.T) {
	for command, input := range map[string]string{"linear": example(t, "planar2.txt"), "nonlinear": reportFile(t, "drift.txt", reportDrift)} {
		path := filepath.Join(t.TempDir(), "model.json")
		got := invokeLate(t, time.Hour, command, input, "--check", "-o", path)
		if _, err := os.Stat(path); got.status != 0 || err != nil || strings.Contains(got.errs, "check passed") || !strings.Contains(got.errs, " 0 of 10,000 random steps") {
			t.Errorf("%s: %+v, %v", command, got, err)
		}
		if got := invokeLate(t, 0, command, input, "--check"); got.status != 0 || !strings.Contains(got.errs, "check passed") {
			t.Errorf("%s, just past the deadline: %+v", command, got)
		}
	}
}

func TestAReportOutOfTimeKeepsWhatItHas(t *testing.T) {
	for ago, drawn := range map[time.Duration]bool{0: true, time.Hour: false} {
		path := filepath.Join(t.TempDir(), "page.html")
		got := invokeLate(t, ago, "report", example(t, "planar.txt"), "-o", path)
		page, _ := os.ReadFile(path)
		if got.status != 0 || !strings.Contains(got.errs, "time ran out") || !strings.Contains(string(page), "traffic model of depth 1") ||
			strings.Contains(string(page), `alt="Regions"`) != drawn || strings.Contains(got.errs, `the figure "Regions" is left out`) == drawn ||
			strings.Contains(got.errs, `"Optimized strategy" is left out`) == drawn {
			t.Errorf("%v past the deadline: %+v", ago, got)
		}
	}
}
