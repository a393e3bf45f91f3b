package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/turingsweep/turingsweep/engine/internal/codegen/vec"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
)

// compiled returns the last rate of a system of two species at each state, once every kernel has given the same bits.
func compiled(t *testing.T, s *model.System, states [][2]float64) []float64 {
	t.Helper()
	var first []float64
	for _, backend := range Available() {
		got := evaluate(t, backend, func(b *vec.Builder, _, _ vec.Value) (last vec.Value) {
			NewAssembler(s).Rates(b, State, 0, func(_ int, rate vec.Value) { last = rate })
			return last
		}, states)
		if first == nil {
			first = got
		}
		if !slices.EqualFunc(got, first, func(a, b float64) bool {
			return math.Float64bits(a) == math.Float64bits(b) || math.IsNaN(a) && math.IsNaN(b)
		}) {
			t.Errorf("%s differs from %s", backend.Name, Available()[0].Name)
		}
	}
	return first
}

// system returns a model whose last species has this rate. Any before it are constant.
func system(t *testing.T, rate string, species ...string) *model.System {
	t.Helper()
	rates := map[string]string{species[0]: "0"}
	rates[species[len(species)-1]] = rate
	s, err := model.New(model.Equations{Species: species, Rates: rates})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// ulps returns the distance of got from want, in units in the last place of want.
func ulps(got, want float64) float64 {
	if agree(got, want, 0, 0) {
		return 0
	}
	if distance := math.Abs(got-want) / (math.Nextafter(math.Abs(want), math.Inf(1)) - math.Abs(want)); !math.IsNaN(distance) {
		return distance
	}
	return math.Inf(1)
}

var edgeValues = []float64{
	0, math.Copysign(0, -1), 0.5, -0.5, 1, -1, 2, -2, 3, 0.1, -0.1, 49, 1e-300, -1e-300, 800, -800, math.Inf(1), math.Inf(-1), math.NaN(),
}

func TestFunctionsAreCloseToTheMathPackage(t *testing.T) {
	// math.Log2 cancels just above 1, and math.Asin and math.Acos towards ±1, so these use forms that do not.
	cathetus := func(x float64) float64 { return math.Sqrt(math.FMA(-x, x, 1)) }
	tangent := func(x float64) float64 {
		if math.Abs(x) < 1e-6 { // math.Tan leaves out the cubic term below 1e-7
			return x + x*x*x/3
		}
		return math.Tan(x)
	}
	for _, f := range []struct {
		name          string
		want          func(float64) float64
		largest, ulps float64
	}{
		{"ln", math.Log, 1e300, 2}, {"log10", math.Log10, 1e300, 2},
		{"log2", func(x float64) float64 { return math.Log(x) * math.Log2E }, 1e300, 2},
		{"tan", tangent, 100, 2}, {"atan", math.Atan, 1e300, 2},
		{"asin", func(x float64) float64 { return math.Atan2(x, cathetus(x)) }, 1, 2},
		{"acos", func(x float64) float64 { return math.Atan2(cathetus(x), x) }, 1, 2},
		{"sinh", math.Sinh, 700, 2}, {"cosh", math.Cosh, 700, 2}, {"floor", math.Floor, 1e20, 0},
	} {
		rng := rand.New(rand.NewPCG(7, 8))
		var states [][2]float64
		for _, x := range edgeValues {
			states = append(states, [2]float64{x})
		}
		for range 10_000 {
			spread := math.Copysign(1e-9*math.Pow(f.largest, rng.Float64())*math.Pow(1e9, rng.Float64()), rng.NormFloat64())
			states = append(states, [2]float64{spread}, [2]float64{min(f.largest, 4) * (2*rng.Float64() - 1)},
				[2]float64{f.largest * (2*rng.Float64() - 1)})
		}
		worst, at := 0.0, 0.0
		for i, got := range compiled(t, system(t, f.name+"(u)", "u"), states) {
			if distance := ulps(got, f.want(states[i][0])); distance > worst {
				worst, at = distance, states[i][0]
			}
		}
		t.Logf("%s: %v ulps at %v", f.name, worst, at)
		if worst > f.ulps {
			t.Errorf("%s(%v) is off by %v ulps", f.name, at, worst)
		}
	}
}

func TestLogarithmsAreExactAtPowersOfTheirBase(t *testing.T) {
	for formula, power := range map[string]func(int) float64{"log10(u)": math.Pow10, "log2(u)": func(k int) float64 { return math.Ldexp(1, k) }} {
		const reach = 300
		var states [][2]float64
		for k := -reach; k <= reach; k++ {
			states = append(states, [2]float64{power(k)})
		}
		for i, got := range compiled(t, system(t, formula, "u"), states) {
			if got != float64(i-reach) {
				t.Errorf("%s at %v is %v", formula, states[i][0], got)
			}
		}
	}
}

func TestSwitchesAreExact(t *testing.T) {
	pick := func(test bool, a, b float64) float64 {
		if test {
			return a
		}
		return b
	}
	var states [][2]float64
	for _, u := range edgeValues {
		for _, v := range edgeValues {
			states = append(states, [2]float64{u, v})
		}
	}
	for formula, want := range map[string]func(u, v float64) float64{
		"u < v":                   func(u, v float64) float64 { return pick(u < v, 1, 0) },
		"u >= v":                  func(u, v float64) float64 { return pick(u >= v, 1, 0) },
		"u == v":                  func(u, v float64) float64 { return pick(u == v, 1, 0) },
		"u != v":                  func(u, v float64) float64 { return pick(u != v, 1, 0) },
		"(u/v >= 1) + (1/v >= 1)": func(u, v float64) float64 { return pick(u/v >= 1, 1, 0) + pick(1/v >= 1, 1, 0) },
		"sign(u)":                 func(u, _ float64) float64 { return pick(u > 0, 1, pick(u < 0, -1, u)) },
		"heaviside(u)":            func(u, _ float64) float64 { return pick(u > 0, 1, pick(u < 0, 0, 0.5+u)) },
		"if(u, v, 7)":             func(u, v float64) float64 { return pick(u != 0, v, 7) },
		"if(u > 0, sqrt(u), v)":   func(u, v float64) float64 { return pick(u > 0, math.Sqrt(u), v) },
	} {
		s := system(t, formula, "u", "v")
		for i, got := range compiled(t, s, states) {
			x := states[i]
			if taped, want := s.At(nil).Rates(x[:])[1], want(x[0], x[1]); !agree(got, want, 0, 0) || !agree(taped, want, 0, 0) {
				t.Errorf("%s at %v is %v compiled and %v evaluated, want %v", formula, x, got, taped, want)
			}
		}
	}
}

func TestModIsExactAndHasTheSignOfTheDivisor(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	states := [][2]float64{{1, 0.1}, {-1, 0.1}, {6, 3}, {-6, 3}, {6, -3}, {-1e-300, 1e300}, {0, 2}, {1, 0}, {math.Inf(1), 2}}
	for range 5000 {
		v := rng.NormFloat64()
		states = append(states, [2]float64{rng.NormFloat64() * math.Pow(10, 12*rng.Float64()-3), v}, [2]float64{v * float64(rng.IntN(99)-49), v})
	}
	for i, got := range compiled(t, system(t, "mod(u, v)", "u", "v"), states) {
		u, v := states[i][0], states[i][1]
		want := math.Mod(u, v)
		if want != 0 && math.Signbit(want) != math.Signbit(v) {
			want += v
		}
		if !agree(got, want, 0, 0) {
			t.Errorf("mod(%v, %v) = %v, want %v", u, v, got, want)
		}
	}
}

func TestTheTangentSystemTakesOneBranch(t *testing.T) {
	states := [][2]float64{{-1, 3}, {0, 3}, {4, 3}} // u and its displacement
	for formula, want := range map[string][]float64{
		"if(u > 0, sqrt(u), 0)": {0, 0, 0.75}, "if(u > 0, log(u), 2*u)": {6, 6, 0.75}, "mod(u, 3) + floor(u) + sign(u)": {3, 3, 3},
	} {
		if got := compiled(t, system(t, formula, "u").Tangent(), states); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", formula, got, want)
		}
	}
}

// The bits are the known answer of the Random123 library, for a counter and a key of zeros.
func TestThreefry(t *testing.T) {
	for _, backend := range Available() {
		for word, want := range []uint64{0xf167b032c3b480bd, 0xe91f9fee4b7a6fb5} {
			got := evaluate(t, backend, func(b *vec.Builder, x, y vec.Value) vec.Value {
				return b.Threefry([2]vec.Value{x, y}, [2]vec.Value{x, y})[word]
			}, [][2]float64{{}})
			if math.Float64bits(got[0]) != want {
				t.Errorf("%s gives %x, want %x", backend.Name, math.Float64bits(got[0]), want)
			}
		}
	}
}
