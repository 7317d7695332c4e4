//go:build unix

package kernel

import (
	"encoding/gob"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/etcetera-go/etcetera/etc/internal/testkit/kerneltest"
)

func TestOutsideANotebook(t *testing.T) {
	file := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(file, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	for _, path := range []string{"", file, file + "-absent"} {
		t.Setenv(pipeVariable, path)
		if Present() || Show("<b>a</b>", "a") == nil {
			t.Errorf("%q passes for a kernel", path)
		}
	}
}

func TestUpdatesShareAnID(t *testing.T) {
	k := kerneltest.Start(t, nil)
	d := NewDisplay()
	for _, err := range []error{d.Draft("<i>1</i>", "1"), Show("", "plain"), d.Update("<i>2</i>", "2")} {
		if err != nil {
			t.Fatal(err)
		}
	}
	want := []kerneltest.Output{{HTML: "<i>1</i>", Text: "1", DisplayID: d.id}, {Text: "plain"}, {HTML: "<i>2</i>", Text: "2", DisplayID: d.id}}
	if got := k.Outputs(); !slices.Equal(got, want) || d.id == "" || d == NewDisplay() || !Present() {
		t.Errorf("got %v, want %v", got, want)
	}
}

// The program may end as soon as Show returns, however slow the kernel is.
func TestBurstIsPublishedOnReturn(t *testing.T) {
	k := kerneltest.Start(t, func() { time.Sleep(time.Millisecond) })
	for i := range 100 {
		if err := Show(strings.Repeat("x", i*i*10), strconv.Itoa(i)); err != nil {
			t.Fatal(err)
		}
		if got := k.Outputs(); len(got) != i+1 || got[i].Text != strconv.Itoa(i) {
			t.Fatalf("after display %d, %d are published", i+1, len(got))
		}
	}
}

func TestSharesThePipe(t *testing.T) {
	k := kerneltest.Start(t, nil)
	other, err := os.OpenFile(os.Getenv(pipeVariable), os.O_WRONLY, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer other.Close()
	// The kernel's own client has a second encoder, with plain maps.
	client := gob.NewEncoder(other)
	for range 2 {
		if err := client.Encode(struct{ Data, Metadata map[string]any }{Data: map[string]any{"text/plain": "theirs"}}); err != nil {
			t.Fatal(err)
		}
		var ours sync.WaitGroup
		for range 8 {
			ours.Go(func() { Show("", "ours") })
		}
		ours.Wait()
	}
	if got := k.Outputs(); len(got) != 18 || got[9].Text != "theirs" {
		t.Errorf("got %v", got)
	}
}

func TestNeverHangs(t *testing.T) {
	defer func(open, stall time.Duration) { openLimit, stallLimit = open, stall }(openLimit, stallLimit)
	openLimit, stallLimit = 20*time.Millisecond, 20*time.Millisecond
	for _, want := range []string{"does not listen", "stopped reading", "is gone"} {
		path := kerneltest.Pipe(t)
		if want != "does not listen" {
			reader, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
			if err != nil {
				t.Fatal(err)
			}
			defer reader.Close()
			if err := NewDisplay().Draft("", "fits in the pipe"); err != nil {
				t.Fatal(err)
			}
			if want == "is gone" {
				reader.Close()
			}
		}
		for range 2 {
			if err := Show("", "lost"); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %q", err, want)
			}
		}
	}
}
