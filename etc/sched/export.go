package sched

import (
	"embed"
	"fmt"
	"io"
	"strings"

	code "github.com/etcetera-go/etcetera/etc/internal/format/source"
	"github.com/etcetera-go/etcetera/etc/internal/lazy"
	"github.com/etcetera-go/etcetera/etc/petc"
)

//go:embed export/*.tmpl
var exportFiles embed.FS

var exportTemplates = code.Templates(exportFiles)

// WriteC writes the scheduler as one C99 file that needs no library and allocates
// nothing. The names that it defines for callers start with the prefix and "_".
// The file's opening comment shows how to call it.
func (s *Scheduler) WriteC(w io.Writer, prefix string) error { return s.export(w, code.C, prefix) }

// WriteGo writes the scheduler as one Go file of the named package, with no imports.
func (s *Scheduler) WriteGo(w io.Writer, pkg string) error { return s.export(w, code.Go, pkg) }

func (s *Scheduler) export(w io.Writer, language code.Language, name string) error {
	if err := language.CheckName(name); err != nil {
		return err
	}
	if !s.valid() {
		return errNoScheduler
	}
	tables, err := s.tables(language, name)
	if err != nil {
		return err
	}
	return code.Write(w, exportTemplates(), language, tables)
}

// selfTriggerNames matches what the self-triggered rule of a model declares in Go.
var selfTriggerNames = lazy.Regexp(`\b(Wait|Checks|Region|selfTrigger|selfTriggerTables)\b`)

// addRule finds the regions of a linear loop by its self-triggered rule, without the head of
// that file, and with the index of the model in its names.
func (m *exportModel) addRule(model *petc.Model, language code.Language, prefix string, index int) error {
	var text strings.Builder
	m.Dim = model.Dim()
	if language == code.C {
		const stand = "selftrigger"
		err := model.WriteC(&text, stand)
		_, body, _ := strings.Cut(text.String(), "*/\n")
		m.Rule = strings.ReplaceAll(body, stand, fmt.Sprint(prefix, "_model", index))
		return err
	}
	err := model.WriteGo(&text, "rule")
	_, body, _ := strings.Cut(text.String(), "\npackage rule\n")
	m.Rule = selfTriggerNames().ReplaceAllString(body, fmt.Sprint("model", index, "_$1"))
	return err
}
