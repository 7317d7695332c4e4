package arrays

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"io"
	"strings"

	"codeberg.org/sbinet/npyio/npy"

	"github.com/etcetera-go/etcetera/etc/internal/formula"
)

const (
	// maxNPYHeader is what NumPy itself reads by default.
	maxNPYHeader = 10_000
	// maxNPY is the longest array that can be used.
	maxNPY = 12 + maxNPYHeader + 8*formula.MaxEntries
)

func readNPZ(data []byte) (variables []Variable, err error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, errDamaged
	} else if len(archive.File) > maxVariables {
		return nil, errTooMany
	}
	left := budget(maxBytes)
	for _, file := range archive.File {
		name, ok := strings.CutSuffix(file.Name, ".npy")
		if !ok {
			return nil, errNoArrays
		}
		size := min(file.UncompressedSize64, maxNPY)
		if size < file.UncompressedSize64 { // its header will say why it cannot be used
			size = 12 + maxNPYHeader
		}
		if err := left.take(int(size)); err != nil {
			return nil, err
		}
		contents, err := unpack(file, size)
		if err != nil {
			return nil, errDamaged
		}
		v, err := readNPY(name, contents)
		if err != nil {
			return nil, err
		}
		if v.Matrix != nil { // small numbers grow into floats
			if err := left.take(max(0, 8*len(v.Matrix.RawMatrix().Data)-int(size))); err != nil {
				return nil, err
			}
		}
		variables = append(variables, v)
	}
	return variables, nil
}

// unpack returns the first bytes of a member. If those are all, it tests their checksum.
func unpack(file *zip.File, size uint64) ([]byte, error) {
	in, err := file.Open()
	if err != nil {
		return nil, err
	}
	defer in.Close()
	return io.ReadAll(io.LimitReader(in, int64(size)+1))
}

func readNPY(name string, data []byte) (v Variable, err error) {
	// The library trusts the header: it allocates its stated length, and panics if it is odd.
	if len(data) < 12 || data[6] > 1 && binary.LittleEndian.Uint32(data[8:]) > maxNPYHeader {
		return v, errDamaged
	}
	defer func() {
		if recover() != nil {
			v, err = Variable{}, errDamaged
		}
	}()
	unusable := Variable{Name: name, Unusable: "holds no real numbers, but text, complex numbers or Python objects; save it after np.asarray(…, dtype=float)"}
	if data[6] > 2 { // only for the names of a record's fields
		return unusable, nil
	}
	in := bytes.NewReader(data)
	r, err := npy.NewReader(in)
	if err != nil {
		return v, errDamaged
	}
	kind := strings.TrimLeft(strings.Trim(r.Header.Descr.Type, "'"), "<>|=")
	read := map[string]func(*npy.Reader, int) ([]float64, error){
		"f8": typed[float64], "f4": typed[float32], "i1": typed[int8], "i2": typed[int16], "i4": typed[int32], "i8": typed[int64],
		"u1": typed[uint8], "u2": typed[uint16], "u4": typed[uint32], "u8": typed[uint64],
	}[kind]
	rows, cols, misshapen := shape(r.Header.Descr.Shape)
	switch {
	case read == nil:
		return unusable, nil
	case misshapen != "":
		return Variable{Name: name, Unusable: misshapen}, nil
	case in.Len() != rows*cols*int(kind[1]-'0'):
		return v, errDamaged
	}
	numbers, err := read(r, rows*cols)
	if err != nil {
		return v, err
	}
	return variable(name, rows, cols, numbers, r.Header.Descr.Fortran), nil
}

func typed[T numeric](r *npy.Reader, count int) ([]float64, error) {
	return floats(count, func(list *[]T) error { return r.Read(list) })
}
