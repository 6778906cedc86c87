package tracereader

import (
	"bytes"
	"errors"
	"regexp"
	"slices"
)

var (
	markupStart = regexp.MustCompile(`(?i)^<(!doctype|html|\?xml|svg)`)
	jsonStart   = regexp.MustCompile(`^(\[\s*)?(\{\s*("|$)|\[$)|^\[\s*"`)
	tomlLine    = regexp.MustCompile(`^\[\[?[\w.-]+\]\]?$|^[\w.-]+ += +["'\[{\dtf]`)
)

// checkMistaken spots text that is no trace, before it is read as a table or as one key a line.
func (in *input) checkMistaken() error {
	if len(in.sample) == 0 {
		return nil
	}
	first, header := in.sample[0], in.shape().Header
	switch {
	case markupStart.Match(first):
		return errors.New("this is a web page or XML, not a trace; if it was downloaded, the server may have sent an error page")
	case bytes.HasPrefix(first, []byte("version https://git-lfs")):
		return errors.New("this is a Git LFS pointer, not the trace itself; fetch that with git lfs pull")
	case jsonStart.Match(first):
		return errors.New("this is JSON, but neither a HAR file nor a log with one request a line; export it as one of those, or as CSV")
	case in.hasExtension("toml") || in.mostLines(tomlLine.Match):
		return errors.New("this looks like a study file, not a trace; give it to hitcurve run, or name a trace's format with --format")
	case slices.Contains(header, "policy") && slices.Contains(header, "hit_rate"):
		return errors.New("this is a table of results, not a trace; to see them again, give their folder to hitcurve report")
	}
	return nil
}
