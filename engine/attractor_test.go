package engine

import (
	"testing"

	"github.com/turingsweep/turingsweep/engine/internal/stepping/kernel"
)

func lorenz(t testing.TB) *Model {
	return newModel(t, nil, [3]string{"x", "10*(y - x)", "0.1"}, [3]string{"y", "x*(28 - z) - y", "0"}, [3]string{"z", "x*y - 8/3*z", "0"})
}

// With dr/dt = r g(r) and g(1) = 0, the cycle at r = 1 has the exponent g'(1).
func TestTheTangentSystemDifferentiatesEveryFunctionInEveryKernel(t *testing.T) {
	for g, want := range map[string]float64{
		"1 - abs(-r)": -1, "max(min(0.5 - r/2, 0.4), -0.4)": -0.5, "tanh(0.3 - 0.3*r)": -0.3, "-log(r)/4": -0.25,
		"exp(0.2 - 0.2*r) - 1": -0.2, "sin(1 - r)*cos(r - 1)/2": -0.5, "1 - r^0.7": -0.7,
	} {
		m, err := NewModel(Equations{
			Species: []string{"x", "y"}, Define: map[string]string{"r": "sqrt(x^2 + y^2)", "g": g}, Rates: map[string]string{"x": "g*x - 2*y", "y": "g*y + 2*x"},
		})
		if err != nil {
			t.Fatal(err)
		}
		run := Run{Network: network(t, 1), Start: values(0.8, 0)}
		first := integrate(t, m, run)
		expect(t, first, OK)
		near(t, "the exponent with g = "+g, first.LeadingExponent, want, 1e-4)
		for _, backend := range kernel.Available() {
			if r := integrateAll(t, m, backend.Name, []Run{run})[0]; exactly(r) != exactly(first) {
				t.Errorf("%s gives %s, want %s", backend.Name, exactly(r), exactly(first))
			}
		}
	}
}

func TestLyapunovExponentsChangeNothingElseAndAreTheSameInEveryKernel(t *testing.T) {
	m, run := lorenz(t), Run{Network: ring(t, 3), Integration: Integration{Step: 0.01, Transient: new(20.0), Average: new(100.0)}}
	plain := integrate(t, m, run)
	run.Measures.Others = map[string]map[string][]float64{"lyapunov": {}}
	measured := integrate(t, m, run)
	if plain.Attractor != "" || measured.Attractor != Chaotic {
		t.Errorf("got %q without the measure, and %q with it", plain.Attractor, measured.Attractor)
	}
	for _, backend := range kernel.Available() {
		if r := integrateAll(t, m, backend.Name, []Run{run})[0]; exactly(r) != exactly(measured) {
			t.Errorf("%s gives %s, want %s", backend.Name, exactly(r), exactly(measured))
		}
	}
	measured.Attractor, measured.LeadingExponent, measured.LeadingExponentError = plain.Attractor, plain.LeadingExponent, plain.LeadingExponentError
	if exactly(measured) != exactly(plain) {
		t.Errorf("got %s, and without the measure %s", exactly(measured), exactly(plain))
	}
}
