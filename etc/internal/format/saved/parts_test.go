package saved

import (
	"bytes"
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
)

type testDocument struct {
	Name  string
	Edges []Edge
	After []int
}

// encoding/json is the oracle: what it reads, the quick reader reads alike.
func FuzzEdges(f *testing.F) {
	for _, seed := range []string{
		`{"name":"a \"edges\":[{","edges":[{"from":1,"after":2,"to":3,"witness":[-0.5,1e-7]},{"from":0,"to":0}],"after":[1]}`,
		"{ \"edges\" : [\r\n\t{ \"to\" : 3 , \"witness\" : [ 1 , 2.5E+3 ] }\n ] }",
		`{"edges":[{"from":1,"witness":null,"note":{"a":["]"]}},{"FROM":2},null,{"witness":[]}]}`,
		`{"edges":[]}`, `{"edges":null}`, `{"Edges":[{"to":1}]}`, `{"edges":{}}`, `{"edges":[{"to":1.5}]}`,
		`{"edges":[{"to":1}`, `{"edges":[{"witness":[1e999]}]}`, `{"edges":[{"to":1}{"to":2}]}`, `{"edges":["\`,
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var got, want testDocument
		err := Object(data, &got, Edges(&got.Edges, func(e Edge) Edge { return e }))
		if err != nil && !errors.Is(err, badinput.Err) {
			t.Fatalf("not reported as bad input: %v", err)
		}
		if json.Valid(data) && bytes.Count(bytes.ToLower(data), []byte("edges\":")) <= 1 && bytes.Count(data, []byte("witness")) <= bytes.Count(data, []byte("}")) {
			if wantErr := json.Unmarshal(data, &want); (err == nil) != (wantErr == nil) || err == nil && !cmp.Equal(got, want) {
				t.Errorf("got %+v, %v; want %+v, %v", got, err, want, wantErr)
			}
		}
	})
}

func TestADocumentThatIsCutShortIsRefused(t *testing.T) {
	const whole = `{"edges":[{"from":1,"witness":[1,2]},{"to":3}],"after":[1]}`
	for end := range len(whole) {
		var doc testDocument
		if err := Object([]byte(whole[:end]), &doc, Edges(&doc.Edges, func(e Edge) Edge { return e })); !errors.Is(err, badinput.Err) {
			t.Errorf("%s: %v", whole[:end], err)
		}
	}
}

func TestErrorsKeepTheirLineAfterAPart(t *testing.T) {
	var doc testDocument
	err := Object([]byte("{\"edges\":[\n{},\n{}],\n\"name\":1}"), &doc, Edges(&doc.Edges, func(e Edge) Edge { return e }))
	if err == nil || !strings.HasPrefix(err.Error(), "line 4:") {
		t.Error(err)
	}
}
