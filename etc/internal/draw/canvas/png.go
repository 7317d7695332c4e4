package canvas

import (
	"image"
	"image/draw"
	"image/png"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
)

// DPI is the resolution of images, which is what journals ask for.
const DPI = 300

// WritePNG writes the drawing as an image.
func (d *Drawing) WritePNG(w io.Writer) error { return png.Encode(w, d.Image()) }

// Image paints the drawing at [DPI].
func (d *Drawing) Image() image.Image {
	page := vgimg.NewWith(vgimg.UseWH(vg.Length(d.Size.X), vg.Length(d.Size.Y)), vgimg.UseDPI(DPI))
	d.paint(imagePage{page})
	return page.Image()
}

type imagePage struct{ *vgimg.Canvas }

func point(p Point) vg.Point { return vg.Point{X: vg.Length(p.X), Y: vg.Length(p.Y)} }

func (p imagePage) fill(c Color, path vg.Path) {
	if c.A > 0 {
		p.SetColor(c)
		p.Fill(path)
	}
}

// stroke draws a path that continues a line of a given length.
func (p imagePage) stroke(pen Pen, path vg.Path, before float64) {
	var dashes []vg.Length
	for _, length := range pen.dashes() {
		dashes = append(dashes, vg.Length(length))
	}
	p.SetColor(pen.Color)
	p.SetLineWidth(vg.Length(pen.Width))
	p.SetLineDash(dashes, vg.Length(before))
	p.Stroke(path)
}

func trace(path vg.Path, line []Point) vg.Path {
	path.Move(point(line[0]))
	for _, at := range line[1:] {
		path.Line(point(at))
	}
	return path
}

// strokePiece is the number of segments that are stroked at once. The rasterizer's
// time grows with the square of the segments that cross one row of pixels.
const strokePiece = 16

func (p imagePage) shape(s shape) {
	var path vg.Path
	for _, line := range s.lines {
		path = trace(path, line)
		path.Close()
	}
	p.fill(s.fill, path)
	for _, line := range s.lines {
		if s.closed {
			line = append(slices.Clip(line), line[0])
		}
		for before := 0.0; s.pen.Width > 0 && len(line) > 1; {
			piece := line[:min(len(line), strokePiece+1)]
			p.stroke(s.pen, trace(nil, piece), before)
			for i := 1; i < len(piece); i++ {
				before += r2.Norm(r2.Sub(piece[i], piece[i-1]))
			}
			line = line[len(piece)-1:]
		}
	}
}

func (p imagePage) circles(c circles) {
	for _, at := range c.centres {
		var path vg.Path
		path.Arc(point(at), vg.Length(c.radius), 0, 2*math.Pi)
		path.Close()
		if p.fill(c.fill, path); c.pen.Width > 0 {
			p.stroke(c.pen, path, 0)
		}
	}
}

// cells sets whole pixels, so that no seams show.
func (p imagePage) cells(c cells) {
	page := p.Image()
	pixel := func(at Point) image.Point {
		return image.Pt(int(math.Round(at.X*DPI/72)), page.Bounds().Dy()-int(math.Round(at.Y*DPI/72)))
	}
	shapes, _ := c.shapes()
	for _, s := range shapes {
		fill := image.NewUniform(s.fill)
		for _, ring := range s.lines {
			draw.Draw(page, image.Rectangle{Min: pixel(ring[3]), Max: pixel(ring[1])}, fill, image.Point{}, draw.Over)
		}
	}
}

func (p imagePage) text(t Text) {
	for s, at := range t.spans {
		p.Push()
		p.SetColor(t.Color)
		p.Translate(point(at))
		if t.Upright {
			p.Rotate(math.Pi / 2)
		}
		text, _ := s.covered()
		p.FillString(s.face(t.Size), vg.Point{}, text)
		p.Pop()
	}
}
