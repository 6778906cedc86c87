package envelope

import (
	"bytes"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/input/splitter"
)

// lineFields are the names under which Docker, log shippers and log stores keep a line, the likeliest first.
var lineFields = []string{"log", "message", "@message", "_raw", "raw", "textpayload", "event.original", "msg", "line", "body", "content", "logmessage", "logentry", "syslogmessage", "rawdata", "short_message", "properties"}

// timeFields are those of the time at which the line was collected.
var timeFields = []string{"time", "@timestamp", "timestamp", "_time", "date", "timegenerated"}

// Fields returns the columns that may hold a log's lines, the likeliest first, and that of their time or -1.
func Fields(names []string) (lines []int, time int) {
	return named(names, lineFields), append(named(names, timeFields), -1)[0]
}

// named also finds a name inside an object, as in _source.message.
func named(names, wanted []string) (columns []int) {
	for _, want := range wanted {
		for column, name := range names {
			if name = strings.ToLower(name); name == want || strings.HasSuffix(name, "."+want) {
				columns = append(columns, column)
			}
		}
	}
	return columns
}

// jsonFields returns a layer for each field that may hold the log, if most lines are JSON.
func jsonFields(lines [][]byte) (layers []layer) {
	objects := slices.DeleteFunc(slices.Clone(lines), func(line []byte) bool { return line[0] != '{' })
	if 2*len(objects) <= len(lines) {
		return nil
	}
	records := splitter.Learn(splitter.JSON, objects)
	columns, time := Fields(records.Names())
	for _, column := range columns[:min(len(columns), 3)] {
		// Docker keeps each line's ending, so a value without one is a piece of a long line.
		split, ended := records.Func([]int{column}), 0
		for _, line := range objects {
			if fields, err := split(line); err == nil && bytes.HasSuffix(fields[column], []byte("\n")) {
				ended++
			}
		}
		layers = append(layers, jsonField(records, column, time, ended > 0 && records.Column("stream") >= 0))
	}
	return layers
}

func jsonField(records *splitter.Records, column, time int, hasPieces bool) layer {
	wanted := slices.DeleteFunc([]int{column, time}, func(column int) bool { return column < 0 })
	return layer{name: "the JSON field " + records.Names()[column], isField: true, newOpener: func() func(*Letter) {
		split := records.Func(wanted)
		return func(letter *Letter) {
			fields, err := split(letter.Text)
			switch {
			case err != nil:
				letter.State = Broken
				return
			case fields[column] == nil:
				letter.State = Foreign
				return
			case time >= 0:
				letter.Time = fields[time]
			}
			if letter.Text = bytes.TrimRight(fields[column], "\r\n"); hasPieces && len(letter.Text) == len(fields[column]) && len(letter.Text) >= dockerPiece {
				letter.State = Piece
			}
		}
	}}
}

// dockerPiece is a little under the 16 KiB at which Docker cuts a line.
const dockerPiece = 16_000
