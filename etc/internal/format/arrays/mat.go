package arrays

import (
	"bytes"
	"cmp"
	"compress/zlib"
	"encoding/binary"
	"io"

	"github.com/etcetera-go/etcetera/etc/internal/formula"
)

// A MAT-file of versions 5 to 7 is a header and then elements, each a type, a length and
// data. A variable is an element of elements, and may be compressed.
const (
	matHeader = 128

	matrixElement, compressedElement = 14, 15

	sparseClass, doubleClass, lastNumericClass, opaqueClass = 5, 6, 15, 17
	logicalFlag, complexFlag                                = 0x200, 0x800

	// maxElement is the longest element of a matrix that can be used, with room for the
	// spare entries of a sparse one.
	maxElement = 16 * formula.MaxEntries
)

// A matReader reads elements. After a mistake it reads nothing.
type matReader struct {
	in    io.Reader
	order binary.ByteOrder
	left  *budget
	err   error
}

func readMAT(data []byte) (variables []Variable, err error) {
	var order binary.ByteOrder = binary.LittleEndian
	if data[matHeader-1] == 'I' {
		order = binary.BigEndian
	}
	left := budget(maxBytes)
	for rest, count := data[matHeader:], 0; len(rest) > 0; count++ {
		if len(rest) < 8 || uint64(order.Uint32(rest[4:])) > uint64(len(rest)-8) {
			return nil, errDamaged
		} else if count == maxVariables {
			return nil, errTooMany
		}
		end := 8 + int(order.Uint32(rest[4:]))
		r, compressed := matReader{in: bytes.NewReader(rest[:end]), order: order, left: &left}, order.Uint32(rest) == compressedElement
		if compressed {
			if r.in, err = zlib.NewReader(bytes.NewReader(rest[8:end])); err != nil {
				return nil, errDamaged
			}
		}
		v := r.variable()
		if compressed && v.Matrix != nil && r.err == nil { // the checksum comes last
			if n, err := io.CopyN(io.Discard, r.in, 64); err != io.EOF || n == 64 {
				return nil, errDamaged
			}
		}
		if r.err != nil {
			return nil, r.err
		}
		variables, rest = append(variables, v), rest[end:]
	}
	return variables, nil
}

func (r *matReader) bytes(count int) []byte {
	if r.err = cmp.Or(r.err, r.left.take(count)); r.err != nil {
		return make([]byte, min(count, 8))
	}
	data := make([]byte, count)
	if _, err := io.ReadFull(r.in, data); err != nil {
		r.err = errDamaged
	}
	return data
}

// element returns the type and the data of the next element. A short one shares its
// eight bytes with both.
func (r *matReader) element() (kind uint32, data []byte) {
	tag := r.bytes(8)
	kind, length := r.order.Uint32(tag), r.order.Uint32(tag[4:])
	switch short := kind >> 16; {
	case short > 4, short == 0 && length > maxElement:
		r.err = cmp.Or(r.err, errDamaged)
	case short > 0:
		return kind & 0xffff, tag[4 : 4+short]
	default:
		if data = r.bytes(int(length+7) &^ 7); r.err == nil {
			return kind, data[:length]
		}
	}
	return 0, nil
}

func decode[T numeric](data []byte, order binary.ByteOrder) ([]float64, error) {
	return floats(len(data)/binary.Size(T(0)), func(list *[]T) error {
		_, err := binary.Decode(data, order, *list)
		return err
	})
}

// numbers reads an element of any numeric type: whole numbers are stored in the smallest.
func (r *matReader) numbers() []float64 {
	kind, data := r.element()
	read := map[uint32]func([]byte, binary.ByteOrder) ([]float64, error){
		1: decode[int8], 2: decode[uint8], 3: decode[int16], 4: decode[uint16], 5: decode[int32], 6: decode[uint32],
		7: decode[float32], 9: decode[float64], 12: decode[int64], 13: decode[uint64],
	}[kind]
	if read == nil {
		r.err = cmp.Or(r.err, errDamaged)
		return nil
	}
	numbers, err := read(data, r.order)
	r.err = cmp.Or(r.err, err)
	return numbers
}

// variable reads no further than the name of one that cannot be used.
func (r *matReader) variable() Variable {
	kind, flags := r.order.Uint32(r.bytes(8)), r.numbers()
	if kind != matrixElement || len(flags) == 0 {
		r.err = cmp.Or(r.err, errDamaged)
		return Variable{}
	}
	class := uint32(flags[0]) & 0xff
	var sizes []int
	if class != opaqueClass {
		for _, size := range r.numbers() {
			sizes = append(sizes, int(size))
		}
	}
	_, name := r.element()
	v := Variable{Name: string(name)}
	rows, cols, unusable := shape(sizes)
	switch v.Unusable = unusable; {
	case class < sparseClass || class > lastNumericClass:
		v.Unusable = "is text, a cell, a struct or an object; save each matrix under a name of its own, as after [A, B] = ssdata(sys)"
	case uint32(flags[0])&logicalFlag != 0 && class == sparseClass: // MATLAB mislabels the type of its entries
		v.Unusable = "is sparse and logical; save it after double(…)"
	case uint32(flags[0])&complexFlag != 0:
		v.Unusable = "is complex; only real matrices are read"
	}
	if v.Unusable != "" || r.err != nil {
		return v
	}
	var numbers []float64
	if r.err = r.left.take(8 * rows * cols); class >= doubleClass {
		numbers = r.numbers()
	} else if r.err == nil {
		numbers = r.sparse(rows, cols)
	}
	if r.err != nil || len(numbers) != rows*cols {
		r.err = cmp.Or(r.err, errDamaged)
		return v
	}
	return variable(v.Name, rows, cols, numbers, true)
}

// sparse returns all entries by columns, or nil.
func (r *matReader) sparse(rows, cols int) []float64 {
	rowOf, starts, values := r.numbers(), r.numbers(), r.numbers()
	if len(starts) != cols+1 {
		return nil
	}
	numbers := make([]float64, rows*cols)
	for j := range cols {
		if !(0 <= starts[j] && starts[j] <= starts[j+1] && starts[j+1] <= float64(min(len(rowOf), len(values)))) {
			return nil
		}
		for k := int(starts[j]); k < int(starts[j+1]); k++ {
			if !(0 <= rowOf[k] && rowOf[k] < float64(rows)) {
				return nil
			}
			numbers[j*rows+int(rowOf[k])] = values[k]
		}
	}
	return numbers
}
