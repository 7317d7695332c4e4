package petc

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// WriteDOT writes the model as a Graphviz graph. The edges between two regions
// share one arrow, labelled with their sampling times; the undecided ones share
// a dashed arrow, and undecided regions are dashed too.
func (m *Model) WriteDOT(w io.Writer) error {
	if !m.valid() {
		return errNoModel
	}
	dashes := func(witness []float64) string {
		if witness == nil && m.bounded == nil {
			return ", style=dashed"
		}
		return ""
	}
	out := bufio.NewWriter(w)
	fmt.Fprintln(out, "digraph traffic {\n  rankdir=LR;")
	for i, r := range m.regions {
		fmt.Fprintf(out, "  r%d [label=\"%v\"%s];\n", i, m.Name(i), dashes(r.Witness))
	}
	byArrow := func(a, b Edge) int {
		return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To), cmp.Compare(dashes(a.Witness), dashes(b.Witness)))
	}
	edges := slices.Clone(m.edges)
	slices.SortStableFunc(edges, byArrow)
	for len(edges) > 0 {
		first := edges[0]
		var times []int
		for ; len(edges) > 0 && byArrow(first, edges[0]) == 0; edges = edges[1:] {
			if edges[0].After > 0 {
				times = append(times, edges[0].After)
			}
		}
		fmt.Fprintf(out, "  r%d -> r%d [label=\"%s\"%s];\n", first.From, first.To, wording.Ranges(times, 2, "-"), dashes(first.Witness))
	}
	fmt.Fprintln(out, "}")
	return out.Flush()
}
