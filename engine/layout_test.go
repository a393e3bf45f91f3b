package engine_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// groups lists the folders of engine/internal. Each may import itself and those before it.
var groups = []string{"numerics", "codegen", "system", "stepping", "analysis", "run"}

func TestEachGroupImportsOnlyThoseBeforeIt(t *testing.T) {
	seen := map[string]bool{}
	err := filepath.WalkDir("internal", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") {
			return err
		}
		parts := strings.Split(filepath.ToSlash(path), "/")
		rank := slices.Index(groups, parts[1])
		if rank < 0 || len(parts) != 4 {
			t.Errorf("%s is not in a package of one of the groups %v", path, groups)
			return nil
		}
		seen[parts[1]] = true
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range file.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value)
			_, inside, ok := strings.Cut(imported, "/engine/internal/")
			group, _, _ := strings.Cut(inside, "/")
			if ok && slices.Index(groups, group) > rank {
				t.Errorf("%s imports %s, which belongs to a later group", path, inside)
			}
		}
		return nil
	})
	if err != nil || len(seen) != len(groups) {
		t.Fatalf("found the groups %v: %v", seen, err)
	}
}
