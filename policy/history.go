package policy

import "github.com/hitcurve/hitcurve/policy/internal/container"

// A history counts the requests for the latest keys that are not cached.
type history struct {
	container.Tape // by latest request, with each key's count as its size
	keys           int64
	// forgotten is how many of the oldest keys have been dropped, but are still on
	// the tape. Taking them off can wait until a key on it is looked at.
	forgotten int64
}

// A history holds this many keys, and so many more for each cached object.
const (
	historyBase      = 1 << 16
	historyPerObject = 4
)

func (h *history) reset() {
	h.Reset(false)
	h.keys, h.forgotten = 0, 0
}

// mayHold is quicker than holds, and right whenever it says no.
func (h *history) mayHold(id ID) bool { return h.Cached(id) }

func (h *history) holds(id ID) bool {
	if h.mayHold(id) {
		h.forget()
	}
	return h.mayHold(id)
}

func (h *history) requests(id ID) int64 {
	if !h.holds(id) {
		return 0
	}
	return h.Size(h.Place(id))
}

// drop takes a key out, and returns its requests.
func (h *history) drop(id ID) int64 {
	if !h.holds(id) {
		return 0
	}
	h.keys--
	return h.Strike(id)
}

// addIf makes a key that is not held the latest, if the bit is 1.
func (h *history) addIf(bit uint8, id ID, requests, cachedObjects int64) {
	if h.Full() {
		h.forget()
		h.MakeRoom()
	}
	h.AppendIf(bit, id, requests)
	over := container.If(bit, max(h.keys+1-historyBase-historyPerObject*cachedObjects, 0))
	h.keys += int64(bit) - over
	h.forgotten += over
}

func (h *history) forget() {
	head, left := h.Head, h.forgotten
	for ; left > 0; head++ {
		left -= int64(*h.Mark(head)) // 0 if struck, else 1
	}
	h.Head, h.forgotten = head, 0
}
