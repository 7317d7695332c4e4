package quadratic

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// essential returns the variables that the question depends on. Those that no
// form involves can be left out if some form is strict, because that form fails
// where all the other variables are zero.
func essential(forms []*Form, n int) []int {
	strict := slices.ContainsFunc(forms, func(f *Form) bool { return f.strict })
	kept := make([]int, 0, n)
	for i := range n {
		if !strict || slices.ContainsFunc(forms, func(f *Form) bool { return f.slack[i] != 0 }) {
			kept = append(kept, i)
		}
	}
	return kept
}

// on returns f as a form in the kept variables, which are all that it involves.
func (f *Form) on(kept []int) *Form {
	g := &Form{n: len(kept), strict: f.strict}
	for _, i := range kept {
		g.slack = append(g.slack, f.slack[i])
		for _, j := range kept {
			g.mid = append(g.mid, f.mid[i*f.n+j])
		}
	}
	return g
}

// decideOn decides a question in its essential variables. With the others, no
// certificate could be definite.
func (s *Solver) decideOn(ctx context.Context, kept []int, forms []*Form, splits int) Answer {
	fewer := make([]*Form, len(forms))
	for i, f := range forms {
		fewer[i] = f.on(kept)
	}
	answer := NewSolver(len(kept)).Decide(ctx, fewer, nil, splits)
	if answer.Witness != nil {
		x := make([]float64, s.n)
		for i, variable := range kept {
			x[variable] = answer.Witness[i]
		}
		answer.Witness = x
	}
	return answer
}

// nearLastAxis decides a question by those forms that leave out the last variable, as a relative
// condition leaves out the constant of a threshold. They are all 0 on its axis, which no
// certificate of the whole question could then rule out.
func (s *Solver) nearLastAxis(ctx context.Context, forms []*Form, splits int) Answer {
	last := s.n - 1
	free := func(f *Form) bool { return f.slack[last] == 0 }
	if !slices.ContainsFunc(forms, func(f *Form) bool { return f.strict && free(f) }) {
		return Answer{}
	}
	some := slices.DeleteFunc(slices.Clone(forms), func(f *Form) bool { return !free(f) })
	answer := s.decideOn(ctx, essential(some, s.n), some, splits)
	if x := answer.Witness; x != nil {
		for x[last] = 1; x[last] < 1<<20; x[last] *= 4 {
			if near := floats.ScaleTo(make([]float64, s.n), 1/floats.Norm(x, 2), x); Holds(forms, near) {
				return Answer{Witness: near}
			}
		}
	}
	return Answer{Empty: answer.Empty}
}
