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
	// A key with few enough entries after it cannot be among the forgotten.
	if h.mayHold(id) && int64(h.End-h.Place(id)) > h.keys {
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

func (h *history) drop(id ID) {
	if h.holds(id) {
		h.Strike(id)
		h.keys--
	}
}

// count makes a key the latest, with one more request, up to a number that is enough.
func (h *history) count(id ID, enough, cachedObjects int64) {
	h.reserve()
	requests := int64(1)
	if h.holds(id) {
		// Its count is far off in memory, and need not be read if 2 is enough.
		if requests = enough; enough > 2 {
			requests = h.Size(h.Place(id)) + 1
		}
		h.Strike(id)
		h.keys--
	}
	h.AppendIf(1, id, requests)
	h.noteAdded(1, cachedObjects)
}

func (h *history) reserve() {
	if h.Full() {
		h.forget()
		h.MakeRoom()
	}
}

// noteAdded takes in keys that have been appended, and drops as many as are then too many.
func (h *history) noteAdded(keys, cachedObjects int64) {
	over := container.If(container.Bit(keys > 0), max(h.keys+keys-historyBase-historyPerObject*cachedObjects, 0))
	h.keys += keys - over
	h.forgotten += over
}

func (h *history) forget() {
	head, left := h.Head, h.forgotten
	for ; left > 0; head++ {
		left -= int64(*h.Mark(head)) // 0 if struck, else 1
	}
	h.Head, h.forgotten = head, 0
}
