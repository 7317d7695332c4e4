package main

import (
	"errors"
	"io"
	"os"
	"runtime"
	"syscall"
)

// A patientWriter is standard output. It keeps its first error for the end of the
// command, so that the files that were asked for are written all the same.
type patientWriter struct {
	to  io.Writer
	err error
}

func (w *patientWriter) Write(p []byte) (int, error) {
	if w.err == nil {
		_, w.err = w.to.Write(p)
	}
	return len(p), nil
}

// failure returns the error to report. A reader that has seen enough is none.
func (w *patientWriter) failure() error {
	if readerGone(w.err) {
		return nil
	}
	return w.err
}

// hasFailed reports whether it is of no use to print more.
func hasFailed(out io.Writer) bool {
	w, ok := out.(*patientWriter)
	return ok && w.err != nil
}

func readerGone(err error) bool {
	const brokenPipe, noData = syscall.Errno(109), syscall.Errno(232) // on Windows
	return errors.Is(err, syscall.EPIPE) || runtime.GOOS == "windows" && (errors.Is(err, brokenPipe) || errors.Is(err, noData))
}

// isStandardStream reports whether a path, such as /dev/stdout, names standard
// output or standard error.
func isStandardStream(path string) bool {
	named, err := os.Stat(path)
	for _, stream := range []*os.File{os.Stdout, os.Stderr} {
		if info, streamErr := stream.Stat(); err == nil && streamErr == nil && os.SameFile(named, info) {
			return true
		}
	}
	return false
}
