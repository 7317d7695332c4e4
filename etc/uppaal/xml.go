package uppaal

import (
	"encoding/xml"
	"io"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/format/atomicfile"
)

const doctype = `<!DOCTYPE nta PUBLIC '-//Uppaal Team//DTD Flat System 1.1//EN' ` +
	`'http://www.it.uu.se/research/group/darts/uppaal/flat-1_2.dtd'>` + "\n"

// A document is a file in UPPAAL's XML format. Its reader needs the elements in
// the order of the fields.
type document struct {
	XMLName     xml.Name    `xml:"nta"`
	Declaration code        `xml:"declaration"`
	Templates   []*template `xml:"template"`
	System      code        `xml:"system"`
	Queries     []query     `xml:"queries>query"`
	locations   int
}

// code is text whose line breaks stay line breaks in the file.
type code string

func (c code) MarshalXML(e *xml.Encoder, start xml.StartElement) error {
	for _, token := range []xml.Token{start, xml.CharData(c), start.End()} {
		if err := e.EncodeToken(token); err != nil {
			return err
		}
	}
	return nil
}

type query struct {
	Formula string `xml:"formula"`
	Comment string `xml:"comment"`
}

type template struct {
	Name        string       `xml:"name"`
	Declaration code         `xml:"declaration"`
	Locations   []*location  `xml:"location"`
	Init        link         `xml:"init"`
	Transitions []transition `xml:"transition"`
}

// A point is a place in UPPAAL's editor, in pixels, with y growing downwards.
type point struct {
	X int `xml:"x,attr"`
	Y int `xml:"y,attr"`
}

func (p point) plus(x, y int) point { return point{p.X + x, p.Y + y} }

type location struct {
	ID string `xml:"id,attr"`
	point
	Name      label     `xml:"name"`
	Invariant *label    `xml:"label"`
	Committed *struct{} `xml:"committed"`
}

type label struct {
	Kind string `xml:"kind,attr,omitempty"`
	point
	Text string `xml:",chardata"`
}

type link struct {
	Ref string `xml:"ref,attr"`
}

type transition struct {
	Controllable string  `xml:"controllable,attr,omitempty"`
	Source       link    `xml:"source"`
	Target       link    `xml:"target"`
	Labels       []label `xml:"label"`
	Nails        []point `xml:"nail"`
}

// An action is what an edge does. Empty parts are left out.
type action struct {
	// scheduler is set if the edge is the scheduler's, not the environment's.
	scheduler           bool
	guard, sync, update string
}

// The size of the editor's text, in pixels.
const (
	lineHeight = 17
	charWidth  = 8
)

func (d *document) addTemplate(name, declaration string) *template {
	t := &template{Name: name, Declaration: code(declaration)}
	d.Templates = append(d.Templates, t)
	return t
}

// addLocation gives the location an id that is unique in the whole document.
func (d *document) addLocation(t *template, name string, at, nameAt point) *location {
	l := &location{ID: "id" + strconv.Itoa(d.locations), point: at, Name: label{point: nameAt, Text: name}}
	d.locations++
	t.Locations = append(t.Locations, l)
	return l
}

// addEdge writes the action's labels in two lines that end just above labelsAt.
func (t *template) addEdge(from, to *location, a action, labelsAt point, nails ...point) {
	edge := transition{Source: link{from.ID}, Target: link{to.ID}, Nails: nails}
	if !a.scheduler {
		edge.Controllable = "false"
	}
	for _, l := range []label{
		{"guard", labelsAt.plus(0, -2*lineHeight), a.guard},
		{"synchronisation", labelsAt.plus(0, -lineHeight), a.sync},
		{"assignment", labelsAt.plus(9*charWidth, -lineHeight), a.update},
	} {
		if l.Text != "" {
			edge.Labels = append(edge.Labels, l)
		}
	}
	t.Transitions = append(t.Transitions, edge)
}

// selfClosing writes empty elements as UPPAAL itself does, which encoding/xml
// cannot. No text matches, since text has its angle brackets escaped.
var selfClosing = strings.NewReplacer("></committed>", "/>", "></init>", "/>", "></source>", "/>", "></target>", "/>", "></nail>", "/>")

func (d *document) write(w io.Writer) error {
	body, err := xml.MarshalIndent(d, "", "\t")
	if err != nil {
		return err
	}
	return writeText(w, xml.Header+doctype+selfClosing.Replace(string(body))+"\n")
}

// writeQueries writes the document's queries as a .q file.
func (d *document) writeQueries(w io.Writer) error {
	text := ""
	for _, q := range d.Queries {
		text += "// " + q.Comment + "\n" + q.Formula + "\n"
	}
	return writeText(w, text)
}

func writeText(w io.Writer, text string) error {
	if w == nil {
		return badinput.Errorf("there is nowhere to write to")
	}
	_, err := io.WriteString(w, text)
	return err
}

// size counts the locations and the edges.
func (d *document) size() (locations, edges int) {
	for _, t := range d.Templates {
		edges += len(t.Transitions)
	}
	return d.locations, edges
}

// save writes the document and, beside it, its queries.
func (d *document) save(path string) (queryPath string, err error) {
	extension := filepath.Ext(path)
	if !strings.EqualFold(extension, ".xml") {
		return "", badinput.Errorf("UPPAAL knows a model by its ending, so %q must end in .xml", path)
	}
	if err := atomicfile.Write(path, d.write); err != nil {
		return "", err
	}
	queryPath = strings.TrimSuffix(path, extension) + ".q"
	return queryPath, atomicfile.Write(queryPath, d.writeQueries)
}
