package inputfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
)

func TestManual(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(reference.Root(t), "docs", "input-files.md"))
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range append(optionNames(linear), keyNames...) {
		if !strings.Contains(string(page), "`"+name+"`") {
			t.Errorf("the manual leaves out %s", name)
		}
	}
	blocks := strings.Split(string(page), "```")
	for i, loop := range []kind{linear, nonlinear} {
		f, err := parse("example", []byte(blocks[1+2*i]))
		if err != nil || (f.Linear != nil) != (loop == linear) {
			t.Errorf("the %s example: %v", loop, err)
		}
	}
}
