package main

import (
	"bytes"
	"encoding/json"
	"io"
	"os"

	"github.com/etcetera-go/etcetera/etc"
	"github.com/etcetera-go/etcetera/etc/internal/format/arrays"
)

// openingBytes of a file tell what it holds.
const openingBytes = 1 << 20

// holdsLoop reports whether a file is an input file, its data, or a saved model. A model counts
// even if it would not load, since it may hold the only copy of its loop.
func holdsLoop(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	opening, _ := io.ReadAll(io.LimitReader(file, openingBytes)) // what can be read must do
	// This drops any byte-order mark, and the zero bytes of UTF-16.
	opening = bytes.TrimLeftFunc(bytes.ReplaceAll(opening, []byte{0}, nil), func(r rune) bool { return r <= ' ' || r > '~' })
	if bytes.HasPrefix(opening, []byte("{")) {
		return opensModel(opening)
	}
	if _, err := arrays.Load(path); err == nil {
		return true
	}
	_, err = etc.Load(path)
	return err == nil
}

// opensModel reads the keys of a JSON object as far as its kind. Another program may
// have moved that behind the long lists of a model, which then give it away.
func opensModel(opening []byte) bool {
	decoder := json.NewDecoder(bytes.NewReader(opening))
	_, err := decoder.Token() // the brace
	for err == nil && decoder.More() {
		key, _ := decoder.Token() // after an error, the value fails too
		var value json.RawMessage
		switch err = decoder.Decode(&value); key {
		case "kind":
			return string(value) == `"petc"` || string(value) == `"cetc"`
		case "edges", "regions":
			return true
		}
	}
	return false
}
