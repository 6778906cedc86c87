package results

// A Profile describes a trace, whatever the cache.
type Profile struct {
	Format string `json:"format"`
	// Notes say how the trace was read or generated, and what was skipped.
	Notes []string `json:"notes,omitempty"`
	// UnitSize says that every object has size 1, so capacities count objects.
	UnitSize    bool    `json:"unit_size,omitempty"`
	Requests    int64   `json:"requests"` // gets
	Sets        int64   `json:"sets,omitempty"`
	Deletes     int64   `json:"deletes,omitempty"`
	Skipped     int64   `json:"skipped_lines,omitempty"`
	Bytes       int64   `json:"bytes"`
	Objects     int64   `json:"objects"`
	Footprint   int64   `json:"footprint"`
	SpanSeconds float64 `json:"span_seconds,omitempty"`
	// Observed leaves out the warm-up, as a run does. It is nil if the trace has no cache statuses.
	Observed *Observed `json:"observed,omitempty"`
	// Shape takes a pass over the trace, so it is nil when no report is wanted.
	Shape *Shape `json:"shape,omitempty"`
}

// A Shape holds a trace's sizes and popularity.
type Shape struct {
	OneHitWonders int64 `json:"one_hit_wonders"` // objects with exactly one get
	// The hits of an endless cache, over the whole trace.
	BestHits     int64 `json:"best_hits"`
	BestHitBytes int64 `json:"best_hit_bytes"`
	// ZipfAlpha is the fitted skew, or nil when there is too little to fit.
	ZipfAlpha *float64 `json:"zipf_alpha,omitempty"`
	// Sizes is a histogram by powers of two, rising, without gaps.
	Sizes []SizeClass `json:"sizes"`
	// Popularity samples the rank-frequency curve, evenly in log rank.
	Popularity []Rank `json:"popularity"`
	// TopKeys are the most requested, cut to a readable length.
	TopKeys []TopKey `json:"top_keys"`
}

// A SizeClass counts what is larger than the class before it, up to and including Size.
type SizeClass struct {
	Size     int64 `json:"size"`
	Objects  int64 `json:"objects"`
	Requests int64 `json:"requests"`
}

// A Rank gives the gets of the object at one rank of popularity, from 1.
type Rank struct {
	Rank     int64 `json:"rank"`
	Requests int64 `json:"requests"`
}

// A TopKey is a popular object.
type TopKey struct {
	Key      string `json:"key"`
	Requests int64  `json:"requests"`
	Size     int64  `json:"size"`
}

// Observed counts what the real cache did, over the gets for which its log says.
type Observed struct {
	Requests int64 `json:"requests"`
	Hits     int64 `json:"hits"`
	Bytes    int64 `json:"bytes"`
	HitBytes int64 `json:"hit_bytes"`
}

// HitRate returns hits over requests.
func (o *Observed) HitRate() float64 { return ratio(o.Hits, o.Requests) }
