package omnet

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/format/atomicfile"
)

var errNoProject = badinput.Errorf("there is no project: make one with NewProject")

// Save writes the project into a folder, which it makes if its parent exists. It replaces the files
// of an earlier project only if none of them has been edited, and otherwise writes nothing.
func (p *Project) Save(folder string) error {
	if len(p.Files()) == 0 {
		return errNoProject
	}
	err := os.Mkdir(folder, 0o777)
	if info, _ := os.Stat(folder); info == nil || !info.IsDir() {
		return badinput.Errorf("cannot make the folder %q: %w", folder, errors.Unwrap(err))
	}
	for _, name := range p.Files() {
		if path := filepath.Join(folder, name); !replaceable(path) {
			return badinput.Errorf("%s has been edited, or is not a file of an earlier project, and would be lost: remove it, or choose another folder", path)
		}
	}
	for _, name := range p.Files() {
		if err := atomicfile.Write(filepath.Join(folder, name), func(w io.Writer) error {
			_, err := w.Write(sealed(name, p.files[name]))
			return err
		}); err != nil {
			return err
		}
	}
	return nil
}

// sealed adds a last line by which a file can be told from an edited one.
func sealed(name string, text []byte) []byte {
	seal := fmt.Sprintf("Written by etcetera, which replaces this file only while it has the digest %.8x.", sha256.Sum256(text))
	switch filepath.Ext(name) {
	case ".ini":
		seal = "# " + seal
	case ".md":
		seal = "<!-- " + seal + " -->"
	default:
		seal = "// " + seal
	}
	return slices.Concat(text, []byte(seal+"\n"))
}

// maxFileBytes is more than the largest file of a project.
const maxFileBytes = 1 << 30

// replaceable reports whether there is no such file, or one as it was written.
func replaceable(path string) bool {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() || info.Size() > maxFileBytes {
		return errors.Is(err, fs.ErrNotExist)
	}
	data, err := os.ReadFile(path)
	text := data[:bytes.LastIndexByte(bytes.TrimSuffix(data, []byte("\n")), '\n')+1]
	return err == nil && bytes.Equal(data, sealed(path, text))
}
