package packed

import (
	"encoding/binary"
	"errors"
	"math/bits"
	"slices"
)

// An encoded block is a 4-byte count, then the ids, then each stored column in
// the order of the Columns bits. A column is a width (1 byte: 0 to 4, or 8),
// a base and a scale (8 bytes each), then count numbers of that width; a value
// is base + number × scale. All is little-endian.
const columnHeader = 17

var errDamagedBlock = errors.New("a block of requests is damaged")

type integer interface{ ~uint8 | ~uint32 | ~int64 }

func (b *Block) encode(data []byte, stored Columns) []byte {
	data = binary.LittleEndian.AppendUint32(data, uint32(len(b.IDs)))
	data = appendCounts(data, b.IDs)
	if stored.Has(Sizes) {
		data = appendCounts(data, b.Sizes)
	}
	if stored.Has(Times) {
		data = appendTimes(data, b.Times)
	}
	if stored.Has(Ops) {
		data = appendCounts(data, b.Ops)
	}
	if stored.Has(TTLs) {
		data = appendTimes(data, b.TTLs)
	}
	if stored.Has(Fetches) {
		data = appendTimes(data, b.Fetches)
	}
	if stored.Has(Statuses) {
		data = appendCounts(data, b.Statuses)
	}
	return data
}

// afterIDs returns the other columns of an encoded block that is not damaged.
func afterIDs(data []byte) []byte {
	return data[4+columnHeader+int(data[4])*int(binary.LittleEndian.Uint32(data)):]
}

// appendHeader also makes room for the numbers, and returns it. Each number may
// be stored as 8 bytes, whose excess the next one overwrites.
func appendHeader(data []byte, width int, base, scale uint64, count int) (_, numbers []byte) {
	data = append(data, byte(width))
	data = binary.LittleEndian.AppendUint64(data, base)
	data = binary.LittleEndian.AppendUint64(data, scale)
	start, end := len(data), len(data)+width*count
	data = slices.Grow(data, width*count+8)
	return data[:end], data[start : end+8]
}

func widthOf(largest uint64) int {
	if width := (bits.Len64(largest) + 7) / 8; width <= 4 {
		return width
	}
	return 8
}

// appendCounts stores values that are not negative. The high bytes that they all share
// go in the base: 0x1205 and 0x12ff are stored as 0x05 and 0xff on a base of 0x1200.
func appendCounts[T integer](data []byte, values []T) []byte {
	first, varying := values[0], T(0)
	for _, v := range values {
		varying |= v ^ first
	}
	width := widthOf(uint64(varying))
	data, numbers := appendHeader(data, width, uint64(first)>>(8*width)<<(8*width), 1, len(values))
	for ; width == 3 && len(values) >= 8; values, numbers = values[8:], numbers[24:] { // The commonest width is unrolled.
		from, to := (*[8]T)(values), (*[25]byte)(numbers)
		put := func(i int) { binary.LittleEndian.PutUint32(to[3*i:], uint32(from[i])) }
		put(0)
		put(1)
		put(2)
		put(3)
		put(4)
		put(5)
		put(6)
		put(7)
	}
	for i := 0; i < len(values) && width > 0; i++ {
		binary.LittleEndian.PutUint64(numbers[i*width:], uint64(values[i]))
	}
	return data
}

// appendTimes stores values in the coarsest of second, millisecond, microsecond
// and nanosecond that holds them exactly. Dividing is slow, and times often repeat.
func appendTimes(data []byte, times []int64) []byte {
	base, top, scale := times[0], times[0], int64(1e9)
	for previous, i := ^base, 0; i < len(times); i++ {
		if t := times[i]; t != previous {
			previous, base, top = t, min(base, t), max(top, t)
			for scale > 1 && t%scale != 0 {
				scale /= 1000
			}
		}
	}
	width := widthOf((uint64(top) - uint64(base)) / uint64(scale))
	data, numbers := appendHeader(data, width, uint64(base), uint64(scale), len(times))
	previous, number := base, uint64(0)
	for i := 0; i < len(times) && width > 0; i++ {
		if t := times[i]; t != previous {
			if previous, number = t, uint64(t)-uint64(base); scale > 1 {
				number /= uint64(scale)
			}
		}
		binary.LittleEndian.PutUint64(numbers[i*width:], number)
	}
	return data
}

// A columnReader walks the columns of an encoded block.
type columnReader struct {
	data         []byte
	count        int
	stored, want Columns
	damaged      bool
}

func (b *Block) decode(data []byte, stored, want Columns) error {
	if len(data) < 4 {
		return errDamagedBlock
	}
	count := binary.LittleEndian.Uint32(data)
	if count == 0 || count > BlockLen {
		return errDamagedBlock
	}
	r := columnReader{data: data[4:], count: int(count), stored: stored, want: want}
	b.IDs = readColumn(&r, b.IDs, 0)
	b.Sizes = readColumn(&r, b.Sizes, Sizes)
	b.Times = readColumn(&r, b.Times, Times)
	b.Ops = readColumn(&r, b.Ops, Ops)
	b.TTLs = readColumn(&r, b.TTLs, TTLs)
	b.Fetches = readColumn(&r, b.Fetches, Fetches)
	b.Statuses = readColumn(&r, b.Statuses, Statuses)
	if r.damaged || len(r.data) != 0 {
		return errDamagedBlock
	}
	if want.Has(Sizes) && !stored.Has(Sizes) {
		b.Sizes = slices.Grow(b.Sizes, r.count)[:r.count]
		fill(b.Sizes, 1)
	}
	return nil
}

func readColumn[T integer](r *columnReader, values []T, column Columns) []T {
	values = values[:0]
	if !r.stored.Has(column) {
		return values
	}
	if len(r.data) < columnHeader || len(r.data) < columnHeader+int(r.data[0])*r.count {
		r.damaged = true
		return values
	}
	width := int(r.data[0])
	base, scale := binary.LittleEndian.Uint64(r.data[1:]), binary.LittleEndian.Uint64(r.data[9:])
	numbers := r.data[columnHeader:][:width*r.count]
	r.data = r.data[columnHeader+len(numbers):]
	if !r.want.Has(column) {
		return values
	}
	values = slices.Grow(values, r.count)[:r.count]
	switch width {
	case 0:
		fill(values, T(base))
	case 1:
		readBytes(values, numbers, base, scale)
	case 2:
		for i := range values {
			values[i] = T(base + uint64(binary.LittleEndian.Uint16(numbers[2*i:2*i+2]))*scale)
		}
	case 3:
		readTriples(values, numbers, base, scale)
	case 4:
		for i := range values {
			values[i] = T(base + uint64(binary.LittleEndian.Uint32(numbers[4*i:4*i+4]))*scale)
		}
	case 8:
		for i := range values {
			values[i] = T(base + binary.LittleEndian.Uint64(numbers[8*i:8*i+8])*scale)
		}
	default:
		r.damaged = true
	}
	return values
}

// readBytes is unrolled because it decodes the ids of short traces, in every run.
func readBytes[T integer](values []T, numbers []byte, base, scale uint64) {
	for ; base == 0 && scale == 1 && len(values) > 8 && len(numbers) > 8; values, numbers = values[8:], numbers[8:] {
		to, from := (*[8]T)(values), (*[8]byte)(numbers)
		to[0], to[1], to[2], to[3] = T(from[0]), T(from[1]), T(from[2]), T(from[3])
		to[4], to[5], to[6], to[7] = T(from[4]), T(from[5]), T(from[6]), T(from[7])
	}
	for i, number := range numbers {
		values[i] = T(base + uint64(number)*scale)
	}
}

func fill[T integer](values []T, value T) {
	for i := range values {
		values[i] = value
	}
}
