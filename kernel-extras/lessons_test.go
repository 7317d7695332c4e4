package kernelextras

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/etcetera-go/etcetera/internal/suite"
	"github.com/etcetera-go/etcetera/kernel-extras/internal/headless"
	"github.com/etcetera-go/etcetera/kernel-extras/internal/notebook"
)

// maxNotebookSize keeps a notebook quick to open and to show on the web.
const maxNotebookSize = 1_000_000

// tour is the lesson that calls on every part of the library.
const tour = "01-tour.ipynb"

var (
	absolutePath = regexp.MustCompile(`(^|[\s"'(=])(/[\w.-]+){2,}`)
	lessonLink   = regexp.MustCompile(`\]\(([^():]+\.ipynb)\)`)
	shownError   = regexp.MustCompile(`(?m)^error: `)
)

// plainText returns all that a cell printed or displayed, with each figure as its name.
func plainText(c *notebook.Cell) string {
	var text strings.Builder
	for _, o := range c.Outputs {
		text.WriteString(o.Text + o.Data["text/plain"] + "\n")
	}
	return text.String()
}

func checkSize(t *testing.T, n *notebook.Notebook) {
	t.Helper()
	data, err := n.MarshalJSON()
	must(t, err)
	if len(data) > maxNotebookSize {
		t.Errorf("it has %d bytes, over the limit of %d", len(data), maxNotebookSize)
	}
}

func TestSavedLessonsAreFitToShare(t *testing.T) {
	for _, path := range list(t, lessons) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			n := read(t, path)
			checkSize(t, n)
			_, err := headless.Check(n)
			must(t, err)
			for _, c := range n.Code {
				text := plainText(c)
				if strings.Contains(c.Source, "etc.Show(") && text == "" {
					t.Errorf("cell %d was saved without its output", c.Number)
				}
				if found := absolutePath.FindString(text); found != "" {
					t.Errorf("the output of cell %d has the path %s", c.Number, found)
				}
			}
		})
	}
}

// linked returns the notebooks that a file links to, and checks that they exist.
func linked(t *testing.T, path string) map[string]bool {
	data, err := os.ReadFile(path)
	must(t, err)
	targets := map[string]bool{}
	for _, link := range lessonLink.FindAllStringSubmatch(string(data), -1) {
		target := filepath.Join(filepath.Dir(path), link[1])
		if _, err := os.Stat(target); err != nil {
			t.Errorf("%s has a broken link: %v", path, err)
		}
		targets[target] = true
	}
	return targets
}

func TestLessonsAreLinked(t *testing.T) {
	documented := linked(t, "../docs/notebooks.md")
	for _, path := range list(t, lessons) {
		linked(t, path)
		if !documented[path] {
			t.Errorf("docs/notebooks.md does not list %s", path)
		}
	}
}

func TestLessonsRunHeadless(t *testing.T) {
	read(t, filepath.Join(lessons, tour)) // or all might be skipped
	runLessons(t, runHeadless)
}

// runLessons runs a copy of each lesson, which stops by itself at a wrong number.
// Show displays an error and goes on, so the outputs are compared with the saved ones too.
func runLessons(t *testing.T, run func(t *testing.T, path string, env []string) *notebook.Notebook) {
	eachCopy(t, lessons, func(t *testing.T, path string, env []string) {
		if filepath.Base(path) != tour {
			suite.OnlyInFull(t, "links a program for every cell")
		}
		saved, before := read(t, path), filesBeside(t, path)
		fresh := run(t, path, env)
		checkSize(t, fresh)
		for i, c := range saved.Code {
			then, now := plainText(c), plainText(fresh.Code[i])
			if strings.Count(now, "[figure: ") != strings.Count(then, "[figure: ") ||
				shownError.MatchString(now) && !shownError.MatchString(then) {
				t.Errorf("cell %d has other figures, or a new error (-saved +now):\n%s", c.Number, cmp.Diff(then, now))
			}
		}
		if diff := cmp.Diff(before, filesBeside(t, path)); diff != "" {
			t.Errorf("it changed its folder (-before +after):\n%s", diff)
		}
	})
}

func filesBeside(t *testing.T, path string) (names []string) {
	entries, err := os.ReadDir(filepath.Dir(path))
	must(t, err)
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}
