// Package version names this program and its stored format.
package version

import (
	"runtime/debug"
	"sync"
)

// Format is stamped on everything stored. It rises when an older program could
// no longer read the files; testdata/formats keeps a folder of each version.
const Format = 1

const release = "0.1.0"

// Program returns the release, with the commit if the build recorded it.
var Program = sync.OnceValue(func() string {
	name := release
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, s := range info.Settings {
			if s.Key == "vcs.revision" && len(s.Value) >= 12 {
				name += "+" + s.Value[:12]
			}
		}
	}
	return name
})
