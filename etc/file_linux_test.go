package etc

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
)

func TestWhatDoesNotFitInMemoryIsAnError(t *testing.T) {
	if !reference.Alone(t) {
		return
	}
	const opening = `{"format":1,"kind":"petc","edges":[`
	long, dense := filepath.Join(t.TempDir(), "long.json"), filepath.Join(t.TempDir(), "dense.json")
	if err := errors.Join(os.WriteFile(long, []byte(opening), 0o644), os.Truncate(long, 500<<20),
		os.WriteFile(dense, []byte(opening+strings.Repeat("{},", 4<<20)+"{}]}"), 0o644)); err != nil {
		t.Fatal(err)
	}
	reference.LimitMemory(t, 280<<20)
	for name, loop := range map[string]LinearLoop{
		"a long file": LoadLinear(long), "many edges": LoadLinear(dense),
		"a fine model": LoadLinear("../examples/planar.txt").CheckEvery(0.4 / 1500),
	} {
		if _, err := loop.Traffic(); err == nil || !strings.Contains(err.Error(), "MiB more memory") {
			t.Errorf("%s: %v", name, err)
		}
	}
}
