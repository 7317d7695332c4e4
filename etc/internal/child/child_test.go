package child

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"testing"
)

func TestAbandonLeavesNothingBehind(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("needs sh")
	}
	t.Cleanup(func() { abandoned = false })
	folder, remove, err := Folder("etcetera-test-")
	if err != nil {
		t.Fatal(err)
	}
	defer remove()
	cmd := exec.CommandContext(t.Context(), "sh", "-c", "echo >file; echo; exec sleep 600")
	started, out := io.Pipe()
	cmd.Dir, cmd.Stdout = folder, out
	ended := make(chan error)
	go func() { ended <- Run(cmd) }()
	if _, err := started.Read(make([]byte, 1)); err != nil {
		t.Fatal(err)
	}
	Abandon()
	if err := <-ended; err == nil {
		t.Error("the program was not killed")
	}
	if _, err := os.Stat(folder); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("the folder is left: %v", err)
	}
	_, _, err = Folder("etcetera-test-")
	if late := Run(exec.CommandContext(t.Context(), "sh", "-c", ":")); err != context.Canceled || late != context.Canceled {
		t.Errorf("afterwards, a folder gives %v and a program %v", err, late)
	}
}
