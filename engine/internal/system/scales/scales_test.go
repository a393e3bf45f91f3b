package scales_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/system/model"
	"github.com/turingsweep/turingsweep/engine/internal/system/scales"
)

// scalesOf takes the rates of u and v, in the parameters U, V and R.
func scalesOf(t *testing.T, u, v string, guess map[string]string, parameters, start []float64) scales.Scales {
	t.Helper()
	system, err := model.New(model.Equations{
		Species: []string{"u", "v"}, Parameters: []string{"U", "V", "R"},
		Rates: map[string]string{"u": u, "v": v}, Guess: guess,
	})
	if err != nil {
		t.Fatal(err)
	}
	return scales.Of(system.Patch, parameters, start)
}

// In each model all terms are of one size where u is U and v is V, and the rates are then a few times R.
func TestSizesFollowTheUnitsOfAModel(t *testing.T) {
	for _, rates := range [][2]string{
		{"R*u*(1-u/U-v/V)", "R*v*(u/(U+u)-1)"},
		{"R*(U-u+u^2*v/(U*V))", "R*V*(u/U-u^2*v/(U^2*V))"},
		{"R*(U*exp(-v/V)-u)", "R*(V*tanh(u/U)-v)"},
		{"R*(sqrt(u*U)-u)", "R*(min(V, u*V/U)-v)"},
	} {
		for _, p := range [][]float64{{1, 1, 1}, {1e-12, 1e12, 1}, {1e12, 1e9, 1e-12}, {1e-9, 1e-12, 1e12}} {
			s := scalesOf(t, rates[0], rates[1], nil, p, nil)
			if ratios := floats.DivTo(make([]float64, 2), s.Sizes, p[:2]); !floats.EqualApprox(ratios, []float64{1, 1},
				1e-9) {
				t.Errorf("%v at %v: the sizes are %v", rates, p, s.Sizes)
			}
			if rate := s.Rate() / p[2]; !(0.4 < rate && rate < 5) {
				t.Errorf("%v at %v: the rate is %g times R", rates, p, rate)
			}
		}
	}
}

func TestASizeComesFromTheGuessAndThenFromTheStart(t *testing.T) {
	s := scalesOf(t, "-u", "-v", map[string]string{"u": "-3*U", "v": "0"}, []float64{1, 1, 1}, []float64{7, 1e-9})
	if !slices.Equal(s.Sizes, []float64{3, 1e-9}) {
		t.Errorf("the sizes are %v", s.Sizes)
	}
	if got := s.Units([]float64{0, 1e-12, -100, 0}); !slices.Equal(got, []float64{128, 0x1p-30}) {
		t.Errorf("the units are %v", got)
	}
	if open := scalesOf(t, "0", "0", nil, []float64{1, 1, 1}, nil); !slices.Equal(open.Sizes, []float64{1, 1}) ||
		open.Rate() != 0 {
		t.Errorf("with no terms the sizes are %v, and the rate %g", open.Sizes, open.Rate())
	}
}

func TestAroundKeepsARareDensityButNotAPassageThroughZero(t *testing.T) {
	s := scalesOf(t, "v*U/V", "-u*V/U", nil, []float64{1e6, 1e-6, 1}, []float64{1e6, 1e-6})
	for _, c := range []struct {
		at   scales.Situation
		want float64
	}{
		{scales.Situation{Densities: []bool{false, true}, Rate: 1}, 1e6},
		{scales.Situation{Densities: []bool{true, true}, Rate: 1}, 1e-20},
		{scales.Situation{Densities: []bool{true, true}, Least: []float64{5, 0}, Rate: 1}, 5},
		{scales.Situation{Densities: []bool{false, true}, Periods: []float64{2 * math.Pi, 0}, Rate: 1}, 1},
	} {
		if got := s.Around([]float64{1e-20, 1e-6}, c.at); !(math.Abs(got[0]/c.want-1) < 1e-12) {
			t.Errorf("%+v: got %v, want %g", c.at, got[0], c.want)
		}
	}
}

func TestAMetricGoesTheShortWayRoundAndHoldsValuesFixed(t *testing.T) {
	m := scales.Metric{Units: []float64{4, 2, 0, 2}, Periods: []float64{0, 10}}
	if got := m.Gap([]float64{100, 9, 5, 32}, []float64{0, 1, 0, 1}); !slices.Equal(got, []float64{25, -1, 0, 0.5}) {
		t.Errorf("the gap is %v", got)
	}
	v := []float64{1, 1, 1, 1}
	if got := m.Moved(v, v); !slices.Equal(got, []float64{5, 3, 1, 3}) {
		t.Errorf("the moved state is %v", got)
	}
	m.Project(v)
	if !slices.Equal(v, []float64{1, 1, 0, 1}) || m.Dimension() != 3 {
		t.Errorf("the projection is %v, in %d dimensions", v, m.Dimension())
	}
}
