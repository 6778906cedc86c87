package analysis

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/hitcurve/hitcurve/internal/results"
)

// A Remark is a text that is given once, however many workloads have it.
type Remark struct {
	// Where is empty if the text concerns them all, or names its workload itself.
	Where, Text string
}

func (r Remark) String() string {
	if r.Where == "" {
		return r.Text
	}
	return r.Where + ": " + r.Text
}

// Gather groups workloads under each of their texts, in order of first appearance.
func Gather(workloads []*results.Workload, textsOf func(*results.Workload) []string) []Remark {
	var remarks []Remark
	concerns, names := map[string][]string{}, shownNames(workloads)
	for i, w := range workloads {
		for _, text := range textsOf(w) {
			if concerns[text] = append(concerns[text], names[i]); len(concerns[text]) == 1 {
				remarks = append(remarks, Remark{Text: text})
			}
		}
	}
	for i, r := range remarks {
		switch list := concerns[r.Text]; {
		case len(list) == len(workloads), len(list) == 1 && strings.HasPrefix(r.Text, list[0]+": "):
		case len(list) > 3:
			remarks[i].Where = fmt.Sprintf("%s and %d more", list[0], len(list)-1)
		default:
			remarks[i].Where = strings.Join(list, ", ")
		}
	}
	return remarks
}

// Warnings returns the set's warnings, then its workloads'.
func Warnings(set *results.Set) []Remark {
	general := mapped(set.Warnings, func(text string) Remark { return Remark{Text: text} })
	return append(general, Gather(set.Workloads, func(w *results.Workload) []string {
		return mapped(w.Warnings, func(text string) string {
			// Older results name their file by its whole path.
			if subject, rest, found := strings.Cut(text, ": "); found && filepath.Base(subject) == w.Name {
				return w.Name + ": " + rest
			}
			return text
		})
	})...)
}
