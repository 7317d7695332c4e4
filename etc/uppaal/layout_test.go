package uppaal

import (
	"image"
	"slices"
	"strings"
	"testing"

	"github.com/etcetera-go/etcetera/etc/petc"
)

// No text or location covers another, and no edge runs through one.
func TestLayoutIsReadable(t *testing.T) {
	loops := unnamed(firstModel(0.04, petc.Options{Depth: 2}), leavingModel())
	for _, options := range []Options{{}, {EarlyInARow: 10, Channels: 2}, {NoScheduler: true}} {
		for _, template := range readBack(t, newGame(t, loops, options)).Templates {
			var boxes []image.Rectangle
			var owners []string // a location's id, or a text
			add := func(owner string, box image.Rectangle) {
				if i := slices.IndexFunc(boxes, box.Overlaps); i >= 0 {
					t.Fatalf("%s: %q covers %q", template.Name, owner, owners[i])
				}
				boxes, owners = append(boxes, box), append(owners, owner)
			}
			write := func(labels ...textXML) {
				for _, l := range labels {
					add(l.Text, image.Rect(l.X, l.Y+1, l.X+7*len(l.Text), l.Y+15))
				}
			}
			centres := map[string]placeXML{}
			for _, l := range template.Locations {
				centres[l.ID] = l.placeXML
				add(l.ID, image.Rect(l.X-13, l.Y-13, l.X+13, l.Y+13))
				write(append(l.Labels, l.Name)...)
			}
			for _, e := range template.Edges {
				write(e.Labels...)
			}
			for _, e := range template.Edges {
				path := slices.Concat([]placeXML{centres[e.Source.Ref]}, e.Nails, []placeXML{centres[e.Target.Ref]})
				for i, box := range boxes {
					if owners[i] != e.Source.Ref && owners[i] != e.Target.Ref && crosses(path, box) {
						t.Fatalf("%s: the edge along %v runs through %q", template.Name, path, owners[i])
					}
				}
			}
		}
	}
}

func crosses(path []placeXML, box image.Rectangle) bool {
	for i, to := range path[1:] {
		from := path[i]
		hull := image.Rect(from.X, from.Y, to.X, to.Y)
		if hull.Max = hull.Max.Add(image.Pt(1, 1)); !hull.Overlaps(box) {
			continue
		}
		for n, steps := 0, max(hull.Dx(), hull.Dy()); n <= steps; n++ {
			if image.Pt(from.X+(to.X-from.X)*n/steps, from.Y+(to.Y-from.Y)*n/steps).In(box) {
				return true
			}
		}
	}
	return false
}

func TestNamesAreEscaped(t *testing.T) {
	names := [][2]string{
		{"pump", "pump"}, {"pump", "pump_2"}, {"", "Loop3"}, {"Loop3", "Loop3_2"}, {"clock", "clock_2"}, {"Network", "Network_2"},
		{"enum", "enum_2"}, {"invariant", "invariant_2"}, {"refinement", "refinement_2"}, {"enforce", "enforce_2"},
		{"2nd arm", "Loop_2nd_arm"}, {"a<b>&\"c\"", "a_b___c_"}, {"x\nclock y; */", "x_clock_y____"}, {"größe\x00", "gr__e_"},
		{"]]>\\", "Loop_____"}, {strings.Repeat("n", 5000), strings.Repeat("n", 64)},
	}
	model := firstModel(0.04, petc.Options{})
	var loops []Loop
	for _, name := range names {
		loops = append(loops, Loop{name[0], model})
	}
	file := readBack(t, newGame(t, loops, Options{}))
	for i, name := range names {
		template := file.Templates[i]
		if template.Name != name[1] || !slices.Equal(statements(template.Declaration), []string{"clock c"}) {
			t.Errorf("%.20q became %q, with the declaration %.80q", name[0], template.Name, template.Declaration)
		}
	}
}
