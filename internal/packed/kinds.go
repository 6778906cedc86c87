package packed

import "encoding/binary"

// A Kind is all that a replay must know of a row to treat it rightly: its Op, and
// what follows from the rows before it. None of that depends on the cache, so it
// is worked out once, at load. The zero Kind is a get that needs no special care.
type Kind = uint8

const (
	// Resized marks a get whose size differs from that of its key's last get or
	// set, so that any cached copy is stale.
	Resized Kind = 4
	// Timed marks a row of a key that has, or once had, a TTL.
	Timed = Resized << 1
)

// OpOf returns a row's operation.
func OpOf(k Kind) Op { return Op(k % Resized) }

// rowSet has a bit for each row of a block.
type rowSet [BlockLen / 8]byte

func (s *rowSet) add(row int) { s[uint(row)%BlockLen/8] |= 1 << (row % 8) }

// blockMarks holds what a block's kinds add to its operations.
type blockMarks struct{ resized, timed rowSet }

// appendTo encodes the marks, leaving out empty sets at the end.
func (m *blockMarks) appendTo(data []byte) []byte {
	switch {
	case m.timed != rowSet{}:
		return append(append(data, m.resized[:]...), m.timed[:]...)
	case m.resized != rowSet{}:
		return append(data, m.resized[:]...)
	}
	return data
}

// Spread turns the eight bits of a byte into eight bytes that are each 0 or 1.
func Spread(bits uint8) uint64 { return spread[bits] }

var spread = func() (all [256]uint64) {
	for bits := range all {
		for i := range 8 {
			all[bits] |= uint64(bits>>i&1) << (8 * i)
		}
	}
	return all
}()

// Kinds returns the Kind of each row of the block in hand, valid until the next
// call. The scan must want Ops.
func (s *Scanner) Kinds() (*[BlockLen]Kind, error) {
	marks, err := s.trace.marks.read(s.next-1, &s.marksBuffer)
	if err != nil {
		return nil, err
	}
	if s.kinds == nil {
		s.kinds = new([BlockLen]Kind)
	}
	kinds := s.kinds
	clear(kinds[len(s.Ops):len(s.IDs)])
	for i, op := range s.Ops {
		kinds[i%BlockLen] = Kind(op)
	}
	for at, rows := range marks { // Each byte has the bits of eight rows.
		if rows != 0 {
			mark, eight := uint64(Resized)<<(at/len(rowSet{})), kinds[8*at%BlockLen:]
			binary.LittleEndian.PutUint64(eight, binary.LittleEndian.Uint64(eight)|mark*spread[rows])
		}
	}
	return kinds, nil
}
