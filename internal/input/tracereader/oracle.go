package tracereader

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/hitcurve/hitcurve/internal/packed"
)

// oracleGeneral is libCacheSim's format of little-endian records: time in
// seconds (4 bytes), id (8), size (4), and the position of the id's next use (8).
// Next uses are worked out afresh, so that they stay right under --limit.
func init() {
	register(format{
		name: "oracleGeneral", aliases: []string{"oracleGeneralBin", "oracle"},
		rank: rankRecords, binary: true, recognise: recogniseOracle, read: readOracle,
	})
}

const oracleLen = 24

var littleEndian = binary.LittleEndian

// recogniseOracle has no signature to go by. Random bytes and text fail on their
// next uses; arrays of small numbers pass that, but have no sizes or no order.
func recogniseOracle(in *input) bool {
	var records, damaged, sized, never, backSteps int
	var previous uint32
	for head := in.Head; len(head) >= oracleLen; head = head[oracleLen:] {
		time, next := littleEndian.Uint32(head), littleEndian.Uint64(head[16:])
		records++
		switch {
		case !isNextUse(next):
			damaged++
		case next >= math.MaxInt64:
			never++
		}
		if littleEndian.Uint32(head[12:]) != 0 {
			sized++
		}
		if time < previous {
			backSteps++
		}
		previous = time
	}
	named := in.hasExtension("oraclegeneral")
	return records > 0 && damaged <= records/4 && (named || never > 0 || sized > 0 && backSteps <= records/16) || named && in.CheckText() != nil
}

func readOracle(in *input, out *sink) error {
	out.begin(packed.Sizes | packed.Times)
	out.note("key: the id; times in seconds; every record is a get")
	var empty int64
	defer func() { out.doubtEmpty(empty) }()
	return eachBatch(in, out, oracleLen, func(records []byte) {
		if builder := out.direct(); builder != nil {
			count, withoutSize := appendOracle(builder.Open(false), records)
			empty += withoutSize
			records, out.at, out.err = records[count*oracleLen:], out.at+int64(count), builder.Err()
		}
		for ; len(records) >= oracleLen && !out.stopped(); records = records[oracleLen:] {
			out.at++
			if next := littleEndian.Uint64(records[16:]); !isNextUse(next) {
				out.bad(errNextUse(next))
				continue
			}
			id, size, time := oracleFields(records)
			if size == 0 {
				empty++
			}
			out.addNumber(id, packed.Request{Time: time, Size: size})
		}
	})
}

func oracleFields(record []byte) (id uint64, size, time int64) {
	return littleEndian.Uint64(record[4:]), int64(littleEndian.Uint32(record[12:])), int64(littleEndian.Uint32(record)) * 1e9
}

// appendOracle takes records up to the first unsound one, and returns how many, and how many of those have size 0.
func appendOracle(to *packed.Batch, records []byte) (count int, empty int64) {
	had, most := len(to.Numbers), len(records)/oracleLen
	to.Numbers, to.Sizes, to.Times = slices.Grow(to.Numbers, most), slices.Grow(to.Sizes, most), slices.Grow(to.Times, most)
	ids, sizes, times := to.Numbers[had:had+most], to.Sizes[had:had+most], to.Times[had:had+most]
	for ; count < most; count++ {
		record := records[count*oracleLen:][:oracleLen]
		if !isNextUse(littleEndian.Uint64(record[16:])) {
			break
		}
		id, size, time := oracleFields(record)
		if ids[count], sizes[count], times[count] = id, size, time; size == 0 {
			empty++
		}
	}
	to.Numbers, to.Sizes, to.Times = to.Numbers[:had+count], to.Sizes[:had+count], to.Times[:had+count]
	return count, empty
}
