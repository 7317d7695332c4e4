package cache

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"testing/fstest"
	"time"
)

func engine(code, test string) *Cache {
	return New(fstest.MapFS{"petc/build.go": {Data: []byte(code)}, "petc/build_test.go": {Data: []byte(test)}})
}

func fresh(t *testing.T) (c *Cache, dir string) {
	dir = filepath.Join(t.TempDir(), "cache")
	t.Setenv(folderVariable, dir)
	return engine("v1", ""), dir
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func has(c *Cache, question string) bool {
	_, ok := c.Get([]byte(question))
	return ok
}

func TestKeyedByQuestionAndEngine(t *testing.T) {
	c, _ := fresh(t)
	must(t, c.Put([]byte("q"), []byte("a")))
	if got, _ := engine("v1", "a new test").Get([]byte("q")); string(got) != "a" {
		t.Errorf("the same engine got %q", got)
	}
	if has(c, "other") || has(engine("v2", ""), "q") {
		t.Error("another question or engine was answered")
	}
}

func TestDamageIsAMiss(t *testing.T) {
	c, _ := fresh(t)
	must(t, c.Put([]byte("q"), []byte("an answer")))
	path, _ := c.path([]byte("q"))
	whole, err := os.ReadFile(path)
	must(t, err)
	for i := range whole {
		flipped := slices.Clone(whole)
		flipped[i] ^= 1
		for _, damaged := range [][]byte{flipped, whole[:i], append(slices.Clone(whole), 0)} {
			if must(t, os.WriteFile(path, damaged, 0o600)); has(c, "q") {
				t.Fatalf("accepted %q", damaged)
			}
		}
	}
	other, _ := c.path([]byte("other"))
	must(t, os.WriteFile(other, whole, 0o600))
	if must(t, c.Put([]byte("q"), nil)); has(c, "other") || !has(c, "q") {
		t.Error("a moved answer was accepted, or the damaged one not replaced")
	}
}

func TestEvictsTheLeastRecentlyUsed(t *testing.T) {
	c, dir := fresh(t)
	c.limit = 4500
	age := func(path string, days int) {
		must(t, os.Chtimes(path, time.Time{}, time.Now().AddDate(0, 0, -days)))
	}
	for i, question := range []string{"a", "b", "c", "d"} {
		must(t, c.Put([]byte(question), make([]byte, 1000)))
		path, _ := c.path([]byte(question))
		age(path, 9-i)
	}
	foreign, abandoned := filepath.Join(dir, "thesis.tex"), filepath.Join(dir, ".etcetera-ABCDEFGHIJKL.tmp")
	for _, path := range []string{foreign, abandoned} {
		must(t, os.WriteFile(path, make([]byte, 9000), 0o600))
		age(path, 99)
	}
	has(c, "a")
	must(t, c.Put([]byte("e"), make([]byte, 1000)))
	must(t, c.Put([]byte("huge"), make([]byte, 2000)))
	for question, want := range map[string]bool{"a": true, "b": false, "c": true, "d": true, "e": true, "huge": false} {
		if has(c, question) != want {
			t.Errorf("%s kept: %v", question, !want)
		}
	}
	_, foreignErr := os.Stat(foreign)
	if _, err := os.Stat(abandoned); err == nil || foreignErr != nil {
		t.Errorf("the abandoned file: %v; the user's file: %v", err, foreignErr)
	}
}

func TestOffAndUnwritable(t *testing.T) {
	c, _ := fresh(t)
	t.Chdir(t.TempDir())
	t.Setenv(folderVariable, "off")
	must(t, c.Put([]byte("q"), []byte("a")))
	if made, _ := os.ReadDir("."); has(c, "q") || len(made) > 0 {
		t.Error("the cache is not off")
	}
	must(t, os.WriteFile("file", nil, 0o600))
	t.Setenv(folderVariable, filepath.Join("file", "below"))
	if c.Put([]byte("q"), []byte("a")) == nil || has(c, "q") {
		t.Error("stored below a file")
	}
}

// The caches share nothing but the folder, as processes do.
func TestConcurrentWritersAndEviction(t *testing.T) {
	fresh(t)
	var users sync.WaitGroup
	for range 4 {
		users.Go(func() {
			c := engine("v1", "")
			c.limit = 400_000
			for i := range 40 {
				question := []byte{byte(i % 7)}
				want := bytes.Repeat(question, 100_000)
				if got, ok := c.Get(question); ok && !bytes.Equal(got, want) {
					t.Error("got a wrong answer")
				}
				c.Put(question, want)
			}
		})
	}
	users.Wait()
}
