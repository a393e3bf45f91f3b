package sweeps

import "testing"

// u' = (1 - uv)u and v' = (1 - uv)/v² rest anywhere on the curve uv = 1, and conserve no linear total.
func TestAFamilyOfSteadyStatesIsNotListed(t *testing.T) {
	plan, err := Parse([]byte(`
model: {species: [u, v], equations: {u: (1 - u*v)*u, v: (1 - u*v)/v^2}, guess: {u: 2, v: 0.5}}
network: {kind: path, nodes: 2}`))
	if err != nil {
		t.Fatal(err)
	}
	notes := plan.Notes()
	if len(notes) != 1 || !tellsOfFamily(notes[0]) {
		t.Errorf("the notes are %q", notes)
	}
}
