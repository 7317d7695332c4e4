package etc

import (
	"fmt"
	"slices"
	"sync"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/format/inputfile"
	"github.com/etcetera-go/etcetera/etc/internal/format/saved"
	"github.com/etcetera-go/etcetera/etc/internal/formula"
)

// Load reads an input file or a saved traffic model, and returns a [LinearLoop]
// or a [NonlinearLoop]. The Traffic of a saved model is that model, until the
// loop or its options are changed.
//
// A file may leave out its trigger. Its loop then needs SampleEvery, or a trigger,
// before a final call.
func Load(path string) (Loop, error) {
	loops, err := LoadAll([]string{path})
	if err != nil {
		return nil, err
	}
	return loops[0], nil
}

// LoadAll is [Load] for several files, under settings such as "sigma=0.2" or "Q=eye(2)". A
// setting replaces the definition of its name in every file that has one, and at least one
// must. A file that is named twice is read once.
func LoadAll(paths []string, settings ...string) ([]Loop, error) {
	var changes inputfile.Definitions
	for _, text := range settings {
		more, err := inputfile.Define(fmt.Sprintf("the setting %q", formula.Excerpt(text)), text)
		if err != nil {
			return nil, err
		}
		if i := slices.IndexFunc(more.Names(), changes.Has); i >= 0 {
			return nil, badinput.Errorf("%s is set twice; keep one of the two", more.Names()[i])
		}
		changes = append(changes, more...)
	}
	var known []string
	makers := map[string]func() (Loop, error){}
	for _, path := range paths {
		if makers[path] != nil {
			continue
		}
		maker, names, err := open(path, changes)
		if err != nil {
			return nil, err
		}
		makers[path], known = sync.OnceValues(maker), append(known, names...)
	}
	for _, name := range changes.Names() {
		if !slices.Contains(known, name) {
			return nil, inputfile.Undefined(name, slices.Compact(slices.Sorted(slices.Values(known))))
		}
	}
	loops := make([]Loop, len(paths))
	for i, path := range paths {
		var err error
		if loops[i], err = makers[path](); err != nil {
			return nil, err
		}
	}
	return loops, nil
}

// open reads a file as far as the names that it defines, and returns the way to its loop.
func open(path string, changes inputfile.Definitions) (maker func() (Loop, error), names []string, err error) {
	data, isJSON, err := readFile(path)
	if err != nil {
		return nil, nil, err
	}
	if isJSON { // at once, so that only one large text is held at a time
		loop, err := loadModel(path, data)
		return func() (Loop, error) { return loop, nil }, nil, err
	}
	file, err := inputfile.Parse(path, data)
	if err != nil {
		return nil, nil, err
	}
	return func() (Loop, error) {
		definitions := file.Definitions.With(changes.Among(file.Definitions))
		if file.IsLinear() {
			return linearFromFile(file, definitions)
		}
		return nonlinearFromFile(file, definitions)
	}, file.Definitions.Names(), nil
}

// fileRecipe returns the recipe that takes all parts from a file, and its first reading.
func fileRecipe[Parts any](file *inputfile.File, definitions inputfile.Definitions, take func(*inputfile.File, *inputfile.Reading) Parts) (recipe[Parts], *inputfile.Reading, error) {
	first, err := file.Read(definitions.Scope())
	return recipe[Parts]{definitions: definitions}.then(func(p *Parts, scope *formula.Scope) error {
		read, err := file.Read(scope)
		if err == nil {
			*p = take(file, read)
		}
		return err
	}), first, err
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
