package main

import (
	"cmp"
	"io"

	"github.com/spf13/cobra"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/format/source"
)

// codeFlags are the flags that export a result as C and Go.
type codeFlags struct{ c, goFile, name string }

// An exporter is a result that can be exported.
type exporter interface {
	WriteC(w io.Writer, prefix string) error
	WriteGo(w io.Writer, pkg string) error
}

func (f *codeFlags) register(cmd *cobra.Command, what, name string) {
	cmd.Flags().StringVar(&f.c, "c", "", "export "+what+" as C to `FILE`")
	cmd.Flags().StringVar(&f.goFile, "go", "", "export "+what+" as Go to `FILE`")
	cmd.Flags().StringVar(&f.name, "name", name, "the `prefix` of the C names, and the Go package")
}

// validate refuses flags that could only fail after the work, given the command's other outputs.
func (f *codeFlags) validate(cmd *cobra.Command, inputs []string, others ...string) error {
	err := cmp.Or(checkPaths(inputs, append(others, f.c, f.goFile)...), checkOutputs(nil, f.c, f.goFile))
	if f.c+f.goFile == "" && cmd.Flags().Changed("name") {
		return cmp.Or(err, badinput.Errorf("--name has no effect without --c or --go"))
	}
	if f.c != "" {
		err = cmp.Or(err, source.C.CheckName(f.name))
	}
	if f.goFile != "" {
		err = cmp.Or(err, source.Go.CheckName(f.name))
	}
	return err
}

func (f *codeFlags) write(cmd *cobra.Command, e exporter) error {
	if f.c != "" {
		if err := writeFile(cmd, f.c, func(w io.Writer) error { return e.WriteC(w, f.name) }); err != nil {
			return err
		}
	}
	if f.goFile == "" {
		return nil
	}
	return writeFile(cmd, f.goFile, func(w io.Writer) error { return e.WriteGo(w, f.name) })
}
