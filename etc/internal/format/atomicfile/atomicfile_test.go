package atomicfile

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func text(s string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, s)
		return err
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// holds checks the file's contents, and how many entries its folder has.
func holds(t *testing.T, path, want string, entries int) {
	t.Helper()
	got, err := os.ReadFile(path)
	must(t, err)
	if string(got) != want {
		t.Errorf("%s holds %.40q, want %q", path, got, want)
	}
	if all, _ := os.ReadDir(filepath.Dir(path)); len(all) != entries {
		t.Errorf("the folder holds %v, want %d entries", all, entries)
	}
}

func TestCreatesAndReplaces(t *testing.T) {
	path := filepath.Join(t.TempDir(), strings.Repeat("n", 250))
	must(t, Write(path, text("a long first version")))
	must(t, Write(path, text("second")))
	holds(t, path, "second", 1)
}

func TestFailureKeepsTheOldFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out.json")
	must(t, Write(path, text("old")))
	stop := errors.New("stop")
	err := Write(path, func(w io.Writer) error {
		w.Write(make([]byte, 1<<20))
		holds(t, path, "old", 2) // what a kill at this moment would leave
		return stop
	})
	if err != stop {
		t.Errorf("got %v, want fill's own error", err)
	}
	holds(t, path, "old", 1)

	defer func() {
		if recover() == nil {
			t.Error("the panic was swallowed")
		}
		holds(t, path, "old", 1)
	}()
	Write(path, func(io.Writer) error { panic("in fill") })
}

func TestRefusals(t *testing.T) {
	dir := t.TempDir()
	for _, path := range []string{"", dir, filepath.Join(dir, "absent", "out")} {
		err := Write(path, text("x"))
		if err == nil || !strings.Contains(err.Error(), path) || strings.Contains(err.Error(), ".tmp") {
			t.Errorf("Write(%q) = %v, want an error that names just this path", path, err)
		}
	}
	if Write(filepath.Join(dir, "out"), nil) == nil {
		t.Error("a nil fill was accepted")
	}
}

func TestAbandonLeavesOnlyTheOldFile(t *testing.T) {
	t.Cleanup(func() { pending.abandoned = false })
	path := filepath.Join(t.TempDir(), "model.json")
	must(t, Write(path, text("old")))
	underWay := Write(path, func(w io.Writer) error {
		holds(t, path, "old", 2)
		Abandon()
		holds(t, path, "old", 1) // the program may exit here
		return text("new")(w)
	})
	for _, err := range []error{underWay, Write(path, text("later"))} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("got %v, want a cancellation", err)
		}
	}
	holds(t, path, "old", 1)
}
