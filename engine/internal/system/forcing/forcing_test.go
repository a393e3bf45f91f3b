package forcing

import (
	"math"
	"slices"
	"testing"

	"github.com/turingsweep/turingsweep/engine/internal/system/field"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
)

// forced returns the schedule of u' = term − u on three nodes, where the parameter w is 2.
func forced(t *testing.T, term string) *Schedule {
	t.Helper()
	s, err := model.New(model.Equations{
		Species: []string{"u"}, Parameters: []string{"w"}, Rates: map[string]string{"u": term + " - u"},
	})
	if err != nil {
		t.Fatal(err)
	}
	n, err := graph.New([]string{"a", "b", "c"}, []graph.Edge{{From: 0, To: 1}}, nil, false)
	if err != nil {
		t.Fatal(err)
	}
	f, err := field.New(s, n, []float64{2}, 0)
	if err != nil {
		t.Fatal(err)
	}
	return New(f, math.Inf(1))
}

func near(a, b float64) bool { return a == b || math.Abs(a-b) <= 1e-9*math.Abs(b) }

func TestEquationsWithoutTimeAreOnePiece(t *testing.T) {
	s := forced(t, "w")
	if p := s.From(0); s != nil || !math.IsInf(p.End, 1) || !math.IsInf(p.Step, 1) {
		t.Errorf("got %+v and %+v", s, p)
	}
}

func TestPeriods(t *testing.T) {
	for term, want := range map[string]struct{ longest, common float64 }{
		"sin(w*t)":                  {math.Pi, math.Pi},
		"u*cos(2*pi*t/365 + 1)":     {365, 365},
		"sin(2*t) + cos(3*t)":       {math.Pi, 2 * math.Pi},
		"sin(t) + sin(sqrt(2)*t)":   {2 * math.Pi, 0},
		"if(mod(t, 7) < 2, 1, 0)":   {7, 7},
		"t/4 - floor(t/4)":          {4, 4},
		"(-1)^floor(t/3)":           {6, 6},
		"sin(t - u)":                {2 * math.Pi, 2 * math.Pi},
		"sin(2*pi*t/(index + 2))":   {4, 12},
		"exp(sin(-t/3))":            {6 * math.Pi, 6 * math.Pi},
		"sin(t) + (w - 2)*sin(t/9)": {2 * math.Pi, 2 * math.Pi},
	} {
		if s := forced(t, term); !near(s.Longest, want.longest) || !near(s.Period, want.common) || s.Settles != 0 {
			t.Errorf("%s: got %+v, want %+v from the start", term, s, want)
		}
	}
}

func TestWhenTheEquationsSettle(t *testing.T) {
	decayed := 12 * math.Ln10 // what is left is then 1e-12
	for term, want := range map[string]float64{
		"if(t < 50, 1, 0)":             50,
		"min(t, 20)":                   20,
		"exp(-t)":                      decayed,
		"exp(-t/(index + 1))":          3 * decayed,
		"sin(t) + (t < 30)*sin(2.7*t)": 30,
		"t":                            math.Inf(1),
		"sin(t^2)":                     math.Inf(1),
		"(-1)^floor(t^2)":              math.Inf(1),
		"t*sin(t)":                     math.Inf(1),
	} {
		if got := forced(t, term).Settles; !(want <= got && got <= 1.001*want) {
			t.Errorf("%s settles at %v, want %v", term, got, want)
		}
	}
}

func TestPiecesEndAtEverySwitch(t *testing.T) {
	for term, want := range map[string][]float64{
		"if(t < 50, 1, 0)":           {50},
		"(mod(t, 40) < 2)":           {2, 40, 42, 80, 82},
		"(abs(t - 77) < 1e-6)":       {77 - 1e-6, 77 + 1e-6},
		"(t > 10*index + 5)":         {5, 15, 25},
		"sign(cos(t/16))":            {8 * math.Pi, 24 * math.Pi},
		"floor(t/30) + (t^2 > 2000)": {30, math.Sqrt(2000), 60, 90},
	} {
		s := forced(t, term)
		var ends []float64
		for from := 0.0; len(ends) <= len(want); {
			p := s.From(from)
			if !(from <= p.Low && p.Low <= p.High && p.High <= p.End) {
				t.Fatalf("%s: the piece from %v is %+v", term, from, p)
			}
			if p.End > 100 {
				break
			}
			from = p.End
			ends = append(ends, from)
		}
		if !slices.EqualFunc(ends, want, near) {
			t.Errorf("%s: pieces end at %v, want %v", term, ends, want)
		}
	}
}

func TestAStepTurnsAWaveByLittle(t *testing.T) {
	for term, fastest := range map[string]float64{"sin(w*t)": 2, "sin(t) + cos(40*t)": 40, "sin((index + 1)*t)": 3} {
		if got := forced(t, term).Step * fastest; !(angle/2 < got && got <= angle*(1+1e-9)) {
			t.Errorf("%s: a step turns the fastest wave by %v", term, got)
		}
	}
}

// A Gaussian pulse of width σ has the area σ√π. Steps as long as the schedule allows must find it, however brief and late.
func TestStepsResolveAPulseAndNothingElse(t *testing.T) {
	for term, c := range map[string]struct{ centre, width float64 }{
		"exp(-((t - 500)/0.01)^2)": {500, 0.01},
		"exp(-((t - 40)/3)^2)":     {40, 3},
	} {
		s, area, steps := forced(t, term), 0.0, 0.0
		for from := 0.0; from < 1000; {
			p := s.From(from)
			to := min(p.End, 1000)
			count := max(1, math.Ceil((to-from)/p.Step))
			step := (to - from) / count
			for k := range int(count) {
				z := (from + (float64(k)+0.5)*step - c.centre) / c.width
				area += step * math.Exp(-z*z)
			}
			from, steps = to, steps+count
		}
		if want := c.width * math.Sqrt(math.Pi); !(math.Abs(area-want) < 1e-3*want) || steps > 200 {
			t.Errorf("%s: %v steps find the area %v, want %v", term, steps, area, want)
		}
		if s.Shortest() > c.width/4 {
			t.Errorf("%s: the shortest step is %v", term, s.Shortest())
		}
	}
}
