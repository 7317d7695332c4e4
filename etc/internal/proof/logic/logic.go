// Package logic joins conditions of any kind by "and" and "or".
package logic

import (
	"iter"
	"slices"
)

// A Tree is one condition, its Leaf, or else all or any of its Parts.
type Tree[T any] struct {
	Leaf  T         `json:"leaf,omitempty"`
	All   bool      `json:"all,omitempty"`
	Parts []Tree[T] `json:"parts,omitempty"`
}

// Leaf returns the tree of one condition.
func Leaf[T any](leaf T) Tree[T] { return Tree[T]{Leaf: leaf} }

// Joined reports whether there are several conditions.
func (t Tree[T]) Joined() bool { return len(t.Parts) > 0 }

// Holds reports whether the tree does, given which conditions do.
func (t Tree[T]) Holds(leaf func(T) bool) bool {
	if !t.Joined() {
		return leaf(t.Leaf)
	}
	return slices.ContainsFunc(t.Parts, func(part Tree[T]) bool { return part.Holds(leaf) != t.All }) != t.All
}

// Leaves yields the conditions in order.
func (t Tree[T]) Leaves() iter.Seq[T] {
	return func(yield func(T) bool) { t.walk(yield) }
}

func (t Tree[T]) walk(yield func(T) bool) bool {
	if !t.Joined() {
		return yield(t.Leaf)
	}
	return !slices.ContainsFunc(t.Parts, func(part Tree[T]) bool { return !part.walk(yield) })
}

// Fold turns each condition into a result, and joins those.
func Fold[T, R any](t Tree[T], leaf func(T) R, join func(all bool, parts []R) R) R {
	if !t.Joined() {
		return leaf(t.Leaf)
	}
	parts := make([]R, len(t.Parts))
	for i, part := range t.Parts {
		parts[i] = Fold(part, leaf, join)
	}
	return join(t.All, parts)
}

// Map returns the tree of the same shape with each condition changed, in order.
func Map[T, R any](t Tree[T], change func(T) R) Tree[R] {
	return Fold(t, func(leaf T) Tree[R] { return Leaf(change(leaf)) }, func(all bool, parts []Tree[R]) Tree[R] { return Tree[R]{All: all, Parts: parts} })
}

// Equal reports whether two trees have the same shape and equal conditions.
func Equal[T any](a, b Tree[T], equal func(T, T) bool) bool {
	if !a.Joined() && !b.Joined() {
		return equal(a.Leaf, b.Leaf)
	}
	return a.All == b.All && slices.EqualFunc(a.Parts, b.Parts, func(a, b Tree[T]) bool { return Equal(a, b, equal) })
}
