package fetch

import (
	"encoding/csv"
	"regexp"
	"slices"
	"strings"
)

// A layout says where in a line the URL is. With no separator it is the whole line.
type layout struct {
	separator rune
	column    int
}

var (
	separators = []rune{'\t', ',', ';', '|'}
	// headings can name the column of URLs; the earlier ones win.
	headings    = []string{"url", "urls", "uri", "address", "link", "links", "page", "pages", "website", "site", "sites", "domain"}
	longHeading = regexp.MustCompile(`(?i)[ _.-](url|uri|link|address)$`)
)

// findHeader looks above the first URL for a header, and returns the rows below it.
func findHeader(lines []line) (where layout, rows []line, found bool) {
	for i, l := range lines {
		var names []string
		for _, separator := range separators {
			fields := split(l.text, separator)
			if slices.ContainsFunc(fields, isAddress) {
				return layout{}, nil, false
			}
			if len(fields) > len(names) {
				names, where.separator = fields, separator
			}
		}
		if len(names) == 1 {
			where.separator = 0
		}
		if where.column = headedColumn(names); where.column < 0 {
			continue
		}
		// Under "page" or "site" there may be only a name, such as index.html.
		rows = lines[i+1:]
		if spelled := schemeColumn(rows, where.separator); spelled >= 0 && !strings.EqualFold(names[where.column], "url") &&
			!slices.ContainsFunc(rows, func(row line) bool { return hasScheme(where.field(row.text)) }) {
			where.column = spelled
		}
		return where, rows, true
	}
	return layout{}, nil, false
}

// headedColumn returns the column whose name says that it holds URLs, or -1.
func headedColumn(names []string) int {
	for _, heading := range headings {
		if column := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, heading) }); column >= 0 {
			return column
		}
	}
	if len(names) == 1 {
		return -1
	}
	return slices.IndexFunc(names, longHeading.MatchString)
}

func hasScheme(text string) bool { return withScheme.MatchString(text) && isAddress(text) }

// schemeColumn returns the first column in which most rows have a URL with its scheme, or -1.
func schemeColumn(rows []line, separator rune) int {
	if separator == 0 {
		return -1
	}
	counts, first := map[int]int{}, -1
	for _, row := range rows {
		for column, field := range split(row.text, separator) {
			if !hasScheme(field) {
				continue
			}
			if counts[column]++; 2*counts[column] > len(rows) && (first < 0 || column < first) {
				first = column
			}
		}
	}
	return first
}

// joinQuoted makes one row of the lines of a quoted field, such as a note beside a URL.
func joinQuoted(lines []line, separator rune) (rows []line) {
	const mostJoined = 100
	isOpen := func(l line) bool { return strings.Count(l.text, `"`)%2 == 1 }
	for i := 0; i < len(lines); i++ {
		row := lines[i]
		if isOpen(row) && (row.text[0] == '"' || strings.Contains(row.text, string(separator)+`"`)) {
			rest := lines[i+1 : min(len(lines), i+1+mostJoined)]
			for _, next := range rest[:slices.IndexFunc(rest, isOpen)+1] {
				row.text += "\n" + next.text
				i++
			}
		}
		rows = append(rows, row)
	}
	return rows
}

// guessLayout finds the columns of a table without a header. URLs may hold
// commas and semicolons, so these divide only a .csv file, or lines that could
// not be URLs as they stand, such as "1,example.com".
func guessLayout(lines []line, isCSV bool) layout {
	for _, separator := range separators {
		if slices.ContainsFunc(lines, func(l line) bool { return !strings.ContainsRune(l.text, separator) }) {
			continue
		}
		for _, l := range lines {
			column := slices.IndexFunc(split(l.text, separator), isAddress)
			if column >= 0 && (isCSV || !isAddress(l.text)) {
				// A name such as Node.js passes for a URL, but less well than one with a scheme.
				if spelled := schemeColumn(lines, separator); spelled >= 0 && !strings.Contains(split(l.text, separator)[column], "/") {
					column = spelled
				}
				return layout{separator, column}
			}
		}
	}
	return layout{}
}

func (l layout) field(text string) string {
	if l.separator == 0 {
		text = strings.TrimSpace(text)
		if strings.HasPrefix(text, `"`) {
			return split(text, ',')[0]
		}
		if strings.HasPrefix(text, "<") {
			return strings.Trim(text, "<>")
		}
		return text
	}
	if fields := split(text, l.separator); l.column < len(fields) && fields[l.column] != "" {
		return fields[l.column]
	}
	return text
}

// split returns at least one field.
func split(text string, separator rune) []string {
	fields := strings.Split(text, string(separator))
	if strings.Contains(text, `"`) {
		reader := csv.NewReader(strings.NewReader(strings.Trim(text, " ")))
		reader.Comma, reader.LazyQuotes, reader.TrimLeadingSpace = separator, true, separator != '\t'
		if quoted, err := reader.Read(); err == nil {
			fields = quoted
		}
	}
	for i := range fields {
		fields[i] = strings.TrimSpace(fields[i])
	}
	return fields
}

func isAddress(text string) bool {
	_, ok := parseAddress(text)
	return ok
}
