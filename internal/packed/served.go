package packed

// Served says what the real cache did with a get, where its log tells.
type Served uint8

// Their values are stored in .hct files.
const (
	ServedUnknown Served = iota
	ServedHit
	ServedStale       // a stored body, past its TTL
	ServedRevalidated // a stored body, after the origin confirmed it
	ServedMiss
	ServedExpired // a miss that found an outdated copy
	ServedBypass  // a miss that could not be cached
)

// IsHit reports whether the body came from the cache.
func (s Served) IsHit() bool { return ServedHit <= s && s <= ServedRevalidated }

// String returns nginx's word for it in lower case, or nothing.
func (s Served) String() string {
	return [...]string{"", "hit", "stale", "revalidated", "miss", "expired", "bypass"}[s]
}
