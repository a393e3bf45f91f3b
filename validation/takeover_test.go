package validation

import (
	"math"
	"testing"

	"github.com/turingsweep/turingsweep/internal/sweeptest"
)

// Each of these models has one threshold, at K = 1. Users' grids often have a point exactly there.
var takeovers = map[string]struct {
	model string
	fold  bool
}{
	"a generator and its load": {`{species: [th, w], parameters: {K: 1},
  equations: {th: w, w: 2*index - 1 - 0.2*w + K*neighbours(sin(other(th) - th))}}`, true},
	"two oscillators":     {`{species: [th], parameters: {K: 1}, equations: {th: 2*index + K*neighbours(sin(other(th) - th))}}`, true},
	"a fixed quota":       {`{species: [x], parameters: {K: 0.1}, equations: {x: x*(1 - x) - K/4}, guess: {x: 1}}`, true},
	"an Allee effect":     {`{species: [x], parameters: {K: 0.1}, equations: {x: x*(4*x*(1 - x) - K)}}`, true},
	"an infection":        {`{species: [x], parameters: {K: 0.1}, equations: {x: K*x*(1 - x) - x}}`, false},
	"infection by edges":  {`{species: [x], parameters: {K: 0.1}, equations: {x: K*neighbours(other(x))*(1 - x) - x}}`, false},
	"a pitchfork":         {`{species: [x], parameters: {K: 0.1}, equations: {x: (K - 1)*x - x^3}}`, false},
	"a pitchfork by edge": {`{species: [x], parameters: {K: 0.1}, equations: {x: K*neighbours(other(x)) - x - x^3}}`, false},
	"an exchange":         {`{species: [x, y], parameters: {K: 0.1}, equations: {x: y, y: (K - 1)*x - x^2 - y}}`, false},
}

func TestAThresholdIsFoundOnceWhereverTheGridLies(t *testing.T) {
	t.Parallel()
	for name, c := range takeovers {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for _, grid := range []string{"[0.5, 1, 1.5]", "[1.5, 1, 0.5]", "[1.2, 0.8]", "[0.37, 1.91]"} {
				text := "model: " + c.model + "\nnetwork: {kind: path, nodes: 2}\nprotocol: linear\nsweep: {K: " + grid + "}\n"
				r := folder{t, sweeptest.Run(t, sweeptest.Write(t, "sweep.yaml", text))}.thresholds(1e-9, 1)[0]
				if math.IsInf(r.Number("growth_slope"), 0) != c.fold {
					t.Errorf("on %s, the slope is %s", grid, r["growth_slope"])
				}
			}
		})
	}
}
