package diagram

// maxComparisons bounds the pairs of nodes that an Order remembers, to about 50 MB.
const maxComparisons = 1 << 21

// An Order compares the blocks of a set, and remembers its answers.
type Order struct {
	set           Set
	nodes, blocks map[[3]int32]bool
}

// NewOrder returns the order of the blocks of s.
func NewOrder(s Set) *Order { return &Order{s, map[[3]int32]bool{}, map[[3]int32]bool{}} }

// NoBetter reports whether it is proved that every tuple of the set with block a
// at the given place stays in the set with block b there instead. Once its memory
// is full it may answer false where the truth is true, never the other way round.
func (o *Order) NoBetter(place int, a, b int32) bool {
	key := [3]int32{int32(place), a, b}
	answer, known := o.blocks[key]
	if known {
		return answer
	}
	answer = true
	for _, children := range o.set[place].Nodes {
		if answer = o.subset(place+1, children[a], children[b]); !answer {
			break
		}
	}
	if len(o.blocks) < maxComparisons {
		o.blocks[key] = answer
	}
	return answer
}

func (o *Order) subset(place int, a, b int32) bool {
	if a == b || a == Empty || b == Empty {
		return a == b || a == Empty
	}
	key := [3]int32{int32(place), a, b}
	answer, known := o.nodes[key]
	if known || len(o.nodes) >= maxComparisons {
		return answer
	}
	nodes := o.set[place].Nodes
	for block, child := range nodes[a] {
		if answer = o.subset(place+1, child, nodes[b][block]); !answer {
			break
		}
	}
	o.nodes[key] = answer
	return answer
}
