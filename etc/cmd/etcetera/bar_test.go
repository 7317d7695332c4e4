package main

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestBar(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out strings.Builder
		b := newBar(&out)
		b.clear()
		b.draw("edges", 1, 4)
		b.draw("edges", 2, 4) // too soon
		time.Sleep(barInterval)
		b.columns = 15
		b.draw("edges", 5, 4)
		b.clear()
		if want := "\redges  25% |█████               |\redges 100% |██\r              \r"; out.String() != want {
			t.Errorf("got %q, want %q", &out, want)
		}
	})
}
