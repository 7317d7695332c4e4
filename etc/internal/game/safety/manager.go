package safety

import (
	"fmt"
	"runtime"
	"strings"

	"github.com/dalzilio/rudd"
)

// bytesPerNode is the memory to allow for each BDD node in use: its slot, its
// entry in the hash map and its share of the caches, in a table that doubles, and
// room for the one operation that passes the limit before it is noticed.
const bytesPerNode = 400

// A manager is a rudd BDD for one round, used by one goroutine. It makes up for
// three things that rudd does.
//
// rudd releases nodes from finalizers, which race with its own unlocked updates of
// the reference counts. The manager cancels each finalizer while it still holds
// the node, so results live until the whole manager is dropped after its round.
//
// rudd's default kernel ignores its option Maxnodesize, and no operation can be
// interrupted. The manager checks the limits between operations.
//
// rudd reports a failure by a nil node, on which its next operation panics. After
// the first error the manager skips all operations.
type manager struct {
	*meter
	bdd    *rudd.BDD
	memory int64 // the limit, in bytes
	made   int64 // nodes, as of the last check
	calls  int
}

func newManager(work *meter, variables, nodes int, memory int64) (*manager, error) {
	bdd, err := rudd.New(variables, rudd.Nodesize(nodes), rudd.Maxnodeincrease(0), rudd.Cachesize(nodes/4+1), rudd.Cacheratio(25))
	return &manager{meter: work, bdd: bdd, memory: memory}, err
}

// do runs an operation whose result may be large.
func (m *manager) do(operation func() rudd.Node) rudd.Node {
	if m.err != nil {
		return m.bdd.False()
	}
	defer m.check()
	return m.keep(operation())
}

func (m *manager) keep(n rudd.Node) rudd.Node {
	if n == nil || m.bdd.Errored() {
		m.stop(fmt.Errorf("the BDD library failed: %s", m.bdd.Error()))
		return m.bdd.False()
	}
	if *n > 1 {
		runtime.SetFinalizer((*int)(n), nil)
	}
	return n
}

func (m *manager) check() {
	if m.err != nil {
		return
	}
	_, produced, _ := strings.Cut(m.bdd.Stats(), "Produced:")
	before := m.made
	if _, err := fmt.Sscan(produced, &m.made); err != nil {
		m.stop(fmt.Errorf("the BDD library does not tell its size: %w", err))
	} else if m.made > m.memory/bytesPerNode {
		m.stop(ErrMemory)
	}
	m.spend((m.made - before + 1) * stepsPerNode)
	m.stop(m.ctx.Err())
}

// branch returns the node that tests a variable above all those of low and high.
func (m *manager) branch(variable int, low, high rudd.Node) rudd.Node {
	if m.calls++; m.calls%4096 == 0 {
		m.check()
	}
	if *low == *high || m.err != nil {
		return low
	}
	return m.keep(m.bdd.Ite(m.bdd.Ithvar(variable), high, low))
}

// A field is a run of variables that spells a number, highest bit first.
type field struct{ first, bits int }

// choose returns the function that is leaves[n] where f spells n. A number past
// the leaves acts as a smaller one, which takes no nodes.
func (m *manager) choose(f field, leaves []rudd.Node) rudd.Node {
	if len(leaves) == 1 {
		return leaves[0]
	}
	rest, half := field{f.first + 1, f.bits - 1}, 1<<(f.bits-1)
	if len(leaves) <= half {
		return m.choose(rest, leaves)
	}
	return m.branch(f.first, m.choose(rest, leaves[:half]), m.choose(rest, leaves[half:]))
}

// oneOf returns the function that holds where f spells one of the ascending numbers.
func (m *manager) oneOf(f field, numbers []int32) rudd.Node {
	if len(numbers) == 0 || f.bits == 0 {
		return m.bdd.From(len(numbers) > 0)
	}
	rest, split := field{f.first + 1, f.bits - 1}, 0
	for split < len(numbers) && numbers[split]>>rest.bits&1 == 0 {
		split++
	}
	return m.branch(f.first, m.oneOf(rest, numbers[:split]), m.oneOf(rest, numbers[split:]))
}

// variables returns the set of the variables of f, for quantification.
func (m *manager) variables(f field) rudd.Node { return m.oneOf(f, []int32{1<<f.bits - 1}) }

func (m *manager) and(a, b rudd.Node) rudd.Node {
	return m.do(func() rudd.Node { return m.bdd.Apply(a, b, rudd.OPand) })
}

// andExist returns ∃ variables: a ∧ b.
func (m *manager) andExist(variables, a, b rudd.Node) rudd.Node {
	return m.do(func() rudd.Node { return m.bdd.AndExist(variables, a, b) })
}

// A copied BDD is a plain array of nodes, of which 0 is false and 1 is true.
type copied []struct{ variable, low, high int32 }

func (m *manager) copy(root rudd.Node) (copied, error) {
	nodes := make(copied, m.made+2) // rudd takes a new slot only for a new node
	err := m.bdd.Allnodes(func(id, level, low, high int) error {
		if id >= len(nodes) {
			nodes = append(nodes, make(copied, id+1-len(nodes))...)
		}
		nodes[id].variable, nodes[id].low, nodes[id].high = int32(level), int32(low), int32(high)
		return nil
	}, root)
	return nodes, err
}

// follow fills in where each number that f may spell leads from a node.
func (c copied) follow(node int, f field, ends []int) {
	if node < 2 || int(c[node].variable) >= f.first+f.bits {
		for i := range ends {
			ends[i] = node
		}
		return
	}
	rest, half := field{f.first + 1, f.bits - 1}, min(1<<(f.bits-1), len(ends))
	low, high := node, node
	if int(c[node].variable) == f.first {
		low, high = int(c[node].low), int(c[node].high)
	}
	c.follow(low, rest, ends[:half])
	if half < len(ends) {
		c.follow(high, rest, ends[half:])
	}
}
