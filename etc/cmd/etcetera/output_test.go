package main

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func TestWhatHoldsALoop(t *testing.T) {
	long := strings.Repeat(`{"from": 0, "to": 0}, `, openingBytes/10)
	for _, c := range []struct {
		text string
		want bool
	}{
		{reportDrift, true},
		{`{"format":1,"kind":"petc","loop":"edited"}`, true},
		{`{"format":9,"kind":"cetc","loop":{"cut off`, true},
		{"\ufeff {\n  \"format\": 1,\n  \"kind\" : \"cetc\"\n}", true},
		{"\xff\xfe" + strings.Join(strings.Split(`{"kind":"petc"}`, ""), "\x00") + "\x00", true},
		{`{"edges": [` + long + `{}], "format": 1, "kind": "petc"}`, true},
		{`{"format":1,"kind":"scheduler","models":[{"kind":"petc"}]}`, false},
		{`{"models":[{"kind":"petc"}],"kind":"scheduler"}`, false},
		{`{"collisions": 0}`, false}, {"{", false}, {"{]", false}, {"", false}, {"time,x1\n", false},
	} {
		if got := holdsLoop(reportFile(t, "old", c.text)); got != c.want {
			t.Errorf("%.60q: %v", c.text, got)
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, syscall.ENOSPC }

func TestAFailedPrintIsAnErrorAfterTheFilesAreWritten(t *testing.T) {
	path := filepath.Join(t.TempDir(), "model.json")
	var errs strings.Builder
	status := execute(t.Context(), []string{"linear", example(t, "planar2.txt"), "-o", path}, nil, fullDisk{}, &errs)
	if _, err := os.Stat(path); status != 1 || err != nil || !strings.Contains(errs.String(), syscall.ENOSPC.Error()) {
		t.Errorf("status %d, %v, %q", status, err, &errs)
	}
}
