package engine

import (
	"errors"
	"math"
	"strings"
	"testing"
)

func TestRingThresholdIsAtADoubleEigenvalue(t *testing.T) {
	m, n := brusselator(t), ring(t, 6)
	for _, scan := range []Scan{{From: 3, To: 7}, {From: 7, To: 1, Intervals: 10}} {
		scan.Parameters = []float64{0}
		found, err := Thresholds(m, n, scan)
		if err != nil || len(found) != 1 {
			t.Fatalf("got %v, %v", found, err)
		}
		near(t, "the threshold", found[0].Value, 4, 1e-10)
		near(t, "the eigenvalue", found[0].Eigenvalue, -1, 1e-12)
		near(t, "the slope", found[0].GrowthSlope, 1.0/3, 1e-8)
		if f := found[0]; f.Instability != StationaryInstability || f.Multiplicity != 2 || f.Mode != 4 {
			t.Errorf("got %+v, want the stationary double mode 4", f)
		}
	}
}

func TestRingGrowthRates(t *testing.T) {
	// With b = 4 the uniform mode is damped at rate 1/2, so the double mode leads.
	for dv, want := range map[float64]float64{3.99: -0.0033408, 4.01: 0.0033259} {
		s, err := Analyse(brusselator(t), []float64{dv}, ring(t, 6))
		if err != nil {
			t.Fatal(err)
		}
		near(t, "the growth rate", s.GrowthRate, want, 5e-8)
		near(t, "the participation", s.Participation, 6, 1e-12)
		if (s.Instability == Stable) != (want < 0) || s.UnstableModes != 2*int(max(0, math.Copysign(1, want))) {
			t.Errorf("at dv = %v got %+v", dv, s)
		}
	}
}

func TestLocalInstabilityIsToldApart(t *testing.T) {
	// The Brusselator with a = 1 has a supercritical Hopf bifurcation at b = 2, with frequency 1.
	m := newModel(t, []string{"b"}, [3]string{"u", "1 - (b+1)*u + u^2*v", "1"}, [3]string{"v", "b*u - u^2*v", "1"})
	found, err := Thresholds(m, ring(t, 5), Scan{Parameters: []float64{0}, From: 1, To: 3})
	if err != nil || len(found) != 1 {
		t.Fatalf("got %v, %v", found, err)
	}
	near(t, "the threshold", found[0].Value, 2, 1e-10)
	near(t, "the frequency", found[0].Frequency, 1, 1e-10)
	if f := found[0]; f.Instability != LocalInstability || f.Criticality != Supercritical || f.Mode != 5 {
		t.Errorf("got %+v", f)
	}
}

func TestSteadyStates(t *testing.T) {
	for name, c := range map[string]struct {
		entries [][3]string
		want    []float64
	}{
		"coexistence before extinction": {[][3]string{{"h", "h*(1 - 0.3*h) - p*h/(1+h)", "0"}, {"p", "5*p*h/(1+h) - p", "0"}}, []float64{0.25, 1.15625}},
		"far from one":                  {[][3]string{{"u", "u*(1 - u/2e4)", "0"}}, []float64{2e4}},
		"only extinction":               {[][3]string{{"u", "-u", "0"}}, []float64{0}},
		"negative":                      {[][3]string{{"u", "-2 - u", "0"}}, []float64{-2}},
		"where full steps overshoot":    {[][3]string{{"u", "-tanh(u - 3)", "0"}}, []float64{3}},
		"with a conserved total":        {[][3]string{{"a", "3*b - a", "0"}, {"b", "a - 3*b", "0"}}, []float64{1.2, 0.4}},
	} {
		s, err := Analyse(newModel(t, nil, c.entries...), nil, network(t, 1))
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		for i, want := range c.want {
			near(t, name, s.Steady[i], want, 1e-12*math.Abs(want))
		}
	}
	for _, rate := range []string{"1", "1 + u^2", "exp(-u)"} {
		if s, err := Analyse(newModel(t, nil, [3]string{"u", rate, "0"}), nil, network(t, 1)); !errors.Is(err, ErrNoSteadyState) {
			t.Errorf("u' = %s has no steady state, but got %+v, %v", rate, s, err)
		}
	}
}

func TestGuessPicksTheSteadyState(t *testing.T) {
	for guess, want := range map[string]float64{"0.9": 1, "k - 0.9": 2, "3.2": 3} {
		m, err := NewModel(Equations{
			Species: []string{"u"}, Parameters: []string{"k"},
			Rates: map[string]string{"u": "(1-u)*(2-u)*(k-u)"}, Guess: map[string]string{"u": guess},
		})
		if err != nil {
			t.Fatal(err)
		}
		s, err := Analyse(m, []float64{3}, network(t, 1))
		if err != nil {
			t.Fatal(err)
		}
		near(t, "the steady state from "+guess, s.Steady[0], want, 1e-13)
	}
}

func TestModelErrorsNameTheirPlace(t *testing.T) {
	type formulas = map[string]string
	u := []string{"u"}
	for want, e := range map[string]Equations{
		`equations.u: unknown name "rat"; did you mean "rate"?`: {Species: u, Parameters: []string{"rate"}, Rates: formulas{"u": "rat*u"}},
		"equations: species u has no equation":                  {Species: u},
		`equations.w: "w" is not a species`:                     {Species: u, Rates: formulas{"u": "1", "w": "1"}},
		"parameters.u: the name is already used under species":  {Species: u, Parameters: u},
		"species.2u: a name starts with a letter":               {Species: []string{"2u"}},
		"define.b: a is defined through itself: a → b → a":      {Species: u, Define: formulas{"a": "b", "b": "a"}},
		"diffusion.u: only parameters may appear":               {Species: u, Rates: formulas{"u": "1"}, Diffusion: formulas{"u": "u"}},
		"equations.u: a constant term comes to +Inf":            {Species: u, Rates: formulas{"u": "u + 1/0"}},
		"species: a model has 1 to 64 species":                  {Species: make([]string, 65)},
	} {
		if _, err := NewModel(e); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestCriticalityOfNormalFormsKnownInAdvance(t *testing.T) {
	// u is a slow activator, and v a fast inhibitor that follows it. Only u has nonlinear terms.
	for terms, want := range map[string]Criticality{"- u^3": Supercritical, "+ u^3": Subcritical, "+ 0.01*u^2 - u^3": Subcritical} {
		m := guessed(t, "0", []string{"dv"}, [3]string{"u", "u - v " + terms, "0.1"}, [3]string{"v", "3*u - 2*v", "dv"})
		// The complete network's eigenspace holds lopsided shapes, on which a quadratic term acts.
		found, err := Thresholds(m, network(t, 3, Edge{0, 1}, Edge{1, 2}, Edge{0, 2}), Scan{Parameters: []float64{0}, From: 0.1, To: 5})
		if err != nil || len(found) != 1 || found[0].Criticality != want || found[0].Multiplicity != 2 {
			t.Errorf("with %s got %+v, %v", terms, found, err)
		}
	}
}

func TestASupercriticalStationaryPatternHasItsCoefficient(t *testing.T) {
	// On two nodes, u = ±s rests where s² = 0.8 - 3/(2 + 2 dv), with v = 3s/(2 + 2 dv). The threshold is dv = 7/8.
	m := newModel(t, []string{"dv"}, [3]string{"u", "u - v - u^3", "0.1"}, [3]string{"v", "3*u - 2*v", "dv"})
	found, err := Thresholds(m, network(t, 2, Edge{0, 1}), Scan{Parameters: []float64{0}, From: 0.1, To: 5})
	if err != nil || len(found) != 1 {
		t.Fatalf("got %v, %v", found, err)
	}
	near(t, "the threshold", found[0].Value, 0.875, 1e-10)
	near(t, "the coefficient", found[0].AmplitudeCoefficient, math.Sqrt(2*(1+0.64)*6/(3.75*3.75)), 1e-7)
}

func TestAScanThatDoesNotFitIsAnError(t *testing.T) {
	for want, scan := range map[string]Scan{
		"varies parameter 1,":     {Parameters: []float64{0}, Vary: 1, From: 1, To: 9},
		"varies parameter -1,":    {Parameters: []float64{0}, Vary: -1, From: 1, To: 9},
		"has 1 parameters, not 0": {From: 1, To: 9},
		"has 1 parameters, not 2": {Parameters: []float64{0, 0}, Vary: 1, From: 1, To: 9},
		"finite ends":             {Parameters: []float64{0}, From: 1, To: math.Inf(1)},
	} {
		if found, err := Thresholds(brusselator(t), ring(t, 6), scan); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, %v, want %q", found, err, want)
		}
	}
}
