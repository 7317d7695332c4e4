package spreadsheet

import "testing"

func TestText(t *testing.T) {
	for _, text := range []string{"=1+1", "+x", "-x", "-1", "@SUM(A1)", "\tx", "\rx", "\nx", "  =1", "＝1"} {
		if got := Text(text); got != "'"+text {
			t.Errorf("%q became %q", text, got)
		}
	}
	for _, text := range []string{"", " ", "arm", " arm", "a=b", "x-1", "'=1", "σ"} {
		if got := Text(text); got != text {
			t.Errorf("%q became %q", text, got)
		}
	}
}
