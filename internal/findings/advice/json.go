package advice

import (
	"encoding/json"
	"io"

	"github.com/hitcurve/hitcurve/internal/findings/finding"
	"github.com/hitcurve/hitcurve/internal/sweep/tuning"
)

type jsonAdvice struct {
	Server          string             `json:"server"`
	Capacity        int64              `json:"capacity"`
	Requests        int64              `json:"requests"`
	ObservedHitRate *float64           `json:"observed_hit_rate"`
	ModelledHitRate float64            `json:"modelled_hit_rate"`
	Misses          map[string]float64 `json:"misses"`
	Changes         []jsonChange       `json:"changes"`
	Combination     *jsonChange        `json:"combination"`
	Prefixes        []jsonPart         `json:"prefixes"`
	Objects         []jsonPart         `json:"objects"`
	Parameters      []jsonParameter    `json:"parameters"`
	Findings        finding.Answer     `json:"findings"`
	Warnings        []string           `json:"warnings"`
}

type jsonChange struct {
	Setting     string  `json:"setting"`
	Config      string  `json:"config"`
	Where       string  `json:"where"`
	HitRate     float64 `json:"hit_rate"`
	ByteHitRate float64 `json:"byte_hit_rate"`
	OriginBytes int64   `json:"origin_bytes"`
	Latency     float64 `json:"latency_mean_ms"`
	Risk        string  `json:"risk"`
}

// A jsonPart's shares are of its own requests.
type jsonPart struct {
	Name        string             `json:"name"`
	Requests    int64              `json:"requests"`
	HitRate     float64            `json:"hit_rate"`
	OriginBytes int64              `json:"origin_bytes"`
	Misses      map[string]float64 `json:"misses"`
}

type jsonParameter struct {
	Name     string `json:"name"`
	URLs     int64  `json:"urls"`
	Twins    int64  `json:"twins"`
	SameSize int64  `json:"same_size"`
	Verdict  string `json:"verdict"`
}

func missShares(c tuning.Count) map[string]float64 {
	shares := map[string]float64{}
	for cause, misses := range c.Misses {
		shares[causeKey(tuning.Cause(cause))] = c.Share(misses)
	}
	return shares
}

func partOf(name string, c tuning.Count) jsonPart {
	return jsonPart{name, c.Requests, c.HitRate(), c.OriginBytes, missShares(c)}
}

// WriteJSON writes the advice as one object. An empty list is [], never null.
func (a *Advice) WriteJSON(w io.Writer) error {
	out := jsonAdvice{
		Server: a.Config.String(), Capacity: a.Config.Capacity, Requests: a.Now.Requests, ModelledHitRate: a.Now.HitRate(), Misses: missShares(a.Now.Count),
		Changes: []jsonChange{}, Prefixes: []jsonPart{}, Objects: []jsonPart{}, Parameters: []jsonParameter{},
		Findings: a.Answer(), Warnings: append([]string{}, a.Warnings...),
	}
	if a.Check != nil {
		out.ObservedHitRate = new(a.Check.Observed.HitRate())
	}
	for _, c := range a.Offered() {
		after := c.After
		change := jsonChange{c.Setting, c.Lines, c.Where, after.HitRate.Value, after.ByteHitRate.Value, int64(after.OriginBytes.Value), after.Latency.Value, c.Risk}
		if c.Rank == 0 {
			out.Combination = &change
		} else {
			out.Changes = append(out.Changes, change)
		}
	}
	for _, p := range a.Prefixes {
		out.Prefixes = append(out.Prefixes, partOf(p.Name, p.Count))
	}
	for _, o := range a.Costliest {
		out.Objects = append(out.Objects, partOf(o.Key, o.Count))
	}
	for _, p := range a.Parameters {
		out.Parameters = append(out.Parameters, jsonParameter{p.Name, p.URLs, p.Pairs, p.Alike, verdicts[p.Verdict].key})
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(out)
}
