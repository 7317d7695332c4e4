package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
)

// Scripts rely on the released flags, so lines are only ever added to the list.
func TestReleasedFlagsRemain(t *testing.T) {
	data, err := os.ReadFile(filepath.Join(reference.Root(t), "testdata", "flags.txt"))
	if err != nil {
		t.Fatal(err)
	}
	released := strings.FieldsFunc(string(data), func(r rune) bool { return r == '\n' || r == '\r' })
	var current []string
	for _, cmd := range append(commands(), rootCommand()) {
		for _, alias := range cmd.Aliases {
			current = append(current, cmd.Name()+" as "+alias)
		}
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			current = append(current, cmd.Name()+" --"+f.Name+" "+f.Value.Type())
			if f.Shorthand != "" {
				current = append(current, cmd.Name()+" -"+f.Shorthand+" is --"+f.Name)
			}
		})
	}
	for _, line := range released {
		if !slices.Contains(current, line) {
			t.Errorf("released, but gone or changed: %s", line)
		}
	}
	for _, line := range current {
		if !slices.Contains(released, line) {
			t.Errorf("add to testdata/flags.txt: %s", line)
		}
	}
}
