// Package atomicfile writes files that appear whole or not at all, even if the machine dies.
package atomicfile

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

const suffix = ".partial"

// File is written under a temporary name until it is committed.
type File struct {
	*os.File
	path string
}

// Create starts a file. Defer its Discard.
func Create(path string, mode fs.FileMode) (*File, error) {
	temporary := filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+"."+rand.Text()[:8]+suffix)
	f, err := os.OpenFile(temporary, os.O_RDWR|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return nil, err
	}
	return &File{f, path}, nil
}

// Commit syncs the file and gives it its name.
func (f *File) Commit() error {
	if err := errors.Join(f.Sync(), f.Close()); err != nil {
		return err
	}
	if err := os.Rename(f.Name(), f.path); err != nil {
		return err
	}
	// Not every system can sync a folder. At worst the file is missing after a crash, and is made again.
	if dir, err := os.Open(filepath.Dir(f.path)); err == nil {
		_, _ = dir.Sync(), dir.Close()
	}
	return nil
}

// Discard removes the file, unless it was committed.
func (f *File) Discard() {
	_, _ = f.Close(), os.Remove(f.Name()) // after Commit, both fail harmlessly
}

// Write writes a whole file.
func Write(path string, data []byte, mode fs.FileMode) error {
	f, err := Create(path, mode)
	if err != nil {
		return err
	}
	defer f.Discard()
	if _, err := f.Write(data); err != nil {
		return err
	}
	return f.Commit()
}

// Tidy removes what killed writers left in a folder. No writer may be at work there.
func Tidy(dir string) {
	entries, _ := os.ReadDir(dir) // leftovers only waste space
	for _, entry := range entries {
		if left, _ := filepath.Match(".*.????????"+suffix, entry.Name()); left {
			_ = os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
}
