package figure

import (
	"cmp"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/draw/canvas"
	"github.com/etcetera-go/etcetera/etc/internal/draw/chart"
	"github.com/etcetera-go/etcetera/etc/internal/format/atomicfile"
)

// A Figure is a picture that has yet to be drawn. It is immutable: each method that
// adjusts it returns a new one. A mistake waits for the call that draws it.
type Figure struct {
	// name is the first title, and takes lists the adjustments that apply.
	name  string
	takes []string
	plan  func(view) (chart.Chart, error)
	view  view
	title string
	size  canvas.Point
	err   error
}

// A view says which part of its subject a figure shows. Its zero value is the
// natural one.
type view struct {
	u, v             []float64
	from, to         float64
	loops            []int
	after            int
	regions, elapsed []int
}

func newFigure(title string, plan func(view) (chart.Chart, error), takes ...string) Figure {
	return Figure{name: title, title: title, plan: plan, takes: takes}
}

// The sizes of pages in points. Two square ones fit side by side in a notebook, and
// a wide one spans the two columns of a paper.
var (
	squarePage = canvas.Pt(310, 280)
	widePage   = canvas.Pt(480, 210)
)

// The sides of a page, in inches. The largest PNG has 36 million pixels.
const minInches, maxInches = 1, 20

// Failed returns a figure that carries an error in place of a picture.
func Failed(err error) Figure { return Figure{err: err} }

func failedf(format string, args ...any) Figure { return Failed(badinput.Errorf(format, args...)) }

// require keeps a mistake unless there is an earlier one.
func (f Figure) require(ok bool, format string, args ...any) Figure {
	if !ok {
		f.err = cmp.Or(f.err, badinput.Errorf(format, args...))
	}
	return f
}

// adjusted refuses an adjustment that would be ignored.
func (f Figure) adjusted(method string) Figure {
	return f.require(slices.Contains(f.takes, method), "%s does not apply to the figure %q", method, f.name)
}

// Title replaces the title. An empty one leaves it out, as under a caption.
func (f Figure) Title(text string) Figure {
	f.title = text
	return f
}

// Size sets the width and height in inches, each from 1 to 20. Text keeps its size
// of 7 to 10 points.
func (f Figure) Size(width, height float64) Figure {
	f.size = canvas.Pt(72*width, 72*height)
	return f.require(min(width, height) >= minInches && max(width, height) <= maxInches,
		"the sides of a figure must be from %d to %d inches, not %v by %v", minInches, maxInches, width, height)
}

// Plane shows the states a·u + b·v in [Regions], [Deadlines] or [Strategy]. By
// default u and v are the first two axes.
func (f Figure) Plane(u, v []float64) Figure {
	f.view.u, f.view.v = slices.Clone(u), slices.Clone(v)
	return f.adjusted("Plane").require(len(u) > 0 && len(v) > 0, "a plane needs two vectors")
}

// After keeps only the samples after a number of checks, in the [Transitions] or
// the [Automaton] of a periodic loop.
func (f Figure) After(checks int) Figure {
	f.view.after = checks
	return f.adjusted("After").require(checks > 0, "a sample comes after 1 check or more, not %d", checks)
}

// Between shows only a part of a simulated run, in seconds.
func (f Figure) Between(from, to float64) Figure {
	f.view.from, f.view.to = from, to
	return f.adjusted("Between").require(0 <= from && from < to, "a part of a run needs 0 ≤ from < to, not %v and %v", from, to)
}

// Loops chooses the loops of a simulated run, or the two axes of a [WinningSet].
// They are indexed from 0.
func (f Figure) Loops(indices ...int) Figure {
	f.view.loops = slices.Clone(indices)
	distinct := len(slices.Compact(slices.Sorted(slices.Values(indices))))
	return f.adjusted("Loops").require(distinct > 0 && distinct == len(indices), "choose at least one loop, and each once, not %v", indices)
}

// At chooses the slice of a [WinningSet]: the index of each loop's region, and the
// ticks since its last sample. The ticks of the two loops on the axes are not read.
// Either list may be nil for its default.
func (f Figure) At(regions, elapsed []int) Figure {
	f.view.regions, f.view.elapsed = slices.Clone(regions), slices.Clone(elapsed)
	return f.adjusted("At")
}

// String names the figure, or gives its first mistake so far.
func (f Figure) String() string {
	if err := f.mistake(); err != nil {
		return "invalid figure: " + err.Error()
	}
	return cmp.Or(f.title, f.name)
}

func (f Figure) mistake() error { return f.require(f.plan != nil, "the figure is empty").err }

// Err returns the error that drawing the figure gives, or nil.
func (f Figure) Err() error {
	_, err := f.draw()
	return err
}

func (f Figure) draw() (*canvas.Drawing, error) {
	if err := f.mistake(); err != nil {
		return nil, err
	}
	c, err := f.plan(f.view)
	if err != nil {
		return nil, err
	}
	c.Title, c.Size = f.title, cmp.Or(f.size, c.Size)
	drawing, err := c.Draw()
	if err != nil {
		return nil, badinput.Errorf("the figure %q needs a larger Size than %.3g by %.3g inches: %w", f.name, c.Size.X/72, c.Size.Y/72, err)
	}
	drawing.Title = f.String()
	return drawing, nil
}

type format func(*canvas.Drawing, io.Writer) error

var formats = map[string]format{".svg": (*canvas.Drawing).WriteSVG, ".pdf": (*canvas.Drawing).WritePDF, ".png": (*canvas.Drawing).WritePNG}

// Save writes the figure to a file whose name ends in .svg, .pdf or .png. The file
// appears whole or not at all.
func (f Figure) Save(path string) error {
	encode, known := formats[strings.ToLower(filepath.Ext(path))]
	drawing, err := f.require(known, "cannot tell the format of %q: end the name in .svg, .pdf or .png", path).draw()
	if err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error { return encode(drawing, w) })
}

// WriteSVG writes the figure as SVG, with its text as text.
func (f Figure) WriteSVG(w io.Writer) error { return f.write(w, formats[".svg"]) }

// WritePDF writes the figure as one page of vectors, with its fonts embedded.
func (f Figure) WritePDF(w io.Writer) error { return f.write(w, formats[".pdf"]) }

// WritePNG writes the figure as an image of 300 pixels an inch.
func (f Figure) WritePNG(w io.Writer) error { return f.write(w, formats[".png"]) }

func (f Figure) write(w io.Writer, encode format) error {
	drawing, err := f.require(w != nil, "there is nothing to write the figure to").draw()
	if err != nil {
		return err
	}
	return encode(drawing, w)
}
