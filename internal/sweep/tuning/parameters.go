package tuning

import (
	"bytes"
	"cmp"
	"maps"
	"regexp"
	"slices"

	"github.com/hitcurve/hitcurve/internal/input/serverconfig"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// A Parameter is a name in the URLs' queries, with the evidence on whether it chooses the content.
type Parameter struct {
	Name string
	URLs int64 // that have it
	// Pairs counts the URLs that without it are the same as an earlier one, and Alike those of them with that one's size.
	Pairs, Alike int64
	Verdict      Verdict
}

// A Verdict says what a parameter does.
type Verdict uint8

// The verdicts.
const (
	Unproven Verdict = iota
	Chooses          // the content
	Splits           // one object into many
	// Guarded seems to split, but its name says that it matters in ways that sizes do not show.
	Guarded
	// Unwritable splits, but its name cannot safely be put in a configuration.
	Unwritable
)

var (
	// guardedName matches what picks content of equal size, such as a version, or grants access.
	guardedName = regexp.MustCompile(`(?i)^(?:page|id|q|query|search|lang|locale|offset|v|ver|version|rev|hash|md5|key|expires|policy|user|uid)$|token|sig(?:nature)?$|auth|secret|passw|api.?key|^x-(?:amz|goog)-`)
	// trackerName matches the names that are believed on less evidence.
	trackerName = regexp.MustCompile(`^(?:utm_\*|[a-z]+clid|[gw]braid|mc_[ce]id|igshid|_ga|_gl|srsltid)$`)
)

// A survey holds the sizes of the cacheable URLs, and which have each parameter.
type survey struct {
	keys packed.Keys
	// first and last are each id's sizes, or -1 if it was never cacheable.
	first, last []int64
	hashes      []uint64 // of the keys
	users       map[string][]uint32
}

// parameters judges the commonest query parameters. Each is judged without those already found
// to split, and failing that without those that always come with it.
func (t *traffic) parameters() ([]Parameter, error) {
	const mostJudged = 24
	s, err := t.survey()
	if err != nil {
		return nil, err
	}
	names := slices.SortedFunc(maps.Keys(s.users), func(a, b string) int {
		return cmp.Or(cmp.Compare(len(s.users[b]), len(s.users[a])), cmp.Compare(a, b))
	})
	found := make([]Parameter, min(len(names), mostJudged))
	var splitting []string
	judge := func(i int, companions ...string) bool {
		if found[i] = s.judge(names[i], splitting, companions); found[i].Verdict == Splits {
			splitting = append(splitting, names[i])
		}
		return found[i].Verdict == Splits
	}
	for progressed := true; progressed; {
		progressed = false
		for i := range found {
			progressed = found[i].Verdict == Unproven && judge(i) || progressed
		}
	}
	for i, p := range found {
		var companions []string
		for j, other := range found {
			if j != i && other.Verdict != Chooses && slices.Equal(s.users[other.Name], s.users[p.Name]) {
				companions = append(companions, other.Name)
			}
		}
		if p.Verdict == Unproven && companions != nil && !judge(i, companions...) && found[i].Verdict == Chooses {
			found[i] = p // Any of them may be the one that chooses.
		}
	}
	return found, nil
}

func (t *traffic) survey() (*survey, error) {
	const mostNames = 10_000
	s := &survey{keys: t.Keys, first: slices.Repeat([]int64{-1}, t.Keys.Len()), last: make([]int64, t.Keys.Len()), users: map[string][]uint32{}}
	err := eachRow(t.Trace, func(r *row) {
		if r.Op == packed.Get && (t.marks == nil || t.marks[r.number] != uncacheable) {
			if s.last[r.id] = r.Size; s.first[r.id] < 0 {
				s.first[r.id] = r.Size
			}
		}
	})
	var key []byte
	for id, size := range s.first {
		key = t.Keys.Append(key[:0], uint32(id))
		_, query, _ := bytes.Cut(key, []byte("?"))
		for pair := range bytes.SplitSeq(query, []byte("&")) {
			name := serverconfig.ParameterName(pair)
			users, known := s.users[string(name)]
			if len(name) > 0 && size >= 0 && (known && users[len(users)-1] != uint32(id) || !known && len(s.users) < mostNames) {
				s.users[string(name)] = append(users, uint32(id))
			}
		}
	}
	if len(s.users) > 0 {
		s.hashes = t.KeyHashes()
	}
	return s, err
}

// A family is the URLs that are the same without a parameter.
type family struct {
	latest         uint32 // its last member so far
	rest           uint64 // the hash of that member, with the parameter
	pairs, unalike int32
}

// judge compares each URL with the one before it in its family, so that an object that
// changes now and then still counts as one.
func (s *survey) judge(name string, splitting, companions []string) Parameter {
	p := Parameter{Name: name, URLs: int64(len(s.users[name]))}
	with, without := serverconfig.Dropped{Names: splitting}, serverconfig.Dropped{Names: slices.Concat(splitting, companions, []string{name})}
	families := map[uint64]family{}
	join := func(hash, rest uint64, id uint32) {
		f, known := families[hash]
		if known && f.rest != rest {
			if f.pairs++; !s.alike(f.latest, id) {
				f.unalike++
			}
		}
		f.latest, f.rest = id, rest
		families[hash] = f
	}
	var key, short []byte
	for _, id := range s.users[name] {
		key = s.keys.Append(key[:0], id)
		short, _ = with.Apply(short[:0], key)
		rest := packed.HashKey(short)
		short, _ = without.Apply(short[:0], key)
		join(packed.HashKey(short), rest, id)
	}
	for id, hash := range s.hashes { // The bare URLs would be merged too.
		if _, known := families[hash]; known && s.first[id] >= 0 {
			join(hash, hash, uint32(id))
		}
	}
	var compared, divided, plainlyDivided int64
	sizes := map[int64]bool{}
	for _, f := range families {
		if f.pairs == 0 {
			continue
		}
		compared, p.Pairs, p.Alike = compared+1, p.Pairs+int64(f.pairs), p.Alike+int64(f.pairs-f.unalike)
		if sizes[s.first[f.latest]] = true; 2*f.unalike >= f.pairs {
			if divided++; f.unalike >= 3 {
				plainlyDivided++
			}
		}
	}
	// Equal sizes prove nothing where all objects have one size.
	const enoughPairs, enoughSizes = 8, 3
	switch {
	case plainlyDivided > 0 || divided > compared/50 || p.Alike < p.Pairs-p.Pairs/20:
		p.Verdict = Chooses
	case p.Pairs < enoughPairs || len(sizes) < enoughSizes && !trackerName.MatchString(name):
	case guardedName.MatchString(name):
		p.Verdict = Guarded
	case !serverconfig.Writable(name):
		p.Verdict = Unwritable
	default:
		p.Verdict = Splits
	}
	return p
}

func (s *survey) alike(a, b uint32) bool {
	return s.first[a] == s.first[b] || s.last[a] == s.first[b] || s.first[a] == s.last[b] || s.last[a] == s.last[b]
}
