package textfile

import (
	"bytes"
	"os"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz/lzma"
)

// UnpackingMemory returns how much of its output the decoder of a compressed
// file must keep at hand: 128 MiB after zstd --long, and 64 MiB after xz -9. It is
// 0 for other files, whose decoders need little, and for any that it cannot read.
func UnpackingMemory(path string) int64 {
	// Bytes taken from a pipe would be lost to its reader.
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return 0
	}
	file, err := os.Open(path)
	if err != nil {
		return 0
	}
	defer file.Close()
	head := make([]byte, 64)
	n, _ := Fill(file, head)
	var frame zstd.Header
	if frame.Decode(head[:n]) == nil {
		return int64(min(max(frame.WindowSize, singleSegment(frame)), 1<<31))
	}
	return xzDictionary(head[:n])
}

// singleSegment is the length of a frame that declares no window, and is kept whole.
func singleSegment(frame zstd.Header) uint64 {
	if frame.SingleSegment {
		return frame.FrameContentSize
	}
	return 0
}

// xzDictionary finds the LZMA2 filter in the first block's header: its number,
// the length of its settings, and then one byte for the dictionary's size.
func xzDictionary(head []byte) int64 {
	const streamHeader = 12
	if !bytes.HasPrefix(head, []byte("\xfd7zXZ\x00")) || len(head) <= streamHeader {
		return 0
	}
	block := head[streamHeader:]
	block = block[:min(len(block), 4*int(block[0]))] // without its checksum
	at := bytes.LastIndex(block, []byte{0x21, 1})
	if at < 0 || at+2 >= len(block) {
		return 0
	}
	size, _ := lzma.DecodeDictCap(block[at+2]) // The decoder reports a wrong one.
	return size
}
