package atomicfile

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// maxLinks bounds a chain of symbolic links as Linux does, to end a circular one.
const maxLinks = 40

// A target is the place where output ends up.
type target struct {
	name     string      // as the caller gave it
	path     string      // with the symbolic links of its last element followed
	existing fs.FileInfo // nil for a new file
	stream   bool        // a device, a pipe or an open descriptor
}

// resolve follows symbolic links, also to a file that does not exist yet. It
// never cleans a path, since "link/.." need not be the folder that holds link.
func resolve(name string) (target, error) {
	to := target{name: name, path: name}
	for range maxLinks {
		if isDescriptor(to.path) {
			to.stream = true
			return to, nil
		}
		info, err := os.Lstat(to.path)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			return to, nil
		case err != nil:
			return to, err
		case info.IsDir():
			return to, errors.New("it is a folder")
		case info.Mode()&fs.ModeSymlink == 0:
			to.existing, to.stream = info, !info.Mode().IsRegular()
			return to, nil
		}
		link, err := os.Readlink(to.path)
		if err != nil {
			return to, err
		}
		if !filepath.IsAbs(link) {
			dir, _ := filepath.Split(to.path)
			link = dir + link
		}
		to.path = link
	}
	return to, errors.New("too many levels of symbolic links")
}

// isDescriptor reports whether path names a file that this process has open.
// Even if that is a regular file, whoever opened it expects it to stay in place.
func isDescriptor(path string) bool {
	return path == "/dev/stdout" || path == "/dev/stderr" ||
		strings.HasPrefix(path, "/dev/fd/") || strings.HasPrefix(path, "/proc/self/fd/")
}

// send collects the whole output, and only then writes it to the stream.
func (to target) send(fill func(io.Writer) error) error {
	var output bytes.Buffer
	if err := fill(&output); err != nil {
		return err
	}
	if err := appendTo(to.path, output.Bytes()); err != nil {
		return failure(to.name, err)
	}
	return nil
}

func appendTo(path string, data []byte) error {
	// Opening a standard stream again would not share its position in a file.
	switch strings.TrimPrefix(path, "/proc/self") {
	case "/dev/stdout", "/dev/fd/1", "/fd/1":
		_, err := os.Stdout.Write(data)
		return err
	case "/dev/stderr", "/dev/fd/2", "/fd/2":
		_, err := os.Stderr.Write(data)
		return err
	}
	stream, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	_, err = stream.Write(data)
	if closeErr := stream.Close(); err == nil {
		err = closeErr
	}
	return err
}
