package arrays

import (
	"archive/zip"
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
)

// written are the files of Octave 10.3, SciPy 1.18 and NumPy 2.5; see make.m and make.py.
var written = []string{"octave6.mat", "octave7.mat", "scipy5.mat", "scipy7.mat", "numpy.npz", "numpy-compressed.npz"}

func contents(t testing.TB, name string) []byte {
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestFilesThatOthersWrote(t *testing.T) {
	matrices := map[string][][]float64{
		"A": {{0, 1}, {-2, 3}}, "B": {{0}, {1}}, "K": {{1, -4}}, "h": {{0.01}}, "wide": {{1. / 7, 2. / 7, 3. / 7}, {4. / 7, 5. / 7, 6. / 7}},
		"small": {{-300, 2}}, "narrow": {{0.5, -0.25}}, "thin": {{0, 1.5, 0}, {-2, 0, 3}},
	}
	unusable := map[string]string{"poles": "complex", "label": "text", "sys": "object", "cube": "3 dimensions", "gap": "not a finite", "none": "empty", "long": "at most 100000"}
	for _, name := range written {
		variables, err := Load(filepath.Join("testdata", name))
		if err != nil || len(variables) < 15 {
			t.Errorf("%s: %d variables, %v", name, len(variables), err)
		}
		for _, v := range variables {
			if want, ok := matrices[v.Name]; ok && (v.Matrix == nil || !mat.Equal(v.Matrix, dense.FromRows(want))) {
				t.Errorf("%s: %+v, want %v", name, v, want)
			}
			if want, ok := unusable[v.Name]; ok && (v.Matrix != nil || !strings.Contains(v.Unusable, want)) {
				t.Errorf("%s: %+v, want %s", name, v, want)
			}
		}
	}
}

func TestOtherFormatsAreNamed(t *testing.T) {
	for name, want := range map[string]string{
		"version73.mat": "version 7.3", "octave-hdf5.mat": "HDF5), which is not read; save it again with save('plant.mat', '-v7')",
		"octave4.mat": "version 5 to 7", "make.py": "neither", "gone.mat": "cannot read", ".": "not a plain file",
	} {
		if _, err := Load(filepath.Join("testdata", name)); !errors.Is(err, badinput.Err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", name, err, want)
		}
	}
	for data, want := range map[string]string{"# Created by Octave 10": "Octave's own", "\x93NUMPY\x01": "np.savez", string(archive("word/document.xml", nil, 1)): "not one of arrays"} {
		if _, err := Read([]byte(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q: got %v, want %s", data, err, want)
		}
	}
}

// A file that is cut short, or has a bit of its compressed data flipped, gives no wrong number.
func TestDamageIsNeverMisread(t *testing.T) {
	for _, name := range written {
		data := contents(t, name)
		whole, _ := Read(data)
		check := func(damaged []byte) {
			variables, _ := Read(damaged)
			for _, v := range variables {
				i := slices.IndexFunc(whole, func(w Variable) bool { return w.Name == v.Name })
				if v.Matrix != nil && i >= 0 && (whole[i].Matrix == nil || !mat.Equal(v.Matrix, whole[i].Matrix)) {
					t.Fatalf("%s: %s became %v", name, v.Name, v.Matrix)
				}
			}
		}
		for end := 0; end < len(data); end += 3 {
			if check(data[:end]); strings.Contains(name, "7") || strings.HasSuffix(name, "npz") {
				flipped := bytes.Clone(data)
				flipped[end] ^= 1 << (end % 8)
				check(flipped)
			}
		}
	}
}

// matFile returns a big-endian file with copies of one compressed row.
func matFile(row []float64, copies int) []byte {
	var element, packed bytes.Buffer
	_ = binary.Write(&element, binary.BigEndian, []uint32{14, uint32(48 + 8*len(row)), 6, 8, 6, 0, 5, 8, 1, uint32(len(row)), 1<<16 | 1, 'v' << 24, 9, uint32(8 * len(row))})
	_ = binary.Write(&element, binary.BigEndian, row)
	w := zlib.NewWriter(&packed)
	_, _ = w.Write(element.Bytes())
	_ = w.Close()
	tag := binary.BigEndian.AppendUint32([]byte{0, 0, 0, 15}, uint32(packed.Len()))
	return slices.Concat(make([]byte, 124), []byte("\x01\x00MI"), bytes.Repeat(append(tag, packed.Bytes()...), copies))
}

func archive(name string, data []byte, copies int) []byte {
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	for range copies {
		member, _ := w.Create(name)
		_, _ = member.Write(data)
	}
	_ = w.Close()
	return packed.Bytes()
}

func npyFile(kind string, count, size int) []byte {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%d,), }\n", kind, count)
	return slices.Concat([]byte("\x93NUMPY\x01\x00"), []byte{byte(len(header)), 0}, []byte(header), make([]byte, count*size))
}

func TestBigEndian(t *testing.T) {
	if got, err := Read(matFile([]float64{math.Pi, -2}, 1)); err != nil || got[0].Name != "v" || !slices.Equal(got[0].Matrix.RawRowView(0), []float64{math.Pi, -2}) {
		t.Errorf("%v, %v", got, err)
	}
}

// Its entries are not read, so they cannot make the rest of the file look damaged.
func TestSparseLogicalIsPassedOver(t *testing.T) {
	data := append(make([]byte, 124), "\x01\x00MI"...)
	data, _ = binary.Append(data, binary.BigEndian, []uint32{14, 40, 6, 8, logicalFlag | sparseClass, 0, 5, 8, 2, 2, 1<<16 | 1, 'v' << 24})
	if got, err := Read(data); err != nil || !strings.Contains(got[0].Unusable, "logical") {
		t.Errorf("%v, %v", got, err)
	}
}

func TestSmallFilesCannotFillTheMemory(t *testing.T) {
	for name, c := range map[string]struct {
		data []byte
		want error
	}{
		"many rows":     {matFile(make([]float64, 100_000), 100), errTooLarge},
		"many bytes":    {archive("v.npy", npyFile("|i1", 100_000, 1), 100), errTooLarge},
		"many numbers":  {matFile([]float64{1}, 1001), errTooMany},
		"many members":  {archive("v.npy", nil, 1001), errTooMany},
		"a long header": {archive("v.npy", []byte("\x93NUMPY\x02\x00\xff\xff\xff\xff{}"), 1), errDamaged},
		"a short array": {archive("v.npy", npyFile("<f8", 3, 7), 1), errDamaged},
	} {
		if _, err := Read(c.data); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
}

func checkVariables(t *testing.T, variables []Variable) {
	for _, v := range variables {
		if (v.Matrix == nil) == (v.Unusable == "") || v.Matrix != nil && !dense.Finite(v.Matrix.RawMatrix().Data...) {
			t.Fatalf("%+v", v)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, name := range written {
		f.Add(contents(f, name))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		variables, _ := Read(data)
		checkVariables(t, variables)
	})
}

// An archive's checksum would keep FuzzRead from most of this.
func FuzzNPY(f *testing.F) {
	f.Add(npyFile("<f8", 3, 8))
	f.Add(npyFile(">u2", 2, 2))
	f.Fuzz(func(t *testing.T, data []byte) {
		if v, err := readNPY("v", data); err == nil {
			checkVariables(t, []Variable{v})
		}
	})
}
