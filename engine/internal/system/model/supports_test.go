package model

import (
	"reflect"
	"slices"
	"strings"
	"testing"
)

// varied returns a system in which v has the given rate. It may use the noise xi, the layer air and the data area.
func varied(t *testing.T, rate string) *System {
	t.Helper()
	s, err := New(Equations{
		Species: []string{"u", "v"}, Parameters: []string{"b"},
		Rates:     map[string]string{"u": "1 - u", "v": rate},
		Diffusion: map[string]string{"u": "b"},
		Noise:     map[string]string{"xi": "local"}, Layers: []string{"air"}, Data: []string{"area"},
	})
	if err != nil {
		t.Fatalf("%s: %v", rate, err)
	}
	return s
}

func TestEachAnalysisRefusesWhatItCannotHandle(t *testing.T) {
	both := func(cause string) map[Analysis]string { return map[Analysis]string{Synchrony: cause, MeanField: cause} }
	const timed, general = "depend on t", "not plain diffusion"
	for rate, refused := range map[string]map[Analysis]string{
		"u - v":                  nil,
		"u - v + b*laplacian(v)": nil,
		"abs(u) - v":             nil,
		"u - v + xi": {
			Continuation: "have noise", Synchrony: "have noise", StiffSteps: "with noise", AutomaticStiffSteps: "have noise",
		},
		"sin(t) - v":                   {Linear: timed, Continuation: timed, Synchrony: timed, MeanField: timed},
		"if(u > 1, 1, 0) - v":          {AutomaticStiffSteps: "jump"},
		"laplacian(v) - sin(v)":        {SolvedEndStates: "phase"},
		"-v + laplacian(u*v)":          {MeanField: general},
		"-v + neighbours(other(v))":    both("neighbours"),
		"-v + laplacian(v, air)":       both("several layers"),
		"area - v":                     both("patches differ"),
		"-v + laplacian(degree*v)":     both("patches differ"),
		"-v - laplacian(laplacian(v))": both("holds another"),
		"-v + laplacian(max(v, 1))":    both("switch or a corner"),
		"-v + abs(laplacian(v))":       both("switch or a corner"),
	} {
		s := varied(t, rate)
		for analysis := range analyses {
			err, cause := s.Supports(analysis), refused[analysis]
			if (err != nil) != (cause != "") || err != nil && !strings.Contains(err.Error(), cause) {
				t.Errorf("%s of %s gives %v, want the cause %q", analysis, rate, err, cause)
			}
		}
		if s.Supports(Synchrony) == nil && s.ModeLayer < 0 {
			t.Errorf("%s supports synchrony, and has no modes", rate)
		}
	}
}

func TestAnUnknownAnalysisIsRefused(t *testing.T) {
	if err := varied(t, "-v").Supports("liner"); err == nil || !strings.Contains(err.Error(), `"liner"`) {
		t.Errorf("got %v", err)
	}
}

func TestEveryTraitAndAnalysisCanExplainItself(t *testing.T) {
	for i, trait := range traits {
		if trait.in == nil || trait.cause == "" {
			t.Errorf("trait %d has no row", i)
		}
	}
	for analysis, support := range analyses {
		if support.needs == "" {
			t.Errorf("%s does not say what it needs", analysis)
		}
		for trait := range support.refusals {
			if slices.Contains(support.handles, trait) {
				t.Errorf("%s both handles and refuses it if %s", analysis, traits[trait].cause)
			}
		}
	}
}

// An analysis can refuse only what has a trait, so whoever adds to the equations must decide whether that needs one.
func TestEachPartOfTheEquationsHasBeenConsidered(t *testing.T) {
	considered := strings.Fields(
		"Species Parameters Define Rates Diffusion Guess Noise PerNode Start Observe Layers Data Uneven")
	for _, field := range reflect.VisibleFields(reflect.TypeFor[Equations]()) {
		if !slices.Contains(considered, field.Name) {
			t.Errorf("Equations.%s is new: give it a trait in traits.go if it changes the dynamics, and list it here",
				field.Name)
		}
	}
}
