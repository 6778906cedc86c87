package tracereader

import (
	"net/http"
	"net/netip"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/input/table"
)

// Names mislead: "host" may be the client, and "time" a duration. This file
// judges a column or a JSON field by its first values.

var httpMethods = []string{"GET", "HEAD", "POST", "PUT", "DELETE", "OPTIONS", "PATCH"}

func isMethod(text string) bool { return slices.Contains(httpMethods, text) }

func isRequestLine(text string) bool {
	method, url, _ := strings.Cut(text, " ")
	return isMethod(method) && isURL(url)
}

func isURL(text string) bool { return strings.HasPrefix(text, "/") || strings.HasPrefix(text, "http") }

// withoutReason cuts "404 Not Found" to its number.
func withoutReason(status []byte) []byte {
	if len(status) > len("200 ") && status[3] == ' ' && status[4] >= 'A' && status[4] <= 'Z' {
		return status[:3]
	}
	return status
}

func statusDigits(text string) string {
	return strings.TrimSuffix(string(withoutReason([]byte(text))), ".0")
}

// holdsStatuses reports whether the values are HTTP statuses, some of which would be no request.
func holdsStatuses(values []string) bool {
	ok, known := 0, 0
	for _, text := range values {
		switch status, _ := strconv.Atoi(statusDigits(text)); {
		case status == http.StatusOK:
			ok++
		case status > http.StatusOK && http.StatusText(status) != "":
			known++
		}
	}
	return ok > 0 && known > 0 && 10*(ok+known) >= 9*len(values)
}

// holdsMethods reports whether the values are methods that only HTTP has, among its others.
func holdsMethods(values []string) bool {
	return table.Most(values, isMethod) && slices.ContainsFunc(values, isOneOf("POST", "HEAD", "OPTIONS"))
}

// holdsStoreOps reports whether the values have an operation that HTTP lacks.
func holdsStoreOps(values []string) bool {
	return slices.ContainsFunc(values, isOneOf("SET", "ADD", "GETS", "READ", "WRITE"))
}

func isOneOf(names ...string) func(string) bool {
	return func(text string) bool { return slices.Contains(names, strings.ToUpper(text)) }
}

func isAddress(text string) bool {
	_, err := netip.ParseAddr(text)
	return err == nil
}

// holdsMachines tells the addresses of clients or servers from the names of
// sites, among which scanners leave a few addresses of the site itself.
func holdsMachines(values []string) bool {
	addresses := slices.DeleteFunc(slices.Clone(values), func(text string) bool { return !isAddress(text) })
	if len(addresses) > 0 && 2*len(addresses) >= len(values) {
		return true
	}
	slices.Sort(addresses)
	return len(slices.Compact(addresses)) > 3
}

// holdsDurations reports whether the values are numbers too small for dates, which fall about as often as they rise.
func holdsDurations(values []string) bool {
	const smallestDate = 1e8 // 1973, in seconds
	rises, falls, previous := 0, 0, 0.0
	for i, text := range values {
		number, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
		switch {
		case fieldvalue.Missing([]byte(text)):
			continue
		case err != nil || number >= smallestDate:
			return false
		case i > 0 && number > previous:
			rises++
		case number < previous:
			falls++
		}
		previous = number
	}
	return falls > 0 && 2*falls >= rises
}

func isTimeOfDay(text string) bool {
	colon := strings.IndexByte(text, ':')
	return colon == 1 || colon == 2
}

func isDate(text string) bool {
	clock, _ := fieldvalue.NewClock("dmy")
	_, dayFirst := clock.Parse([]byte(text))
	clock, _ = fieldvalue.NewClock("mdy")
	_, monthFirst := clock.Parse([]byte(text))
	return (dayFirst == nil || monthFirst == nil) && !fieldvalue.IsNumber(text) && strings.ContainsAny(text, ":/-.")
}

// roundedNumber is how a spreadsheet saves a number of twelve digits or more.
var roundedNumber = regexp.MustCompile(`^\d[.,]\d{1,5}E\+[12]\d$`)

// doubtKeys warns of keys that a spreadsheet has spoiled.
func (s *sink) doubtKeys(keys []string) {
	if at := slices.IndexFunc(keys, roundedNumber.MatchString); at >= 0 {
		s.warn("keys such as %s look like long numbers that a spreadsheet has rounded, which merges different keys; import that column as text, and save it again", keys[at])
	}
}
