package etc

import (
	"embed"

	"github.com/etcetera-go/etcetera/etc/internal/notebook/cache"
)

// engineSource is the code that this program was compiled from. Its hash is the
// engine's version, so an edit in a checkout invalidates the cache as a release does.
// The patterns pass over editors' hidden files.
//
//go:embed [a-z]*.go [a-z]*/[a-z]*.go internal/[a-z]*/[a-z]*.go internal/[a-z]*/[a-z]*/[a-z]*.go
var engineSource embed.FS

// resultCache keeps slow results between the cells of a notebook.
var resultCache = cache.New(engineSource)
