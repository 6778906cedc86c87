package container

// A TapePair is two tapes of which an id is on at most one. The top bit of its place says which.
type TapePair [2]Tape

// Reset leaves no entries and no ids, and says which of the tapes keep ghosts.
func (p *TapePair) Reset(firstKeepsGhosts, secondKeepsGhosts bool) {
	p[0].reset(0, 1, firstKeepsGhosts)
	p[1].reset(1, 1, secondKeepsGhosts)
}

// Grow allows ids below count.
func (p *TapePair) Grow(count int) {
	p[0].Grow(count)
	p[1].places = p[0].places
}

// Prefetch asks for the ids' places.
func (p *TapePair) Prefetch(ids []ID) { p[0].Prefetch(ids) }

// Find returns the id's latest place, and which tape that was on.
func (p *TapePair) Find(id ID) (place, which uint32) {
	place = p[0].places[id+1]
	return place, place >> 31
}

// Cached reports whether the id is on either tape, and no ghost.
func (p *TapePair) Cached(id ID) bool {
	place, which := p.Find(id)
	return place >= p[which].Head
}

// A TapeTrio is three tapes without ghosts, of which an id is on at most one. Each holds up to a billion objects.
type TapeTrio [3]Tape

// Reset leaves no entries and no ids.
func (t *TapeTrio) Reset() {
	for which := range t {
		t[which].reset(uint32(which), 2, false)
	}
}

// Grow allows ids below count.
func (t *TapeTrio) Grow(count int) {
	t[0].Grow(count)
	t[1].places, t[2].places = t[0].places, t[0].places
}

// Find returns the id's latest place, and which tape that was on.
func (t *TapeTrio) Find(id ID) (place, which uint32) {
	place = t[0].places[id+1]
	return place, place >> 30
}

// Cached reports whether the id is on any of the tapes.
func (t *TapeTrio) Cached(id ID) bool {
	place, which := t.Find(id)
	return place >= t[which].Head
}
