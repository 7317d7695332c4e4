package cone

import (
	"context"

	"github.com/etcetera-go/etcetera/etc/internal/proof/quadratic"
)

// An edgeSearch finds the edges of one region and sampling time.
type edgeSearch struct {
	*cones
	regions []Region
	source  *source
	after   int
	// landings are states of the source with the region that each seems to reach.
	landings []landing
	question []*quadratic.Form
}

type landing struct {
	state []float64
	to    int
}

func (s *edgeSearch) run(ctx context.Context, root *branch) {
	for _, z := range s.source.states {
		s.land(z)
	}
	s.descend(ctx, root)
}

func (s *edgeSearch) land(z []float64) {
	if to := s.locate(s.regions, s.step(z, s.after)); to >= 0 {
		s.landings = append(s.landings, landing{z, to})
	}
}

func (s *edgeSearch) descend(ctx context.Context, parent *branch) {
	for _, b := range parent.children {
		if !mayFollow(s.regions[s.source.index].Word, s.after, b.word) {
			continue
		}
		switch answer := s.ask(ctx, b); {
		case answer.Empty:
		case len(b.children) > 0:
			s.descend(ctx, b)
		default:
			if answer.Witness != nil {
				s.source.latest[b.first] = answer.Witness
			}
			s.source.edges = append(s.source.edges, Edge{s.source.index, s.after, b.first, s.edgeWitness(answer.Witness, s.after)})
		}
	}
}

// ask decides whether some state of the source lands in the branch.
func (s *edgeSearch) ask(ctx context.Context, b *branch) quadratic.Answer {
	if s.claim.hasEdge(s.source.index, s.after, b.first, b.last) {
		return quadratic.Answer{}
	}
	var hint []float64
	nearest := len(s.regions)
	for _, l := range s.landings {
		gap := max(b.first-l.to, l.to-b.last, 0)
		if gap == 0 && quadratic.Holds(b.forms, l.state) {
			return quadratic.Answer{Witness: l.state}
		}
		if gap < nearest {
			hint, nearest = l.state, gap
		}
	}
	if z, ok := s.source.latest[b.first]; ok {
		hint = z
	}
	s.question = append(append(s.question[:0], s.source.forms...), b.forms...)
	answer := s.try(ctx, s.question, hint, 0)
	if answer.Witness != nil {
		s.land(answer.Witness)
	}
	return answer
}
