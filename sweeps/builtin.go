package sweeps

import (
	"embed"
	"io/fs"
	"path"
	"slices"
	"strings"
)

//go:embed presets models
var builtins embed.FS

// Builtin is a sweep or model file that ships with the program.
type Builtin struct {
	Name string
	// Summary is the comment on its first line.
	Summary string
	Text    string
}

// Presets returns the built-in sweeps, by name.
func Presets() []Builtin { return readBuiltins("presets") }

// Models returns the built-in models, by name.
func Models() []Builtin { return readBuiltins("models") }

func readBuiltins(dir string) []Builtin {
	// The files are embedded, so reading them cannot fail.
	files, _ := fs.Glob(builtins, dir+"/*.yaml")
	var all []Builtin
	for _, file := range files {
		data, _ := builtins.ReadFile(file)
		first, _, _ := strings.Cut(string(data), "\n")
		all = append(all, Builtin{strings.TrimSuffix(path.Base(file), ".yaml"), strings.Trim(first, "# \r"), string(data)})
	}
	slices.SortFunc(all, func(a, b Builtin) int { return strings.Compare(a.Name, b.Name) })
	return all
}

// findBuiltin returns the text of the one with this name, or else all the names.
func findBuiltin(all []Builtin, name string) (text string, names []string) {
	for _, b := range all {
		if b.Name == name {
			return b.Text, nil
		}
		names = append(names, b.Name)
	}
	return "", names
}
