package tracereader

import (
	"bytes"

	"github.com/hitcurve/hitcurve/internal/packed"
)

func init() {
	register(format{name: "hct", rank: rankMagic, binary: true, read: readHCT, recognise: func(in *input) bool {
		// Half the signature, so that a file spoilt by a transfer in text mode is named as such.
		return bytes.HasPrefix(in.Head, []byte(packed.HCTMagic[:4]))
	}})
}

func readHCT(in *input, out *sink) error {
	path := ""
	if in.Plain != nil {
		path = in.Plain.Name()
	}
	t, err := packed.ReadHCT(out.ctx, in, out.opts.Memory, path)
	if err != nil {
		return err
	}
	return out.adopt(t)
}
