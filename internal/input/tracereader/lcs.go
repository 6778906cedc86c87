package tracereader

import (
	"errors"
	"fmt"
	"io"

	"github.com/hitcurve/hitcurve/internal/input/vocabulary"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// lcs is libCacheSim's own format: a header of 8,192 bytes, then little-endian
// records. Version 1 is oracleGeneral's record. Version 2 adds an operation and
// a tenant after the size. Version 3 widens the size and adds a TTL. Versions 4
// to 8 append features to that, which are not needed here.
func init() {
	register(format{name: "lcs", rank: rankMagic, binary: true, recognise: recogniseLCS, read: readLCS})
}

const (
	lcsMagic     = 0x123456789abcdef0
	lcsHeaderLen = 8192
)

var lcsRecordLen = map[uint64]int{1: 24, 2: 28, 3: 36, 4: 40, 5: 44, 6: 52, 7: 68, 8: 100}

// lcsOps lists the operations by their codes. Code 0 is for a trace without
// any. In a block trace read and write are both gets, and in a store's a write is a set.
var lcsOps = [...]packed.Op{
	packed.Get, packed.Get, packed.Get, // none, get, gets
	packed.Set, packed.Set, packed.Set, packed.Set, packed.Set, packed.Set, // set, add, cas, replace, append, prepend
	packed.Delete, packed.Set, packed.Set, // delete, incr, decr
	packed.Get, packed.Get, packed.Set, // read, write, update
}

const (
	lcsRead, lcsWrite = 12, 13
	// lcsNoOp, like the code after the last in lcsOps, is "invalid": the original trace had no operations.
	lcsNoOp = 255
)

func recogniseLCS(in *input) bool {
	return len(in.Head) >= 8 && littleEndian.Uint64(in.Head) == lcsMagic
}

func readLCS(in *input, out *sink) error {
	switch {
	case !recogniseLCS(in):
		return errors.New("the file does not start as an lcs trace does; leave out --format")
	case len(in.Head) < lcsHeaderLen:
		return errors.New("the lcs header is truncated; copy or download the file again")
	case littleEndian.Uint64(in.Head[lcsHeaderLen-8:]) != lcsMagic:
		return errors.New("the lcs header is damaged, or older than version 1; convert the original trace again")
	}
	version, declared := littleEndian.Uint64(in.Head[8:]), int64(littleEndian.Uint64(in.Head[24:]))
	length := lcsRecordLen[version]
	if length == 0 {
		return fmt.Errorf("lcs version %d is not known; convert the trace to version 3 or to oracleGeneral", version)
	}
	if _, err := io.CopyN(io.Discard, in, lcsHeaderLen); err != nil {
		return err
	}
	out.note("lcs version %d; key: the id; times in seconds", version)
	out.begin(packed.Sizes | packed.Times | packed.Ops | packed.TTLs)
	var first, all lcsSigns
	for head := in.Head[lcsHeaderLen:]; len(head) >= length; head = head[length:] {
		first.add(lcsRequest(head, version))
	}
	err := eachBatch(in, out, length, func(records []byte) {
		for ; len(records) > 0 && !out.stopped(); records = records[length:] {
			out.at++
			r, code := lcsRequest(records, version)
			if int(code) > len(lcsOps) && code != lcsNoOp {
				out.bad(fmt.Errorf("operation %d is not known", code))
				continue
			}
			if all.add(r, code); code == lcsWrite && first.ofStore {
				r.Op = packed.Set
			}
			out.addNumber(littleEndian.Uint64(records[4:]), r)
		}
	})
	switch out.doubtEmpty(all.empty); {
	case !all.writes:
	case first.ofStore:
		out.note("writes are sets, since this is no block trace: it has TTLs, a store's operations, or sizes that are not whole sectors")
	case all.ofStore:
		out.warn("writes were counted as gets, since the trace starts as a block trace does, but later records are those of a store; if writes are sets, convert it with the operation set")
	default:
		out.note("reads and writes are both gets, as is usual for block traces")
	}
	if err == nil && !out.stopped() && out.at < declared {
		return fmt.Errorf("the file is truncated: it has %d of the %d records that its header counts; copy or download it again", out.at, declared)
	}
	return err
}

// lcsSigns is what records show of the kind of trace.
type lcsSigns struct {
	ofStore, writes bool
	empty           int64
}

func (s *lcsSigns) add(r packed.Request, code byte) {
	isStoreOp := code != 0 && code != lcsRead && code != lcsWrite && int(code) < len(lcsOps)
	s.ofStore = s.ofStore || isStoreOp || r.TTL != 0 || r.Size > 1 && r.Size%vocabulary.SectorLen != 0
	if s.writes = s.writes || code == lcsWrite; r.Size == 0 {
		s.empty++
	}
}

func lcsRequest(record []byte, version uint64) (r packed.Request, code byte) {
	r = packed.Request{Time: int64(littleEndian.Uint32(record)) * 1e9, Size: int64(littleEndian.Uint32(record[12:]))}
	if version == 2 {
		code = record[16]
	} else if version >= 3 {
		r.Size, code, r.TTL = int64(littleEndian.Uint64(record[12:])), record[20], max(0, int64(int32(littleEndian.Uint32(record[24:]))))*1e9
	}
	if int(code) < len(lcsOps) {
		r.Op = lcsOps[code]
	}
	return r, code
}
