// Command dist builds the release archives for "make dist". Its arguments are
// platforms such as linux/amd64, and it runs in the module's root.
package main

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/hitcurve/hitcurve/internal/atomicfile"
)

const program = "./cmd/hitcurve"

type release struct {
	version, ldflags, echarts, dir string
}

func main() {
	log.SetFlags(0)
	var r release
	flag.StringVar(&r.version, "version", "devel", "version in the archives' names")
	flag.StringVar(&r.ldflags, "ldflags", "", "flags for the linker")
	flag.StringVar(&r.echarts, "echarts", "", "folder with the embedded ECharts and its notices")
	flag.StringVar(&r.dir, "o", "dist", "folder to write to")
	flag.Parse()
	if err := r.writeAll(flag.Args()); err != nil {
		log.Fatal("dist: ", err)
	}
}

func (r release) writeAll(platforms []string) error {
	var sums strings.Builder
	for _, platform := range platforms {
		name, sum, err := r.write(platform)
		if err != nil {
			return fmt.Errorf("%s: %w", platform, err)
		}
		fmt.Fprintf(&sums, "%x  %s\n", sum, name)
		fmt.Println(filepath.Join(r.dir, name))
	}
	return atomicfile.Write(filepath.Join(r.dir, "SHA256SUMS"), func(w io.Writer) error {
		_, err := io.WriteString(w, sums.String())
		return err
	})
}

// write returns the name and checksum of one platform's archive.
func (r release) write(platform string) (name string, sum []byte, err error) {
	system, processor, _ := strings.Cut(platform, "/")
	executable, extension, pack := "hitcurve", ".tar.gz", writeTarGzip
	if system == "windows" {
		executable, extension, pack = "hitcurve.exe", ".zip", writeZip
	}
	target := toolchain{"CGO_ENABLED=0", "GOOS=" + system, "GOARCH=" + processor}
	binary, err := target.build(r.ldflags)
	if err != nil {
		return "", nil, err
	}
	notices, err := collectNotices(target, r.echarts)
	if err != nil {
		return "", nil, err
	}
	files, err := readManual()
	if err != nil {
		return "", nil, err
	}
	files = append(files, file{executable, 0o755, binary}, file{"THIRD-PARTY-NOTICES.txt", 0o644, notices})

	folder := strings.Join([]string{"hitcurve", strings.ReplaceAll(r.version, "/", "-"), system, processor}, "-")
	hash := sha256.New()
	err = atomicfile.Write(filepath.Join(r.dir, folder+extension), func(w io.Writer) error {
		return pack(io.MultiWriter(w, hash), folder, files)
	})
	return folder + extension, hash.Sum(nil), err
}

// A toolchain is the go command with these additions to its environment.
type toolchain []string

func (t toolchain) output(args ...string) (string, error) {
	cmd := exec.Command("go", args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), t...), os.Stderr
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("go %s: %w", args[0], err)
	}
	return strings.TrimSpace(string(out)), nil
}

func (t toolchain) build(ldflags string) ([]byte, error) {
	dir, err := os.MkdirTemp("", "hitcurve-dist")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	path := filepath.Join(dir, "hitcurve")
	if _, err := t.output("build", "-trimpath", "-ldflags", "-s -w "+ldflags, "-o", path, program); err != nil {
		return nil, err
	}
	return os.ReadFile(path)
}
