package canvas

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/etcetera-go/etcetera/etc/internal/testkit/browser"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
	"github.com/etcetera-go/etcetera/internal/suite"
)

var (
	red   = Color{R: 255, A: 255}
	blue  = Color{B: 255, A: 255}
	black = Color{A: 255}
)

// specimen has one of each mark, on a page of 3 by 2 inches.
func specimen() *Drawing {
	d := &Drawing{Size: Pt(216, 144), Title: "σ <&> 😀"}
	hole := []Point{Pt(20, 20), Pt(20, 30), Pt(30, 30), Pt(30, 20)}
	d.Polygons(red, Pen{}, Corners(r2.NewBox(10, 10, 40, 40)), hole)
	d.Polygons(Color{B: 255, A: 128}, Pen{}, Corners(r2.NewBox(50, 10, 70, 40)))
	d.Circles(blue, Pen{Color: black, Width: 4}, 12, Pt(100, 25), Pt(140, 25))
	var long []Point
	for x := 10.0; x <= 200; x += 2.5 {
		long = append(long, Pt(x, 55))
	}
	d.Lines(Pen{Color: black, Width: 2, Dash: 12}, long)
	for i, side := range []int{2, 40} { // as vectors, and as an embedded image
		pixels := image.NewNRGBA(image.Rect(0, 0, side, side))
		for k := range side * side {
			pixels.SetNRGBA(k%side, k/side, []Color{red, blue}[(k%side+k/side)%2])
		}
		d.Cells(r2.NewBox(10+30*float64(i), 62, 30+90*float64(i), 82+60*float64(i)), pixels)
	}
	d.Write(Text{Label: Plain("σ ≥ −1 <&> 😀"), At: Pt(165, 130), Anchor: Middle, Size: 10, Color: black})
	d.Write(Text{Label: Symbol("W", "12"), At: Pt(200, 110), Anchor: End, Size: 14, Color: black, Upright: true})
	return d
}

// checkSpecimen looks at a rendering of any resolution.
func checkSpecimen(t *testing.T, picture image.Image) {
	t.Helper()
	scale := float64(picture.Bounds().Dx()) / 216
	at := func(p Point) Color {
		return color.NRGBAModel.Convert(picture.At(int(p.X*scale), int((144-p.Y)*scale))).(Color)
	}
	for p, want := range map[Point]Color{
		Pt(15, 15): red, Pt(25, 25): White, Pt(60, 25): {R: 127, G: 127, B: 255}, Pt(140, 25): blue, Pt(112, 25): black, Pt(120, 25): White,
		Pt(16, 55): black, Pt(26, 55): White, Pt(176, 55): black, Pt(186, 55): White,
		Pt(15, 77): red, Pt(25, 77): blue, Pt(41, 141): red, Pt(43, 141): blue, Pt(41, 63): blue,
	} {
		got := at(p)
		if math.Abs(float64(got.R)-float64(want.R))+math.Abs(float64(got.G)-float64(want.G))+math.Abs(float64(got.B)-float64(want.B)) > 8 {
			t.Errorf("%v is %v, not %v", p, got, want)
		}
	}
	for _, text := range specimen().Texts() {
		box, inside, outside := text.Box(), 0, 0
		around := Grow(box, 6)
		for x := around.Min.X; x < around.Max.X; x += 0.5 {
			for y := around.Min.Y; y < around.Max.Y; y += 0.5 {
				if at(Pt(x, y)).G < 128 && Grow(box, 1).Contains(Pt(x, y)) {
					inside++
				} else if at(Pt(x, y)).G < 128 {
					outside++
				}
			}
		}
		if inside < 100 || outside > 0 {
			t.Errorf("%q has %d dark spots in its box, and %d around it", text.Label, inside, outside)
		}
	}
}

func decode(t *testing.T, data []byte, err error) image.Image {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	picture, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	return picture
}

func TestPNG(t *testing.T) {
	var file bytes.Buffer
	err := specimen().WritePNG(&file)
	picture := decode(t, file.Bytes(), err)
	if checkSpecimen(t, picture); picture.Bounds().Size() != image.Pt(900, 600) {
		t.Errorf("the image has %v pixels", picture.Bounds().Size())
	}
}

func TestPDFAsPopplerSeesIt(t *testing.T) {
	var file bytes.Buffer
	if err := specimen().WritePDF(&file); err != nil || file.Len() > 100_000 {
		t.Fatalf("%d bytes: %v", file.Len(), err)
	}
	poppler := func(program string, args ...string) ([]byte, error) {
		cmd := exec.Command(reference.Program(t, program), args...)
		cmd.Stdin = bytes.NewReader(file.Bytes())
		return cmd.Output()
	}
	data, err := poppler("pdftoppm", "-png", "-r", "288", "-")
	checkSpecimen(t, decode(t, data, err))
	if text, err := poppler("pdftotext", "-", "-"); !strings.Contains(string(text), "σ ≥ −1 <&>") {
		t.Errorf("the text is %q: %v", text, err)
	}
}

func TestSVGAsChromiumSeesIt(t *testing.T) {
	suite.OnlyInFull(t, "starts a browser")
	var file bytes.Buffer
	dir := t.TempDir()
	if err := specimen().WriteSVG(&file); err != nil || !strings.Contains(file.String(), "<image") {
		t.Fatalf("the fine grid is no image: %v", err)
	}
	for name, data := range map[string]string{"a.svg": file.String(), "a.html": `<body style="margin:0;background:black"><img src="a.svg" width="864">`} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(data), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	checkSpecimen(t, browser.Screenshot(t, filepath.Join(dir, "a.html"), 864, 800))
}
