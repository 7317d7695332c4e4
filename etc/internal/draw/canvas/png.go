package canvas

import (
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"io"
	"math"
	"slices"

	"git.sr.ht/~sbinet/gg"
	"golang.org/x/image/font/opentype"
	"gonum.org/v1/gonum/spatial/r2"
)

// DPI is the resolution of images, which is what journals ask for.
const DPI = 300

// dots converts points to pixels.
func dots(points float64) float64 { return points / 72 * DPI }

// WritePNG writes the drawing as an image.
func (d *Drawing) WritePNG(w io.Writer) error { return png.Encode(w, d.Image()) }

// Image paints the drawing at [DPI].
func (d *Drawing) Image() image.Image {
	pixels := image.NewRGBA(image.Rect(0, 0, int(math.Round(dots(d.Size.X))), int(math.Round(dots(d.Size.Y)))))
	page := imagePage{gg.NewContextForRGBA(pixels), pixels}
	page.SetColor(color.White)
	page.Clear()
	page.SetLineCapButt()
	page.InvertY()
	d.paint(page)
	return pixels
}

// An imagePage draws in pixels, with y upwards.
type imagePage struct {
	*gg.Context
	pixels *image.RGBA
}

// fill paints the inside of the path that outline adds.
func (p imagePage) fill(c Color, outline func()) {
	if c.A > 0 {
		outline()
		p.SetColor(c)
		p.Fill()
	}
}

// stroke draws the current path, which continues a line of a given length.
func (p imagePage) stroke(pen Pen, before float64) {
	var dashes []float64
	for _, length := range pen.dashes() {
		dashes = append(dashes, dots(length))
	}
	p.SetColor(pen.Color)
	p.SetLineWidth(dots(pen.Width))
	p.SetDash(dashes...)
	p.SetDashOffset(dots(before))
	p.Stroke()
}

func (p imagePage) trace(line []Point) {
	p.MoveTo(dots(line[0].X), dots(line[0].Y))
	for _, at := range line[1:] {
		p.LineTo(dots(at.X), dots(at.Y))
	}
}

// strokePiece is the number of segments that are stroked at once. The rasterizer's
// time grows with the square of the segments that cross one row of pixels.
const strokePiece = 16

func (p imagePage) shape(s shape) {
	p.fill(s.fill, func() {
		for _, line := range s.lines {
			p.trace(line)
			p.ClosePath()
		}
	})
	for _, line := range s.lines {
		if s.closed {
			line = append(slices.Clip(line), line[0])
		}
		for before := 0.0; s.pen.Width > 0 && len(line) > 1; {
			piece := line[:min(len(line), strokePiece+1)]
			p.trace(piece)
			p.stroke(s.pen, before)
			for i := 1; i < len(piece); i++ {
				before += r2.Norm(r2.Sub(piece[i], piece[i-1]))
			}
			line = line[len(piece)-1:]
		}
	}
}

func (p imagePage) circles(c circles) {
	for _, at := range c.centres {
		outline := func() { p.DrawCircle(dots(at.X), dots(at.Y), dots(c.radius)) }
		if p.fill(c.fill, outline); c.pen.Width > 0 {
			outline()
			p.stroke(c.pen, 0)
		}
	}
}

// cells sets whole pixels, so that no seams show.
func (p imagePage) cells(c cells) {
	pixel := func(at Point) image.Point {
		return image.Pt(int(math.Round(at.X*DPI/72)), p.Height()-int(math.Round(at.Y*DPI/72)))
	}
	shapes, _ := c.shapes()
	for _, s := range shapes {
		fill := image.NewUniform(s.fill)
		for _, ring := range s.lines {
			draw.Draw(p.pixels, image.Rectangle{Min: pixel(ring[3]), Max: pixel(ring[1])}, fill, image.Point{}, draw.Over)
		}
	}
}

func (p imagePage) text(t Text) {
	for s, at := range t.spans {
		face, err := opentype.NewFace(s.font(), &opentype.FaceOptions{Size: s.size(t.Size), DPI: DPI})
		if err != nil {
			panic(err) // the font is compiled in
		}
		p.Push()
		p.SetColor(t.Color)
		p.SetFontFace(face)
		p.Translate(dots(at.X), dots(at.Y))
		if t.Upright {
			p.Rotate(math.Pi / 2)
		}
		text, _ := s.covered()
		p.Scale(1, -1) // glyphs have y downwards
		p.DrawString(text, 0, 0)
		p.Pop()
	}
}
