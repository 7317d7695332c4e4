package source

import "testing"

func TestACommentKeepsProductsAndCannotEndItself(t *testing.T) {
	for text, want := range map[string]string{"a*b/c": "a*b/c", "a**//b": "a*_/b", "/*/": "_/", "a\\\n??/": "a____/"} {
		if got := Comment(text); got != want {
			t.Errorf("%q became %q, want %q", text, got, want)
		}
	}
}
