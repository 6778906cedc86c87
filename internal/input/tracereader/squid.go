package tracereader

import (
	"bytes"

	"github.com/hitcurve/hitcurve/internal/input/splitter"
	"github.com/hitcurve/hitcurve/internal/input/vocabulary"
)

func init() {
	register(format{name: "squid", rank: rankLog + 3, log: true, wraps: true, read: readSquid, recognise: func(in *input) bool {
		split := splitter.Squid{}.Func(nil)
		return in.enoughLines(func(line []byte) bool {
			if bytes.IndexByte(line, '/') < 0 || bytes.IndexByte(line, ' ') < 0 && bytes.IndexByte(line, '\t') < 0 {
				return false // This spares most other lines the wording of an error.
			}
			_, err := split(line)
			return err == nil
		})
	}})
}

func readSquid(in *input, out *sink) error {
	log := in.newLog(splitter.Squid{}, vocabulary.Declared)
	log.layout = vocabulary.Choose(log.sample)
	log.adjust = func(p *plan) { p.cutsQueries = !in.opts.StripQuery }
	out.note("key: the URL; size: the bytes sent, headers included; fetch time: the elapsed time of the URL's latest miss")
	return log.read(out)
}
