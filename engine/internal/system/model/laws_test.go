package model

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

var ones = slices.Repeat([]float64{1}, 256)

// local takes the rates of the species a, b, c, ...
func local(t *testing.T, rates ...string) Local {
	e := Equations{Rates: map[string]string{}}
	for i, rate := range rates {
		name := string(rune('a' + i))
		e.Species, e.Rates[name] = append(e.Species, name), rate
	}
	s, err := New(e)
	if err != nil {
		t.Fatal(err)
	}
	return s.At(nil)
}

func TestLawsAreFoundFromTheEquations(t *testing.T) {
	for rates, want := range map[string][][]float64{
		"-0.3*a*b/1e6; 0.3*a*b/1e6 - 0.1*b; 0.1*b":         {{1, 1, 1}},
		"-3e-12*a*b; 3e-12*a*b - 0.1*b; 0.1*b":             {{1, 1, 1}},
		"-a*b/(1+a)/0.37 + b/3.7; a*b/(1+a) - 0.1*b":       {{1, 1 / 0.37}},
		"2*b - 2*a^2; a^2 - b":                             {{1, 2}},
		"c - a*b; 3*c - a*b; a*b - 3*c; 2*c":               {{1, 0, 1, 1}, {0, 1, 1, 0}},
		"0; a - b":                                         {{1, 0}},
		"sqrt(1e3 - a) - b; b - sqrt(1e3 - a)":             {{1, 1}},
		"1e-9*(1e6 - a) - a*b/1e6; a*b/1e6 - 0.1*b; 0.1*b": nil,
		"b - a - max(0, a - 500); a - b":                   nil,
		"if(a > 1, sqrt(a - 1), sqrt(1 - a)) - b; b - if(a > 1, sqrt(a - 1), sqrt(1 - a))": {{1, 1}},
		"b - a*(a > 2); if(a <= 2, 0, a) - b":                                              {{1, 1}},
		"floor(b) - mod(a, 2)*sign(b); mod(a, 2)*sign(b) - floor(b)":                       {{1, 1}},
		"b - a - (a > 50)*(a < 50.001)*(b > 7)*(b < 7.001); a - b":                         nil,
		"b - a + if(a < 0, 1, 0); a - b":                                                   nil,
		"b - a - heaviside(a - 1e30); a - b":                                               nil,
		"b - a - floor(a/1e30); a - b":                                                     nil,
		"b - a - (a == 3); a - b":                                                          nil,
		"b - a - if(abs(a - 50) < 0.01, sqrt(1e-4 - (a - 50)^2), 0); a - b":                nil,
		"a - a*b; a*b - b":                                                                 nil, // its first integral is not linear
	} {
		got := local(t, strings.Split(rates, ";")...).Laws(ones)
		if !slices.EqualFunc(got, want, func(law Law, weights []float64) bool {
			return slices.EqualFunc(law.Weights, weights, func(a, b float64) bool { return math.Abs(a-b) <= 1e-12*b })
		}) {
			t.Errorf("%s: got %v, want %v", rates, got, want)
		}
	}
}

func TestALawOfImmobileSpeciesIsSetApart(t *testing.T) {
	// Substrate, product, enzyme and complex. Only the first two move.
	mobile, immobile := ByMobility(local(t, "d - a*c", "2*d", "3*d - a*c", "a*c - 3*d").Laws(ones), []float64{1, 2, 0, 0})
	if len(mobile) != 1 || len(immobile) != 1 || !slices.Equal(immobile[0].Weights, []float64{0, 0, 1, 1}) {
		t.Errorf("got %v and %v", mobile, immobile)
	}
}

func TestDensitiesAreToldFromSignedSpecies(t *testing.T) {
	for rates, want := range map[string]string{
		"a*(1 - a)":                              "[true]",
		"a - a^3":                                "[false]",
		"1 - a - a*b; a*b - b/2":                 "[true true]",
		"a - a^3/3 - b + 0.5; a + 1 - b":         "[false false]",
		"-1 - a; b*(a - b); 2 + a - c":           "[false true false]",
		"a*(1 - a) - if(a > 0.5, 0.1, 0)":        "[true]",
		"a*(1 - a) - a*(b > 2); 1 - b":           "[true true]",
		"1 - a - 2*(b > 50)*(b < 50.001); 1 - b": "[false true]",
		"1 - a - 2*heaviside(b - 1e30); 1 - b":   "[false true]",
		"a*log(1/a)":                             "[true]",
	} {
		if got := fmt.Sprint(local(t, strings.Split(rates, ";")...).Densities(ones)); got != want {
			t.Errorf("%s: got %s, want %s", rates, got, want)
		}
	}
}
