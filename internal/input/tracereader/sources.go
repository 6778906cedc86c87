package tracereader

import (
	"context"
	"fmt"
	"os"
	"path"
	"regexp"
	"strings"

	"github.com/hitcurve/hitcurve/internal/input/textfile"
)

// A source is a file, a stream, or a member of an archive.
type source struct {
	name string
	open textfile.Opener
	// depth counts the archives that it is in.
	depth int
}

// deepestArchive allows for a zip archive of each server's tar archive.
const deepestArchive = 2

// label names a file in a message.
func label(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}

func (o *Options) source(path string) source {
	return source{name: path, open: func(ctx context.Context) (*textfile.File, error) {
		switch {
		case path != "-":
			return textfile.Open(ctx, path)
		case o.Stdin == nil:
			return textfile.OpenStream(ctx, os.Stdin)
		}
		return textfile.OpenStream(ctx, o.Stdin)
	}}
}

// rereadable returns the source itself, or a temporary copy if it is a stream.
func (l *loader) rereadable(s source) (source, error) {
	if stat, err := os.Stat(s.name); s.name != "-" && (err != nil || stat.Mode().IsRegular()) {
		return s, nil
	}
	stream, err := s.open(l.ctx)
	if err == nil {
		defer stream.Close()
		s.open, err = l.unpacker.Keep(stream)
	}
	if err != nil {
		return s, fmt.Errorf("%s: %w", label(s.name), err)
	}
	return s, nil
}

// otherMember matches the names of what lies beside access logs and traces, and is neither.
var otherMember = regexp.MustCompile(`(?i)(^|[._-])errors?([._-]|$)|^(readme|licen[cs]e|copying|changelog|(md5|sha\d*)sums?)(\.|$)|\.(md|md5|sha\d*|pid|conf)$|^(_success|\..*\.crc)$`)

// members returns the files of an archive, and notes those that it leaves out.
func (l *loader) members(archive source, file *textfile.File) (inside []source, err error) {
	if archive.depth == deepestArchive {
		return nil, fmt.Errorf("%s: archives are nested more than %d deep, which is the limit; unpack the outer one first", archive.name, deepestArchive)
	}
	members, err := l.unpacker.Unpack(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", label(archive.name), err)
	}
	var others []string
	for _, m := range members {
		if name := path.Base(m.Name); otherMember.MatchString(name) && !strings.Contains(name, "access") {
			others = append(others, m.Name)
		} else {
			inside = append(inside, source{label(archive.name) + ": " + m.Name, m.Open, archive.depth + 1})
		}
	}
	if len(inside) == 0 {
		return nil, fmt.Errorf("%s: the archive holds no log or trace; check that this is the right file", label(archive.name))
	}
	if others != nil {
		l.warnings = append(l.warnings, fmt.Sprintf("%s: left out %s, as no access logs by their names; to read them, unpack the archive", label(archive.name), someOf(others)))
	}
	return inside, nil
}

// someOf lists the first and the last few names.
func someOf(names []string) string {
	const shown = 6
	if len(names) > shown {
		return strings.Join(names[:shown/2], ", ") + ", …, " + strings.Join(names[len(names)-shown/2:], ", ")
	}
	return strings.Join(names, ", ")
}
