package canvas

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"html"
	"image/png"
	"io"
	"math"
	"strconv"
)

// maxSVGRectangles is where a grid of cells, at 15 bytes for each, becomes an
// embedded image instead.
const maxSVGRectangles = 1000

// WriteSVG writes the drawing as SVG, with its text as text.
func (d *Drawing) WriteSVG(w io.Writer) error {
	page := &svgPage{height: d.Size.Y}
	fmt.Fprintf(page, `<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="%spt" height="%spt" viewBox="0 0 %d %d"`,
		decimal(d.Size.X), decimal(d.Size.Y), units(d.Size.X), units(d.Size.Y))
	page.WriteString(` font-family="Liberation Sans,Arial,Helvetica,sans-serif" stroke-linejoin="round" role="img">`)
	fmt.Fprintf(page, "\n<title>%s</title>\n", html.EscapeString(printable(d.Title)))
	d.paint(page)
	page.WriteString("</svg>\n")
	if page.err != nil {
		return page.err
	}
	_, err := page.WriteTo(w)
	return err
}

type svgPage struct {
	bytes.Buffer
	height float64
	err    error
}

// units rounds a length to tenths of a point, in which every coordinate is a short
// whole number.
func units(points float64) int { return int(math.Round(10 * points)) }

func decimal(v float64) string { return strconv.FormatFloat(math.Round(100*v)/100, 'f', -1, 64) }

func (p *svgPage) place(at Point) (x, y int) { return units(at.X), units(p.height - at.Y) }

func (p *svgPage) color(property string, c Color) {
	if c.A == 0 {
		fmt.Fprintf(p, ` %s="none"`, property)
		return
	}
	fmt.Fprintf(p, ` %s="#%02x%02x%02x"`, property, c.R, c.G, c.B)
	if c.A < 255 {
		fmt.Fprintf(p, ` %s-opacity="%s"`, property, decimal(float64(c.A)/255))
	}
}

// path writes one element, whose data the function fills in.
func (p *svgPage) path(fill Color, pen Pen, data func()) {
	p.WriteString("<path")
	p.color("fill", fill)
	if pen.Width > 0 {
		p.color("stroke", pen.Color)
		fmt.Fprintf(p, ` stroke-width="%d"`, units(pen.Width))
	}
	if dashes := pen.dashes(); dashes != nil {
		fmt.Fprintf(p, ` stroke-dasharray="%d %d"`, units(dashes[0]), units(dashes[1]))
	}
	p.WriteString(` d="`)
	data()
	p.WriteString("\"/>\n")
}

func (p *svgPage) shape(s shape) {
	p.path(s.fill, s.pen, func() {
		for _, line := range s.lines {
			if p.line(line); s.closed {
				p.WriteByte('z')
			}
		}
	})
}

// line writes steps between rounded points, so their errors do not add up.
func (p *svgPage) line(points []Point) {
	x, y := p.place(points[0])
	fmt.Fprintf(p, "M%d %d", x, y)
	for _, next := range points[1:] {
		toX, toY := p.place(next)
		switch dx, dy := toX-x, toY-y; {
		case dx != 0 && dy != 0:
			fmt.Fprintf(p, "l%d% d", dx, dy)
		case dx != 0:
			fmt.Fprintf(p, "h%d", dx)
		case dy != 0:
			fmt.Fprintf(p, "v%d", dy)
		}
		x, y = toX, toY
	}
}

func (p *svgPage) circles(c circles) {
	p.path(c.fill, c.pen, func() {
		r := units(c.radius)
		for _, centre := range c.centres {
			x, y := p.place(centre)
			fmt.Fprintf(p, "M%d %da%d %[3]d 0 1 0 %d 0 %[3]d %[3]d 0 1 0-%d 0z", x-r, y, r, 2*r)
		}
	})
}

func (p *svgPage) cells(c cells) {
	shapes, rectangles := c.shapes()
	if rectangles <= maxSVGRectangles {
		p.WriteString(`<g shape-rendering="crispEdges">`)
		for _, s := range shapes {
			p.shape(s)
		}
		p.WriteString("</g>\n")
		return
	}
	var picture bytes.Buffer
	if err := png.Encode(&picture, c.pixels); err != nil {
		p.err = err
	}
	x, y := p.place(Pt(c.box.Min.X, c.box.Max.Y))
	fmt.Fprintf(p, `<image x="%d" y="%d" width="%d" height="%d" preserveAspectRatio="none" image-rendering="optimizeSpeed" style="image-rendering:pixelated" xlink:href="data:image/png;base64,%s"/>`+"\n",
		x, y, units(c.box.Size().X), units(c.box.Size().Y), base64.StdEncoding.EncodeToString(picture.Bytes()))
}

func (p *svgPage) text(t Text) {
	x, y := p.place(t.place(0, -digitHeight/2*t.Size))
	fmt.Fprintf(p, `<text x="%d" y="%d" font-size="%d"`, x, y, units(t.Size))
	p.color("fill", t.Color)
	switch t.Anchor {
	case Middle:
		p.WriteString(` text-anchor="middle"`)
	case End:
		p.WriteString(` text-anchor="end"`)
	}
	if t.Upright {
		fmt.Fprintf(p, ` transform="rotate(-90 %d %d)"`, x, y)
	}
	p.WriteByte('>')
	level := 0
	for _, s := range t.Label {
		if s.text != "" {
			level = p.span(s, t.Size, level)
		}
	}
	p.WriteString("</text>\n")
}

// span writes a piece of text after one at a level below the baseline, and returns
// its own level.
func (p *svgPage) span(s span, size float64, before int) (level int) {
	style := ""
	if s.italic {
		style = ` font-style="italic"`
	}
	if s.subscript {
		level = units(subscriptDrop * size)
		style += fmt.Sprintf(` font-size="%d"`, units(subscriptScale*size))
	}
	if level != before {
		style += fmt.Sprintf(` dy="%d"`, level-before)
	}
	if style == "" {
		p.WriteString(html.EscapeString(s.text))
	} else {
		fmt.Fprintf(p, "<tspan%s>%s</tspan>", style, html.EscapeString(s.text))
	}
	return level
}
