package kernelextras

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	// Cells compile against etc, so a change in it must void go test's cached results.
	_ "github.com/etcetera-go/etcetera/etc"
	"github.com/etcetera-go/etcetera/internal/suite"
	"github.com/etcetera-go/etcetera/kernel-extras/internal/headless"
	"github.com/etcetera-go/etcetera/kernel-extras/internal/jupyter"
	"github.com/etcetera-go/etcetera/kernel-extras/internal/notebook"
)

const (
	lessons = "../notebooks"
	// samples hold the outputs that the real kernel gave.
	samples = "testdata"
	// cellLimit ends a cell that hangs, and leaves room for a cold build.
	cellLimit = "300"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func list(t *testing.T, dir string) []string {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(dir, "*.ipynb"))
	if len(paths) == 0 {
		t.Fatalf("there are no notebooks in %s", dir)
	}
	return paths
}

func read(t *testing.T, path string) *notebook.Notebook {
	t.Helper()
	n, err := notebook.Read(path)
	must(t, err)
	return n
}

// eachCopy calls run in parallel with a copy of each notebook's folder outside the
// checkout, and the environment for it: the checkout's place, and a cold cache.
func eachCopy(t *testing.T, dir string, run func(t *testing.T, path string, env []string)) {
	if testing.Short() || runtime.GOOS == "windows" {
		t.Skip("builds a program for every cell, and needs FIFOs")
	}
	root, err := filepath.Abs("..")
	must(t, err)
	env := []string{"ETCETERA_DIR=" + root, "ETCETERA_CACHE=" + t.TempDir()}
	for _, path := range list(t, dir) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			copied := t.TempDir()
			must(t, os.CopyFS(copied, os.DirFS(dir)))
			run(t, filepath.Join(copied, filepath.Base(path)), env)
		})
	}
}

// beforeTimeout ends a little before go test does, so that the cell at fault is named.
func beforeTimeout(t *testing.T) context.Context {
	deadline, ok := t.Deadline()
	if !ok {
		return t.Context()
	}
	ctx, cancel := context.WithDeadline(t.Context(), deadline.Add(-5*time.Second))
	t.Cleanup(cancel)
	return ctx
}

func runHeadless(t *testing.T, path string, env []string) *notebook.Notebook {
	n := read(t, path)
	must(t, headless.Run(beforeTimeout(t), n, filepath.Dir(path), env...))
	return n
}

func sameOutputs(t *testing.T, want, got *notebook.Notebook) {
	t.Helper()
	for i, c := range want.Code {
		if diff := cmp.Diff(joined(c), joined(got.Code[i])); diff != "" {
			t.Errorf("cell %d (-saved +now):\n%s", c.Number, diff)
		}
	}
}

// joined returns a cell's displays, and all that it printed to each stream. Under the
// real kernel, the order between these is a race.
func joined(c *notebook.Cell) map[string][]map[string]string {
	printed := map[string]string{}
	outputs := map[string][]map[string]string{"printed": {printed}}
	for _, o := range c.Outputs {
		if o.Stream == "" {
			outputs["displayed"] = append(outputs["displayed"], o.Data)
		} else {
			printed[o.Stream] += o.Text
		}
	}
	return outputs
}

func TestRunnerGivesTheKernelsOutputs(t *testing.T) {
	eachCopy(t, samples, func(t *testing.T, path string, env []string) {
		sameOutputs(t, read(t, path), runHeadless(t, path, env))
	})
}

// TestUnderGoNB needs the real kernel, which no test and no CI installs.
func TestUnderGoNB(t *testing.T) {
	suite.OnlyInFull(t, "links a program for every cell")
	setup := jupyter.Find(t.Context())
	if setup.Kernel == "" || setup.Goimports == "" || !setup.Has(t.Context(), "nbconvert") {
		t.Skip("needs Jupyter with nbconvert, a gonb kernel, and goimports")
	}
	execute := func(t *testing.T, path string, env []string) *notebook.Notebook {
		_, err := headless.Check(read(t, path)) // above all, that the kernel downloads nothing
		must(t, err)
		command := exec.CommandContext(beforeTimeout(t), setup.Jupyter, "nbconvert", "--execute", "--inplace",
			"--ExecutePreprocessor.timeout="+cellLimit, path)
		command.Env, command.WaitDelay = append(append(os.Environ(), env...), "PATH="+setup.Path), time.Second
		if output, err := command.CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
		return read(t, path)
	}
	t.Run("samples", func(t *testing.T) {
		eachCopy(t, samples, func(t *testing.T, path string, env []string) {
			saved := read(t, path)
			sameOutputs(t, saved, execute(t, path, env))
		})
	})
	t.Run("lessons", func(t *testing.T) {
		runLessons(t, execute)
	})
}
