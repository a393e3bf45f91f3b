package store

import (
	"fmt"
	"os"
	"path/filepath"
)

// NoteParts records into how many parts the sweep is split, so that missing ones can be named.
func (s *Store) NoteParts(count int) error {
	return os.WriteFile(filepath.Join(s.dir, fmt.Sprint("parts-", count)), nil, 0o666)
}

// Parts returns the latest number given to NoteParts, or 0.
func (s *Store) Parts() (count int) {
	entries, _ := os.ReadDir(s.dir) // without the note, shards are named in place of parts
	var latest int64
	for _, entry := range entries {
		var n int
		if _, err := fmt.Sscanf(entry.Name(), "parts-%d", &n); err == nil {
			if info, err := entry.Info(); err == nil && info.ModTime().UnixNano() >= latest {
				count, latest = n, info.ModTime().UnixNano()
			}
		}
	}
	return count
}
