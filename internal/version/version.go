// Package version names this program and its stored format.
package version

import (
	"regexp"
	"runtime/debug"
	"sync"
)

// Format is stamped on everything stored. It rises when an older program could
// no longer read the files; testdata/formats keeps a folder of each version.
const Format = 1

const release = "0.2.0"

// Program returns the release, with the commit if the build recorded it.
var Program = sync.OnceValue(func() string {
	name := release
	if info, ok := debug.ReadBuildInfo(); ok {
		// Go derives the module's version from the commit, whether it builds a clone or installs from an address.
		if commit := regexp.MustCompile(`-([0-9a-f]{12})\b`).FindStringSubmatch(info.Main.Version); commit != nil {
			name += "+" + commit[1]
		}
	}
	return name
})
