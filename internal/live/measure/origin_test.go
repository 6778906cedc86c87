package measure

import (
	"net/http"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestBodiesShowAnyMistake(t *testing.T) {
	for _, size := range []int64{1, 9, chunkBytes, 2*chunkBytes + 3} {
		b := body{7, size}
		content := b.bytes()
		damaged := slices.Clone(content)
		damaged[size-1]++
		if int64(len(content)) != size || !b.matches(content) {
			t.Errorf("a body of %d does not match itself", size)
		}
		for name, wrong := range map[string][]byte{"damaged": damaged, "short": content[:size-1], "long": append(content, 0), "another key's": body{8, size}.bytes()} {
			if b.matches(wrong) {
				t.Errorf("a body of %d matches one that is %s", size, name)
			}
		}
	}
}

// At 100 kbit/s, 1,000 bytes hold the link for 80 ms.
func TestLinkIsFirstInFirstOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var o origin
		start := time.Now()
		for _, turn := range []struct{ at, ends time.Duration }{{0, 180}, {60, 260}, {70, 340}, {500, 680}} {
			time.Sleep(time.Until(start.Add(turn.at * time.Millisecond)))
			if ends := o.book(page{wait: 100 * time.Millisecond, transfer: 80 * time.Millisecond}).Sub(start); ends != turn.ends*time.Millisecond {
				t.Errorf("a fetch at %d ms ends at %v, want %d ms", turn.at, ends, turn.ends)
			}
		}
	})
}

func TestOriginServesOnlyItsOwnURLs(t *testing.T) {
	o := must(startOrigin(loopback + ":0"))
	defer o.close()
	url := o.url(page{body: body{1, 2}})
	for address, want := range map[string]int{
		url:                                      http.StatusOK,
		o.url(page{missing: true}):               http.StatusNotFound,
		strings.Replace(url, o.prefix, "/x/", 1): http.StatusForbidden,
		o.base + "1/2":                           http.StatusForbidden,
	} {
		response, err := http.Get(address)
		if err != nil {
			t.Fatal(err)
		}
		if _ = response.Body.Close(); response.StatusCode != want {
			t.Errorf("%s: status %d, want %d", address, response.StatusCode, want)
		}
	}
}
