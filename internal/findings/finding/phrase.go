package finding

import (
	"fmt"
	"slices"
)

// A Phrase is text that remembers the facts that it quotes and the policies that it names.
type Phrase struct {
	text  string
	facts []Fact
	names []string
}

func (p Phrase) String() string { return p.text }

// Say is fmt.Sprintf, but keeps track of the arguments that are facts or phrases.
func Say(format string, args ...any) Phrase {
	p := Phrase{text: fmt.Sprintf(format, args...)}
	for _, arg := range args {
		switch arg := arg.(type) {
		case Fact:
			p.facts = append(p.facts, arg)
		case Phrase:
			p.facts, p.names = append(p.facts, arg.facts...), append(p.names, arg.names...)
		}
	}
	return p
}

// Add continues the phrase.
func (p *Phrase) Add(format string, args ...any) { *p = Say("%s%s", *p, Say(format, args...)) }

// Citing adds facts that back the phrase, though it does not quote them.
func (p Phrase) Citing(facts ...Fact) Phrase {
	p.facts = slices.Concat(p.facts, slices.DeleteFunc(slices.Clone(facts), func(f Fact) bool { return !f.Known() }))
	return p
}

// Derived is text that was worked out from facts.
func Derived(text string, facts ...Fact) Phrase { return Phrase{text: text}.Citing(facts...) }

// Name mentions a policy.
func Name(policy string) Phrase { return Phrase{text: policy, names: []string{policy}} }

// Names lists policies, as List does.
func Names(policies []string, limit int) Phrase {
	names := make([]Phrase, len(policies))
	for i, policy := range policies {
		names[i] = Name(policy)
	}
	return List(names, limit)
}

// List joins phrases as in a sentence, counting those past limit: "a, b and 3 others".
func List(items []Phrase, limit int) Phrase {
	if len(items) > limit+1 {
		items = append(slices.Clone(items[:limit]), Say("%d others", len(items)-limit))
	}
	if last := len(items) - 1; last > 0 {
		return Say("%s and %s", Join(items[:last], ", "), items[last])
	}
	return Join(items, "")
}

// Join puts a separator between phrases.
func Join(items []Phrase, separator string) Phrase {
	var joined Phrase
	for i, item := range items {
		if i > 0 {
			joined.text += separator
		}
		joined.Add("%s", item)
	}
	return joined
}
