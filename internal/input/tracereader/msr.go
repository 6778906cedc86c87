package tracereader

import (
	"strings"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
)

// The MSR Cambridge block traces (Narayanan, Donnelly and Rowstron, FAST 2008)
// have the columns Timestamp (a Windows file time), Hostname, DiskNumber, Type
// (Read or Write), Offset and Size (both in bytes), and ResponseTime.
func init() {
	register(format{name: "msr", rank: rankResearch, takesBlockSize: true, recognise: recogniseMSR, read: readMSR})
}

const msrWidth = 7

func recogniseMSR(in *input) bool {
	shape := in.shape()
	if shape.Header != nil && !strings.EqualFold(strings.Join(shape.Header, ","), "Timestamp,Hostname,DiskNumber,Type,Offset,Size,ResponseTime") {
		return false
	}
	return shape.Width == msrWidth && mostRows(shape, func(row []string) bool {
		return (strings.EqualFold(row[3], "Read") || strings.EqualFold(row[3], "Write")) && allNumbers(row[0], row[2], row[4], row[5])
	})
}

func readMSR(in *input, out *sink) error {
	shape := in.fixedShape(',', msrWidth)
	// Copies of these traces circulate with times that count from 0, in the same ticks.
	if out.clock.Expect(100); in.opts.TimeFormat == "" && mostRows(shape, hasFileTime) {
		out.clock, _ = fieldvalue.NewClock("filetime")
	}
	l := layoutOf(roleTime, roleHost, roleVolume, roleOp, roleOffset, roleSize)
	return readRows(in, out, shape, l)
}

// hasFileTime reports whether a row's time, as a Windows file time, is after 1917.
func hasFileTime(row []string) bool {
	ticks, err := fieldvalue.Undecided.Count([]byte(row[0]))
	return err == nil && ticks > 1e17
}
