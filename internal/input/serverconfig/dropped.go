package serverconfig

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
)

// Dropped names the query parameters that are left out of keys.
type Dropped struct {
	// Names are all [Writable]. One that ends in * stands for every name that starts so.
	Names []string
	// Runs is the most separate stretches of them in one URL.
	Runs int
}

// Campaign stands for utm_source, utm_medium and their kin, which come together.
const Campaign = "utm_*"

// ParameterName returns the name in a query's name=value, or nothing.
func ParameterName(pair []byte) []byte {
	name, _, found := bytes.Cut(pair, []byte("="))
	switch {
	case !found:
		return nil
	case bytes.HasPrefix(name, campaign[:len(campaign)-1]):
		return campaign
	}
	return name
}

var (
	campaign  = []byte(Campaign)
	plainName = regexp.MustCompile(`^[\w.-]{1,64}$`)
)

// Writable reports whether a name is sure to stay text in nginx's and Varnish's patterns.
func Writable(name string) bool { return name == Campaign || plainName.MatchString(name) }

// Apply appends a URL without the parameters, and counts the stretches of them.
func (d Dropped) Apply(dst, url []byte) (key []byte, runs int) {
	path, query, found := bytes.Cut(url, []byte("?"))
	if dst = append(dst, path...); !found {
		return dst, 0
	}
	separator, inRun := byte('?'), false
	for pair := range bytes.SplitSeq(query, []byte("&")) {
		name := ParameterName(pair)
		dropped := len(name) > 0 && slices.ContainsFunc(d.Names, func(n string) bool { return n == string(name) })
		if dropped && !inRun {
			runs++
		}
		if inRun = dropped; !dropped {
			dst, separator = append(append(dst, separator), pair...), '&'
		}
	}
	return dst, runs
}

// patterns returns what takes out the first stretch: when it is the whole query, when it
// starts the query, and when it comes later. What is left is the two groups, of the first that matches.
func (d Dropped) patterns() [3]string {
	pair := "(?:" + strings.NewReplacer(".", "[.]", "*", "[^=&]*").Replace(strings.Join(d.Names, "|")) + ")=[^&]*"
	return [3]string{
		"^([^?]*)[?](?:" + pair + "&)*" + pair + "()$",
		"^([^?]*[?])(?:" + pair + "&)+(.*)$",
		"^([^?]*[?].*?)(?:&" + pair + ")+(.*)$",
	}
}
