package main

import (
	"archive/tar"
	"archive/zip"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"testing/fstest"
	"time"
)

type file struct {
	name    string
	mode    fs.FileMode
	content []byte
}

// modified is fixed, so that the same sources give the same archives.
var modified = time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)

func readFiles(patterns ...string) ([]file, error) {
	var files []file
	for _, pattern := range patterns {
		names, err := filepath.Glob(filepath.FromSlash(pattern))
		if err != nil {
			return nil, err
		}
		for _, name := range names {
			if info, err := os.Stat(name); err == nil && info.IsDir() {
				continue
			}
			content, err := os.ReadFile(name)
			if err != nil {
				return nil, err
			}
			files = append(files, file{filepath.ToSlash(name), 0o644, content})
		}
	}
	return files, nil
}

func inFolder(folder string, files []file) fs.FS {
	tree := fstest.MapFS{}
	for _, f := range files {
		name := folder + "/" + f.name
		tree[name] = &fstest.MapFile{Data: f.content, Mode: f.mode, ModTime: modified}
		for dir := path.Dir(name); dir != "."; dir = path.Dir(dir) {
			tree[dir] = &fstest.MapFile{Mode: fs.ModeDir | 0o755, ModTime: modified}
		}
	}
	return tree
}

func writeTarGzip(w io.Writer, folder string, files []file) error {
	compressed := gzip.NewWriter(w)
	archive := tar.NewWriter(compressed)
	return errors.Join(archive.AddFS(inFolder(folder, files)), archive.Close(), compressed.Close())
}

func writeZip(w io.Writer, folder string, files []file) error {
	archive := zip.NewWriter(w)
	return errors.Join(archive.AddFS(inFolder(folder, files)), archive.Close())
}
