// Package cache keeps slow results on disk, because every cell of a notebook
// computes all earlier variables again.
//
// A result is one file, named by a hash of its question and of the engine that
// answered it. Files are replaced atomically and carry a checksum, so processes
// share the folder without locks, and damage of any kind is only a miss.
package cache

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/etcetera-go/etcetera/etc/internal/format/atomicfile"
)

const (
	// folderVariable names the cache's folder, or is "off".
	folderVariable = "ETCETERA_CACHE"
	// maxTotal bounds the cache on disk. A model of the paper takes under 1 MiB.
	maxTotal = 512 << 20
	// maxShare keeps one result from evicting more than a quarter of the rest.
	maxShare = 4
)

// A Cache holds the results of one engine. It is safe for concurrent use.
type Cache struct {
	engine func() ([]byte, error)
	limit  int64
}

// New returns the cache of the engine that was compiled from the Go files in
// source. It does no work until its first use.
func New(source fs.FS) *Cache {
	return &Cache{sync.OnceValues(func() ([]byte, error) { return engineVersion(source) }), maxTotal}
}

// Get returns the answer that was stored for a question, if it is still whole.
func (c *Cache) Get(question []byte) (answer []byte, ok bool) {
	path, ok := c.path(question)
	if !ok {
		return nil, false
	}
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() > c.limit {
		return nil, false
	}
	data, err := os.ReadFile(path)
	if err != nil || len(data) < sha256.Size || !bytes.Equal(data[:sha256.Size], checksum(path, data[sha256.Size:])) {
		return nil, false
	}
	_ = os.Chtimes(path, time.Time{}, time.Now()) // for eviction; a read-only cache still serves
	return data[sha256.Size:], true
}

// Put stores an answer, and evicts those that were unused for longest. It stores
// nothing if the cache is off or the answer is too large. After an error the cache
// is as good as before, so callers may ignore it.
func (c *Cache) Put(question, answer []byte) error {
	path, ok := c.path(question)
	if !ok || int64(len(answer)) > c.limit/maxShare {
		return nil
	}
	dir := filepath.Dir(path)
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	defer evict(dir, c.limit)
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := io.Copy(w, io.MultiReader(bytes.NewReader(checksum(path, answer)), bytes.NewReader(answer)))
		return err
	})
}

// path returns the file for a question, or false if there is to be no cache.
func (c *Cache) path(question []byte) (string, bool) {
	dir := os.Getenv(folderVariable)
	switch strings.ToLower(dir) {
	case "off", "0", "false", "no":
		return "", false
	case "":
		base, err := os.UserCacheDir()
		if err != nil {
			return "", false
		}
		dir = filepath.Join(base, "etcetera")
	}
	engine, err := c.engine()
	return filepath.Join(dir, hex.EncodeToString(hash(engine, question))+extension), err == nil
}

// checksum covers the file's name too, so an answer under another name is damage.
func checksum(path string, answer []byte) []byte { return hash([]byte(filepath.Base(path)), answer) }

// hash joins a prefix of fixed length with what follows it.
func hash(prefix, rest []byte) []byte {
	h := sha256.New()
	h.Write(prefix)
	h.Write(rest)
	return h.Sum(nil)
}
