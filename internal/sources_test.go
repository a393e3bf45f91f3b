package internal

import (
	"io/fs"
	"path/filepath"
	"testing"
)

func TestEverySourceOfStudyIsEmbedded(t *testing.T) {
	found := 0
	err := filepath.WalkDir("study", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".go" {
			return err
		}
		found++
		_, err = Sources.ReadFile(filepath.ToSlash(path))
		return err
	})
	if err != nil || found == 0 {
		t.Errorf("after %d files: %v", found, err)
	}
}
