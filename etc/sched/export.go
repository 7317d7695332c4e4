package sched

import (
	"bytes"
	"embed"
	"go/format"
	"go/token"
	"io"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"text/template"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
)

//go:embed export/*.tmpl
var exportFiles embed.FS

var exportTemplates = sync.OnceValue(func() *template.Template {
	functions := template.FuncMap{"ints": listOf(strconv.Itoa), "floats": listOf(func(v float64) string { return strconv.FormatFloat(v, 'e', -1, 64) })}
	return template.Must(template.New("").Funcs(functions).ParseFS(exportFiles, "export/*.tmpl"))
})

// listOf returns a function that writes the lines of an array. An empty one gets
// a zero, as C has no empty arrays.
func listOf[T int | float64](text func(T) string) func([]T) string {
	return func(values []T) string {
		if len(values) == 0 {
			values = []T{0}
		}
		var b strings.Builder
		line := 0
		for i, v := range values {
			if i == 0 || b.Len()-line > 90 {
				line = b.Len()
				b.WriteString("\n\t")
			} else {
				b.WriteString(" ")
			}
			b.WriteString(text(v) + ",")
		}
		return b.String() + "\n"
	}
}

// WriteC writes the scheduler as one C99 file that needs no library and allocates
// nothing. The names that it defines for callers start with the prefix and "_".
// The file's opening comment shows how to call it.
func (s *Scheduler) WriteC(w io.Writer, prefix string) error {
	if !regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_]{0,39}$`).MatchString(prefix) {
		return badinput.Errorf("the prefix %q must be a letter and up to 39 more letters, digits or underscores", prefix)
	}
	return s.export(w, "c.tmpl", prefix, func(code []byte) ([]byte, error) { return code, nil })
}

// WriteGo writes the scheduler as one Go file of the named package, with no imports.
func (s *Scheduler) WriteGo(w io.Writer, pkg string) error {
	if !token.IsIdentifier(pkg) || pkg == "_" {
		return badinput.Errorf("%q cannot be the name of a Go package", pkg)
	}
	return s.export(w, "go.tmpl", pkg, format.Source)
}

func (s *Scheduler) export(w io.Writer, file, name string, tidy func([]byte) ([]byte, error)) error {
	if !s.valid() {
		return errNoScheduler
	}
	if w == nil {
		return badinput.Errorf("the writer is nil")
	}
	tables, err := s.tables(name)
	if err != nil {
		return err
	}
	var text bytes.Buffer
	if err := exportTemplates().ExecuteTemplate(&text, file, tables); err != nil {
		return err
	}
	code, err := tidy(text.Bytes())
	if err == nil {
		_, err = w.Write(code)
	}
	return err
}
