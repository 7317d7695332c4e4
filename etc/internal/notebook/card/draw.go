package card

import (
	"bytes"
	"context"
	"fmt"
	"slices"

	"github.com/etcetera-go/etcetera/etc/figure"
)

// A drawing is the SVG of a figure, or why it has none.
type drawing struct {
	svg []byte
	err error
}

func draw(f figure.Figure) drawing {
	var svg bytes.Buffer
	err := f.WriteSVG(&svg)
	return drawing{svg.Bytes(), err}
}

func (c Card) drawing(i int) drawing {
	if c.drawn != nil {
		return c.drawn[i]
	}
	return draw(c.Figures[i])
}

// DrawInTime draws the figures of a page beforehand if ctx has a deadline, and puts
// a warning in place of each that is not ready by then. They are drawn all at once,
// so that a slow one does not hold up the rest. A figure cannot be stopped, so this
// is for a program that ends soon after.
func DrawInTime(ctx context.Context, sections []Section) {
	if _, timed := ctx.Deadline(); !timed {
		return
	}
	pending := map[*Card][]chan drawing{}
	for _, s := range sections {
		for _, part := range s.Parts {
			for i := range part.Cards {
				c := &part.Cards[i]
				for _, f := range c.Figures {
					ready := make(chan drawing, 1)
					if pending[c] = append(pending[c], ready); ctx.Err() == nil {
						go func() { ready <- draw(f) }()
					}
				}
			}
		}
	}
	for c, ready := range pending {
		c.collect(ctx, ready)
	}
}

func (c *Card) collect(ctx context.Context, ready []chan drawing) {
	figures := c.Figures
	c.Figures, c.Warnings = nil, slices.Clip(c.Warnings)
	for i, f := range figures {
		var d drawing
		select {
		case d = <-ready[i]:
		case <-ctx.Done():
			if len(ready[i]) == 0 {
				c.Warnings = append(c.Warnings, fmt.Sprintf("time ran out, so the figure %q is left out", f))
				continue
			}
			d = <-ready[i]
		}
		c.Figures, c.drawn = append(c.Figures, f), append(c.drawn, d)
	}
}
