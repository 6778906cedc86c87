package textfile

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/units"
)

// Limits on a tar or zip archive.
const (
	// MostMembers counts entries of every kind, in all the archives of one spool.
	MostMembers = 10_000
	// longestZipIndex bounds what is read of a zip archive's index, all of which is held in memory.
	longestZipIndex = 16 << 20
)

// A Member is a file in an archive. Its name is only ever shown, and never used as a path.
type Member struct {
	Name string
	Open Opener
}

// IsArchive reports whether the file is a tar or zip archive.
func (f *File) IsArchive() bool { return f.isZip() || f.isTar() }

func (f *File) isZip() bool {
	return bytes.HasPrefix(f.Head, []byte("PK\x03\x04")) || bytes.HasPrefix(f.Head, []byte("PK\x05\x06"))
}

func (f *File) isTar() bool {
	magic := f.Head[min(257, len(f.Head)):]
	return bytes.HasPrefix(magic, []byte("ustar\x00")) || bytes.HasPrefix(magic, []byte("ustar  \x00"))
}

// An Unpacker copies the members of archives into its spool.
type Unpacker struct {
	Spool
	entries int
}

var errTooManyMembers = fmt.Errorf("the archive has more than %s members, which is the limit; unpack it, and name the files with --concat", units.Count(MostMembers))

// Unpack returns the regular files of an archive, without those that macOS adds.
func (u *Unpacker) Unpack(f *File) ([]Member, error) {
	if f.isZip() {
		return u.unzip(f)
	}
	var members []Member
	for archive, after := tar.NewReader(f), "at its start"; ; {
		header, err := archive.Next()
		if err == io.EOF { //nolint:errorlint // Only a bare EOF is the end of the archive.
			_, err = io.Copy(io.Discard, f) // A compressed one has its checksum last.
			return members, err
		}
		if err != nil && !errors.Is(err, tar.ErrInsecurePath) {
			return nil, damaged("the tar archive, "+after+",", err)
		}
		if u.entries++; u.entries > MostMembers {
			return nil, errTooManyMembers
		}
		if after = "after " + shown(header.Name); header.Typeflag != tar.TypeReg && header.Typeflag != tar.TypeGNUSparse || isLitter(header.Name) {
			continue
		}
		if members, err = u.add(members, header.Name, archive); err != nil {
			return nil, err
		}
	}
}

func (u *Unpacker) add(members []Member, name string, content io.Reader) ([]Member, error) {
	open, err := u.Keep(content)
	if err != nil {
		return nil, damaged("the member "+shown(name), err)
	}
	return append(members, Member{shown(name), open}), nil
}

func (u *Unpacker) unzip(f *File) ([]Member, error) {
	whole, err := u.RandomAccess(f)
	if err != nil {
		return nil, err
	}
	index := &rationedReader{whole, f.ctx, longestZipIndex}
	archive, err := zip.NewReader(index, whole.Size())
	switch {
	case index.left < 0:
		return nil, errTooManyMembers
	case err != nil && !errors.Is(err, zip.ErrInsecurePath):
		return nil, damaged("the zip archive", err)
	case slices.ContainsFunc(archive.File, func(file *zip.File) bool { return file.Name == "[Content_Types].xml" || file.Name == "mimetype" }):
		return nil, errors.New("this is a spreadsheet or some other document; save the sheet as CSV")
	}
	if u.entries += len(archive.File); u.entries > MostMembers {
		return nil, errTooManyMembers
	}
	// Members that share their bytes could unpack to any size, so all together get to read the archive once.
	index.left = whole.Size() + int64(len(archive.File))<<10
	var members []Member
	for _, file := range archive.File {
		if !file.Mode().IsRegular() || isLitter(file.Name) {
			continue
		}
		if members, err = u.addZipped(members, file); err != nil {
			return nil, err
		}
	}
	return members, nil
}

func (u *Unpacker) addZipped(members []Member, file *zip.File) ([]Member, error) {
	const encrypted = 1
	content, err := file.Open()
	if file.Flags&encrypted != 0 || errors.Is(err, zip.ErrAlgorithm) {
		return nil, fmt.Errorf("the member %s is encrypted, or compressed in an unusual way; unpack the archive first", shown(file.Name))
	}
	if err != nil {
		return nil, damaged("the member "+shown(file.Name), err)
	}
	defer content.Close()
	return u.add(members, file.Name, content)
}

// A rationedReader fails once it has read so many bytes, or its context has ended.
type rationedReader struct {
	source io.ReaderAt
	ctx    context.Context
	left   int64
}

func (r *rationedReader) ReadAt(p []byte, offset int64) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := r.source.ReadAt(p, offset)
	if r.left -= int64(n); r.left < 0 {
		return 0, errors.New("it shares its bytes with other members")
	}
	return n, err
}

// damaged never wraps io.ErrUnexpectedEOF, for the same reason as compression.explain.
func damaged(what string, err error) error {
	if _, isOurs := errors.AsType[spoolError](err); isOurs || errors.Is(err, context.Canceled) {
		return err
	}
	const remedy = "; copy or download it again"
	return errors.New(what + " is damaged or truncated (" + strings.TrimSuffix(err.Error(), remedy) + ")" + remedy)
}

func isLitter(name string) bool {
	return strings.HasPrefix(name, "__MACOSX/") || strings.HasPrefix(path.Base(name), "._") || path.Base(name) == ".DS_Store"
}

// shown makes a member's name safe to print.
func shown(name string) string {
	quoted := fmt.Sprintf("%.200q", strings.TrimPrefix(name, "./"))
	return quoted[1 : len(quoted)-1]
}
