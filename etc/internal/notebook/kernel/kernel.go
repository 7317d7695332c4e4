// Package kernel owns the display pipe of GoNB, the Jupyter kernel for Go.
//
// The kernel runs each cell as a program, and names a FIFO in $GONB_PIPE from
// which it reads one gob stream of messages. It stops reading when the program
// ends, so a display waits here until the kernel has published it. If the kernel
// is gone or has stopped reading, a display fails instead of hanging, and so do
// all later ones, at once. All functions are safe for concurrent use.
package kernel

import (
	"bytes"
	"crypto/rand"
	"encoding/gob"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"sync"
)

const pipeVariable = "GONB_PIPE"

// Present reports whether this program runs as a cell of a notebook.
func Present() bool {
	path := os.Getenv(pipeVariable)
	if path == "" {
		return false
	}
	info, err := os.Stat(path)
	return err == nil && info.Mode()&fs.ModeNamedPipe != 0
}

// Show adds an output to the cell: html, and text for viewers without HTML. If html
// is empty, the output is just the text.
func Show(html, text string) error { return Display{}.Update(html, text) }

// A Display is one output that changes in place. The zero value adds a new output
// each time.
type Display struct{ id string }

// NewDisplay returns a display, which appears with its first content. Its name is
// random, since the kernel would match a repeated one with an earlier cell's.
func NewDisplay() Display { return Display{"etcetera-" + rand.Text()} }

// Update replaces the display's content, and waits until the kernel has published it.
func (d Display) Update(html, text string) error { return shared.send(d.message(html, text), true) }

// Draft is [Display.Update] without the wait, for frequent changes such as progress.
// It may be lost if the program ends before another Update or Show.
func (d Display) Draft(html, text string) error { return shared.send(d.message(html, text), false) }

// A message has the fields that the kernel decodes. Its map needs a type of our
// own: the kernel's client library may write to the same stream, and gob refuses
// a second definition of a type that both of us use.
type message struct {
	Data      byMIMEType
	DisplayID string
}

type byMIMEType map[string]any

func (d Display) message(html, text string) message {
	data := byMIMEType{"text/plain": text}
	if html != "" {
		data["text/html"] = html
	}
	return message{data, d.id}
}

// A stream is the program's one connection to the kernel. It is never closed,
// since the kernel stops reading at the first end of file.
type stream struct {
	mu      sync.Mutex
	path    string
	pipe    pipe
	buffer  bytes.Buffer
	encoder *gob.Encoder
	fences  int
	broken  error
}

var shared stream

func (s *stream) send(m message, wait bool) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if path := os.Getenv(pipeVariable); path != s.path || s.encoder == nil {
		s.path, s.encoder = path, gob.NewEncoder(&s.buffer)
		if s.broken = errors.New("there is no notebook"); Present() {
			s.pipe, s.broken = openPipe(path)
		}
	}
	if s.broken == nil {
		s.broken = s.write(m, wait)
	}
	if s.broken != nil {
		return fmt.Errorf("cannot display: %w", s.broken)
	}
	return nil
}

func (s *stream) write(m message, wait bool) error {
	s.buffer.Reset()
	if err := s.encoder.Encode(m); err != nil {
		return err
	}
	if wait {
		s.fences++
		s.buffer.Write(fence(s.fences, s.pipe.capacity()+readAhead))
	}
	return s.pipe.write(s.buffer.Bytes())
}
