// Package kerneltest stands in for the notebook kernel in tests.
package kerneltest

import (
	"encoding/gob"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
)

// An Output is one message that the kernel published.
type Output struct{ HTML, Text, DisplayID string }

// A Kernel reads a display pipe as GoNB does, one message after another.
type Kernel struct {
	mu      sync.Mutex
	outputs []Output
}

// Pipe makes a FIFO that nobody reads yet, and names it in $GONB_PIPE until the
// test ends. It skips the test on systems without FIFOs.
func Pipe(t *testing.T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "pipe")
	if err := makeFIFO(path); errors.Is(err, errors.ErrUnsupported) {
		t.Skip("needs FIFOs")
	} else if err != nil {
		t.Fatal(err)
	}
	t.Setenv("GONB_PIPE", path)
	return path
}

// Start makes the rest of the test, and the programs that it starts, run as if
// in a notebook, with an empty cache of their own. If publishing is not nil, it is
// called before each output is kept.
func Start(t *testing.T, publishing func()) *Kernel {
	t.Helper()
	t.Setenv("ETCETERA_CACHE", t.TempDir())
	pipe, err := os.OpenFile(Pipe(t), os.O_RDWR, 0) // does not wait for a writer
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { pipe.Close() })
	k := &Kernel{}
	go k.read(gob.NewDecoder(pipe), publishing)
	return k
}

func (k *Kernel) read(decoder *gob.Decoder, publishing func()) {
	for {
		var m struct {
			Data, Metadata map[string]any
			DisplayID      string
		}
		if decoder.Decode(&m) != nil {
			return
		}
		if publishing != nil {
			publishing()
		}
		html, _ := m.Data["text/html"].(string)
		text, _ := m.Data["text/plain"].(string)
		k.mu.Lock()
		k.outputs = append(k.outputs, Output{html, text, m.DisplayID})
		k.mu.Unlock()
	}
}

// Outputs returns what has been published so far, with every update of a display.
func (k *Kernel) Outputs() []Output {
	k.mu.Lock()
	defer k.mu.Unlock()
	return slices.Clone(k.outputs)
}
