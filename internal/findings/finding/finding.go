// Package finding holds conclusions as data, for the terminal, the page and JSON alike.
//
// A kind of finding is a struct that implements [Claim]. Its fields are the
// [Fact]s that it rests on, and its words are made from those fields alone. A
// figure enters a sentence only as a Fact or as a [Phrase] derived from some,
// which is how every finding comes to list the facts that it quotes.
package finding

import (
	"slices"
	"strings"
)

// A Kind names a kind of claim. Scripts rely on these names.
type Kind string

// A Claim is something that the results show.
type Claim interface {
	Kind() Kind
	Words() Words
}

// Words are a claim put for a reader.
type Words struct {
	// Topic and Figure head a card. Other places show only the text.
	Topic  string
	Figure Phrase
	Text   Phrase
}

// Break stands between two sentences, and lets a card start a new paragraph there.
const Break = "\u2029"

// A Place says how a finding is shown.
type Place int

// The places, in the order in which they are shown.
const (
	Headline Place = iota
	Detail         // continues the headline
	Card
	Note
	Glossary // explains a policy
)

// A Finding is a claim in its place, with its words.
type Finding struct {
	Claim               Claim
	Place               Place
	Topic, Figure, Text string
	// Paragraphs are the parts of the text, for a card.
	Paragraphs []string
	// Lead goes before the text where the topic is not shown.
	Lead  string
	Facts []Fact
	// Names are the policies that the words mention.
	Names []string
}

// Sentence returns the finding as it reads by itself.
func (f Finding) Sentence() string { return f.Lead + f.Text }

// An Answer is findings, in the order of their places.
type Answer []Finding

// Add words the claims, leaving out those that are nil.
func (a *Answer) Add(place Place, claims ...Claim) { a.AddOn("", place, claims...) }

// AddOn is Add for claims about one subject among several.
func (a *Answer) AddOn(subject string, place Place, claims ...Claim) {
	for _, claim := range claims {
		if claim == nil {
			continue
		}
		words := claim.Words()
		whole := Say("%s%s", words.Text, words.Figure)
		f := Finding{
			Claim: claim, Place: place, Topic: words.Topic, Figure: words.Figure.text,
			Text: strings.ReplaceAll(words.Text.text, Break, " "), Paragraphs: strings.Split(words.Text.text, Break),
			Facts: distinct(whole.facts), Names: distinct(whole.names),
		}
		if subject != "" {
			f.Lead = "On " + subject + ": "
			if f.Topic == "" {
				f.Topic = subject
			} else {
				f.Topic += " on " + subject
			}
		}
		if slices.ContainsFunc(*a, func(earlier Finding) bool { return earlier.Sentence() == f.Sentence() }) {
			continue
		}
		at := len(*a)
		for at > 0 && (*a)[at-1].Place > place {
			at--
		}
		*a = slices.Insert(*a, at, f)
	}
}

// In returns the findings that are in any of the places.
func (a Answer) In(places ...Place) Answer {
	return slices.DeleteFunc(slices.Clone(a), func(f Finding) bool { return !slices.Contains(places, f.Place) })
}

// Names returns the policies that the answer mentions, in order.
func (a Answer) Names() []string {
	var names []string
	for _, f := range a {
		names = append(names, f.Names...)
	}
	return distinct(names)
}

func distinct[T comparable](items []T) []T {
	seen := make(map[T]bool, len(items))
	return slices.DeleteFunc(items, func(item T) bool {
		repeated := seen[item]
		seen[item] = true
		return repeated
	})
}
