package vocabulary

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
// judges a field by its first values.

// IsMethod reports whether text is one of HTTP's usual methods.
func IsMethod(text string) bool {
	return slices.Contains([]string{"GET", "HEAD", "POST", "PUT", "DELETE", "OPTIONS", "PATCH"}, text)
}

var isWebOnlyMethod = isOneOf("POST", "HEAD", "OPTIONS")

func isOneOf(names ...string) func(string) bool {
	return func(text string) bool { return slices.Contains(names, strings.ToUpper(text)) }
}

func isPath(text string) bool { return strings.HasPrefix(text, "/") }

func isAbsoluteURL(text string) bool {
	return strings.HasPrefix(text, "http://") || strings.HasPrefix(text, "https://")
}

func isRequestLine(text string) bool {
	method, url, _ := strings.Cut(text, " ")
	return IsMethod(method) && (isPath(url) || isAbsoluteURL(url))
}

// isLocation accepts a path, a URL, and a request for either.
func isLocation(text string) bool { return isPath(text) || isAbsoluteURL(text) || isRequestLine(text) }

func isLogFile(text string) bool {
	return !strings.Contains(text, "?") && (strings.Contains(text, "/log/") || strings.Contains(text, "/logs/") || strings.HasSuffix(text, "log"))
}

func isRequestSize(name string) bool {
	stem, _ := Size.cutUnit(nameWords(name))
	return stem == "requestsize"
}

func isStatus(text string) bool {
	digits := StatusDigits([]byte(text))
	_, isNumber := fieldvalue.Digits(digits)
	return isNumber && len(digits) == 3
}

// holdsStatuses reports whether the values are HTTP statuses, some of which would be no request.
func holdsStatuses(values []string) bool {
	ok, known := 0, 0
	for _, text := range values {
		switch status, _ := strconv.Atoi(string(StatusDigits([]byte(text)))); {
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
	return table.Most(values, IsMethod) && slices.ContainsFunc(values, isWebOnlyMethod)
}

// holdsAddresses tells the addresses of clients or servers from the names of
// sites, among which scanners leave a few addresses of the site itself.
func holdsAddresses(values []string) bool {
	addresses := slices.DeleteFunc(slices.Clone(values), func(text string) bool {
		_, err := netip.ParseAddr(text)
		return err != nil
	})
	return len(addresses) > 0 && 2*len(addresses) >= len(values) || len(distinct(addresses)) > 3
}

func distinct(values []string) []string { return slices.Compact(slices.Sorted(slices.Values(values))) }

func isSite(text string) bool {
	return text == "localhost" || strings.ContainsAny(text, ".:") && !strings.HasPrefix(text, "*")
}

var machineName = regexp.MustCompile(`^[^.:]*\d\.\D|\.(prod|dc\d*)\.|\.(internal|local|lan|localdomain)$`)

// isMachineName accepts web, web1.example.com and web.internal.
func isMachineName(text string) bool {
	return fieldvalue.IsLogged([]byte(text)) && (!isSite(text) || machineName.MatchString(text))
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

// IsTimeOfDay reports whether text starts as 9:30 or 09:30 do.
func IsTimeOfDay(text string) bool {
	colon := strings.IndexByte(text, ':')
	return colon == 1 || colon == 2
}

var bareClock = regexp.MustCompile(`^0*([01]\d|2[0-3])[0-5]\d[0-5]\d$`)

// holdsBareClocks reports whether the values are HHMMSS, whose leading zeros a spreadsheet
// may have dropped. Seconds since midnight soon have a 6 or more where these cannot.
func holdsBareClocks(values []string) bool {
	return slices.ContainsFunc(values, func(text string) bool { return len(text) >= len("93000") }) &&
		!slices.ContainsFunc(values, func(text string) bool { return len(text) > len("093000") || !bareClock.MatchString("00000"+text) })
}

func isDay(text string) bool {
	return fieldvalue.IsBareDay(text) || IsDate(text) && !strings.Contains(text, ":")
}

// IsDate reports whether text is a date or a time of day, and no number.
func IsDate(text string) bool {
	clock, _ := fieldvalue.NewClock("dmy")
	_, dayFirst := clock.Parse([]byte(text))
	clock, _ = fieldvalue.NewClock("mdy")
	_, monthFirst := clock.Parse([]byte(text))
	return (dayFirst == nil || monthFirst == nil) && !fieldvalue.IsNumber(text) && strings.ContainsAny(text, ":/-.")
}

func isTime(text string) bool { return fieldvalue.IsNumber(text) || IsDate(text) }
