package tracereader

import (
	"fmt"
	"strings"

	"github.com/hitcurve/hitcurve/internal/input/splitter"
	"github.com/hitcurve/hitcurve/internal/input/vocabulary"
)

// templateFormat is that of --log-format. It is not registered, since --format cannot ask for it.
var templateFormat = &format{name: "log-format", log: true, wraps: true, takesColumns: true, read: readTemplate, recognise: func(in *input) bool {
	return in.enoughLines(in.opts.template().Matcher())
}}

// checkTemplate refuses a --log-format that no file could be read with.
func (o *Options) checkTemplate() error {
	t, err := splitter.ParseTemplate(o.LogFormat)
	if err != nil {
		return err
	}
	l := vocabulary.Choose(&vocabulary.Sample{Kind: vocabulary.Declared, Names: t.Names(), Width: len(t.Names())})
	if o.Columns == "" && !l.Has(vocabulary.Key) {
		return fmt.Errorf("none of its fields (%s) is known to hold the URL, as $request, $request_uri, %%r and %%U do; name the one that does with --columns key=FIELD", strings.Join(t.Names(), ", "))
	}
	return nil
}

func (o *Options) template() *splitter.Template {
	t, _ := splitter.ParseTemplate(o.LogFormat) // Validate has checked it.
	return t
}

func readTemplate(in *input, out *sink) (err error) {
	log := in.newLog(in.opts.template(), vocabulary.Declared)
	if log.layout, err = out.chooseLayout(log.sample); err != nil {
		return err
	}
	out.note("fields: %s", log.layout.Spelled())
	return log.read(out)
}
