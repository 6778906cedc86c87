package catalog

import (
	"fmt"
	"strings"
	"testing"

	"github.com/hitcurve/hitcurve/internal/reference"
)

func TestParse(t *testing.T) {
	const sizes, times = "[{a/ 1200 -1ns} {b/ 35 -1ns}]", "[{a/ 1200 12.5ms} {b/ 35 -1ns}]"
	for _, c := range []struct{ text, want, message string }{
		{"url,size,fetch_ms\na/,1200,12.500\nb/,35,\n", times, ""},
		{"a/,1200\nb/,35", sizes, ""},
		{"a/,1200,12.5\nb/,35,\n", times, ""},
		{"a/ 1200\r\nb/\t35\r\n", sizes, ""},
		{"\ufeffMy pages;;\n\nFetch (s);Size;Status;URL\n0,0125;1.200;200;a/\n;35;200;b/\n;;;\n", times, ""},
		{"# pages\nurl,size\n\"a/?x=1,2\",\"1,200\"\n", "[{a/?x=1,2 1200 -1ns}]", ""},
		{"url,size_kb\na/,1.5\n", "[{a/ 1536 -1ns}]", ""},
		{"'=a,1\n''+b,2\n'c,3\n", "[{=a 1 -1ns} {'+b 2 -1ns} {'c 3 -1ns}]", ""},

		{"Seite;Größe\na/;1200\nb/;35\n", sizes, `"Seite" and "Größe" as url and size`},
		{"a/,1200\nb/,35\na/,1200\n", sizes, "1 repeat of a URL already listed; the first is line 3"},
		{"a/,1200\nb/,35\nTotal,1235\n", sizes, "line 3 was left out"},
		{"caf\xe9,1\n", "[{café 1 -1ns}]", "Windows-1252"},

		{"a/,1\nb/,2\na/,3\n", "", `line 3: "a/" has size 3, but 1 on line 1`},
		{"a/,1x\nb/,2\n", "", `line 1: size "1x"`},
		{"url,size\na/,\n", "", "line 2: size is empty"},
		{"url,size\n,1\n", "", "line 2: the URL is empty"},
		{"url,size,fetch_ms\na/,1,soon\n", "", `line 2: fetch time "soon"`},
		{"a/,1\nb/,2\nc/?x=1,2,3\n", "", "line 3: \"c/?x=1,2,3\" has 3 fields"},
		{"a/,27,491\nb/,637,546\n", "", "thousands separator"},
		{"a/,2000000000000000\n", "", "over 1 PiB"},
		{"a,b,c,d\n1,2,3,4\n", "", "cannot tell which columns"},
		{"a/\nb/\n", "", "hitcurve fetch"},
		{"url\na/\n", "", "hitcurve fetch"},
		{"url,size\n", "", "no objects"},
		{"", "", "no objects"},
		{"PK\x03\x04", "", "Excel"},
	} {
		got, message := "", ""
		if objects, err := Parse("c.csv", []byte(c.text)); err != nil {
			message = err.Error()
		} else {
			got, message = fmt.Sprint(objects.Entries), strings.Join(objects.Warnings, "\n")
		}
		if got != c.want || !strings.Contains(message, c.message) || strings.HasPrefix(message, "c.csv: ") != (c.message != "") {
			t.Errorf("%q: %s %q, want %s %q", c.text, got, message, c.want, c.message)
		}
	}
}

func TestReferenceCatalog(t *testing.T) {
	objects, err := Read(reference.Path(t, "catalogs/sites-2015.csv"))
	if err != nil {
		t.Fatal(err)
	}
	var total int64
	for _, entry := range objects.Entries {
		total += entry.Size
	}
	if len(objects.Entries) != 54 || total != 5822170 || objects.Entries[0] != (Entry{"about.com/", 637546, -1}) || objects.Warnings != nil {
		t.Errorf("%d objects of %d bytes, the first %v, with warnings %q", len(objects.Entries), total, objects.Entries[0], objects.Warnings)
	}
	if _, err := Read(reference.Path(t, "catalogs/urls-no-scheme.txt")); err == nil || !strings.Contains(err.Error(), "no sizes") {
		t.Errorf("a list of URLs gives %v", err)
	}
}

func FuzzCatalog(f *testing.F) {
	f.Add([]byte("url,size,fetch_ms\n\"a,b\",1,2.5\n'=c,3,\n"))
	f.Add([]byte("Title\nx;y\na;1.200\n"))
	f.Fuzz(func(t *testing.T, text []byte) {
		objects, err := Parse("c.csv", text)
		if err != nil {
			return
		}
		urls := map[string]bool{"": true}
		for _, entry := range objects.Entries {
			if urls[entry.URL] || entry.Size < 0 {
				t.Errorf("%v is empty, repeated or negative", entry)
			}
			urls[entry.URL] = true
		}
		if len(objects.Entries) == 0 {
			t.Error("an empty catalog is no error")
		}
	})
}
