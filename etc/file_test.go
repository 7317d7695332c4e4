package etc

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestTextAboveASavedFileIsNamed(t *testing.T) {
	model := string(Must(os.ReadFile("../testdata/format1/petc.json")))
	path := filepath.Join(t.TempDir(), "model.json")
	for _, text := range []string{"```json\n" + model + "```\n", "// my model\r\n{\r\n  " + model[1:]} {
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
		if _, err := Load(path); !errors.Is(err, ErrInput) || !strings.Contains(err.Error(), "line 2: a saved file holds only its JSON") {
			t.Errorf("%.20q: %v", text, err)
		}
	}
}
