package model

import (
	"math"
	"strings"
	"testing"
)

// withParameters returns the model of one species u.
func withParameters(rate, parameters string) (*System, error) {
	return New(Equations{Species: []string{"u"}, Parameters: strings.Fields(parameters), Rates: map[string]string{"u": rate}})
}

func TestAModelKeepsItsOwnNames(t *testing.T) {
	for _, c := range []struct {
		rate, parameters string
		want             float64 // at u = 7, with parameters 2 and 3
	}{
		{"pi*u + sign", "pi sign", 17}, {"if*ln", "if ln", 6}, {"mod(u, mod) + floor", "mod floor", 4}, {"π + np.pi", "π a", 2 + math.Pi},
		{"exp*exp(u - 7)", "exp a", 2}, {"tan*math.tan(u - 7)", "tan a", 0}, {"np.*math", "np math", 6},
		{"\u00b5*\u03c6", "\u03bc \u03d5", 6}, {"\u00b5 - \u03bc", "\u00b5 \u03bc", -1}, {"\u03bc_1", "\u00b5_1 a", 2},
	} {
		if s, err := withParameters(c.rate, c.parameters); err != nil {
			t.Errorf("%s: %v", c.rate, err)
		} else if got := s.At([]float64{2, 3}).Rates([]float64{7})[0]; got != c.want {
			t.Errorf("%s = %v, want %v", c.rate, got, c.want)
		}
	}
}

func TestANameWithTwoMeaningsIsRefused(t *testing.T) {
	for rate, want := range map[string]string{"sign(1 - u)": "sign*(...) for a product", "π*u": "math.pi"} {
		if _, err := withParameters(rate, "sign pi"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", rate, err, want)
		}
	}
}

func TestAnEquationMayUseTheOtherFormOfALetter(t *testing.T) {
	e := Equations{Species: []string{"\u03c6"}, Rates: map[string]string{"\u03d5": "-\u03d5"}}
	if _, err := New(e); err != nil {
		t.Error(err)
	}
	e.Rates["\u03c6"] = "1"
	if _, err := New(e); err == nil {
		t.Error("two equations for one species were accepted")
	}
}

func TestParametersNeedNotSuitABranchThatIsNotTaken(t *testing.T) {
	for rate, valid := range map[string]bool{
		"if(K > 0, u*log(K), 0)": true, "u*if(K == 0, 1, 1/K)": true, "if(u < K, 1/K, 0)": true,
		"if(K < 1, u*log(K), 0)": false, "if(K > 0, log(K), 0) + u*log(K)": false,
	} {
		s, err := withParameters(rate, "K")
		if err != nil {
			t.Fatal(err)
		}
		if _, err := s.DiffusionAt([]float64{0}); (err == nil) != valid {
			t.Errorf("%s at K = 0: got %v", rate, err)
		}
	}
}
