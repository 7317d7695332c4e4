package etc

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/format/inputfile"
	"github.com/etcetera-go/etcetera/etc/internal/formula"
)

// A step changes the parts of a loop. Its formulas take their parameters from the scope.
type step[Parts any] func(*Parts, *formula.Scope) error

// A recipe is what a builder was told, so that its loop can be worked out again for other
// values of its parameters. It never changes.
type recipe[Parts any] struct {
	definitions inputfile.Definitions
	// steps start at the first that has a formula, and base is what came before it.
	base  Parts
	steps []step[Parts]
}

// An outcome is what a recipe gives besides its parts. Unlike a builder's first mistake,
// its error goes once a parameter mends it.
type outcome struct {
	unresolved error
	warnings   []string
}

// then returns the recipe with a step that has a formula.
func (r recipe[Parts]) then(next step[Parts]) recipe[Parts] {
	r.steps = append(slices.Clip(r.steps), next)
	return r
}

// thenSet returns the recipe with a step that has none.
func (r recipe[Parts]) thenSet(set func(*Parts)) recipe[Parts] {
	if len(r.steps) > 0 {
		return r.then(func(p *Parts, _ *formula.Scope) error { set(p); return nil })
	}
	set(&r.base)
	return r
}

// thenMatrix returns the recipe with a step that takes a copy of a caller's matrix, or the
// value of its formula. The error is a mistake in writing it that no parameter can mend.
func (r recipe[Parts]) thenMatrix(m mat.Matrix, set func(*Parts, mat.Matrix)) (recipe[Parts], error) {
	if unread, ok := m.(unreadMatrix); ok && unread.open() {
		return r.then(func(p *Parts, scope *formula.Scope) error {
			m, err := inputfile.Matrix(unread.text, scope)
			if err == nil {
				set(p, m)
			}
			return inText(unread.text, err)
		}), nil
	}
	m, err := takeMatrix(m)
	return r.thenSet(func(p *Parts) { set(p, m) }), err
}

// thenBox is thenMatrix for the text of a box.
func (r recipe[Parts]) thenBox(text string, set func(*Parts, [][2]float64)) (recipe[Parts], error) {
	if sides, err := inputfile.Boxes(text, nil); !isOpen(err) {
		return r.thenSet(func(p *Parts) { set(p, sides) }), err
	}
	return r.then(func(p *Parts, scope *formula.Scope) error {
		sides, err := inputfile.Boxes(text, scope)
		set(p, sides)
		return inText(text, err)
	}), nil
}

func (r recipe[Parts]) defining(more inputfile.Definitions) recipe[Parts] {
	r.definitions = r.definitions.With(more)
	return r
}

// work takes all steps in a scope of the definitions, and then checks those.
func (r recipe[Parts]) work(offer func(*Parts, *formula.Scope), last step[Parts]) (Parts, outcome) {
	scope := r.definitions.Scope()
	parts, err := r.take(scope, offer, last)
	if err != nil {
		return parts, outcome{unresolved: err}
	}
	warnings, err := r.definitions.Check(scope)
	return parts, outcome{err, warnings}
}

// take takes all steps and then the last one. It calls offer before each.
func (r recipe[Parts]) take(scope *formula.Scope, offer func(*Parts, *formula.Scope), last step[Parts]) (Parts, error) {
	parts := r.base
	for _, next := range append(slices.Clip(r.steps), last) {
		offer(&parts, scope)
		if err := next(&parts, scope); err != nil {
			return parts, err
		}
	}
	return parts, nil
}
