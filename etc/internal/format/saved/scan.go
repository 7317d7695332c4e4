package saved

import (
	"bytes"
	"strconv"
)

// A scanner finds its way through JSON some ten times as fast as encoding/json, which
// also reads a nested document once for each level. It does not validate: whatever it
// skips or fails to read is left to encoding/json.
type scanner struct {
	data []byte
	at   int
}

// peek returns the next byte that is not white space, or 0 at the end.
func (s *scanner) peek() byte {
	for ; s.at < len(s.data); s.at++ {
		if c := s.data[s.at]; c != ' ' && c != '\n' && c != '\r' && c != '\t' {
			return c
		}
	}
	return 0
}

// take consumes c if it comes next.
func (s *scanner) take(c byte) bool {
	if s.peek() != c {
		return false
	}
	s.at++
	return true
}

// text consumes a string, and returns it as it is written.
func (s *scanner) text() ([]byte, bool) {
	if !s.take('"') {
		return nil, false
	}
	for start := s.at; s.at < len(s.data); s.at++ {
		switch s.data[s.at] {
		case '\\':
			s.at++
		case '"':
			s.at++
			return s.data[start : s.at-1], true
		}
	}
	s.at = len(s.data)
	return nil, false
}

// structural marks the bytes at which value must look up.
var structural = [256]bool{'"': true, '{': true, '}': true, '[': true, ']': true, ',': true}

// value consumes all up to the comma or bracket that ends a value.
func (s *scanner) value() []byte {
	s.peek()
	start, data := s.at, s.data
	for depth := 0; ; {
		at := s.at
		for at < len(data) && !structural[data[at]] {
			at++
		}
		if s.at = at; at == len(data) {
			return data[start:]
		}
		switch c := data[at]; {
		case c == '"':
			s.text()
			continue
		case c == '{' || c == '[':
			depth++
		case depth == 0:
			return data[start:at]
		case c != ',':
			depth--
		}
		s.at++
	}
}

// list calls item at each item between two brackets, and reports whether all went well.
func (s *scanner) list(opening, closing byte, item func() bool) bool {
	if !s.take(opening) {
		return false
	}
	if s.take(closing) {
		return true
	}
	for item() {
		if !s.take(',') {
			return s.take(closing)
		}
	}
	return false
}

// members is list for an object. It calls member at each value.
func (s *scanner) members(member func(key []byte) bool) bool {
	return s.list('{', '}', func() bool {
		key, ok := s.text()
		return ok && s.take(':') && member(key)
	})
}

func (s *scanner) numeral() []byte {
	s.peek()
	start, at := s.at, s.at
	for ; at < len(s.data); at++ {
		if c := s.data[at]; (c < '0' || c > '9') && c != '.' && c != '-' && c != '+' && c != 'e' && c != 'E' {
			break
		}
	}
	s.at = at
	return s.data[start:at]
}

func (s *scanner) integer(n *int) bool {
	var err error
	*n, err = strconv.Atoi(string(s.numeral()))
	return err == nil
}

func (s *scanner) float() (float64, bool) {
	x, err := strconv.ParseFloat(string(s.numeral()), 64)
	return x, err == nil
}

// cut returns an object with null in place of the values of some keys, and those
// values. Lines keep their numbers.
func cut(object []byte, parts []Part) (rest []byte, values [][]byte) {
	values = make([][]byte, len(parts))
	if len(parts) == 0 {
		return object, values
	}
	s, copied := scanner{data: object}, 0
	s.members(func(key []byte) bool {
		value := s.value()
		for i, part := range parts {
			if part.Key == string(key) && len(value) > 0 && (value[0] == '{' || value[0] == '[') {
				rest = append(append(rest, object[copied:s.at-len(value)]...), "null"...)
				rest = append(rest, bytes.Repeat([]byte("\n"), bytes.Count(value, []byte("\n")))...)
				values[i], copied = value, s.at
			}
		}
		return true
	})
	if copied == 0 {
		return object, values
	}
	return append(rest, object[copied:]...), values
}
