package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/etcetera-go/etcetera/etc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/format/atomicfile"
)

// A result is what a command prints: as a summary for people, or as JSON.
type result interface {
	fmt.Stringer
	json.Marshaler
}

// printResult writes the warnings to standard error and the result to standard
// output.
func printResult(cmd *cobra.Command, asJSON bool, r result, warnings []string) error {
	doing(cmd.Context(), "printing the result")
	printWarnings(cmd, warnings)
	if !asJSON {
		_, err := fmt.Fprintln(cmd.OutOrStdout(), r)
		return err
	}
	data, err := r.MarshalJSON()
	if err == nil {
		_, err = cmd.OutOrStdout().Write(append(data, '\n'))
	}
	return err
}

func printWarnings(cmd *cobra.Command, warnings []string) {
	for _, w := range warnings {
		fmt.Fprintln(cmd.ErrOrStderr(), "warning:", w)
	}
}

// produce calls write, which makes the file at path, and says so on standard error.
func produce(cmd *cobra.Command, path string, write func() error) error {
	doing(cmd.Context(), "writing "+path)
	switch err := write(); {
	case err == nil:
		fmt.Fprintln(cmd.ErrOrStderr(), "wrote", path)
	case !readerGone(err) || !isStandardStream(path):
		return err
	}
	return nil
}

// writeFile writes an output file atomically.
func writeFile(cmd *cobra.Command, path string, fill func(io.Writer) error) error {
	return produce(cmd, path, func() error { return atomicfile.Write(path, fill) })
}

// saveResult writes a result as JSON, unless the path is empty.
func saveResult(cmd *cobra.Command, path string, r json.Marshaler) error {
	if path == "" {
		return nil
	}
	return produce(cmd, path, func() error { return etc.Save(path, r) })
}

// checkOutputs is checkPaths that also refuses an output that holds a loop. In
// "schedule -o first.txt second.txt" the first input has become the output.
func checkOutputs(inputs []string, outputs ...string) error {
	if err := checkPaths(inputs, outputs...); err != nil {
		return err
	}
	for _, path := range outputs {
		if holdsLoop(path) {
			return badinput.Errorf("the output %s holds a loop, which would be lost: choose another name, or put a bare -o after the files", path)
		}
	}
	return nil
}

// checkPaths refuses, before any work is done, an output that has no folder to go
// in, or that would replace an input or another output. It skips empty paths.
func checkPaths(inputs []string, outputs ...string) error {
	for i, path := range outputs {
		if path == "" {
			continue
		}
		if dir, err := os.Stat(filepath.Dir(path)); err != nil || !dir.IsDir() {
			return badinput.Errorf("cannot write %s: there is no folder %s", path, filepath.Dir(path))
		}
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			return badinput.Errorf("cannot write %s: it is a folder", path)
		}
		for _, other := range slices.Concat(inputs, outputs[:i]) {
			if sameFile(path, other) {
				return badinput.Errorf("the output %s would replace %s: choose another name", path, other)
			}
		}
	}
	return nil
}

func sameFile(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	if errFirst != nil || errSecond != nil {
		return filepath.Clean(a) == filepath.Clean(b)
	}
	return first.Mode().IsRegular() && os.SameFile(first, second)
}

// bareOutput is the file that -o writes when it is given no name.
const bareOutput = "out.json"

// completeBareOutput names the file of a bare -o, for the commands that write
// JSON there. The flag parser has optional values only in the form -o=NAME, and
// the original tool's is -o NAME.
func completeBareOutput(args []string) []string {
	args = append([]string{}, args...) // never nil, which cobra takes for os.Args
	if len(args) > 0 && (args[0] == "uppaal" || args[0] == "report" || args[0] == "omnet") {
		return args
	}
	for i := 0; i < len(args) && args[i] != "--"; i++ {
		if (args[i] == "-o" || args[i] == "-vo" || args[i] == "--output_file") && (i+1 == len(args) || strings.HasPrefix(args[i+1], "-")) {
			args = slices.Insert(args, i+1, bareOutput)
		}
	}
	return args
}
