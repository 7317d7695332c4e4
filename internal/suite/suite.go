// Package suite tells tests whether the slowest checks are wanted. They are under
// ETCETERA_TESTS=full, which .ci/run sets.
package suite

import (
	"os"
	"testing"
)

// OnlyInFull skips a test outside the full suite, and says what makes it slow.
func OnlyInFull(t testing.TB, why string) {
	t.Helper()
	switch value := os.Getenv("ETCETERA_TESTS"); {
	case value != "" && value != "full":
		t.Fatalf("ETCETERA_TESTS must be full or empty, not %q", value)
	case value == "" || testing.Short():
		t.Skip(why + "; runs with ETCETERA_TESTS=full")
	}
}
