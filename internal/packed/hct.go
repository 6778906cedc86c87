package packed

import (
	"context"
	"encoding/binary"
	"io"
	"slices"

	"github.com/zeebo/xxh3"
)

// An .hct file is HCTMagic, a 4-byte version, then sections: a kind (1 byte), a
// length (4 bytes), that many bytes, and a checksum (8 bytes). The checksum is
// XXH3 of the rest of the section, seeded with the checksum before it, so a
// section that is lost or moved is noticed too. docs/convert.md has the layout.
const (
	// HCTMagic starts every .hct file. As in PNG, a transfer in text mode spoils it.
	HCTMagic   = "\x89HCT\r\n\x1a\n"
	hctVersion = 2 // the latest

	sectionHead = 5
	sectionTail = 8
	// maxSection bounds what a damaged length can make a reader allocate.
	maxSection = 1 << 20
)

// The kinds of section, in the order in which they come.
const (
	headerSection  = 'H'
	numbersSection = 'N'
	lengthsSection = 'L'
	textSection    = 'T'
	blockSection   = 'B'
	endSection     = 'E'
)

type hctHeader struct {
	Columns    Columns
	NumberKeys bool
	Keys       uint64
	Rows       uint64
}

// WriteHCT writes the trace's keys and requests as an .hct file.
func (t *Trace) WriteHCT(ctx context.Context, w io.Writer) error {
	// A file gets the oldest version that can hold it, so that older programs open it too.
	version, columns := uint32(hctVersion), t.savedColumns()
	if !columns.Has(Statuses) {
		version = 1
	}
	if _, err := w.Write(binary.LittleEndian.AppendUint32([]byte(HCTMagic), version)); err != nil {
		return err
	}
	numbers, numbered := t.Keys.(NumberKeys)
	header, err := binary.Append(nil, binary.LittleEndian, hctHeader{columns, numbered, uint64(t.Keys.Len()), uint64(t.Summary.Rows)})
	if err != nil {
		return err
	}
	out := &sectionWriter{ctx: ctx, w: w, sum: uint64(version)}
	out.write(headerSection, header)
	if numbered {
		out.writeNumbers(numbers)
	} else {
		out.writeText(t.Keys)
	}
	var buffer []byte
	for i := 0; i < t.blocks.len() && out.err == nil; i++ {
		var data []byte
		data, out.err = t.savedBlock(i, &buffer)
		out.write(blockSection, data)
	}
	out.write(endSection, nil)
	return out.err
}

// savedColumns leaves out statuses that were declared and are all unknown.
func (t *Trace) savedColumns() Columns { return t.stored &^ (Statuses &^ t.Columns) }

// savedBlock returns an encoded block with the savedColumns.
func (t *Trace) savedBlock(i int, buffer *[]byte) ([]byte, error) {
	data, err := t.blocks.read(i, buffer)
	if err != nil || t.savedColumns() == t.stored {
		return data, err
	}
	var b Block
	if err := b.decode(data, t.stored, t.stored); err != nil {
		return nil, err
	}
	return b.encode(nil, t.savedColumns()), nil
}

// A sectionWriter does nothing after its first error.
type sectionWriter struct {
	ctx     context.Context
	w       io.Writer
	sum     uint64
	section []byte
	err     error
}

func (s *sectionWriter) write(kind byte, payload []byte) {
	if s.err == nil {
		s.err = s.ctx.Err()
	}
	if s.err != nil {
		return
	}
	s.section = binary.LittleEndian.AppendUint32(append(s.section[:0], kind), uint32(len(payload)))
	s.section = append(s.section, payload...)
	s.sum = xxh3.HashSeed(s.section, s.sum)
	s.section = binary.LittleEndian.AppendUint64(s.section, s.sum)
	_, s.err = s.w.Write(s.section)
}

func (s *sectionWriter) writeNumbers(numbers NumberKeys) {
	var payload []byte
	for chunk := range slices.Chunk(numbers, maxSection/8) {
		payload = payload[:0]
		for _, number := range chunk {
			payload = binary.LittleEndian.AppendUint64(payload, number)
		}
		s.write(numbersSection, payload)
	}
}

// writeText writes groups of keys: their lengths, then their bytes end to end.
func (s *sectionWriter) writeText(keys Keys) {
	var lengths, text []byte
	for id := range keys.Len() {
		start := len(text)
		text = keys.Append(text, uint32(id))
		lengths = binary.LittleEndian.AppendUint32(lengths, uint32(len(text)-start))
		if len(lengths) < maxSection && len(text) < maxSection/2 && id+1 < keys.Len() {
			continue
		}
		s.write(lengthsSection, lengths)
		for chunk := range slices.Chunk(text, maxSection) {
			s.write(textSection, chunk)
		}
		lengths, text = lengths[:0], text[:0]
	}
}
