package kernel

import (
	"fmt"
	"runtime"
	"strings"
	"sync"

	"github.com/turingsweep/turingsweep/engine/internal/codegen/jit"
	"github.com/turingsweep/turingsweep/engine/internal/codegen/neon"
	"github.com/turingsweep/turingsweep/engine/internal/codegen/portable"
	"github.com/turingsweep/turingsweep/engine/internal/codegen/vec"
	"github.com/turingsweep/turingsweep/engine/internal/codegen/x86"
	"github.com/turingsweep/turingsweep/internal/suggest"
)

// Backend is one way to run the kernel. All give the same bits.
type Backend struct {
	Name string
	// Widths lists the numbers of lanes on offer, rising.
	Widths []int
	// Spreads is set if a run that is alone still fills the vector, with its nodes.
	Spreads bool
	compile func(vec.Program) (vec.Machine, error)
}

// Available returns the backends that work on this machine, fastest first.
var Available = sync.OnceValue(func() []Backend {
	var found []Backend
	addGenerated := func(b Backend) {
		// A hardened system gives no executable memory.
		if m, err := b.compile(vec.Program{Routines: []vec.Routine{{}}, Lanes: b.Widths[0]}); err == nil {
			m.Close()
			found = append(found, b)
		}
	}
	if x86.HasAVX512() {
		addGenerated(Backend{"avx512", []int{1, 2, 4, 8}, true, fastestForm(x86.AVX512, 8)})
	}
	if x86.HasAVX2() {
		addGenerated(Backend{"avx2", []int{1, 2, 4}, true, fastestForm(x86.AVX2, 4)})
	}
	if runtime.GOARCH == "arm64" {
		addGenerated(Backend{"neon", []int{2}, false, func(p vec.Program) (vec.Machine, error) {
			return jit.Compile(p, neon.Target(p.Lanes))
		}})
	}
	return append(found, Backend{"portable", []int{1, 2, 4, 8}, false, func(p vec.Program) (vec.Machine, error) {
		return portable.Compile(p), nil
	}})
})

// fastestForm compiles with a run in each lane, or with each run spread over the widest vector.
func fastestForm(target func(lanes int) jit.Shuffler, widest int) func(vec.Program) (vec.Machine, error) {
	return func(p vec.Program) (vec.Machine, error) {
		if jit.SpreadPays(p, widest) {
			return jit.Spread(p, target(widest))
		}
		return jit.Compile(p, target(p.Lanes))
	}
}

// Choose returns the backend of that name. For "auto" or "" it is the fastest.
func Choose(name string) (Backend, error) {
	var usable []string
	for _, b := range Available() {
		if b.Name == name || name == "auto" || name == "" {
			return b, nil
		}
		usable = append(usable, b.Name)
	}
	switch name {
	case "avx512", "avx2", "neon":
		return Backend{}, fmt.Errorf("the %s kernel is not available on this machine, which has %s",
			name, strings.Join(usable, ", "))
	}
	return Backend{}, fmt.Errorf("unknown kernel %q%s", name, suggest.Hint(name, append(usable, "auto")))
}

// WidthFor returns the narrowest width that holds so many runs, or else the widest.
func (b Backend) WidthFor(runs int) int {
	for _, width := range b.Widths {
		if width >= runs {
			return width
		}
	}
	return b.Widths[len(b.Widths)-1]
}
