package etc_test

import (
	"encoding/json"
	"fmt"
	"html"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/etcetera-go/etcetera/etc/internal/testkit/browser"
	"github.com/etcetera-go/etcetera/internal/suite"
)

// notebookPage renders a saved notebook as a viewer does, with its sources as text
// and its displays as HTML. It also counts the figures that their plain text names.
func notebookPage(t *testing.T, path string) (page string, figures int) {
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	var saved struct {
		Cells []struct {
			Source  []string
			Outputs []struct {
				Text []string
				Data map[string][]string
			}
		}
	}
	if err := json.Unmarshal(data, &saved); err != nil {
		t.Fatal(err)
	}
	var body strings.Builder
	verbatim := func(lines []string) {
		fmt.Fprintf(&body, "<pre>%s</pre>\n", html.EscapeString(strings.Join(lines, "")))
	}
	for _, cell := range saved.Cells {
		verbatim(cell.Source)
		for _, output := range cell.Outputs {
			verbatim(output.Text)
			body.WriteString(strings.Join(output.Data["text/html"], ""))
			figures += strings.Count(strings.Join(output.Data["text/plain"], ""), "[figure: ")
		}
	}
	return body.String(), figures
}

// All notebooks share one page, since starting the browser takes most of the time.
func TestNotebookImagesDecodeInABrowser(t *testing.T) {
	suite.OnlyInFull(t, "starts a browser")
	paths, _ := filepath.Glob("../notebooks/*.ipynb")
	text := `<!DOCTYPE html><meta charset="utf-8">`
	var owners []string // the notebook of each figure
	for _, path := range paths {
		page, figures := notebookPage(t, path)
		if figures == 0 {
			t.Errorf("%s has no figure", path)
		}
		text += page
		for range figures {
			owners = append(owners, filepath.Base(path))
		}
	}
	file := filepath.Join(t.TempDir(), "notebooks.html")
	if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	images := browser.Load(t, file).Images
	if len(images) == 0 || len(images) != len(owners) {
		t.Fatalf("the browser found %d images, for %d figures in %d notebooks", len(images), len(owners), len(paths))
	}
	for i, owner := range owners {
		t.Run(owner, func(t *testing.T) { browser.Page{Images: images[i : i+1]}.CheckImages(t) })
	}
}
