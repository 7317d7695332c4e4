package cache

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/etcetera-go/etcetera/etc/internal/format/atomicfile"
)

const (
	extension = ".etcetera"
	// maxEntries bounds the number of results, and so the time to list them.
	maxEntries = 4096
	// abandonedAfter is the age at which a temporary file must be a killed writer's.
	abandonedAfter = time.Hour
)

// evict removes the results that were unused for longest, until the rest fit. It
// touches only our own files, since the user may have chosen a folder with others.
// Errors are ignored: another process may be removing the same files.
func evict(dir string, limit int64) {
	entries, _ := os.ReadDir(dir)
	var results []fs.FileInfo
	for _, entry := range entries {
		name := entry.Name()
		isResult := len(name) == 64+len(extension) && strings.HasSuffix(name, extension)
		if !isResult && !atomicfile.IsTemporary(name) {
			continue
		}
		switch info, err := entry.Info(); {
		case err != nil:
		case isResult:
			results = append(results, info)
		case time.Since(info.ModTime()) > abandonedAfter:
			_ = os.Remove(filepath.Join(dir, name))
		}
	}
	slices.SortFunc(results, func(a, b fs.FileInfo) int { return b.ModTime().Compare(a.ModTime()) })
	for i, info := range results {
		if limit -= info.Size(); limit < 0 || i >= maxEntries {
			_ = os.Remove(filepath.Join(dir, info.Name()))
		}
	}
}
