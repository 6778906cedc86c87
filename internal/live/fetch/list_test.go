package fetch

import (
	"slices"
	"strings"
	"testing"
)

func texts(list *List) []string {
	var all []string
	for _, page := range list.pages {
		all = append(all, page.text)
	}
	return all
}

func TestAddresses(t *testing.T) {
	for listed, want := range map[string][2]string{ // as written, as requested
		"a.test":                        {"http://a.test", "http://a.test"},
		"a.test:443/x":                  {"https://a.test:443/x", "https://a.test:443/x"},
		"//a.test/x":                    {"http://a.test/x", "http://a.test/x"},
		"localhost:81":                  {"http://localhost:81", "http://localhost:81"},
		"[::1]/x":                       {"http://[::1]/x", "http://[::1]/x"},
		"a.test/?to=https://b.test/":    {"http://a.test/?to=https://b.test/", "http://a.test/?to=https://b.test/"},
		"HTTPS://intranet/ # a comment": {"HTTPS://intranet/", "https://intranet/"},
		"a.test/100% x?a=b c&d=%41":     {"http://a.test/100% x?a=b c&d=%41", "http://a.test/100%25%20x?a=b%20c&d=%41"},
		"http://me:secret@a.test/@x":    {"http://a.test/@x", "http://me:secret@a.test/@x"},
	} {
		page, ok := parseAddress(listed)
		if !ok || [2]string{page.text, page.url.String()} != want {
			t.Errorf("%q gives %q and %v, want %q", listed, page.text, page.url, want)
		}
	}
	for _, listed := range []string{"", "Pages", "My pages", "12", "1.5", "/path", "me@a.test", "ftp://a.test/", "file:///etc/hosts", "http://", "a.test/\x1b[0m"} {
		if isAddress(listed) {
			t.Errorf("%q passes for a URL", listed)
		}
	}
}

func TestListsAsPeopleSaveThem(t *testing.T) {
	want := []string{"http://a.test/", "https://b.test/x,y;z"}
	for name, text := range map[string]string{
		"plain.txt":     "a.test/\nhttps://b.test/x,y;z",
		"windows.txt":   "\ufeffa.test/ \r\n\r\n\thttps://b.test/x,y;z\r\n\x1a",
		"mac.txt":       "a.test/\rhttps://b.test/x,y;z\r",
		"comments.txt":  "# pages\na.test/ # home\n<https://b.test/x,y;z>\n",
		"repeats.txt":   "a.test/\nHTTP://A.test:80\nhttps://b.test/x,y;z\na.test/#top\n",
		"column.csv":    "URL\n\"a.test/\"\n\"https://b.test/x,y;z\"\n",
		"unquoted.csv":  "a.test/\nhttps://b.test/x,y;z\n",
		"table.csv":     "Our pages\n\nsite;\"Url\";visits\nc.test;a.test/;1\n;;\nc.test;\"https://b.test/x,y;z\";2\n",
		"sizes.csv":     "a.test/,10\n\"https://b.test/x,y;z\",20\n",
		"ranked.txt":    "1,a.test/\n#N/A, \"https://b.test/x,y;z\"\n",
		"sizes.csv.gz":  "a.test/,10\n\"https://b.test/x,y;z\",20\n",
		"named.csv":     "Page,Page URL\nindex.html,http://a.test/\nabout.html,\"https://b.test/x,y;z\"\n",
		"worded.csv":    "Name,Web address\nNode.js,a.test/\nGo,\"https://b.test/x,y;z\"\n",
		"names.csv":     "Node.js,http://a.test/\nGo,\"https://b.test/x,y;z\"\n",
		"notes.csv":     "url,note\na.test/,\"see\nc.test\nfirst\"\n\"https://b.test/x,y;z\",\n",
		"separated.txt": "a.test/\t10\nhttps://b.test/x,y;z\t20\n",
	} {
		list, err := ParseList(name, text)
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if !slices.Equal(texts(list), want) || len(list.invalid)+len(list.Warnings) > 0 {
			t.Errorf("%s gives %q, %q and %q", name, texts(list), list.invalid, list.Warnings)
		}
	}
}

func TestCommasInEveryURLAreNotColumns(t *testing.T) {
	list, err := ParseList("maps.txt", "a.test/@1,2\na.test/@3,4\n")
	if err != nil || !slices.Equal(texts(list), []string{"http://a.test/@1,2", "http://a.test/@3,4"}) {
		t.Fatalf("got %v, %v", list, err)
	}
}

func TestBadLinesAreNamed(t *testing.T) {
	list, err := ParseList("urls.txt", "a.test\n\nftp://b.test\n")
	if err != nil || len(list.invalid) != 1 || list.invalid[0].URL != `urls.txt:3: "ftp://b.test"` {
		t.Errorf("got %v, %v", list, err)
	}
	for text, want := range map[string]string{"": "holds no URLs", "url\n": "holds no URLs", "http://a.test/ http://b.test/": "write one a line", "\nhello": `urls.txt:2: "hello" is not a URL`} {
		if _, err := ParseList("urls.txt", text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
}

func TestDoubtfulLinesAreNamed(t *testing.T) {
	for _, c := range []struct{ name, text, want string }{
		{"urls.txt", "a.test/\na.test/b Home page\n", `urls.txt:2: "a.test/b Home page" is read as one URL, spaces and all`},
		{"urls.txt", "a.test/a,120\na.test/b,4000\n", "if they have columns"},
		{"urls.csv", "http://a.test/,http://b.test/\n", "has several URLs"},
	} {
		if list, err := ParseList(c.name, c.text); err != nil || len(list.Warnings) != 1 || !strings.Contains(list.Warnings[0], c.want) {
			t.Errorf("%q gives %v, %v; want the warning %q", c.text, list, err, c.want)
		}
	}
}
