package tracereader

import (
	"fmt"
	"math"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/input/table"
	"github.com/hitcurve/hitcurve/internal/input/vocabulary"
	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/units"
)

// The traces of Megiddo and Modha's ARC paper (FAST 2003) have four numbers a
// line: the first block, the number of blocks, one to ignore, and the request's
// number. Each block, of 512 bytes, is a request.
func init() {
	register(format{name: "arc", aliases: []string{"lis"}, rank: rankResearch, takesBlockSize: true, recognise: recogniseARC, read: readARC})
}

// recogniseARC relies on the third number being 0: in "time id size type" it is not.
func recogniseARC(in *input) bool {
	named := in.hasExtension("lis", "arc")
	return in.hasRows(table.Spaces, 4, func(row []string) bool {
		return allDigits(row...) && (named || row[2] == "0" && row[1] != "0")
	})
}

func readARC(in *input, out *sink) error {
	g := &rowGrammar{shape: table.Fixed(in.firstLines, table.Spaces, 4)}
	if in.opts.BlockSize == 0 {
		out.note("each block is a request of size 1")
	} else {
		g.columns = packed.Sizes
		out.note("blocks of 512 bytes are regrouped into blocks of %s", units.Bytes(in.opts.BlockSize))
	}
	g.newReader = func() (func(), func([][]byte, *batch) error) {
		return nil, func(fields [][]byte, b *batch) error { return addARC(fields, in.opts.BlockSize, b) }
	}
	return out.eachRow(in, g)
}

func addARC(fields [][]byte, blockSize int64, b *batch) error {
	first, isBlock := fieldvalue.Digits(fields[0])
	count, isCount := fieldvalue.Digits(fields[1])
	switch {
	case !isBlock || first > math.MaxInt64/vocabulary.SectorLen:
		return fmt.Errorf("first block %s is not a block number", fieldvalue.Quote(fields[0]))
	case !isCount:
		return fmt.Errorf("block count %s is not a whole number", fieldvalue.Quote(fields[1]))
	case count == 0:
		b.skip("no blocks")
		return nil
	case blockSize != 0 && count <= mostInRow:
		return b.addBlocks(nil, first*vocabulary.SectorLen, blockSize, packed.Request{Size: count * vocabulary.SectorLen})
	}
	err := b.expand(count, "blocks")
	for i := int64(0); i < count && err == nil; i++ {
		b.addNumber(uint64(first+i), &packed.Request{Size: 1})
	}
	return err
}
