package sweep

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"slices"
	"sync"

	"github.com/zeebo/xxh3"

	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/version"
)

// A journal saves each finished task under a hash of all that fixes it: the
// executable, the traces and the settings. Work saved for anything else is
// simply never asked for, so it cannot be mixed in.
//
// A record is a length and a CRC-32 (4 bytes each), then the key and the work.
// Whatever follows the last whole record was cut off, and is overwritten.
type journal struct {
	path string
	// saved says where earlier runs left each piece of work. It may be more than memory holds.
	saved   map[journalKey]extent
	earlier *os.File // nil if there were none

	lock    sync.Mutex
	file    *os.File // opened when there is something to save
	length  int64
	resumed int64
}

type journalKey [16]byte

type extent struct{ offset, length int64 }

const recordHeader = 8

func openJournal(path string) (*journal, error) {
	j := &journal{path: path, saved: map[journalKey]extent{}}
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return j, nil
	}
	if err == nil {
		j.earlier = file
		err = j.index()
	}
	if err != nil {
		j.close()
		return nil, cannotResume(err)
	}
	return j, nil
}

func cannotResume(err error) error {
	return fmt.Errorf("cannot resume: %w; delete that file to start afresh", err)
}

func (j *journal) index() error {
	info, err := j.earlier.Stat()
	if err != nil {
		return err
	}
	const keyLength = int64(len(journalKey{}))
	records := bufio.NewReaderSize(j.earlier, 64<<10)
	var header [recordHeader]byte
	var record []byte
	for j.length+recordHeader <= info.Size() {
		if _, err := io.ReadFull(records, header[:]); err != nil {
			return err
		}
		start, length := j.length+recordHeader, int64(binary.LittleEndian.Uint32(header[:]))
		if length < keyLength || start+length > info.Size() {
			break
		}
		record = slices.Grow(record[:0], int(length))[:length]
		if _, err := io.ReadFull(records, record); err != nil {
			return err
		}
		if crc32.ChecksumIEEE(record) != binary.LittleEndian.Uint32(header[4:]) {
			break
		}
		j.saved[journalKey(record)] = extent{start + keyLength, length - keyLength}
		j.length = start + length
	}
	return nil
}

// remember returns a task's saved work, or else does and saves it. A nil journal saves nothing.
func (j *journal) remember(identity string, do func() (*results.Cell, error)) (*results.Cell, error) {
	if j == nil {
		return do()
	}
	key := journalKey(xxh3.HashString128(version.Build() + identity).Bytes())
	if place, ok := j.saved[key]; ok {
		work := make([]byte, place.length)
		if _, err := j.earlier.ReadAt(work, place.offset); err != nil {
			return nil, cannotResume(err)
		}
		j.lock.Lock()
		j.resumed++
		j.lock.Unlock()
		return results.ReadWork(work)
	}
	part, err := do()
	if err != nil {
		return nil, err
	}
	record := part.AppendWork(append(make([]byte, recordHeader), key[:]...))
	binary.LittleEndian.PutUint32(record, uint32(len(record)-recordHeader))
	binary.LittleEndian.PutUint32(record[4:], crc32.ChecksumIEEE(record[recordHeader:]))
	if err := j.write(record); err != nil {
		return nil, fmt.Errorf("cannot save progress: %w; make room, and run the same command again to resume", err)
	}
	return part, nil
}

func (j *journal) write(record []byte) (err error) {
	j.lock.Lock()
	defer j.lock.Unlock()
	if j.file == nil {
		if j.file, err = os.OpenFile(j.path, os.O_WRONLY|os.O_CREATE, 0o666); err != nil {
			return err
		}
	}
	if _, err = j.file.WriteAt(record, j.length); err == nil {
		j.length += int64(len(record))
	}
	return err
}

func (j *journal) close() {
	if j != nil && j.earlier != nil {
		_ = j.earlier.Close()
	}
	if j != nil && j.file != nil {
		_ = j.file.Close() // A record that was lost is replayed again.
	}
}
