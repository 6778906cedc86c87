package packed

// FirstWithoutFetch returns the key of the first get that has no fetch time, for a message.
func (t *Trace) FirstWithoutFetch() string {
	for blocks := t.Scan(Ops | Fetches); blocks.Next(); {
		for i, id := range blocks.IDs {
			if r := blocks.Request(i); r.Op.IsGet() && r.Fetch == NoFetch {
				return string(t.Keys.Append(nil, id))
			}
		}
	}
	return ""
}
