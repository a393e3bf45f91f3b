package sweeps

import (
	"strings"
	"testing"
)

func TestAParameterMayBeNamedWithEitherFormOfALetter(t *testing.T) {
	const model = "model: {species: [u], parameters: {\u03bc: 1, \u03c6: 1}, equations: {u: \u03bc - \u03c6*u}}\nnetwork: {kind: ring, nodes: 4}\n"
	const text = model + "sweep: {\u00b5: [1, 2]}\n"
	declared := mustLoad(t, model+"sweep: {\u03bc: [1, 2]}\n", "parameters.\u03c6=2*pi")
	if got := mustLoad(t, text, "parameters.\u03d5=2*pi").Difference(declared); got != "" {
		t.Errorf("the spellings differ: %s", got)
	}
	for override, want := range map[string]string{"parameters.\u03bc=3": "is swept", "sweep.\u03bc=[3]": "already swept"} {
		if _, err := loadText(t, text, []string{override}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", override, err, want)
		}
	}
}
