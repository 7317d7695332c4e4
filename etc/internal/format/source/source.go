// Package source writes the C and Go files that the product exports, from templates.
package source

import (
	"bytes"
	"embed"
	"go/format"
	"go/token"
	"io"
	"strconv"
	"strings"
	"sync"
	"text/template"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/lazy"
)

// A Language is C or Go. It names the template that writes it.
type Language string

const (
	C  Language = "c.tmpl"
	Go Language = "go.tmpl"
)

var cName = lazy.Regexp(`^[A-Za-z][A-Za-z0-9_]{0,39}$`)

// CheckName refuses a prefix of C names, or the name of a Go package.
func (l Language) CheckName(name string) error {
	switch {
	case l == C && !cName().MatchString(name):
		return badinput.Errorf("the prefix %q must be a letter and up to 39 more letters, digits or underscores", name)
	case l == Go && (!token.IsIdentifier(name) || name == "_"):
		return badinput.Errorf("%q cannot be the name of a Go package", name)
	}
	return nil
}

// Templates returns those of the folder "export", parsed on first use. They may call ints and
// floats, which write the lines of an array.
func Templates(files embed.FS) func() *template.Template {
	return sync.OnceValue(func() *template.Template {
		functions := template.FuncMap{"ints": listOf(strconv.Itoa), "floats": listOf(func(v float64) string { return strconv.FormatFloat(v, 'e', -1, 64) })}
		return template.Must(template.New("").Funcs(functions).ParseFS(files, "export/*.tmpl"))
	})
}

// listOf gives an empty array a zero, as C has no empty arrays.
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

var unsafeInComment = lazy.Regexp(`[^ -~]|[\\?]|\*/|/\*`)

// Comment returns a text without what could end a comment, or continue it on the next line.
func Comment(text string) string {
	return unsafeInComment().ReplaceAllString(strings.NewReplacer("‖", "|", "≤", "<=").Replace(text), "_")
}

// Write writes the file of a language whole, or nothing of it.
func Write[Tables any](w io.Writer, templates *template.Template, l Language, tables Tables) error {
	if w == nil {
		return badinput.Errorf("the writer is nil")
	}
	var text bytes.Buffer
	err := templates.ExecuteTemplate(&text, string(l), tables)
	code := text.Bytes()
	if err == nil && l == Go {
		code, err = format.Source(code)
	}
	if err == nil {
		_, err = w.Write(code)
	}
	return err
}
