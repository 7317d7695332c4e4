package acceptance

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
)

func pages(t *testing.T) []string {
	docs, err := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	if err != nil || len(docs) == 0 {
		t.Fatalf("no pages under docs: %v", err)
	}
	return append([]string{filepath.Join(root, "README.md")}, docs...)
}

// blocks returns a page's fenced blocks of one language.
func blocks(t *testing.T, page, language string) []string {
	var found []string
	for _, match := range regexp.MustCompile("(?ms)^```"+language+"\n(.*?)^```").FindAllStringSubmatch(read(t, page), -1) {
		found = append(found, match[1])
	}
	return found
}

// A step is a command in the manual, with the output that is shown for it, if any.
type step struct{ command, output string }

func steps(t *testing.T, page string) []step {
	var list []step
	for _, block := range blocks(t, page, "sh") {
		for line := range strings.Lines(block) {
			list = append(list, step{command: strings.TrimSpace(line)})
		}
	}
	for _, block := range blocks(t, page, "console") {
		for _, part := range strings.Split("\n"+block, "\n$ ")[1:] {
			command, output, _ := strings.Cut(part, "\n")
			list = append(list, step{command, strings.TrimSpace(output)})
		}
	}
	return list
}

var (
	// usesTheCommand matches the steps that need only the installed command.
	usesTheCommand = regexp.MustCompile(`^(echo .*\| )?etcetera `)
	// usesTheCheckout matches those that build it. The README's others, such as the
	// launcher of Jupyter, have tests of their own.
	usesTheCheckout = regexp.MustCompile(`^go (run|install) \./etc/cmd/etcetera`)
)

func TestTheManualsCommands(t *testing.T) {
	slow(t)
	need(t, "sh")
	bin := t.TempDir()
	env := []string{"GOBIN=" + bin, "PATH=" + bin + string(os.PathListSeparator) + os.Getenv("PATH")}
	ran := 0
	for _, page := range pages(t) { // the README comes first, and installs the command
		scratch := t.TempDir()
		if err := os.CopyFS(filepath.Join(scratch, "examples"), os.DirFS(filepath.Join(root, "examples"))); err != nil {
			t.Fatal(err)
		}
		for _, s := range steps(t, page) {
			dir := scratch
			if usesTheCheckout.MatchString(s.command) {
				dir = root
			} else if !usesTheCommand.MatchString(s.command) {
				continue
			}
			ran++
			if got := (shell{t, dir, env}).run("sh", "-c", s.command); s.output != "" && got != s.output {
				t.Errorf("%s: %s prints\n%s\nbut the page shows\n%s", page, s.command, got, s.output)
			}
		}
	}
	if ran < 10 {
		t.Errorf("only %d commands were found", ran)
	}
}

func TestTheREADMEsProgramRunsInANewFolder(t *testing.T) {
	slow(t)
	need(t, "sh")
	const clone = "path/to/clone"
	scripts := blocks(t, filepath.Join(root, "README.md"), "sh")
	i := slices.IndexFunc(scripts, func(script string) bool { return strings.Contains(script, clone) })
	checkout, err := filepath.Abs(root)
	if i < 0 || err != nil {
		t.Fatalf("the README does not say how to use %s: %v", clone, err)
	}
	user := shell{t, t.TempDir(), []string{"CLONE=" + checkout, "GOWORK="}}
	write(t, filepath.Join(user.dir, "main.go"), mainJob)
	checkMainJob(t, user.run("sh", "-ec", strings.ReplaceAll(scripts[i], clone, `"$CLONE"`)))
}

func TestTheREADMEsCell(t *testing.T) {
	if slow(t); runtime.GOOS == "windows" {
		t.Skip("notebooks need a named pipe; use WSL")
	}
	type cell struct {
		Type     string     `json:"cell_type"`
		Source   string     `json:"source"`
		Metadata struct{}   `json:"metadata"`
		Outputs  []struct{} `json:"outputs"`
	}
	setUp := regexp.MustCompile(`(?m)^!\*rm .*\n%noautoget`).FindString(read(t, filepath.Join(root, "docs", "notebooks.md")))
	var cells []cell
	for _, source := range append([]string{setUp}, blocks(t, filepath.Join(root, "README.md"), "go")...) {
		cells = append(cells, cell{Type: "code", Source: source, Outputs: []struct{}{}})
	}
	list, err := json.Marshal(cells)
	if err != nil {
		t.Fatal(err)
	}
	checkout, err := filepath.Abs(root)
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "readme.ipynb")
	write(t, path, `{"nbformat": 4, "nbformat_minor": 4, "metadata": {"kernelspec": {"name": "gonb", "language": "go"}}, "cells": `+string(list)+`}`)
	shell{t, root, []string{"ETCETERA_DIR=" + checkout, "ETCETERA_CACHE=off"}}.run("go", "run", "./kernel-extras/runner", "-w", path)
	if got := read(t, path); !strings.Contains(got, "22 regions") || !strings.Contains(got, "data:image/") {
		t.Errorf("the cell shows no model with its figure:\n%.2000s", got)
	}
}

func TestLinksLeadSomewhere(t *testing.T) {
	link := regexp.MustCompile(`\]\(([^):\s]+)\)`)
	code := regexp.MustCompile("(?s)```.*?```|`[^`]*`")
	readme := read(t, filepath.Join(root, "README.md"))
	for i, page := range pages(t) {
		if i > 0 && !strings.Contains(readme, "(docs/"+filepath.Base(page)+")") {
			t.Errorf("the README does not list %s", page)
		}
		for _, match := range link.FindAllStringSubmatch(code.ReplaceAllString(read(t, page), ""), -1) {
			file, heading, _ := strings.Cut(match[1], "#")
			target := page
			if file != "" {
				target = filepath.Join(filepath.Dir(page), file)
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", page, err)
			} else if heading != "" && !regexp.MustCompile(`(?mi)^#+ `+strings.ReplaceAll(heading, "-", `\W+`)+`$`).MatchString(read(t, target)) {
				t.Errorf("%s: %s has no heading %s", page, target, heading)
			}
		}
	}
}
