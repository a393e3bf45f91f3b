package probe

import (
	"math"
	"slices"
	"testing"
)

// play shows a made-up run to the probes, and returns the run's own measures and the named tables.
func play(o Options, s Setting, end float64, state func(t float64) []float64) (own map[string]float64, tables map[string][]float64) {
	set := NewSet(o, make([]string, s.Species), func() Setting { return s })
	for t := 0.0; t <= end; t += 0.125 {
		set.Offer(t, func() []float64 { return state(t) })
	}
	own, tables = map[string]float64{}, map[string][]float64{}
	for _, table := range set.Report(Ending{Time: end, State: state(end), Oscillating: true}) {
		if tables[table.Name] = table.Values; table.Name == "" {
			for i, c := range table.Columns {
				own[c.Name] = table.Values[i]
			}
		}
	}
	return own, tables
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if ok := math.Abs(got-want) <= tolerance; !ok {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func TestWavesTravelOrStand(t *testing.T) {
	const nodes, length, k, w = 60, 12.0, 2 * math.Pi / 4, 0.9
	for backward, want := range map[float64]float64{0: 2, 0.5: 1, 1: 0} {
		own, _ := play(Options{Wave: true}, Setting{Species: 1, Degrees: make([]float64, nodes), Rate: 1, Length: length}, 100, func(t float64) (x []float64) {
			for i := range nodes {
				at := length * float64(i) / nodes
				x = append(x, 5+math.Cos(k*at-w*t)+backward*math.Cos(k*at+w*t))
			}
			return x
		})
		near(t, "the wavelength", own["wavelength"], 4, 1e-12)
		if near(t, "the kind", own["wave"], want, 0); backward == 0 {
			near(t, "the speed", own["wave_speed"], w/k, 1e-9)
		}
	}
}

func TestClustersAndTheEndOfATransient(t *testing.T) {
	// Ten patches circle (1, 1) in three groups. The period drops from 12 to 10 at
	// t = 3600 in eight of them, and in the other two keeps changing.
	s := Setting{Species: 2, Degrees: make([]float64, 10), Steady: []float64{1, 1}, Rate: 1, End: 9000}
	own, tables := play(Options{Clusters: true, Transients: true, Predator: 1}, s, 9000, func(t float64) (x []float64) {
		for node := range 10 {
			turns := min(t, 3600)/12 + max(0, t-3600)/10 + float64(node/4)/3
			if node >= 8 {
				turns = t/10 + t*t/1e6
			}
			x = append(x, math.Exp(math.Cos(2*math.Pi*turns)), math.Exp(math.Sin(2*math.Pi*turns)))
		}
		return x
	})
	near(t, "the clusters", own["clusters"], 3, 0)
	near(t, "the transient", own["transient_time"], 3600, 200) // the filter rings for some 15 cycles
	near(t, "whether it ended", own["transient_ended"], 1, 0)
	near(t, "the windows", float64(len(tables["clusters"])/3), 200, 2)
}

func TestTotalAmplitudeIsFoundBetweenSamples(t *testing.T) {
	s := Setting{Species: 2, Degrees: make([]float64, 1), Steady: []float64{1, 1}, Rate: 1}
	own, _ := play(Options{Clusters: true, Predator: 1}, s, 200, func(t float64) []float64 {
		return []float64{math.Pow(10, math.Cos(1.1*t)), math.Pow(10, 3*math.Sin(1.1*t))}
	})
	near(t, "the amplitude", own["predator_amplitude"], 6, 1e-4)
	near(t, "the period", own["period"], 2*math.Pi/1.1, 1e-4)
}

func TestSeriesOfAnOpenRunAreThinnedEvenly(t *testing.T) {
	o := Options{Series: true, SeriesPoints: 50, NodePoints: 3, NodeSpacing: 1}
	_, tables := play(o, Setting{Species: 1, Degrees: make([]float64, 2), Rate: 1}, 1000, func(t float64) []float64 { return []float64{t - 1, t + 1} })
	rows := slices.Collect(slices.Chunk(tables["series"], 3))
	if len(rows) < 25 || len(rows) > 52 || rows[0][0] != 0 || rows[len(rows)-1][0] != 1000 {
		t.Fatalf("got %v", rows)
	}
	for i, row := range rows[1:] {
		near(t, "the mean", row[2], row[0], 1e-12)
		near(t, "the amplitude", row[1], math.Sqrt2, 1e-9)
		near(t, "a gap", row[0]-rows[i][0], 25, 25)
	}
	if want := []float64{998, 0, 997, 998, 1, 999, 999, 0, 998, 999, 1, 1000, 1000, 0, 999, 1000, 1, 1001}; !slices.Equal(tables["node_series"], want) {
		t.Errorf("got %v", tables["node_series"])
	}
}

func TestMeanFieldFindsEveryBranch(t *testing.T) {
	// With the field at zero, x - x³ - 0.1 k x has the roots 0 and, below k = 10, ±√(1 - k/10).
	s := Setting{
		Species: 1, Degrees: []float64{5, 5, 20}, Diffusion: []float64{0.1}, Sizes: []float64{1},
		Rates:    func(x []float64) []float64 { return []float64{x[0] - x[0]*x[0]*x[0]} },
		Jacobian: func(x []float64) []float64 { return []float64{1 - 3*x[0]*x[0]} },
	}
	root := math.Sqrt(0.5)
	own, tables := play(Options{MeanField: true}, s, 0, func(float64) []float64 { return []float64{root, -root, 0} })
	want := []float64{5, 1, -root, 5, 0, 0, 5, 1, root, 20, 1, 0}
	if !slices.EqualFunc(tables["mean_field"], want, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
		t.Errorf("got %v, want %v", tables["mean_field"], want)
	}
	near(t, "the distance", own["mean_field_distance"], 0, 1e-12)
}
