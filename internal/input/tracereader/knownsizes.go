package tracereader

import (
	"bytes"
	"fmt"

	"github.com/hitcurve/hitcurve/internal/packed"
)

// noSize is the Size to give addHTTP for a response whose size is not logged.
const noSize = -1

// addHTTP applies the rules for access logs: only GET counts, a 200 with a size
// sets the URL's known size, and a 200 without one, a 206 or a 304 is a request
// at the known size. A log that records no methods passes "GET", and one that
// records no statuses passes 200.
func (s *sink) addHTTP(url, method []byte, status int, r packed.Request) {
	if s.turn != nil {
		s.awaitTurn(r.Time)
	}
	switch url = s.stripped(url); {
	case s.stopped():
	case string(method) != "GET" && !bytes.EqualFold(method, []byte("GET")):
		s.skip("method is not GET")
	case status != 200 && status != 206 && status != 304:
		s.skipStatus(status)
	case !s.columns.Has(packed.Sizes):
		r.Size = 1
		s.add(url, r)
	case status == 200 && r.Size != noSize:
		s.remember(url, r.Size)
		s.add(url, r)
	default:
		var known bool
		if r.Size, known = s.knownSizes[string(url)]; known {
			s.add(url, r)
		} else {
			s.skip("size not known yet")
		}
	}
}

// addStored applies the rules for key-value stores. An object is its key and
// its value, and a get without a value is one that missed in the traced system:
// it takes the key's known size, and with none it is a miss that inserts nothing.
func (s *sink) addStored(key []byte, keySize int64, r packed.Request) {
	if s.turn != nil {
		s.awaitTurn(r.Time)
	}
	switch key = s.stripped(key); {
	case r.Op == packed.Get && r.Size == 0:
		var known bool
		if r.Size, known = s.knownSizes[string(key)]; !known {
			r.Op = packed.Miss
		}
	case r.Op == packed.Get, r.Op == packed.Set:
		r.Size += keySize
		s.remember(key, r.Size)
	}
	s.addText(key, r)
}

func (s *sink) remember(key []byte, size int64) {
	// Looking first saves copying the key on every request.
	if known, ok := s.knownSizes[string(key)]; (!ok || known != size) && uint64(size) <= packed.MaxSize {
		s.knownSizes[string(key)] = size
	}
}

var statusReasons = func() (reasons [600]string) {
	for status := range reasons {
		reasons[status] = fmt.Sprint("status ", status)
	}
	return reasons
}()

func (s *sink) skipStatus(status int) {
	if status >= 0 && status < len(statusReasons) {
		s.skip(statusReasons[status])
	} else {
		s.skip("status over 599")
	}
}
