package tracereader

import (
	"github.com/hitcurve/hitcurve/internal/input/splitter"
	"github.com/hitcurve/hitcurve/internal/input/vocabulary"
)

func init() {
	register(format{name: "squid", rank: rankLog + 3, log: true, wraps: true, read: readSquid, recognise: func(in *input) bool {
		return in.enoughLines(splits(splitter.Squid{}))
	}})
}

// splits returns a test of whether a line has a splitter's syntax.
func splits(s splitter.Splitter) func(line []byte) bool {
	split := s.Func(nil)
	return func(line []byte) bool {
		_, err := split(line)
		return err == nil
	}
}

func readSquid(in *input, out *sink) error {
	log := in.newLog(splitter.Squid{}, vocabulary.Declared)
	log.layout = vocabulary.Choose(log.sample)
	log.adjust = func(p *plan) { p.cutsQueries = !in.opts.StripQuery }
	out.note("key: the URL; size: the bytes sent, headers included; fetch time: the elapsed time of the URL's latest miss")
	return log.read(out)
}
