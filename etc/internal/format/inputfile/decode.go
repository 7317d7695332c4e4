package inputfile

import (
	"bytes"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
)

// Decode returns text as UTF-8 without a byte-order mark. It reads UTF-8, UTF-16
// and UTF-32, and refuses binary data. The result may share memory with data.
//
// A line that is not valid UTF-8 is read as Windows-1252. Another code page does
// no harm: outside comments and the title, the only other characters that such a
// line needs are the dashes and the non-breaking space, on which they agree.
func Decode(data []byte) ([]byte, error) {
	if what := foreignFormat(data); what != "" {
		return nil, badinput.Errorf("this is %s, not plain text; save it as plain text", what)
	}
	if wide := wideEncoding(data); wide != nil {
		var err error
		if data, err = wide.NewDecoder().Bytes(data); err != nil {
			return nil, badinput.Errorf("damaged Unicode text (%w); save it as UTF-8", err)
		}
	}
	for bytes.HasPrefix(data, []byte(byteOrderMark)) {
		data = data[len(byteOrderMark):]
	}
	data = bytes.TrimRight(data, "\x1a") // the end-of-file mark of DOS
	if bytes.IndexByte(data, 0) >= 0 {
		return nil, badinput.Errorf("this is binary data with NUL bytes, not plain text; is it the right file?")
	}
	if utf8.Valid(data) {
		return data, nil
	}
	return fromCodePage(data), nil
}

const byteOrderMark = "\uFEFF"

func foreignFormat(data []byte) string {
	for _, format := range []struct{ magic, name string }{
		{"%PDF-", "a PDF document"},
		{`{\rtf`, "a rich-text document"},
		{"PK\x03\x04", "an office document or ZIP archive"},
		{"MATLAB 5.0 MAT-file", "a MATLAB data file"},
		{"\x80\x04\x95", "a Python pickle"},
		{"\x80\x05\x95", "a Python pickle"},
	} {
		if bytes.HasPrefix(data, []byte(format.magic)) {
			return format.name
		}
	}
	return ""
}

// wideEncoding recognises UTF-16 and UTF-32 by their marks, and unmarked UTF-16
// by the zero half of its ASCII characters. It returns nil for anything else.
func wideEncoding(data []byte) encoding.Encoding {
	var zeros [2]int
	sample := data[:min(len(data), 4096)]
	for i, b := range sample {
		if b == 0 {
			zeros[i%2]++
		}
	}
	mostly := func(half int) bool { return 4*zeros[half] > len(sample) && 8*zeros[1-half] < zeros[half] }
	marked := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case marked("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case marked("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case marked("\xff\xfe"), mostly(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case marked("\xfe\xff"), mostly(0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

func fromCodePage(data []byte) []byte {
	text := make([]byte, 0, len(data))
	for line := range bytes.Lines(data) {
		if utf8.Valid(line) {
			text = append(text, line...)
			continue
		}
		for _, b := range line {
			text = utf8.AppendRune(text, charmap.Windows1252.DecodeByte(b))
		}
	}
	return text
}
