//go:build unix

package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/etcetera-go/etcetera/kernel-extras/internal/notebook"
)

// write makes a notebook of code cells, each with a stale output.
func write(t *testing.T, sources ...string) (path, text string) {
	var cells []string
	for _, source := range sources {
		quoted, _ := json.Marshal(source)
		cells = append(cells, fmt.Sprintf(`{"cell_type": "code", "source": %s, "outputs": [{"name": "stdout", "text": "stale"}]}`, quoted))
	}
	text = `{"nbformat": 4, "metadata": {"kernelspec": {"name": "gonb"}}, "cells": [` + strings.Join(cells, ",") + "]}"
	path = filepath.Join(t.TempDir(), "a.ipynb")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path, text
}

func invoke(t *testing.T, args ...string) (status int, output string) {
	var both strings.Builder
	status = execute(t.Context(), args, &both, &both)
	return status, both.String()
}

func TestRefreshesOnlyWhenAsked(t *testing.T) {
	path, before := write(t, "!echo new; ls; sleep 1000 &")
	if status, output := invoke(t, path); status != 0 {
		t.Fatal(output)
	}
	if after, _ := os.ReadFile(path); string(after) != before {
		t.Error("the notebook changed without -w")
	}
	invoke(t, "-w", path)
	if n, err := notebook.Read(path); err != nil || len(n.Code[0].Outputs) != 1 || n.Code[0].Outputs[0].Text != "new\na.ipynb\n" {
		t.Errorf("not refreshed: %v", err)
	}
}

func TestFailuresNameTheCellAndKeepTheFile(t *testing.T) {
	for _, c := range []struct {
		source, timeout, want string
		builds                bool
	}{
		{"%%\nf()", "1m", `cell 2: GoNB would run "go get"`, false},
		{"\n%wasm", "1m", `cell 2, line 2: "%wasm" is not supported`, false},
		{"%rm absent", "1m", `cell 2: %rm absent`, false},
		{"!sleep 1000", "1s", "not done after 1s", false},
		{"%noautoget\n%%\nvar a int = nil", "5m", "cell2:3: cannot use nil", true},
		{"%noautoget\n\nvar a = func() int { panic(`no`) }()", "5m", "cell2:3", true},
		{"%noautoget\n%%\nos.Exit(3)", "5m", "cell 2: exit status 3", true},
		{"%noautoget\n%%\nos.WriteFile(os.Getenv(`GONB_PIPE`), bytes.Repeat([]byte{3}, 1<<20), 0)", "5m", "unreadable display", true},
	} {
		if c.builds && testing.Short() {
			continue
		}
		path, before := write(t, "!true", c.source)
		status, output := invoke(t, "-w", "-timeout", c.timeout, path)
		if after, _ := os.ReadFile(path); status != 1 || !strings.Contains(output, c.want) || string(after) != before {
			t.Errorf("%q: status %d, want %q in\n%s", c.source, status, c.want, output)
		}
	}
	if status, output := invoke(t); status != 2 || !strings.Contains(output, "Usage") {
		t.Errorf("without arguments: %d, %s", status, output)
	}
}

// A cell may end at once after a burst of displays, with text printed between them.
func TestBurstKeepsItsOrder(t *testing.T) {
	if testing.Short() {
		t.Skip("builds a program")
	}
	root, _ := filepath.Abs("../..")
	t.Setenv("ETCETERA_DIR", root)
	path, _ := write(t, `!*go mod edit -module github.com/etcetera-go/etcetera/etc/cell; go work init . "$ETCETERA_DIR"
%noautoget
import "github.com/etcetera-go/etcetera/etc/internal/notebook/kernel"
%%
for i := range 100 {
	fmt.Print(i)
	kernel.Show("", fmt.Sprint(i))
}`)
	if status, output := invoke(t, "-w", path); status != 0 {
		t.Fatal(output)
	}
	n, err := notebook.Read(path)
	if err != nil || len(n.Code[0].Outputs) != 200 {
		t.Fatalf("not 200 outputs: %v", err)
	}
	for i, o := range n.Code[0].Outputs {
		if o.Text+o.Data["text/plain"] != fmt.Sprint(i/2) {
			t.Fatalf("output %d is %+v", i, o)
		}
	}
}
