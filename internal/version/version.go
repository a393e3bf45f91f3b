// Package version names this program and its stored format.
package version

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"regexp"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync"

	"github.com/turingsweep/turingsweep/internal"
)

// Format is stamped on everything stored. It rises when an older program could
// no longer read the files; testdata/formats keeps a folder of each version.
const Format = 1

const release = "0.3.0"

// IsFirst reports whether a version is of the first release.
func IsFirst(program string) bool { return strings.HasPrefix(program, "0.1.0") }

var sources = []fs.FS{internal.Sources}

// Include adds source files to those that identify a build. It is for init functions.
func Include(files fs.FS) { sources = append(sources, files) }

// Program names the arithmetic that this program does: builds of one name give the same bytes.
// It is RELEASE+SOURCE.ARCHITECTURE, where SOURCE is the commit if the build is of just that, and otherwise ends in a digest of the code.
var Program = sync.OnceValue(func() string {
	info, _ := debug.ReadBuildInfo()
	return name(cmp.Or(info, &debug.BuildInfo{}), sources)
})

// Architecture returns the last part of a name from Program, and the rest.
func Architecture(program string) (architecture, source string) {
	at := strings.LastIndexByte(program, '.')
	return program[at+1:], program[:max(at, 0)]
}

func name(info *debug.BuildInfo, sources []fs.FS) string {
	const module = "github.com/turingsweep/turingsweep"
	settings := map[string]string{}
	for _, s := range info.Settings {
		settings[s.Key] = s.Value
	}
	origin, changed := "dev", true
	for _, m := range append([]*debug.Module{&info.Main}, info.Deps...) {
		switch pseudo := regexp.MustCompile(`-([0-9a-f]{12})$`).FindStringSubmatch(m.Version); {
		case m.Path != module || m.Replace != nil:
		case m == &info.Main && settings["vcs.revision"] != "":
			if origin, changed = fmt.Sprintf("%.12s", settings["vcs.revision"]), settings["vcs.modified"] == "true"; changed {
				origin += ".dirty"
			}
		case pseudo != nil:
			origin, changed = pseudo[1], false
		case strings.HasPrefix(m.Version, "v"): // downloaded by its tag, so the commit is not known
			origin = "tag"
		}
	}
	if changed {
		origin += "." + digest(sources)
	}
	architecture := runtime.GOARCH
	if settings["GOAMD64"] >= "v3" { // at which the compiler fuses multiply-adds
		architecture += "v3"
	}
	return release + "+" + origin + "." + architecture
}

func digest(sources []fs.FS) string {
	var sums []string
	for _, files := range sources {
		_ = fs.WalkDir(files, ".", func(path string, _ fs.DirEntry, _ error) error {
			if text, err := fs.ReadFile(files, path); err == nil && !strings.HasSuffix(path, "_test.go") {
				sums = append(sums, fmt.Sprint(path, sha256.Sum256(text)))
			}
			return nil
		})
	}
	slices.Sort(sums)
	return fmt.Sprintf("%.6x", sha256.Sum256([]byte(strings.Join(sums, ""))))
}
