package web

import (
	"net/url"
	"testing"
)

func TestResolve(t *testing.T) {
	base := &url.URL{Scheme: "https", Host: "base.test", Path: "/dir/page"}
	for text, want := range map[string]string{
		"http://BÜCHER.test:81/":          "http://xn--bcher-kva.test:81/",
		"http://bu\u0308cher.test/":       "http://xn--bcher-kva.test/",
		"http://b%C3%BCcher.test/":        "http://xn--bcher-kva.test/",
		"http://faß.test/":                "http://xn--fa-hia.test/",
		"http://Ａ。te\u00adst/":            "http://a.test/",
		"http://R3---a_b.ü.test/":         "http://r3---a_b.xn--tda.test/",
		"http://[::1]:81":                 "http://[::1]:81",
		"http://me:pä ss@a.test:/":        "http://me:p%C3%A4%20ss@a.test/",
		`?q=é "<b>'&r=100%&s=%41|{}\#top`: `https://base.test/dir/page?q=%C3%A9%20%22%3Cb%3E%27&r=100%&s=%41|{}\`,
		"a%2Fb/é|[1] 100%":                "https://base.test/dir/a%2Fb/%C3%A9%7C[1]%20100%25",
		`http://a.test\x\..\y//z`:         "http://a.test/y//z",
		"/caf\xe9?":                       "https://base.test/caf%E9?",

		"http://a.test／b.test/": "",
		"http://a\xff.test/":    "",
		"http://a b.test/":      "",
		"http://a.test/?\r\nx":  "",
	} {
		got := ""
		if u, err := Resolve(base, text); err == nil {
			got = u.String()
		}
		if got != want {
			t.Errorf("%q gives %q, want %q", text, got, want)
		}
	}
}
