// Package browser lets tests load a local HTML file in headless Chromium, and see
// what became of its images.
package browser

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"image/png"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
)

// patience is ample for a busy machine.
const patience = 2 * time.Minute

// A Page is what the browser made of a file.
type Page struct {
	// Text is all that the page shows as text.
	Text   string
	Images []Image
	// Elements counts the elements by their lower-case name.
	Elements map[string]int
}

// An Image is one img element.
type Image struct {
	Alt string
	// Decoded is set if the browser could read it. Its natural size is in pixels.
	Decoded       bool
	Width, Height int
	// Colors counts the colours that it paints, which is 1 if it is blank.
	Colors int
}

// probe frames the page, so that the file itself is loaded unchanged. The frame runs
// no scripts, as in a notebook that is not trusted.
const probe = `<!DOCTYPE html><meta charset="utf-8"><body><script>
function describe(img) {
  const image = {Alt: img.alt, Width: img.naturalWidth, Height: img.naturalHeight, Decoded: img.complete && img.naturalWidth > 0, Colors: 0};
  if (image.Decoded) {
    const canvas = Object.assign(document.createElement("canvas"), {width: image.Width, height: image.Height}).getContext("2d");
    canvas.drawImage(img, 0, 0);
    image.Colors = new Set(new Uint32Array(canvas.getImageData(0, 0, image.Width, image.Height).data.buffer)).size;
  }
  return image;
}
function loaded(page) {
  const elements = {};
  for (const e of page.querySelectorAll("*")) elements[e.localName] = (elements[e.localName] || 0) + 1;
  const result = {Text: page.body.innerText, Images: [...page.images].map(describe), Elements: elements};
  document.body.textContent = "RESULT:" + encodeURIComponent(JSON.stringify(result)) + ":END";
}
</script><iframe sandbox="allow-same-origin" width="1200" height="800" onload="loaded(this.contentDocument)" src="PAGE"></iframe>`

var result = regexp.MustCompile(`RESULT:([^:"\s]+):END`)

// Load opens a local file. It skips the test if Chromium is not installed, or fails
// it in CI.
func Load(t testing.TB, path string) Page {
	t.Helper()
	frame := filepath.Join(t.TempDir(), "probe.html")
	if err := os.WriteFile(frame, []byte(strings.Replace(probe, "PAGE", fileURL(t, path), 1)), 0o600); err != nil {
		t.Fatal(err)
	}
	dom := run(t, frame, "--dump-dom")
	match := result.FindSubmatch(dom)
	if match == nil {
		t.Fatalf("Chromium did not load %s, but shows:\n%s", path, dom)
	}
	var page Page
	data, err := url.PathUnescape(string(match[1]))
	if err == nil {
		err = json.Unmarshal([]byte(data), &page)
	}
	if err != nil {
		t.Fatal(err)
	}
	return page
}

// Screenshot returns what a window of a given size in pixels shows of a local file.
// It needs Chromium as [Load] does.
func Screenshot(t testing.TB, path string, width, height int) image.Image {
	t.Helper()
	shot := filepath.Join(t.TempDir(), "shot.png")
	run(t, path, "--screenshot="+shot, "--hide-scrollbars", fmt.Sprintf("--window-size=%d,%d", width, height))
	data, err := os.ReadFile(shot)
	if err != nil {
		t.Fatal(err)
	}
	picture, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	return picture
}

// run opens a file with no network, and returns what Chromium prints.
func run(t testing.TB, path string, args ...string) []byte {
	t.Helper()
	program := reference.Program(t, "chromium", "chromium-browser", "google-chrome")
	dir, err := os.MkdirTemp("", "browser") // not t.TempDir: Chromium's helpers may still write as it is removed
	if err != nil {
		t.Fatal(err)
	}
	defer os.RemoveAll(dir)
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	cmd := exec.CommandContext(ctx, program, append(append(flags(dir), args...), fileURL(t, path))...)
	var errs bytes.Buffer
	cmd.Stderr, cmd.WaitDelay = &errs, time.Second
	out, err := cmd.Output()
	if err != nil && !errors.Is(err, exec.ErrWaitDelay) {
		t.Fatalf("Chromium failed on %s: %v\n%s", path, err, &errs)
	}
	return out
}

func flags(dir string) []string {
	flags := []string{"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND",
		"--allow-file-access-from-files", "--user-data-dir=" + filepath.Join(dir, "profile")}
	if os.Geteuid() == 0 {
		flags = append(flags, "--no-sandbox") // or it refuses to start
	}
	return flags
}

func fileURL(t testing.TB, path string) string {
	t.Helper()
	absolute, err := filepath.Abs(path)
	if err == nil {
		_, err = os.Stat(absolute)
	}
	if err != nil {
		t.Fatal(err)
	}
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/")}
	return strings.ReplaceAll(address.String(), "&", "%26")
}

// CheckImages fails the test unless the page has images, and each is described,
// decodes and shows something.
func (p Page) CheckImages(t testing.TB) {
	t.Helper()
	if len(p.Images) == 0 {
		t.Error("the page has no images")
	}
	for i, img := range p.Images {
		if img.Alt == "" || !img.Decoded || img.Colors < 2 {
			t.Errorf("image %d is broken, blank or not described: %+v", i+1, img)
		}
	}
}
