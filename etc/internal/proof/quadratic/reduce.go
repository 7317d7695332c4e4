package quadratic

import (
	"context"
	"slices"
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
