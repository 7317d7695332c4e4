package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/etcetera-go/etcetera/etc/internal/format/inputfile"
)

// someFiles accepts the arguments of a command that takes one file or more.
func someFiles(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return fmt.Errorf("%s needs an input file or a saved model", cmd.Name())
	}
	return nil
}

// oneFile accepts the arguments of a command that takes a single file.
func oneFile(cmd *cobra.Command, args []string) error {
	if len(args) > 1 {
		return fmt.Errorf("%s takes one file, but got %d: %s", cmd.Name(), len(args), strings.Join(args, ", "))
	}
	return someFiles(cmd, args)
}

// suggestFlag adds the nearest right flag to the error about a misspelt one.
func suggestFlag(cmd *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	var names []string
	cmd.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, f.Name) })
	wrong := unknown.GetSpecifiedName()
	if letters := unknown.GetSpecifiedShortnames(); letters != "" { // as in -json
		wrong = letters
	}
	// A name that shares neither most letters nor its start is no slip of this one.
	right, slip := inputfile.Nearest(wrong, names)
	if slip || len(wrong) >= 3 && strings.HasPrefix(right, wrong[:3]) {
		return fmt.Errorf("%w; did you mean --%s?", err, right)
	}
	return err
}
