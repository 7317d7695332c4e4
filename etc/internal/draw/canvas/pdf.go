package canvas

import (
	"bytes"
	"io"
	"time"

	"codeberg.org/go-fonts/liberation/liberationsansitalic"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
)

// WritePDF writes the drawing as one page of vectors, with the glyphs that it uses.
// The same drawing always gives the same bytes.
func (d *Drawing) WritePDF(w io.Writer) error {
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: d.Size.X, Ht: d.Size.Y}})
	doc.SetCatalogSort(true)
	doc.SetCreationDate(time.Unix(0, 0).UTC())
	doc.SetModificationDate(time.Unix(0, 0).UTC())
	title, _ := Plain(d.Title)[0].covered()
	doc.SetTitle(title, true)
	doc.SetAutoPageBreak(false, 0)
	doc.AddPage()
	doc.SetLineJoinStyle("round")
	d.paint(pdfPage{doc, d.Size.Y, map[bool]string{}})
	return doc.Output(w)
}

type pdfPage struct {
	doc    *fpdf.Fpdf
	height float64
	// fonts names the fonts that are loaded, by whether they are italic.
	fonts map[bool]string
}

// paint runs trace once to fill and once to stroke, as far as those show.
func (p pdfPage) paint(fill Color, pen Pen, trace func(style string)) {
	if fill.A > 0 {
		p.doc.SetFillColor(int(fill.R), int(fill.G), int(fill.B))
		p.doc.SetAlpha(float64(fill.A)/255, "Normal")
		trace("F")
	}
	if pen.Width > 0 {
		p.doc.SetDrawColor(int(pen.Color.R), int(pen.Color.G), int(pen.Color.B))
		p.doc.SetAlpha(float64(pen.Color.A)/255, "Normal")
		p.doc.SetLineWidth(pen.Width)
		p.doc.SetDashPattern(pen.dashes(), 0)
		trace("D")
	}
}

func (p pdfPage) shape(s shape) {
	p.paint(s.fill, s.pen, func(style string) {
		for _, line := range s.lines {
			p.doc.MoveTo(line[0].X, p.height-line[0].Y)
			for _, at := range line[1:] {
				p.doc.LineTo(at.X, p.height-at.Y)
			}
			if s.closed {
				p.doc.ClosePath()
			}
		}
		p.doc.DrawPath(style)
	})
}

func (p pdfPage) circles(c circles) {
	p.paint(c.fill, c.pen, func(style string) {
		for _, at := range c.centres {
			p.doc.Circle(at.X, p.height-at.Y, c.radius, style)
		}
	})
}

func (p pdfPage) cells(c cells) {
	shapes, _ := c.shapes()
	for _, s := range shapes {
		s.pen = Pen{Color: s.fill, Width: 0.1} // or viewers show seams between the cells
		p.shape(s)
	}
}

func (p pdfPage) text(t Text) {
	p.doc.SetTextColor(int(t.Color.R), int(t.Color.G), int(t.Color.B))
	p.doc.SetFillColor(int(t.Color.R), int(t.Color.G), int(t.Color.B))
	p.doc.SetAlpha(1, "Normal")
	for s, at := range t.spans {
		p.doc.SetFont(p.font(s.italic), "", s.size(t.Size))
		p.doc.TransformBegin()
		if t.Upright {
			p.doc.TransformRotate(90, at.X, p.height-at.Y)
		}
		text, _ := s.covered()
		p.doc.Text(at.X, p.height-at.Y, text)
		p.doc.TransformEnd()
	}
}

// font returns the name of a font, and loads it the first time. The library gets
// a copy, since it writes to the bytes when it cuts out the glyphs.
func (p pdfPage) font(italic bool) string {
	if p.fonts[italic] == "" {
		name, ttf := "LiberationSans", liberationsansregular.TTF
		if italic {
			name, ttf = "LiberationSansItalic", liberationsansitalic.TTF
		}
		p.fonts[italic] = name
		p.doc.AddUTF8FontFromBytes(name, "", bytes.Clone(ttf))
	}
	return p.fonts[italic]
}
