package card

import (
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"html"
	"strings"

	"github.com/etcetera-go/etcetera/etc/figure"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// maxLines keeps a summary of thousands of rows from burying a notebook.
const maxLines = 60

// Text sets no colour, so it takes that of a light or a dark theme. Notebooks keep
// inline styles and images, but drop style sheets and inline SVG.
const (
	textStyle    = "margin:4px 0;padding:0;white-space:pre-wrap;word-break:normal;background:none;color:inherit;line-height:1.4"
	warningStyle = textStyle + ";padding-left:8px;border-left:3px solid #E69F00"
	errorStyle   = textStyle + ";padding-left:8px;border-left:3px solid #D55E00"
	figureStyle  = "display:inline-block;max-width:100%;height:auto;margin:4px 8px 4px 0;vertical-align:top;border-radius:6px"
)

// Text returns the cards for a terminal. A figure that has a card to itself is
// named, and the others are not drawn.
func Text(cards ...Card) string {
	var lines []string
	for _, c := range cards {
		if lines = append(lines, c.lines()...); c.Summary != "" {
			continue
		}
		for _, f := range c.Figures {
			lines = append(lines, figureLine(f, f.Err()))
		}
	}
	return strings.Join(lines, "\n")
}

func (c Card) lines() (lines []string) {
	if c.Summary != "" {
		lines = append(lines, c.Summary)
	}
	for _, w := range c.Warnings {
		lines = append(lines, "warning: "+w)
	}
	if c.Err != nil {
		lines = append(lines, errorLine(c.Err))
	}
	return lines
}

func errorLine(err error) string {
	if errors.Is(err, context.Canceled) {
		return "interrupted"
	}
	return "error: " + err.Error()
}

func figureLine(f figure.Figure, err error) string {
	if err != nil {
		return errorLine(err)
	}
	return fmt.Sprintf("[figure: %v]", f)
}

// HTML returns the cards as a fragment that needs nothing else, and as the text for
// viewers without HTML. Figures that follow each other flow side by side.
func HTML(cards ...Card) (fragment, text string) {
	var page strings.Builder
	var lines []string
	block := func(style, text string) {
		text = clip(text)
		fmt.Fprintf(&page, "<pre style=%q>%s</pre>", style, escape(text))
		lines = append(lines, text)
	}
	for _, c := range cards {
		if c.Summary != "" {
			block(textStyle, c.Summary)
		}
		if len(c.Warnings) > 0 {
			block(warningStyle, Text(Card{Warnings: c.Warnings}))
		}
		if c.Err != nil {
			block(errorStyle, errorLine(c.Err))
		}
		for i, f := range c.Figures {
			d := c.drawing(i)
			if d.err != nil {
				block(errorStyle, errorLine(d.err))
				continue
			}
			fmt.Fprintf(&page, `<img alt="%s" style=%q src="data:image/svg+xml;base64,%s">`, escape(f.String()), figureStyle, base64.StdEncoding.EncodeToString(d.svg))
			lines = append(lines, figureLine(f, nil))
		}
	}
	return "<div>" + page.String() + "</div>", strings.Join(lines, "\n")
}

// escape returns HTML that reads as the text does.
func escape(text string) string { return html.EscapeString(strings.ToValidUTF8(text, "\uFFFD")) }

func clip(text string) string {
	lines := strings.Split(text, "\n")
	if len(lines) <= maxLines {
		return text
	}
	return strings.Join(lines[:maxLines-1], "\n") + "\n… and " + wording.Count(len(lines)-maxLines+1, "more line")
}
