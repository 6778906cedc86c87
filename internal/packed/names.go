package packed

// Names returns the header of a plain CSV trace that has these columns.
func (c Columns) Names() []string {
	names := []string{"key"}
	for bit, name := range []string{"size", "time", "op", "ttl", "fetch_ms", "cache_status"} {
		if c.Has(1 << bit) {
			names = append(names, name)
		}
	}
	return names
}
