package tracereader

import (
	"bytes"

	"github.com/hitcurve/hitcurve/internal/input/table"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// One key a line is what text is when it is nothing else.
func init() {
	register(format{name: "keys", aliases: []string{"txt", "lirs"}, rank: rankKeys, recognise: func(*input) bool { return true }, read: readKeys})
}

func readKeys(in *input, out *sink) error {
	out.begin(0)
	out.note("each line is a key; every object has size 1")
	// Asked for by name, the format is literal: the way out when a key looks like a comment or a table.
	if in.opts.Format != "" {
		return out.eachLine(in, func(line []byte) error {
			out.addText(bytes.Trim(line, " \t"), packed.Request{Size: 1})
			return nil
		})
	}
	shape := table.Fixed(in.firstLines, table.None, 1)
	out.doubtKeys(table.Column(shape.Rows, 0))
	plain := &plainReader{out: out, size: -1, time: -1, runningTotal: new(runningTotal)}
	return out.eachRow(in, shape, false, plain, func(fields [][]byte) error {
		out.addText(fields[0], packed.Request{Size: 1})
		return nil
	})
}
