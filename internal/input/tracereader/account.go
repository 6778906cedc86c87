package tracereader

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/units"
)

// skip counts a well-formed line that is no request. Reasons are few and short.
func (s *sink) skip(reason string) {
	for i := range s.info.Skipped {
		if s.info.Skipped[i].Reason == reason {
			s.info.Skipped[i].Count++
			return
		}
	}
	s.info.Skipped = append(s.info.Skipped, packed.Skip{Reason: reason, Count: 1, FirstLine: s.at})
}

// bad reports a malformed line. The cause names the value, through fieldvalue.Quote;
// the sink adds the file, the line and --skip-bad.
func (s *sink) bad(cause error) {
	if s.badLines++; s.firstBad == nil {
		s.firstBad = fmt.Errorf("%s %d: %w", s.unit, s.at, cause)
	}
	s.skip("malformed")
	if !s.isLog && !s.opts.SkipBad && s.err == nil {
		s.err = fmt.Errorf("%w; correct it, or leave out bad rows with --skip-bad", s.firstBad)
	}
}

// fail stops the load with an error about the current line that --skip-bad must not hide.
func (s *sink) fail(cause error) {
	s.err = cmp.Or(s.err, fmt.Errorf("%s %d: %w", s.unit, s.at, cause))
}

// note records how the file was read. Repeats are dropped.
func (s *sink) note(format string, args ...any) {
	s.info.Notes = appendNew(s.info.Notes, fmt.Sprintf(format, args...))
}

// warn records something that may mislead, with its remedy. The file's name is added.
func (s *sink) warn(format string, args ...any) {
	s.info.Warnings = appendNew(s.info.Warnings, label(s.info.Name)+": "+fmt.Sprintf(format, args...))
}

func (s *sink) warnOfAll(warnings []string) {
	for _, warning := range warnings {
		s.warn("%s", warning)
	}
}

func appendNew(list []string, text string) []string {
	if slices.Contains(list, text) {
		return list
	}
	return append(list, text)
}

// close settles the account of bad lines.
func (s *sink) close() error {
	if warning := s.strays.warning(s.unit); warning != "" && s.err == nil {
		s.hasStray = true
		s.warn("%s", warning)
	}
	lines := s.at - s.blank
	for _, skip := range s.info.Skipped {
		if skip.Reason == notAnAccess && (2*skip.Count > lines || 4*skip.Count > lines && lines >= enoughLines) {
			s.warn("%s of %s lack a URL, a method or a status, and were left out as other messages; if they are requests, name their fields with --columns, or their layout with --log-format",
				units.Count(skip.Count), s.counted(lines, ""))
		}
	}
	if s.err != nil || s.badLines == 0 {
		return s.err
	}
	if s.badLines*100 > lines && !s.opts.SkipBad {
		fault, remedy := "cannot be read as "+s.format.name, "name the right --format, paste the server's own into --log-format"
		if s.format == templateFormat {
			fault, remedy = "do not match --log-format", "correct the format"
		}
		return fmt.Errorf("%s of %s %s, which is more than 1%%. The first is %w; %s, or leave them out with --skip-bad",
			units.Count(s.badLines), s.counted(lines, ""), fault, s.firstBad, remedy)
	}
	s.warn("left out %s; the first is %v", s.counted(s.badLines, "malformed "), s.firstBad)
	return nil
}

func (s *sink) counted(n int64, adjective string) string {
	return strings.Replace(units.Counted(n, adjective+s.unit), "entrys", "entries", 1)
}
