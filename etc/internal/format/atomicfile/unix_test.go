//go:build linux || darwin

package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func TestKeepsPermissions(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out")
	must(t, Write(path, text("old")))
	for _, mode := range []os.FileMode{0o600, 0o777} {
		must(t, os.Chmod(path, mode))
		must(t, Write(path, text("new")))
		if info, _ := os.Stat(path); info.Mode() != mode {
			t.Errorf("mode %v became %v", mode, info.Mode())
		}
	}
	must(t, os.Chmod(path, 0o444))
	if err := Write(path, text("newer")); os.Getuid() != 0 && !errors.Is(err, os.ErrPermission) {
		t.Errorf("writing a read-only file: %v", err)
	}
}

func TestWritesThroughLinks(t *testing.T) {
	dir := t.TempDir()
	link := filepath.Join(dir, "link")
	must(t, os.Symlink("middle", link))
	must(t, os.Symlink("real", filepath.Join(dir, "middle")))
	for _, version := range []string{"through a dangling link", "through a live one"} {
		must(t, Write(link, text(version)))
		holds(t, filepath.Join(dir, "real"), version, 3)
	}
	circle := filepath.Join(dir, "circle")
	must(t, os.Symlink("circle", circle))
	if Write(circle, text("x")) == nil {
		t.Error("a circular link was accepted")
	}
}

func TestPipe(t *testing.T) {
	path := filepath.Join(t.TempDir(), "pipe")
	must(t, syscall.Mkfifo(path, 0o600))
	read := make(chan []byte)
	go func() {
		data, _ := os.ReadFile(path)
		read <- data
	}()
	must(t, Write(path, text("piped")))
	if got := <-read; string(got) != "piped" {
		t.Errorf("the pipe gave %q", got)
	}
	must(t, Write(os.DevNull, text("dropped")))
}

func TestRedirectedStandardOutput(t *testing.T) {
	path := filepath.Join(t.TempDir(), "log")
	log, err := os.Create(path)
	must(t, err)
	defer log.Close()
	defer func(old *os.File) { os.Stdout = old }(os.Stdout)
	os.Stdout = log
	log.WriteString("1 ")
	must(t, Write("/dev/stdout", text("2 ")))
	log.WriteString("3")
	holds(t, path, "1 2 3", 1)
}

// A limit on the size of files stands in for a full disk.
func TestFullDisk(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out")
	must(t, Write(path, text("old")))
	var limit syscall.Rlimit
	must(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit))
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 1 << 20, Max: limit.Max}))
	err := Write(path, func(w io.Writer) error {
		w.Write(make([]byte, 2<<20))
		return nil // careless
	})
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit))
	if !errors.Is(err, syscall.EFBIG) {
		t.Errorf("got %v, want the failed write", err)
	}
	holds(t, path, "old", 1)
}
