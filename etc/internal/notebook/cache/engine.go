package cache

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
)

// numericalModules are the dependencies that take part in a result. Others are left
// out, so that a cell which imports one more module keeps its cache.
var numericalModules = []string{"github.com/dalzilio/rudd", "gonum.org/v1/gonum"}

// engineVersion hashes all that decides how a question is answered: the source,
// the compiler, the processor and the numerical libraries.
func engineVersion(source fs.FS) ([]byte, error) {
	h := sha256.New()
	fmt.Fprintln(h, runtime.Version(), runtime.GOARCH)
	if build, ok := debug.ReadBuildInfo(); ok {
		for _, module := range build.Deps {
			if slices.Contains(numericalModules, module.Path) {
				fmt.Fprintln(h, module.Path, module.Version, module.Replace)
			}
		}
	}
	err := fs.WalkDir(source, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || strings.HasSuffix(path, "_test.go") {
			return err
		}
		text, err := fs.ReadFile(source, path)
		fmt.Fprintln(h, path, len(text))
		h.Write(text)
		return err
	})
	return h.Sum(nil), err
}
