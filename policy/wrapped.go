package policy

import "github.com/hitcurve/hitcurve/internal/sim/books"

// wrapped is a policy behind a filter. It has every optional method, and does what
// the cache would in place of those that the policy lacks.
type wrapped struct {
	Policy
	admitter   Admitter
	observer   MissObserver
	shedder    Shedder
	rememberer Rememberer
	prefetcher Prefetcher
}

func wrap(inner Policy) wrapped {
	w := wrapped{Policy: inner}
	w.admitter, _ = inner.(Admitter)
	w.observer, _ = inner.(MissObserver)
	w.shedder, _ = inner.(Shedder)
	w.rememberer, _ = inner.(Rememberer)
	w.prefetcher, _ = inner.(Prefetcher)
	return w
}

func (w *wrapped) Admit(id ID, size int64) bool {
	return w.admitter == nil || w.admitter.Admit(id, size)
}

func (w *wrapped) Remembers(id ID) bool { return w.rememberer != nil && w.rememberer.Remembers(id) }

func (w *wrapped) Miss(id ID, size int64) {
	if w.observer != nil {
		w.observer.Miss(id, size)
	}
}

func (w *wrapped) Shed() (victim ID, ok bool) {
	if w.shedder == nil {
		return 0, false
	}
	return w.shedder.Shed()
}

func (w *wrapped) Prefetch(ids []ID) {
	if w.prefetcher != nil {
		w.prefetcher.Prefetch(ids)
	}
}

func (w *wrapped) UseHashes(all func() []uint64) {
	if reader, ok := w.Policy.(books.HashReader); ok {
		reader.UseHashes(all)
	}
}
