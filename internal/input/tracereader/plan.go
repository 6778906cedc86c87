package tracereader

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/input/table"
	"github.com/hitcurve/hitcurve/internal/input/vocabulary"
	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/units"
)

// A plan is all that the first lines settle about how a file's fields become
// requests. It does not change once judges are made from it.
type plan struct {
	vocabulary.Layout
	opts    *Options
	kind    vocabulary.Kind
	columns packed.Columns
	style   fieldvalue.Style
	clock   fieldvalue.Clock
	// key is the place of the key, in whichever role, and keyParts those of what goes before it.
	key      int
	keyParts []int

	// isLog forgives what servers get wrong, such as a time, where a table's row would be bad.
	isLog bool
	http  bool
	// stored applies the rules for key-value stores.
	stored              bool
	wholeSizes, maxAges bool
	// write is what "write" means: a get in a block trace, a set beside gets.
	write packed.Op
	// numberedAddresses says that the keys are disk addresses in decimal, so that any other is a bad one.
	numberedAddresses bool
	// hasMarkers says that a key of * is none, as in the traces of the LIRS paper.
	hasMarkers bool
	// cutsQueries says that a URL which ends in ? has lost its query, as in Squid's log.
	cutsQueries bool
	// timeInEnvelope says that the lines have no time but that of their envelopes.
	timeInEnvelope bool

	aborted, subrequest, otherLogger func(value []byte) bool
	abortedIfBlank, zeroIsNoFetch    bool
	missIfBlank                      bool
	// watched lists the fields whose presence in any line is noted.
	watched []watchedField
}

type watchedField struct {
	at   int
	role vocabulary.Role
}

// A roleSet has a bit for each role.
type roleSet uint32

func (s roleSet) has(r vocabulary.Role) bool { return s>>r&1 != 0 }

// newPlan learns from the sample how the fields are spelled. Delimiter is that of a table, or 0.
func (s *sink) newPlan(sample *vocabulary.Sample, l vocabulary.Layout, delimiter byte) (*plan, error) {
	p := &plan{
		Layout: l, opts: s.opts, kind: sample.Kind, isLog: s.isLog, clock: s.clock.Copy(), key: l.At(l.KeyRole()),
		http: l.IsHTTP(), stored: l.Has(vocabulary.KeySize), wholeSizes: l.HasWholeSizes(), maxAges: l.HasMaxAges(),
		aborted: vocabulary.SignOf(l.Columns[vocabulary.Aborted]), abortedIfBlank: vocabulary.AbortedIfBlank(l.Columns[vocabulary.Aborted]),
		subrequest: vocabulary.SignOf(l.Columns[vocabulary.Subrequest]), otherLogger: vocabulary.SignOf(l.Columns[vocabulary.Logger]),
		zeroIsNoFetch: vocabulary.ZeroIsNoFetch(l.Columns[vocabulary.Fetch]), missIfBlank: vocabulary.MissIfBlank(l.Columns[vocabulary.Cache]),
	}
	for _, r := range []vocabulary.Role{vocabulary.Namespace, vocabulary.Host, vocabulary.Volume} {
		if p.Has(r) && (r != vocabulary.Host || p.isDisk()) {
			p.keyParts = append(p.keyParts, p.At(r))
		}
	}
	for r, column := range map[vocabulary.Role]packed.Columns{
		vocabulary.Size: packed.Sizes, vocabulary.Time: packed.Times, vocabulary.Op: packed.Ops, vocabulary.TTL: packed.TTLs, vocabulary.Fetch: packed.Fetches, vocabulary.KeySize: packed.Ops,
		vocabulary.Cache: packed.Statuses,
	} {
		if p.Has(r) {
			p.columns |= column
		}
	}
	if p.maxAges {
		p.columns |= packed.Ops
	}
	addresses := sample.Values(p.key)
	others := slices.DeleteFunc(slices.Clone(addresses), func(text string) bool { return isNumericKey([]byte(text)) })
	p.numberedAddresses = p.isDisk() && 10*len(others) < len(addresses)
	p.learnNumbers(sample, delimiter)
	return p, cmp.Or(p.check(), p.learnOps(sample), p.learnTimes(p.sampleTimes(sample), s))
}

func (p *plan) isDisk() bool { return !p.Has(vocabulary.Key) }

func (p *plan) check() error {
	switch {
	case p.opts.BlockSize != 0 && (!p.isDisk() || !p.Has(vocabulary.Size)):
		return errors.New("--block-size needs a disk address and a size; name them with --columns, as offset=N,size=N for an address in bytes or lba=N,size=N for one in sectors of 512 bytes")
	case p.opts.SizeUnit != 0 && !p.Has(vocabulary.Size):
		return errors.New("--size-unit needs a column of sizes; name it with --columns, or leave the flag out")
	case p.stored && !p.Has(vocabulary.Size):
		return errors.New("a key_size column needs one for the value's size beside it; name both with --columns, or neither")
	}
	return nil
}

func (p *plan) learnNumbers(sample *vocabulary.Sample, delimiter byte) {
	values := func(r vocabulary.Role) []string { return sample.Values(p.At(r)) }
	size := &p.Columns[vocabulary.Size]
	size.Unit = cmp.Or(p.opts.SizeUnit, size.Unit)
	if p.kind == vocabulary.Table {
		var wholes []string
		if size.Unit <= 1 {
			wholes = values(vocabulary.Size)
		}
		p.style = fieldvalue.StyleOf(slices.Concat(values(vocabulary.Size), values(vocabulary.Time), values(vocabulary.TTL), values(vocabulary.Fetch)), wholes, delimiter)
	}
	for r, unit := range map[vocabulary.Role]time.Duration{vocabulary.Size: 1, vocabulary.KeySize: 1, vocabulary.TTL: time.Second, vocabulary.Fetch: time.Millisecond} {
		p.Columns[r].Unit = cmp.Or(p.Columns[r].Unit, int64(unit))
	}
}

// sampleTimes returns the sample's times as a judge will put them together.
func (p *plan) sampleTimes(sample *vocabulary.Sample) (times []string) {
	for _, row := range sample.Rows {
		switch {
		case !p.Has(vocabulary.Time) || row[p.At(vocabulary.Time)] == vocabulary.Absent:
		case p.Has(vocabulary.Date):
			times = append(times, string(appendDateAndTime(nil, []byte(row[p.At(vocabulary.Date)]), []byte(row[p.At(vocabulary.Time)]))))
		default:
			times = append(times, row[p.At(vocabulary.Time)])
		}
	}
	return times
}

// learnTimes settles the clock, so that every judge reads times alike.
func (p *plan) learnTimes(times []string, s *sink) error {
	p.clock.Style = p.style
	p.clock.Expect(p.Columns[vocabulary.Time].Unit)
	if err := p.clock.Learn(times); err != nil {
		return fmt.Errorf("the date %w", err)
	}
	for _, text := range times {
		if first, err := p.clock.Parse([]byte(text)); err == nil {
			s.clock.start(first, table.Most(times, vocabulary.IsTimeOfDay) && first < day)
			break
		}
	}
	note, warning := p.clock.Assumed()
	if note != "" {
		s.note("%s", note)
	}
	if warning != "" {
		s.warn("%s", warning)
	}
	return nil
}

// name calls a role's field as a message does.
func (p *plan) name(r vocabulary.Role) string {
	if p.kind == vocabulary.Records {
		return p.Columns[r].Name
	}
	return cmp.Or(map[vocabulary.Role]string{vocabulary.TTL: "TTL", vocabulary.Fetch: "fetch time", vocabulary.KeySize: "key size"}[r], r.String())
}

// describe notes the rules that apply.
func (p *plan) describe(s *sink) {
	if p.style == fieldvalue.DecimalComma {
		s.note("numbers have a decimal comma")
	}
	if unit := p.Columns[vocabulary.Size].Unit; !p.Has(vocabulary.Size) && p.opts.Catalog == "" {
		s.note("every object has size 1")
	} else if unit == vocabulary.SectorLen {
		s.note("sizes are in sectors of 512 bytes")
	}
	if p.stored {
		s.info.SizesHoldKeys = true
		s.note("an object's size is that of its key and its value; a get of size 0 takes the key's known size, and with none is a miss that inserts nothing")
	}
	if p.maxAges {
		s.note("a response with a max-age of 0 is stale at once, so it is a miss that inserts nothing")
	}
	if size := p.opts.BlockSize; size != 0 && p.Has(vocabulary.Sector) {
		s.note("requests are split into blocks of %s; addresses are in sectors of 512 bytes", units.Bytes(size))
	} else if size != 0 {
		s.note("requests are split into blocks of %s", units.Bytes(size))
	} else if p.isDisk() {
		s.note("each request is one object, named by its address; --block-size splits requests into blocks")
	}
}

// chooseLayout names a sample's fields: as --columns says, or else by the vocabulary.
func (s *sink) chooseLayout(sample *vocabulary.Sample) (l vocabulary.Layout, err error) {
	chosen := s.opts.choices()
	if chosen == nil {
		chosen = vendorChoices(sample)
	}
	var warnings []string
	if chosen == nil {
		l = vocabulary.Choose(sample)
		warnings, err = vocabulary.ReviewChosen(sample, &l, !s.opts.UnitSize && s.opts.Catalog == "", s.opts.SizeUnit)
	} else if l, err = vocabulary.Follow(sample, chosen); err == nil {
		warnings = vocabulary.ReviewGiven(sample, &l, s.opts.SizeUnit)
	}
	s.warnOfAll(warnings)
	return l, err
}
