package report

import "testing"

func TestFigureNamesKeepWholeNumbers(t *testing.T) {
	const point = "grid:requests=100000:shape=1.25:arrival=500ms:origin-bandwidth=15kbit/s:client-bandwidth=10Mbit/s"
	for _, c := range []struct {
		text    string
		longest int
		want    string
	}{
		{point, longestSubject, "grid-requests-100000-shape-1-25-arrival-500ms-origin-bandwidth-15kbit-s-client-bandwidth-10mbit-s"},
		{"requests=100000:shape=2", 11, "shape-2"},
		{"requests=100000:shape=2", 14, "100000-shape-2"},
		{"0123456789abcdef", 4, "cdef"},
	} {
		if got := slug(c.text, c.longest); got != c.want {
			t.Errorf("slug(%q, %d) = %q, want %q", c.text, c.longest, got, c.want)
		}
	}
}

func TestFiguresAndFlagsStayOnOneLine(t *testing.T) {
	got := unbroken("<b> 37.6 MiB: give --resize ignore")
	if want := "&lt;b&gt; <span class=w>37.6 MiB</span>: give <span class=w>--resize</span> ignore"; string(got) != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
