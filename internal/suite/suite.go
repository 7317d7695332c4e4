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

// Full reports whether the full suite is wanted.
func Full() bool { return os.Getenv("ETCETERA_TESTS") == "full" && !testing.Short() }

// Trials returns how many of the full suite's random trials to run: otherwise a third, and with
// -short a twentieth, rounded up.
func Trials[N int | uint64](full N) N {
	switch {
	case Full():
		return full
	case testing.Short():
		return (full + 19) / 20
	}
	return (full + 2) / 3
}
