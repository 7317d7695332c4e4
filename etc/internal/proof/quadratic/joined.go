package quadratic

import (
	"cmp"
	"context"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
	"github.com/etcetera-go/etcetera/etc/internal/proof/logic"
)

// Join returns the condition that all of some forms hold, or else that any does. A part that is
// the same for every nonzero state settles it or is left out, so that no case is split on it.
func Join(all bool, parts []*Form) *Form {
	settles, idle := (*Form).Always, (*Form).Never
	if all {
		settles, idle = idle, settles
	}
	if i := slices.IndexFunc(parts, settles); i >= 0 {
		return parts[i]
	}
	first := parts[0]
	switch parts = slices.DeleteFunc(slices.Clone(parts), idle); len(parts) {
	case 0:
		return first
	case 1:
		return parts[0]
	}
	return &Form{n: parts[0].n, parts: parts, all: all}
}

// Positive returns the condition that the forms of a tree are above 0.
func Positive(t logic.Tree[ball.Matrix]) *Form {
	return logic.Fold(t, func(f ball.Matrix) *Form { return NewForm(f, true) }, Join)
}

// each reports whether all parts of a joined form pass a test, or else whether any does.
func (f *Form) each(all bool, test func(*Form) bool) bool {
	return slices.ContainsFunc(f.parts, func(part *Form) bool { return test(part) != all }) != all
}

// Plain returns the single inequalities that follow from some forms. It leaves out
// every choice between several.
func Plain(forms []*Form) []*Form {
	plain, _ := flatten(forms)
	return plain
}

// flatten splits forms into single inequalities, and choices between parts.
func flatten(forms []*Form) (plain, choices []*Form) {
	if !slices.ContainsFunc(forms, func(f *Form) bool { return f.parts != nil }) {
		return forms, nil
	}
	for _, f := range forms {
		switch {
		case f.parts == nil:
			plain = append(plain, f)
		case f.all:
			p, c := flatten(f.parts)
			plain, choices = append(plain, p...), append(choices, c...)
		default:
			choices = append(choices, f)
		}
	}
	return plain, choices
}

// byValue returns the parts of a choice, with the one that suits x best first.
func (f *Form) byValue(x []float64) []*Form {
	return slices.SortedStableFunc(slices.Values(f.parts), func(a, b *Form) int { return cmp.Compare(b.Value(x), a.Value(x)) })
}

// chosen returns single inequalities that imply the forms, by the choices that suit x.
func chosen(forms []*Form, x []float64) []*Form {
	plain, choices := flatten(forms)
	for _, f := range choices {
		plain = append(plain, chosen(f.byValue(x)[:1], x)...)
	}
	return plain
}

// maxBranches bounds the cases into which the choices of one question are split.
const maxBranches = 100

// branch decides forms with choices. Without any choice that it leaves aside they have
// more solutions, so only those that a candidate violates are split into their cases.
func (s *Solver) branch(ctx context.Context, forms []*Form, hint []float64, splits int, left *int) Answer {
	plain, choices := flatten(forms)
	if len(choices) == 0 {
		return s.decidePlain(ctx, plain, hint, splits)
	}
	loose := s.decidePlain(ctx, plain, hint, splits)
	if *left--; loose.Empty || ctx.Err() != nil {
		return Answer{Empty: loose.Empty}
	}
	x := loose.Witness
	if x == nil {
		x = slices.Clone(s.search.here.x)
	}
	if found := s.Polish(forms, x); found != nil || *left < 0 {
		return Answer{Witness: found}
	}
	worst := slices.MinFunc(choices, func(a, b *Form) int { return cmp.Compare(a.Value(x), b.Value(x)) })
	rest, empty := slices.Concat(plain, slices.DeleteFunc(choices, func(f *Form) bool { return f == worst })), true
	for _, part := range worst.byValue(x) {
		answer := s.branch(ctx, append(slices.Clip(rest), part), x, splits, left)
		if answer.Witness != nil {
			return answer
		}
		empty = empty && answer.Empty
	}
	return Answer{Empty: empty}
}
