package inputfile

import (
	"path/filepath"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/format/arrays"
	"github.com/etcetera-go/etcetera/etc/internal/formula"
)

// Data defines the variables of a .mat or .npz file. It leaves out those that are named
// like a signal, since a saved workspace often has the x and u of a simulation.
func Data(path string) (Definitions, error) {
	variables, err := arrays.Load(path)
	var d Definitions
	for _, v := range variables {
		if !formula.IsName(v.Name) || formula.Reserved(v.Name) || formula.IsSignal(v.Name) {
			continue
		}
		def := formula.Definition{Name: v.Name, Value: v.Matrix}
		if v.Matrix == nil {
			def.Unusable = badinput.Errorf("the variable %s of %s %s", v.Name, path, v.Unusable)
		}
		d = append(d, definition{Definition: def, origin: fromData})
	}
	return d, err
}

// readData reads the value of the key Data, a path from the folder of the input file.
func (f *File) readData(s span) (Definitions, error) {
	if err := oneLine(s); err != nil {
		return nil, err
	}
	path := s.String()
	if !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(f.name), path)
	}
	d, err := Data(path)
	if err != nil {
		return nil, s.errorf("%w", err)
	}
	return d, nil
}
