package measure

import (
	"bytes"
	"encoding/binary"
	"io"
	"sync"
)

const chunkBytes = 32 << 10

var chunks = sync.Pool{New: func() any { return new([chunkBytes]byte) }}

// A body is the content of an object. Every byte depends on the key, the size
// and its own position, so a page that is mixed up, stale or cut short shows.
type body struct {
	keyHash uint64
	size    int64
}

// each yields the content in pieces, each valid until the next.
func (b body) each(yield func([]byte) bool) {
	const golden = 0x9e3779b97f4a7c15
	chunk, _ := chunks.Get().(*[chunkBytes]byte)
	defer chunks.Put(chunk)
	word := b.keyHash + uint64(b.size)*golden
	for left := b.size; left > 0; left -= chunkBytes {
		length := int(min(left, chunkBytes))
		for i := 0; i < length; i += 8 {
			word += golden
			binary.LittleEndian.PutUint64(chunk[i:], word)
		}
		if !yield(chunk[:length]) {
			return
		}
	}
}

func (b body) writeTo(w io.Writer) error {
	for piece := range b.each {
		if _, err := w.Write(piece); err != nil {
			return err
		}
	}
	return nil
}

func (b body) bytes() []byte {
	content := make([]byte, 0, b.size)
	for piece := range b.each {
		content = append(content, piece...)
	}
	return content
}

func (b body) matches(content []byte) bool {
	for piece := range b.each {
		var same bool
		if content, same = bytes.CutPrefix(content, piece); !same {
			return false
		}
	}
	return len(content) == 0
}
