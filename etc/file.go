package etc

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"reflect"
	"unicode/utf8"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/format/atomicfile"
	"github.com/etcetera-go/etcetera/etc/internal/format/inputfile"
	"github.com/etcetera-go/etcetera/etc/internal/headroom"
	"github.com/etcetera-go/etcetera/etc/internal/lazy"
)

const (
	// maxSavedBytes holds a planar model with the most edges that are allowed.
	maxSavedBytes = 1 << 30
	// firstBytes is read before deciding whether a file may be larger. It is more
	// than an input file may have, so that its reader gets to refuse it.
	firstBytes = 5 << 20
)

// readFile returns the contents of an input file, or the UTF-8 of a saved one.
func readFile(path string) (data []byte, isJSON bool, err error) {
	unreadable := func(err error) error {
		if cause, ok := errors.AsType[*fs.PathError](err); ok {
			err = cause.Err
		}
		return badinput.Errorf("cannot read %s: %w", path, err)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, false, unreadable(err)
	}
	defer file.Close()
	if data, err = io.ReadAll(io.LimitReader(file, firstBytes)); err != nil {
		return nil, false, unreadable(err)
	}
	// This skips any byte-order mark, and the zero bytes of UTF-16.
	start := bytes.IndexFunc(data, func(r rune) bool { return ' ' < r && r <= '~' })
	if start < 0 || data[start] != '{' {
		return data, false, inFile(path, checkNoBuriedJSON(data))
	}
	tooLarge := badinput.Errorf("%s is larger than the limit of %d MiB for a saved file", path, maxSavedBytes>>20)
	size := 0 // unknown for a pipe
	if info, err := file.Stat(); err == nil {
		size = int(info.Size())
	}
	for ended := len(data) < firstBytes; !ended; {
		if max(size, len(data)) > maxSavedBytes {
			return nil, false, tooLarge
		}
		// One byte more than the file has shows its end.
		if size++; size <= len(data) {
			size = min(2*len(data), maxSavedBytes+1)
		}
		if err := headroom.Need(size, "loading it"); err != nil {
			return nil, false, inFile(path, err)
		}
		data = append(make([]byte, 0, size), data...)
		n, err := io.ReadFull(file, data[len(data):size])
		data, ended = data[:len(data)+n], errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
		if size = 0; err != nil && !ended {
			return nil, false, unreadable(err)
		}
	}
	if bytes.IndexByte(data, 0) >= 0 || !utf8.Valid(data) { // it has to be converted
		if err := headroom.Need(3*len(data), "loading it"); err != nil {
			return nil, false, inFile(path, err)
		}
	}
	data, err = inputfile.Decode(data)
	return data, true, inFile(path, err)
}

var savedOpening = lazy.Regexp(`(?m)^[ \t]*\{\s*"format"\s*:`)

// checkNoBuriedJSON names the fault of a saved file with a remark or a Markdown fence at
// its top, which would otherwise be taken for an input file.
func checkNoBuriedJSON(data []byte) error {
	if !bytes.Contains(data, []byte(`"format"`)) { // spares input files the pattern
		return nil
	}
	at := savedOpening().FindIndex(data)
	if at == nil {
		return nil
	}
	return badinput.Errorf("line %d: a saved file holds only its JSON, which starts here: remove the text around it", 1+bytes.Count(data[:at[0]], []byte("\n")))
}

func inFile(path string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", path, err)
}

// decodeSaved loads the JSON that came from the given file.
func decodeSaved[T any, P document[T]](path string, data []byte) (P, error) {
	result := P(new(T))
	if err := result.UnmarshalJSON(data); err != nil {
		return nil, inFile(path, err)
	}
	return result, nil
}

// loadSaved loads a file that [Save] wrote.
func loadSaved[T any, P document[T]](path string) (P, error) {
	data, isJSON, err := readFile(path)
	if err != nil {
		return nil, err
	}
	if !isJSON {
		return nil, badinput.Errorf("%s is not a saved JSON file", path)
	}
	return decodeSaved[T, P](path, data)
}

// Save writes a model, a strategy, a scheduler or any other result as JSON. The
// file appears whole or not at all.
func Save(path string, result json.Marshaler) error {
	if v := reflect.ValueOf(result); !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil() {
		return badinput.Errorf("there is nothing to save in %s", path)
	}
	data, err := result.MarshalJSON()
	if err != nil {
		return err
	}
	if len(data) >= maxSavedBytes {
		return badinput.Errorf("%s would have %d MiB, and could not be loaded again: the limit is %d MiB", path, len(data)>>20, maxSavedBytes>>20)
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := w.Write(append(data, '\n'))
		return err
	})
}
