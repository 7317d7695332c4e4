package etc

import (
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/format/inputfile"
	"github.com/etcetera-go/etcetera/etc/internal/format/saved"
)

// Load reads an input file or a saved traffic model, and returns a [LinearLoop]
// or a [NonlinearLoop]. The Traffic of a saved model is that model, until the
// loop or its options are changed.
//
// A file may leave out its trigger and that trigger's times. Its loop then needs
// SampleEvery, or the calls that set them, before a final call.
func Load(path string) (Loop, error) {
	data, isJSON, err := readFile(path)
	if err != nil {
		return nil, err
	}
	if isJSON {
		return loadModel(path, data)
	}
	file, err := inputfile.Parse(path, data)
	if err != nil {
		return nil, err
	}
	if file.Linear != nil {
		return linearFromFile(file)
	}
	return nonlinearFromFile(file)
}

func loadModel(path string, data []byte) (Loop, error) {
	kind, err := saved.Kind(data)
	if err != nil {
		return nil, inFile(path, err)
	}
	switch kind {
	case "petc":
		return linearFromSaved(path, data)
	case "cetc":
		return nonlinearFromSaved(path, data)
	}
	return nil, badinput.Errorf("%s holds a saved %q, not a loop or its traffic model", path, kind)
}
