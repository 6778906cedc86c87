package packed

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/zeebo/xxh3"
)

// ReadHCT loads an .hct file, and checks all of it. Blocks beyond memory bytes
// (0 is no limit) are spooled, unless path names a plain file with the same
// bytes as r: then they are read from it at each scan.
func ReadHCT(ctx context.Context, r io.Reader, memory int64, path string) (*Trace, error) {
	in := &sectionReader{ctx: ctx, r: r}
	header, err := in.readHeader()
	if err != nil {
		return nil, err
	}
	readKeys := in.readText
	if header.NumberKeys {
		readKeys = in.readNumbers
	}
	keys, err := readKeys(int(header.Keys))
	if err != nil {
		return nil, err
	}
	w := NewWriter(header.Columns, memory)
	var block Block
	for left := header.Rows; left > 0; left -= uint64(len(block.IDs)) {
		data, err := in.next(blockSection)
		if err != nil {
			return nil, err
		}
		if err := block.decode(data, header.Columns, header.Columns); err != nil || uint64(len(block.IDs)) != min(left, BlockLen) {
			return nil, in.damaged("a block of requests is malformed")
		}
		if err := w.totals.add(&block, keys.Len()); err != nil {
			return nil, in.damaged(err.Error())
		}
		if path == "" {
			err = w.blocks.add(data)
		} else {
			err = w.blocks.borrow(data, path, in.start+sectionHead)
		}
		if err != nil {
			return nil, err
		}
	}
	if err := in.readEnd(); err != nil {
		return nil, err
	}
	return w.Finish(keys)
}

type sectionReader struct {
	ctx     context.Context
	r       io.Reader
	sum     uint64
	section []byte
	start   int64 // of the section in the file
}

func (s *sectionReader) damaged(how string) error {
	return fmt.Errorf("the .hct file is damaged at byte %d: %s; copy or convert it again", s.start, how)
}

// fill reads until the section is length bytes long.
func (s *sectionReader) fill(length int) error {
	have := len(s.section)
	s.section = slices.Grow(s.section, length-have)[:length]
	n, err := io.ReadFull(s.r, s.section[have:])
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("the .hct file is truncated: it stops after %d bytes, before its end marker; copy or convert it again", s.start+int64(have+n))
	}
	return err
}

// next returns the payload of the next section, valid until the one after.
func (s *sectionReader) next(kind byte) ([]byte, error) {
	if err := s.ctx.Err(); err != nil {
		return nil, err
	}
	s.start, s.section = s.start+int64(len(s.section)), s.section[:0]
	if err := s.fill(sectionHead); err != nil {
		return nil, err
	}
	length := binary.LittleEndian.Uint32(s.section[1:])
	if s.section[0] != kind || length > maxSection {
		return nil, s.damaged(fmt.Sprintf("no section of kind %c starts there", kind))
	}
	end := sectionHead + int(length)
	if err := s.fill(end + sectionTail); err != nil {
		return nil, err
	}
	if s.sum = xxh3.HashSeed(s.section[:end], s.sum); s.sum != binary.LittleEndian.Uint64(s.section[end:]) {
		return nil, s.damaged("a section does not match its checksum")
	}
	return s.section[sectionHead:end], nil
}

func (s *sectionReader) readHeader() (header hctHeader, err error) {
	if err := s.fill(len(HCTMagic) + 4); err != nil {
		return header, err
	}
	version := binary.LittleEndian.Uint32(s.section[len(HCTMagic):])
	switch s.sum = uint64(version); {
	case string(s.section[:len(HCTMagic)]) != HCTMagic:
		return header, errors.New("the file does not start as an .hct file does; if it is one, copy it again, as binary and not as text")
	case version > hctVersion:
		return header, fmt.Errorf("the .hct file has version %d, and this hitcurve reads up to version %d; use a newer hitcurve", version, hctVersion)
	case version == 0:
		return header, s.damaged("it has version 0")
	}
	payload, err := s.next(headerSection)
	if err != nil {
		return header, err
	}
	used, err := binary.Decode(payload, binary.LittleEndian, &header)
	if err != nil || used != len(payload) || !AllColumns.Has(header.Columns) || version == 1 && header.Columns.Has(Statuses) || header.Keys > MaxObjects {
		return header, s.damaged("the header is malformed")
	}
	return header, nil
}

// readNumbers and readText grow with the bytes that arrive, never on the word of the header.
func (s *sectionReader) readNumbers(count int) (Keys, error) {
	var keys NumberKeys
	for len(keys) < count {
		payload, err := s.next(numbersSection)
		if err != nil {
			return nil, err
		}
		if len(payload)%8 != 0 || len(payload)/8 > count-len(keys) {
			return nil, s.damaged("the keys do not match the header")
		}
		keys = slices.Grow(keys, min(max(len(keys), len(payload)/8), count-len(keys)))
		for number := range slices.Chunk(payload, 8) {
			keys = append(keys, binary.LittleEndian.Uint64(number))
		}
	}
	return keys, nil
}

func (s *sectionReader) readText(count int) (Keys, error) {
	keys := new(TextKeys)
	for keys.Len() < count {
		payload, err := s.next(lengthsSection)
		if err != nil {
			return nil, err
		}
		if len(payload)%4 != 0 || len(payload)/4 > count-keys.Len() {
			return nil, s.damaged("the keys do not match the header")
		}
		end := int64(len(keys.text))
		for length := range slices.Chunk(payload, 4) {
			end += int64(binary.LittleEndian.Uint32(length))
			keys.ends = append(keys.ends, int(end))
		}
		for int64(len(keys.text)) < end {
			if payload, err = s.next(textSection); err != nil {
				return nil, err
			}
			keys.text = append(keys.text, payload...)
		}
		if int64(len(keys.text)) != end {
			return nil, s.damaged("the keys do not match their lengths")
		}
	}
	return keys, nil
}

func (s *sectionReader) readEnd() error {
	if _, err := s.next(endSection); err != nil {
		return err
	}
	switch n, err := io.ReadFull(s.r, make([]byte, 1)); {
	case n > 0:
		return fmt.Errorf("the .hct file goes on after its end marker, at byte %d; to join traces, give their files to hitcurve convert", s.start+int64(len(s.section)))
	case !errors.Is(err, io.EOF):
		return err
	}
	return nil
}
