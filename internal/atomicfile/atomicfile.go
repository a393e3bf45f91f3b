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
	// once keeps a file that is already there.
	once bool
}

// Create starts a file. Defer its Discard.
func Create(path string, mode fs.FileMode) (*File, error) {
	temporary := filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+"."+rand.Text()[:8]+suffix)
	f, err := os.OpenFile(temporary, os.O_RDWR|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return nil, err
	}
	return &File{File: f, path: path}, nil
}

// Commit syncs the file and gives it its name.
func (f *File) Commit() error {
	if err := errors.Join(f.Sync(), f.Close()); err != nil {
		return err
	}
	if err := f.place(); err != nil {
		return err
	}
	// Not every system can sync a folder. At worst the file is missing after a crash, and is made again.
	if dir, err := os.Open(filepath.Dir(f.path)); err == nil {
		_, _ = dir.Sync(), dir.Close()
	}
	return nil
}

func (f *File) place() error {
	// A link, unlike a rename, never replaces. Not every file system has links.
	if f.once {
		if err := os.Link(f.Name(), f.path); err == nil || errors.Is(err, fs.ErrExist) {
			return nil
		}
	}
	return os.Rename(f.Name(), f.path)
}

// Discard removes the file, unless it was committed.
func (f *File) Discard() {
	_, _ = f.Close(), os.Remove(f.Name()) // after Commit, both fail harmlessly
}

// Write writes a whole file.
func Write(path string, data []byte, mode fs.FileMode) error { return write(path, data, mode, false) }

// WriteUnsynced is Write for a file that is quickly made again. A full disk leaves no part of it, but a crash of the machine may.
func WriteUnsynced(path string, data []byte, mode fs.FileMode) error {
	f, err := Create(path, mode)
	if err != nil {
		return err
	}
	defer f.Discard()
	if _, err = f.Write(data); err == nil {
		err = f.Close()
	}
	if err != nil {
		return err
	}
	return f.place()
}

// WriteOnce writes a whole file, unless it exists. Of writers that race, one wins.
func WriteOnce(path string, data []byte, mode fs.FileMode) error {
	return write(path, data, mode, true)
}

func write(path string, data []byte, mode fs.FileMode, once bool) error {
	f, err := Create(path, mode)
	if err != nil {
		return err
	}
	defer f.Discard()
	if _, err := f.Write(data); err != nil {
		return err
	}
	f.once = once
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
