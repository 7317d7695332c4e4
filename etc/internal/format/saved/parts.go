package saved

import (
	"bytes"
	"encoding/json"
	"fmt"
	"reflect"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/headroom"
)

// A Part is a member of an object that can be hundreds of megabytes long, and so has a
// reader of its own. Read gets its value, if that is a list or an object.
type Part struct {
	Key  string
	Read func(value []byte) error
}

// decodedBytes bounds the memory that encoding/json takes for a byte of our documents.
const decodedBytes = 12

// Object decodes an object into doc, and then reads its parts.
func Object[Document any](data []byte, doc *Document, parts ...Part) error {
	rest, values := cut(data, parts)
	if err := headroom.Need(decodedBytes*len(rest), "loading it"); err != nil {
		return err
	}
	if err := json.Unmarshal(rest, doc); err != nil {
		return explain(rest, err)
	}
	for i, part := range parts {
		if values[i] != nil {
			if err := part.Read(values[i]); err != nil {
				return err
			}
		}
	}
	return nil
}

// Nested returns the part that loads a saved document into a new *target.
func Nested[T any, P interface {
	*T
	json.Unmarshaler
}](key string, target *P) Part {
	return Part{key, func(value []byte) error {
		*target = new(T)
		return (*target).UnmarshalJSON(value)
	}}
}

// List returns the part that calls read with each item of a list.
func List(key string, read func(item []byte) error) Part {
	return eachItem(key, func(s *scanner) error { return read(s.value()) })
}

func eachItem(key string, read func(*scanner) error) Part {
	return Part{key, func(value []byte) (err error) {
		s := scanner{data: value}
		if s.list('[', ']', func() bool { err = read(&s); return err == nil }) && s.peek() == 0 || err != nil {
			return err
		}
		return badinput.Errorf("damaged JSON: %q is not a list", key)
	}}
}

// An Edge has all that a saved edge of any model can have.
type Edge struct {
	From, After, To int
	Witness         []float64
}

// Edges returns the part that reads "edges" into target, with no memory to spare.
func Edges[E any](target *[]E, typed func(Edge) E) Part {
	return Part{"edges", func(value []byte) error {
		count := bytes.Count(value, []byte("{"))
		// All numbers but the last end at a comma, and two of each edge are no witness.
		numbers := max(bytes.Count(value, []byte(","))+1-2*count, 0)
		if !bytes.Contains(value[1:], []byte("[")) {
			numbers = 0
		}
		if err := headroom.Need(count*int(reflect.TypeFor[E]().Size())+8*numbers, "loading its edges"); err != nil {
			return err
		}
		*target = make([]E, 0, count)
		witnesses := make([]float64, 0, numbers)
		return eachItem("edges", func(s *scanner) error {
			start := s.at
			e, ok := s.edge(&witnesses)
			if !ok {
				var slow Edge
				s.at = start
				if err := Object(s.value(), &slow); err != nil {
					return fmt.Errorf("edge %d, in its %w", len(*target), err)
				}
				e = slow
			}
			*target = append(*target, typed(e))
			return nil
		}).Read(value)
	}}
}

// edge reads an edge that has only the usual keys. Its witness is added to store.
func (s *scanner) edge(store *[]float64) (e Edge, ok bool) {
	ok = s.members(func(key []byte) bool {
		switch string(key) {
		case "from":
			return s.integer(&e.From)
		case "after":
			return s.integer(&e.After)
		case "to":
			return s.integer(&e.To)
		case "natural": // it follows from the rest
			return string(s.value()) == "false"
		case "witness":
			first := len(*store)
			ok := s.list('[', ']', func() bool {
				x, ok := s.float()
				*store = append(*store, x)
				return ok
			})
			e.Witness = (*store)[first:len(*store):len(*store)]
			return ok
		}
		return false
	})
	return e, ok
}
