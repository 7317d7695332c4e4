package cone

import (
	"slices"
	"sort"

	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
	"github.com/etcetera-go/etcetera/etc/internal/proof/quadratic"
)

// A branch is a node of the tree of the regions' words. Refuting the edges into
// a branch refutes those into all regions below it.
type branch struct {
	word        []int
	first, last int // the regions below it
	children    []*branch
	// reach takes a state to where the children's last deadlines apply.
	reach ball.Matrix
	// forms say that the state after some sampling time starts with word. See aim.
	forms []*quadratic.Form
}

// newBranch returns the tree of regions[first:last+1], which share the given
// word. p takes a state to the end of that word.
func (d *Dynamics) newBranch(regions []Region, word []int, first, last int, p ball.Precise) *branch {
	b := &branch{word: word, first: first, last: last, reach: rounded(p)}
	for i := first; i <= last; {
		prefix, end := regions[i].Word[:len(word)+1], i
		for end < last && StartsWith(regions[end+1].Word, prefix) {
			end++
		}
		child := &branch{word: prefix, first: i, last: end}
		if len(regions[i].Word) > len(prefix) {
			child = d.newBranch(regions, prefix, i, end, d.then(p, prefix[len(word)]))
		}
		b.children, i = append(b.children, child), end+1
	}
	return b
}

// aim returns a copy of the tree below b with the forms for a state that is first
// mapped by m.
func (d *Dynamics) aim(b branch, m ball.Matrix) *branch {
	if len(b.children) == 0 {
		return &b
	}
	v := d.view(b.reach.Mul(m))
	b.children = slices.Clone(b.children)
	for i, child := range b.children {
		aimed := *child
		aimed.forms = v.appendDeadline(slices.Clone(b.forms), child.word[len(b.word)])
		b.children[i] = d.aim(aimed, m)
	}
	return &b
}

// leaf returns the branch of one region below b.
func (b *branch) leaf(region int) *branch {
	for len(b.children) > 0 {
		children := b.children
		b = children[sort.Search(len(children), func(i int) bool { return children[i].last >= region })]
	}
	return b
}
