package etc

import (
	"io/fs"
	"os"
	"strings"
	"testing"

	"github.com/etcetera-go/etcetera/etc/internal/notebook/cache"
)

// A source file outside the engine's version could change results unnoticed.
func TestEngineVersionCoversAllSource(t *testing.T) {
	err := fs.WalkDir(os.DirFS("."), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if name := entry.Name(); name == "cmd" || name == "testdata" {
			return fs.SkipDir
		}
		if strings.HasSuffix(path, ".go") && !strings.HasSuffix(path, "_test.go") && entry.Name()[0] != '.' {
			if _, err := fs.Stat(engineSource, path); err != nil {
				t.Errorf("add a pattern for %s to engineSource", path)
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

func BenchmarkCacheMissInANewCell(b *testing.B) {
	b.Setenv("ETCETERA_CACHE", b.TempDir())
	for b.Loop() {
		if _, ok := cache.New(engineSource).Get(nil); ok {
			b.Fatal("an empty cache has an answer")
		}
	}
}
