package engine

import (
	"embed"

	"github.com/turingsweep/turingsweep/internal/version"
)

//go:embed *.go internal/*/*/*.go
var sources embed.FS

func init() { version.Include(sources) }
