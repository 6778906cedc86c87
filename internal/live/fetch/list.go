package fetch

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// A List holds the distinct pages of a URL list, in order.
type List struct {
	pages []address
	// invalid holds the lines that are not URLs.
	invalid []Failure
	// Warnings name the lines that may have been meant otherwise.
	Warnings []string
}

type line struct {
	number int
	text   string
}

var (
	// spreadsheetError starts a row that only looks like a comment.
	spreadsheetError = regexp.MustCompile(`^#(N/A|[A-Z/0]+[!?])`)
	namedCSV         = regexp.MustCompile(`(?i)\.csv(\.(gz|zst|xz|bz2))?$`)
	secondURL        = regexp.MustCompile(`(?i)^[^#]*\shttps?://`)
	// trailingField is how a line ends if it may hold more than its URL.
	trailingField = regexp.MustCompile(`[,;|]\s*[\d.]*$`)
)

// ParseList reads one URL a line, or a table with a column of them. Name is the file's name.
func ParseList(name, text string) (*List, error) {
	lines := contentLines(text)
	where, rows, found := findHeader(lines)
	if !found {
		where, rows = guessLayout(lines, namedCSV.MatchString(name)), lines
	}
	if where.separator != 0 {
		rows = joinQuoted(rows, where.separator)
	}
	list := &List{Warnings: doubts(name, where, rows, found)}
	seen := map[string]bool{}
	for _, row := range rows {
		field := where.field(row.text)
		page, ok := parseAddress(field)
		switch {
		case !ok, secondURL.MatchString(field):
			list.invalid = append(list.invalid, Failure{
				URL:   fmt.Sprintf("%s:%d: %.80q", name, row.number, field),
				Cause: "not a URL; write one a line, as in https://example.com/page",
			})
		case !seen[page.identity()]:
			seen[page.identity()] = true
			list.pages = append(list.pages, page)
		}
	}
	switch {
	case len(list.pages) > 0:
		return list, nil
	case len(list.invalid) > 0:
		return nil, fmt.Errorf("%s is %s", list.invalid[0].URL, list.invalid[0].Cause)
	}
	return nil, fmt.Errorf("%s holds no URLs; write one a line, as in https://example.com/page", name)
}

// contentLines leaves out comments and empty rows.
func contentLines(text string) []line {
	var lines []line
	text = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\ufeff", "", "\u200b", "").Replace(text)
	for i, content := range strings.Split(text, "\n") {
		bare := strings.TrimSpace(strings.Trim(content, " \t,;|\"\x1a"))
		if bare != "" && (bare[0] != '#' || spreadsheetError.MatchString(bare)) {
			lines = append(lines, line{i + 1, content})
		}
	}
	return lines
}

// doubts returns a warning if the rows may hold more URLs, or less of one, than was read.
func doubts(name string, where layout, rows []line, headed bool) []string {
	endsInField := func(row line) bool { return trailingField.MatchString(row.text) }
	for _, row := range rows {
		page, ok := parseAddress(where.field(row.text))
		var doubt string
		switch {
		case !ok || secondURL.MatchString(page.text):
			continue
		case strings.ContainsAny(page.text, " \t") && where.separator == 0:
			doubt = "is read as one URL, spaces and all; if the rest is a remark, put a # before it"
		case where.separator == 0 && !headed && row == rows[0] && !slices.ContainsFunc(rows, func(row line) bool { return !endsInField(row) }):
			doubt = "is read as one URL, like the other lines; if they have columns, start the file with a header that names one url"
		case where.separator != 0 && !headed && len(slices.DeleteFunc(split(row.text, where.separator), func(field string) bool { return !hasScheme(field) })) > 1:
			doubt = "has several URLs, of which one is fetched; to fetch them all, write one a line"
		default:
			continue
		}
		return []string{fmt.Sprintf("%s:%d: %.80q %s", name, row.number, strings.TrimSpace(row.text), doubt)}
	}
	return nil
}
