// Package saved owns what all saved JSON documents share: the format number,
// the kind, the digest, quick reading of large parts, and errors that point into
// the text.
package saved

import (
	"bytes"
	"encoding/json"
	"errors"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
)

// Format is the format number that this release writes, and the highest it reads.
const Format = 1

// A Header opens every saved document. Embed it in the document's struct.
type Header struct {
	Format int    `json:"format"`
	Kind   string `json:"kind"`
}

// NewHeader returns the header for a document of the given kind.
func NewHeader(kind string) Header { return Header{Format: Format, Kind: kind} }

// opening returns the header of a document that starts with it, which spares Kind from
// reading hundreds of megabytes to their end. Otherwise it returns the document.
func opening(data []byte) []byte {
	s, seen := scanner{data: data}, 0
	s.members(func(key []byte) bool {
		if string(key) != "format" && string(key) != "kind" {
			return false
		}
		s.value()
		seen++
		return seen < 2
	})
	if seen < 2 {
		return data
	}
	return append(bytes.Clone(data[:s.at]), '}')
}

// Kind returns the kind of a saved document whose format this release reads.
func Kind(data []byte) (string, error) {
	data = opening(data)
	var h Header
	if err := json.Unmarshal(data, &h); err != nil {
		return "", explain(data, err)
	}
	switch {
	case h.Format > Format:
		return "", badinput.Errorf("saved in format %d, but this release reads up to format %d: update etcetera", h.Format, Format)
	case h.Format < 1 || h.Kind == "":
		return "", badinput.Errorf(`not saved by etcetera: the JSON has no "format" and "kind"`)
	}
	return h.Kind, nil
}

// Decode reads a saved document of the given kind into doc, and then its parts.
func Decode[Document any](data []byte, kind string, doc *Document, parts ...Part) error {
	got, err := Kind(data)
	if err != nil {
		return err
	}
	if got != kind {
		return badinput.Errorf("the saved document is of kind %q, not %q", got, kind)
	}
	return Object(data, doc, parts...)
}

// explain turns a decoding error into a mistake in the input, with its line.
func explain(data []byte, err error) error {
	line := func(offset int64) int {
		return 1 + bytes.Count(data[:min(offset, int64(len(data)))], []byte("\n"))
	}
	if errors.Is(err, badinput.Err) { // from a nested document
		return err
	}
	var syntax *json.SyntaxError
	var mismatch *json.UnmarshalTypeError
	switch {
	case errors.As(err, &syntax):
		return badinput.Errorf("line %d: damaged JSON: %w", line(syntax.Offset), err)
	case errors.As(err, &mismatch):
		return badinput.Errorf("line %d: %q cannot hold a JSON %s", line(mismatch.Offset), mismatch.Field, mismatch.Value)
	}
	return badinput.Errorf("damaged JSON: %w", err)
}
