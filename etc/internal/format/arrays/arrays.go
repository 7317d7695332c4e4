// Package arrays reads the matrices of MATLAB's .mat files and NumPy's .npz files. It
// reads numbers only, so nothing in a file is executed.
package arrays

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/formula"
)

const (
	// maxBytes bounds a file, and all that is decompressed from it. A variable that is
	// too large to be used is not decompressed.
	maxBytes = 64 << 20
	// maxVariables is far above a saved workspace.
	maxVariables = 1000
)

// A Variable is one named array.
type Variable struct {
	Name string
	// Matrix is finite. A flat array is a row. If it is nil, Unusable says why, in words
	// that follow the name.
	Matrix   *mat.Dense
	Unusable string
}

// Load reads a file of either format, whatever its name.
func Load(path string) ([]Variable, error) {
	data, err := readRegular(path)
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	var variables []Variable
	if err == nil {
		variables, err = Read(data)
	}
	if err != nil {
		return nil, badinput.Errorf("cannot read %s: %w", path, err)
	}
	return variables, nil
}

// readRegular does not open a pipe or a device, which could wait for ever.
func readRegular(path string) ([]byte, error) {
	switch info, err := os.Stat(path); {
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, errors.New("it is not a plain file")
	case info.Size() > maxBytes:
		return nil, errTooLarge
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, maxBytes))
}

var (
	errTooLarge = fmt.Errorf("its data pass the limit of %d MiB; save only the matrices of the loop", maxBytes>>20)
	errTooMany  = fmt.Errorf("it has more than %d variables; save only the matrices of the loop", maxVariables)
	errNoArrays = errors.New("it is a ZIP archive, but not one of arrays; save the matrices with np.savez")
	errDamaged  = errors.New("it is damaged or cut short; save it again")
)

// Read is Load for the contents of a file.
func Read(data []byte) ([]Variable, error) {
	const resave = "save it again with save('plant.mat', '-v7')"
	starts := func(magic string) bool { return bytes.HasPrefix(data, []byte(magic)) }
	switch {
	case starts("PK\x03\x04"), starts("PK\x05\x06"):
		return readNPZ(data)
	case starts("MATLAB 7.3"), starts("\x89HDF"), len(data) >= matHeader && (string(data[124:matHeader]) == "\x00\x02IM" || string(data[124:matHeader]) == "\x02\x00MI"):
		return nil, errors.New("it is a MATLAB file of version 7.3 (HDF5), which is not read; " + resave)
	case starts("# Created by Octave"), starts("Octave-1-"):
		return nil, errors.New("it is in Octave's own format; " + resave)
	case starts("\x93NUMPY"):
		return nil, errors.New("it is a .npy file, whose array has no name; save it with np.savez('plant.npz', A=A, B=B)")
	case len(data) >= matHeader && (string(data[124:matHeader]) == "\x00\x01IM" || string(data[124:matHeader]) == "\x01\x00MI"):
		return readMAT(data)
	}
	return nil, errors.New("it is neither a MATLAB file of version 5 to 7 nor a NumPy .npz; " + resave + ", or with np.savez")
}

// A budget counts what is left to decompress.
type budget int

func (b *budget) take(bytes int) error {
	if *b -= budget(bytes); *b < 0 {
		return errTooLarge
	}
	return nil
}

// shape returns the rows and columns of an array of the given sizes, or why it is no matrix.
func shape(sizes []int) (rows, cols int, unusable string) {
	rows, cols = 1, 1
	switch len(sizes) {
	case 0:
	case 1:
		cols = sizes[0]
	case 2:
		rows, cols = sizes[0], sizes[1]
	default:
		return 0, 0, fmt.Sprintf("has %d dimensions; save a matrix", len(sizes))
	}
	switch {
	case rows <= 0 || cols <= 0:
		unusable = "is empty"
	case rows > formula.MaxEntries || cols > formula.MaxEntries || rows*cols > formula.MaxEntries:
		unusable = fmt.Sprintf("is %d × %d, but a matrix may have at most %d entries", rows, cols, formula.MaxEntries)
	}
	return rows, cols, unusable
}

// variable takes the numbers of a matrix by rows, or by columns.
func variable(name string, rows, cols int, numbers []float64, byColumns bool) Variable {
	switch {
	case !dense.Finite(numbers...):
		return Variable{Name: name, Unusable: "has an entry that is not a finite number"}
	case byColumns:
		return Variable{Name: name, Matrix: mat.DenseCopyOf(mat.NewDense(cols, rows, numbers).T())}
	}
	return Variable{Name: name, Matrix: mat.NewDense(rows, cols, numbers)}
}

type numeric interface {
	~int8 | ~uint8 | ~int16 | ~uint16 | ~int32 | ~uint32 | ~int64 | ~uint64 | ~float32 | ~float64
}

// floats returns count numbers of one type, which read puts in a slice.
func floats[T numeric](count int, read func(*[]T) error) ([]float64, error) {
	list := make([]T, count)
	if err := read(&list); err != nil || len(list) != count {
		return nil, errDamaged
	}
	numbers := make([]float64, count)
	for i, x := range list {
		numbers[i] = float64(x)
	}
	return numbers, nil
}
