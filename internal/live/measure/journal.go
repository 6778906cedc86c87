package measure

import (
	"bufio"
	"crypto/sha256"
	"encoding/gob"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/hitcurve/hitcurve/internal/atomicfile"
	"github.com/hitcurve/hitcurve/internal/version"
)

// A Journal is a folder that keeps each finished run until the results are
// saved, so that an interrupted measurement resumes. The zero value keeps nothing.
type Journal struct {
	dir   string
	build string // of the program whose runs it keeps
}

// JournalIn returns the journal of a results folder.
func JournalIn(results string) Journal {
	return Journal{filepath.Join(results, ".measuring"), version.Build()}
}

// Discard removes the journal.
func (j Journal) Discard() error { return os.RemoveAll(j.dir) }

// runName digests all that a run depends on, so that no other is taken for it.
func runName(workload, digest string, s *script, cache setup, rep int, o *Options) string {
	identity := fmt.Sprintf("%q %q %s %v %d %v %v %d %q %d", o.Journal.build, workload, digest, s.rate, s.warmRows, s.origin, cache, rep, o.Proxy, o.Connections)
	return fmt.Sprintf("%.16x", sha256.Sum256([]byte(identity)))
}

// load returns nil for a run that is absent or damaged, which is then measured again.
func (j Journal) load(name string, gets int64) *recording {
	if j.dir == "" {
		return nil
	}
	file, err := os.Open(filepath.Join(j.dir, name))
	if err != nil {
		return nil
	}
	defer file.Close()
	var r recording
	if gob.NewDecoder(bufio.NewReader(file)).Decode(&r) != nil || int64(len(r.Outcomes)) != gets || int64(len(r.Latencies)) != gets {
		return nil
	}
	return &r
}

func (j Journal) save(name string, r *recording) error {
	if j.dir == "" {
		return nil
	}
	return atomicfile.Write(filepath.Join(j.dir, name), func(w io.Writer) error { return gob.NewEncoder(w).Encode(r) })
}
