package browser

import (
	"encoding/base64"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/etcetera-go/etcetera/internal/suite"
)

func TestLoadTellsGoodImagesFromBad(t *testing.T) {
	suite.OnlyInFull(t, "starts a browser")
	image := func(alt, content string) string {
		svg := `<svg xmlns="http://www.w3.org/2000/svg" width="20" height="10">` + content + `</svg>`
		return `<img alt="` + alt + `" src="data:image/svg+xml;base64,` + base64.StdEncoding.EncodeToString([]byte(svg)) + `">`
	}
	path := filepath.Join(t.TempDir(), "a & b #1.html")
	text := `<meta charset="utf-8"><p>σ: 50%</p><script>document.write("ran")</script>` +
		image("good", `<rect width="10" height="10"/>`) + image("blank", "") + image("broken", "<rect>")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	page := Load(t, path)
	want := []Image{{"good", true, 20, 10, 2}, {"blank", true, 20, 10, 1}, {Alt: "broken"}}
	if !slices.Equal(page.Images, want) || page.Elements["img"] != 3 || page.Text[:len("σ: 50%")] != "σ: 50%" || len(page.Text) > 10 {
		t.Errorf("%+v", page)
	}
}
