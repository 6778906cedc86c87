package finding

import (
	"encoding/json"
	"io"
)

type jsonFinding struct {
	Kind  Kind   `json:"kind"`
	Text  string `json:"text"`
	Facts []Fact `json:"facts"`
}

// MarshalJSON gives the finding's kind, its sentence and its facts.
func (f Finding) MarshalJSON() ([]byte, error) {
	return json.Marshal(jsonFinding{f.Claim.Kind(), f.Sentence(), append([]Fact{}, f.Facts...)})
}

// WriteJSON writes the answer and its warnings as one object. An empty list is [], never null.
func (a Answer) WriteJSON(w io.Writer, warnings []string) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(struct {
		Findings Answer   `json:"findings"`
		Warnings []string `json:"warnings"`
	}{append(Answer{}, a...), append([]string{}, warnings...)})
}
