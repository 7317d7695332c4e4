package canvas

import (
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansitalic"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/gonum/spatial/r2"
)

// A Label is one line of text.
type Label []span

type span struct {
	text              string
	italic, subscript bool
}

// Plain returns a label that reads as the text does. Nothing in it is markup, and
// what cannot be printed becomes a space.
func Plain(text string) Label { return Label{{text: printable(text)}} }

// Symbol returns a letter in italics with a subscript, which may be empty.
func Symbol(letter, subscript string) Label {
	return Label{{text: printable(letter), italic: true}, {text: printable(subscript), subscript: true}}
}

func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return ' '
	}, text)
}

// String returns the label without its styles.
func (l Label) String() string {
	var text strings.Builder
	for _, s := range l {
		text.WriteString(s.text)
	}
	return text.String()
}

// Width returns the length of the label at a font size.
func (l Label) Width(size float64) float64 {
	width := 0.0
	for _, s := range l {
		width += s.width(size)
	}
	return width
}

// Shorten returns a label that fits a width, ending in an ellipsis if it is cut.
func (l Label) Shorten(size, width float64) Label {
	if l.Width(size) <= width {
		return l
	}
	var kept strings.Builder
	width -= size // the ellipsis
	for _, r := range l.String() {
		if width -= Plain(string(r)).Width(size); width < 0 {
			break
		}
		kept.WriteRune(r)
	}
	return Plain(strings.TrimSpace(kept.String()) + "…")
}

// Proportions of the typeface, as shares of the font size.
const (
	digitHeight    = 0.70
	subscriptScale = 0.75
	subscriptDrop  = 0.22
)

// Liberation Sans is as wide as Arial and Helvetica, one of which a viewer of SVG
// will have.
var (
	regular = typeface(liberationsansregular.TTF)
	italic  = typeface(liberationsansitalic.TTF)
)

func typeface(ttf []byte) func() *opentype.Font {
	return sync.OnceValue(func() *opentype.Font {
		face, err := opentype.Parse(ttf)
		if err != nil {
			panic(err) // the font is compiled in
		}
		return face
	})
}

func (s span) font() *opentype.Font {
	if s.italic {
		return italic()
	}
	return regular()
}

// size returns the span's font size within a label of a given one.
func (s span) size(label float64) float64 {
	if s.subscript {
		return label * subscriptScale
	}
	return label
}

// covered returns the text with a box for each character that the typeface lacks,
// and their number.
func (s span) covered() (text string, missing int) {
	text = strings.Map(func(r rune) rune {
		if r <= unicode.MaxASCII {
			return r
		}
		if glyph, err := s.font().GlyphIndex(nil, r); err != nil || glyph == 0 {
			missing++
			return '□'
		}
		return r
	}, s.text)
	return text, missing
}

// width leaves room for a viewer to draw a missing character a full em wide.
func (s span) width(size float64) float64 {
	if s.text == "" {
		return 0
	}
	text, missing := s.covered()
	// At this scale the font answers in its own units. What it cannot tell counts as 0.
	typeface, em := s.font(), fixed.Int26_6(s.font().UnitsPerEm())
	var buffer sfnt.Buffer
	var units fixed.Int26_6
	var previous sfnt.GlyphIndex
	for i, r := range text {
		glyph, _ := typeface.GlyphIndex(&buffer, r)
		advance, _ := typeface.GlyphAdvance(&buffer, glyph, em, font.HintingNone)
		if units += advance; i > 0 {
			kern, _ := typeface.Kern(&buffer, previous, glyph, em, font.HintingNone)
			units += kern
		}
		previous = glyph
	}
	return float64(units)*(s.size(size)/float64(em)) + 0.4*size*float64(missing)
}

// An Anchor is the share of a text's width that lies before its point.
type Anchor float64

// The anchors of a text.
const (
	Start  Anchor = 0
	Middle Anchor = 0.5
	End    Anchor = 1
)

// A Text is a label on the page.
type Text struct {
	Label Label
	// At is level with the middle of a digit.
	At     Point
	Anchor Anchor
	Size   float64
	Color  Color
	// Upright turns the text to read from the bottom up.
	Upright bool
}

// place returns the point at given distances along and above the text's middle line.
func (t Text) place(along, above float64) Point {
	if t.Upright {
		return r2.Add(t.At, Pt(-above, along))
	}
	return r2.Add(t.At, Pt(along, above))
}

// Box returns the room that the text takes.
func (t Text) Box() r2.Box {
	width := t.Label.Width(t.Size)
	start := -float64(t.Anchor) * width
	return r2.Box{Min: t.place(start, -0.55*t.Size), Max: t.place(start+width, 0.45*t.Size)}.Canon()
}

// spans yields each piece of the text with the start of its baseline.
func (t Text) spans(yield func(span, Point) bool) {
	along := -float64(t.Anchor) * t.Label.Width(t.Size)
	for _, s := range t.Label {
		drop := digitHeight / 2
		if s.subscript {
			drop += subscriptDrop
		}
		if s.text != "" && !yield(s, t.place(along, -drop*t.Size)) {
			return
		}
		along += s.width(t.Size)
	}
}
