package packed

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/zeebo/xxh3"
)

// A store keeps encoded blocks: in memory up to a budget, and the rest in a file.
// The file is closed, and a spool vanishes, when the store is collected.
type store struct {
	budget   int64 // 0 for no limit
	inMemory int64
	blocks   []storedBlock
	file     *os.File
	fileSize int64
	borrowed bool // the file is the user's, not a spool
}

type storedBlock struct {
	data   []byte // nil when in the file
	offset int64
	length int    // in the file
	sum    uint64 // of a borrowed block
}

func (s *store) len() int { return len(s.blocks) }

func (s *store) hasRoom(bytes int) bool {
	return s.budget == 0 || s.inMemory+int64(bytes) <= s.budget
}

// add keeps a copy of data.
func (s *store) add(data []byte) error {
	if s.hasRoom(len(data)) || len(data) == 0 {
		s.inMemory += int64(len(data))
		s.blocks = append(s.blocks, storedBlock{data: slices.Clone(data)})
		return nil
	}
	var err error
	if s.file == nil {
		s.file, err = OpenSpool()
	}
	if err == nil {
		_, err = s.file.WriteAt(data, s.fileSize)
	}
	if err != nil {
		return fmt.Errorf("cannot spool a trace that exceeds the memory budget: %w; set TMPDIR to a folder with room, or raise --memory", err)
	}
	s.blocks = append(s.blocks, storedBlock{offset: s.fileSize, length: len(data)})
	s.fileSize += int64(len(data))
	return nil
}

// borrow is add for a block that lies in a file at offset, and so needs no
// spool. A store either adds or borrows.
func (s *store) borrow(data []byte, path string, offset int64) (err error) {
	if s.hasRoom(len(data)) {
		return s.add(data)
	}
	if s.file == nil {
		if s.file, err = os.Open(path); err != nil {
			return err
		}
	}
	s.borrowed = true
	s.blocks = append(s.blocks, storedBlock{offset: offset, length: len(data), sum: xxh3.Hash(data)})
	return nil
}

// read returns block i, through buffer if it is in the file.
func (s *store) read(i int, buffer *[]byte) ([]byte, error) {
	block := s.blocks[i]
	if block.length == 0 {
		return block.data, nil
	}
	*buffer = slices.Grow((*buffer)[:0], block.length)[:block.length]
	_, err := s.file.ReadAt(*buffer, block.offset)
	if s.borrowed && (errors.Is(err, io.EOF) || err == nil && xxh3.Hash(*buffer) != block.sum) {
		return nil, fmt.Errorf("%s changed while it was in use; run again", s.file.Name())
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read the trace back from disk: %w", err)
	}
	return *buffer, nil
}
