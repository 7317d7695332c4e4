// Package atomicfile writes output files so that an error, an interrupt or a
// full disk never leaves half of one, and never harms the file it replaces.
package atomicfile

import (
	"bufio"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// Write replaces the file at path by what fill writes, or leaves it untouched.
//
// The output goes to a temporary file in the same folder, which reaches the disk
// before it is renamed. An existing file keeps its permissions, and a read-only
// one is refused. A symbolic link is followed and kept. A pipe, a terminal or
// /dev/stdout cannot be replaced: it gets the output once fill has succeeded.
//
// The writer is buffered, and a failed write is reported even if fill ignores
// it. An error of fill's own is returned as it is.
func Write(path string, fill func(io.Writer) error) error {
	if path == "" {
		return errors.New("cannot write a file without a name")
	}
	if fill == nil {
		return fmt.Errorf("cannot write %s: nothing to write", path)
	}
	to, err := resolve(path)
	if err != nil {
		return failure(path, err)
	}
	if to.stream {
		return to.send(fill)
	}
	return to.replace(fill)
}

// replace writes a temporary file and renames it over the target.
func (to target) replace(fill func(io.Writer) error) error {
	temp, err := pending.open(to.createTemp)
	if err != nil {
		return failure(to.name, err)
	}
	defer pending.discard(temp) // also when fill panics

	buffer := bufio.NewWriterSize(temp, 1<<16)
	fillErr := fill(buffer)
	if err := buffer.Flush(); err != nil { // repeats any failed write
		return failure(to.name, err)
	}
	if fillErr != nil {
		return fillErr
	}
	if err := commit(temp, to.path); err != nil {
		return failure(to.name, err)
	}
	return nil
}

const tempPrefix, tempSuffix = ".etcetera-", ".tmp"

// IsTemporary reports whether a file has the name of one that Write fills. Such a
// file stays behind only if the process is killed.
func IsTemporary(name string) bool {
	return strings.HasPrefix(name, tempPrefix) && strings.HasSuffix(name, tempSuffix)
}

// createTemp opens a new file beside the target, with the permissions that the
// target is to have.
func (to target) createTemp() (*os.File, error) {
	dir, _ := filepath.Split(to.path)
	name := dir + tempPrefix + rand.Text()[:12] + tempSuffix
	const create = os.O_WRONLY | os.O_CREATE | os.O_EXCL
	if to.existing == nil {
		return os.OpenFile(name, create, 0o666) // less the umask
	}
	// Renaming would get round the old file's write protection, so try that first.
	old, err := os.OpenFile(to.path, os.O_WRONLY, 0)
	if err != nil {
		return nil, err
	}
	old.Close()
	temp, err := os.OpenFile(name, create, to.existing.Mode().Perm())
	if err == nil {
		// Undo the umask. Some file systems have no permissions, and refuse.
		_ = temp.Chmod(to.existing.Mode().Perm())
	}
	return temp, err
}

func commit(temp *os.File, path string) error {
	// Some file systems report a full disk only on Sync or Close.
	if err := temp.Sync(); err != nil && !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	if err := temp.Close(); err != nil {
		return err
	}
	return os.Rename(temp.Name(), path)
}

// failure names the file that the caller asked for, not the temporary one.
func failure(name string, err error) error {
	var onPath *fs.PathError
	var onLink *os.LinkError
	switch {
	case pending.isAbandoned():
		err = context.Canceled
	case errors.As(err, &onPath):
		err = onPath.Err
	case errors.As(err, &onLink):
		err = onLink.Err
	}
	return fmt.Errorf("cannot write %s: %w", name, err)
}
