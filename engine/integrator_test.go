package engine

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/turingsweep/turingsweep/engine/internal/stepping/kernel"
)

func TestADivergingRunLeavesTheOthersAlone(t *testing.T) {
	m := newModel(t, []string{"p"}, [3]string{"u", "p*u^2", "0"})
	for _, dt := range []float64{0, 0.01} {
		run := Run{Network: network(t, 1), Parameters: []float64{-1}, Start: values(1), Integration: until(2, dt)}
		alone, runs := integrate(t, m, run), slices.Repeat([]Run{run}, 9)
		if expect(t, alone, OK); t.Failed() {
			return
		}
		near(t, "u(2)", alone.Final[0], 1.0/3, 1e-9)
		runs[3].Parameters = []float64{1}
		for i, r := range integrateAll(t, m, "auto", runs) {
			if i == 3 {
				expect(t, r, Diverged)
				near(t, "the time of the blow-up", r.Time, 1, 0.05)
			} else if expect(t, r, OK); exactly(r) != exactly(alone) {
				t.Errorf("run %d gives %s, and alone %s", i, exactly(r), exactly(alone))
			}
		}
	}
}

func TestARunEndsExactlyOnTime(t *testing.T) {
	m := newModel(t, nil, [3]string{"u", "1", "0"})
	for _, dt := range []float64{0.3, 0.1, 1e-4, 2, 0} {
		for _, in := range []Integration{
			until(1, dt), {Step: dt, MaxTime: 1}, {Step: dt, Transient: new(0.45), Average: new(0.55)}, {Step: dt, Transient: new(1.0), Average: new(0.0)},
		} {
			r := integrate(t, m, Run{Network: network(t, 1), Start: values(0), Integration: in})
			near(t, "the end", r.Time, 1, 0)
			near(t, "u", r.Final[0], 1, 1e-12)
		}
		near(t, "the mean of u = t", integrate(t, m, Run{Network: network(t, 1), Start: values(0), Integration: until(1, dt)}).Means[0], 0.5, 1e-9)
	}
}

func TestAnUnstableStepIsRefused(t *testing.T) {
	var edges []Edge
	for leaf := 1; leaf <= 100; leaf++ {
		edges = append(edges, Edge{0, leaf})
	}
	run := Run{Network: network(t, 101, edges...), Parameters: []float64{20}, Integration: Integration{Step: 0.01}}
	_, err := brusselator(t).Forecast(run)
	if unstable := (*StepError)(nil); errors.As(err, &unstable) {
		near(t, "the largest step", unstable.Largest, 2.7853/(101*20+4), 1e-6)
	} else {
		t.Errorf("got %v", err)
	}
	expect(t, integrate(t, brusselator(t), run), Invalid)
}

// stuartLandau has a limit cycle of radius 1 and frequency w.
func stuartLandau(t testing.TB) *Model {
	return newModel(t, []string{"w"}, [3]string{"x", "x - w*y - x*(x^2+y^2)", "0.1"}, [3]string{"y", "y + w*x - y*(x^2+y^2)", "0.1"})
}

func TestALimitCycleIsSeenWhateverItsPeriod(t *testing.T) {
	for _, period := range []float64{0.32, 0.64, 1, 2.56, 10} { // whole numbers of steps and of strides
		w := 2 * math.Pi / period
		for _, in := range []Integration{{}, {Step: 0.01}, {Step: 0.01, Transient: new(20.0), Average: new(10 * period)}} {
			r := integrate(t, stuartLandau(t), Run{Network: network(t, 1), Parameters: []float64{w}, Start: values(0.1, 0), Integration: in})
			expect(t, r, OK, UniformOscillation)
			near(t, "the frequency", r.Frequency, w, 1e-3*w)
		}
	}
}

func TestAmplitudeOfOscillatorsOutOfStep(t *testing.T) {
	// Two lone nodes in antiphase stay at distance 1 from their mean.
	r := integrate(t, stuartLandau(t), Run{Network: network(t, 2), Parameters: []float64{3}, Start: values(0.1, 0, -0.1, 0)})
	expect(t, r, OK, Oscillatory)
	near(t, "the amplitude", r.Amplitude, math.Sqrt2, r.AmplitudeError)
	near(t, "a node's amplitude", r.NodeAmplitudes[1], 1, 1e-3)
}

func TestTinyNoiseIsNotMistakenForStability(t *testing.T) {
	m, run := brusselator(t), Run{Network: ring(t, 6), Parameters: []float64{4.01}}
	for _, size := range []float64{1e-9, 1e-15, 1e-30} {
		run.Start, run.Integration = Start{Size: size}, Integration{}
		expect(t, integrate(t, m, run), OK, Stationary)
		for _, run.Integration = range []Integration{{MaxTime: 300}, {Transient: new(200.0), Average: new(100.0)}, until(1, 0.1)} {
			expect(t, integrate(t, m, run), NotConverged)
		}
	}
}

func TestBelowAThresholdThePatternIsZero(t *testing.T) {
	for _, dv := range []float64{2, 3.9, 3.99} {
		r := integrate(t, brusselator(t), Run{Network: ring(t, 6), Parameters: []float64{dv}})
		expect(t, r, OK, Uniform)
		near(t, "the amplitude", r.Amplitude, 0, 0)
		near(t, "the mean of u", r.Means[0], 2, 1e-6)
	}
}

func TestAStationaryPatternHasItsExactAmplitude(t *testing.T) {
	// On two nodes, u = ±s solves u - u³ + d(-2u) = 0 with s² = 1 - 2d, and is stable for d < 1/3.
	m := newModel(t, []string{"d"}, [3]string{"u", "u - u^3", "d"})
	r := integrate(t, m, Run{Network: network(t, 2, Edge{0, 1}), Parameters: []float64{0.1}, Start: values(0.3, -0.5)})
	expect(t, r, OK, Stationary)
	near(t, "the amplitude", r.Amplitude, math.Sqrt(2*0.8), r.AmplitudeError+1e-12)
}

func TestADyingSpeciesIsExtinct(t *testing.T) {
	m := newModel(t, nil, [3]string{"u", "-u", "0"}, [3]string{"v", "1 - v", "0"})
	for _, in := range []Integration{until(1000, 0.1), until(1000, 0), {}} {
		r := integrate(t, m, Run{Network: network(t, 1), Start: values(1, 3), Integration: in})
		if expect(t, r, OK, Uniform); !slices.Equal(r.Extinct, []bool{true, false}) {
			t.Errorf("got extinct = %v", r.Extinct)
		}
	}
}

func TestARareInvaderIsWaitedFor(t *testing.T) {
	m := newModel(t, nil, [3]string{"u", "1 - u", "1"}, [3]string{"v", "0.001*v*(1 - v)", "1"})
	r := integrate(t, m, Run{Network: network(t, 2, Edge{0, 1}), Start: values(1, 1e-12, 2, 0)})
	expect(t, r, OK, Uniform)
	near(t, "the invader's mean", r.Means[1], 1, 0.01)
}

func TestBadParametersGiveAReason(t *testing.T) {
	m := newModel(t, []string{"p", "d"}, [3]string{"u", "sqrt(p) - sqrt(u)", "d"})
	for want, run := range map[string]Run{
		"sqrt(-1)":        {Parameters: []float64{-1, 1}},
		"negative":        {Parameters: []float64{1, -1}},
		"needs sqrt(-2)":  {Parameters: []float64{1, 1}, Start: values(-2)},
		"has 2 values":    {Parameters: []float64{1, 1}, Start: values(1, 1)},
		"has 2 parameter": {Parameters: []float64{1}},
	} {
		run.Network = network(t, 1)
		r := integrate(t, m, run)
		if expect(t, r, Invalid); !strings.Contains(r.Message, want) {
			t.Errorf("got %q, want %q", r.Message, want)
		}
	}
}

func TestTheAutomaticStepFollowsAStiffeningSolution(t *testing.T) {
	// The rate of v climbs from 1 to 3000 as u grows, and v tracks 1/u.
	m := newModel(t, nil, [3]string{"u", "u*(1 - u/3000)", "0"}, [3]string{"v", "1 - u*v", "0"})
	r := integrate(t, m, Run{Network: network(t, 1), Start: values(1, 1), Integration: until(30, 0)})
	near(t, "u", r.Final[0], 3000, 1e-3)
	near(t, "v", r.Final[1], 1.0/3000, 1e-9)
}

func TestASolutionThatStiffensWithoutEndIsGivenUp(t *testing.T) {
	m := newModel(t, nil, [3]string{"u", "u", "0"}, [3]string{"v", "1 - u*v", "0"})
	expect(t, integrate(t, m, Run{Network: network(t, 1), Start: values(1, 1), Integration: until(1e4, 0)}), Diverged)
}

func TestAFrontSpreadsFromEmptyPatches(t *testing.T) {
	// On a long path, dispersal from the middle follows e^-2t I_n(2t); I_0(2) and I_3(2) are tabulated.
	var edges []Edge
	for i := range 40 {
		edges = append(edges, Edge{i, i + 1})
	}
	start := make([]float64, 41)
	start[20] = 1
	r := integrate(t, newModel(t, nil, [3]string{"u", "0", "1"}), Run{Network: network(t, 41, edges...), Start: values(start...), Integration: until(1, 0)})
	near(t, "the middle", r.Final[20], math.Exp(-2)*2.2795853023, 1e-9)
	near(t, "three patches out", r.Final[23], math.Exp(-2)*0.2127399592, 1e-9)
	expect(t, r, NotConverged)
}

func TestResultsDoNotDependOnLaneNeighboursOrKernel(t *testing.T) {
	m, networks := brusselator(t), []*Network{ring(t, 6), ring(t, 9)}
	for seed := range uint64(5) { // these share a batch, each with its own weights
		for _, nodes := range []int{9, 16} {
			n, _ := Topology{Kind: "random", Nodes: nodes, MeanDegree: 4}.Generate(seed)
			networks = append(networks, n)
		}
	}
	slices.SortStableFunc(networks, func(a, b *Network) int { return a.Nodes() - b.Nodes() })
	var runs []Run
	for i := range 27 {
		runs = append(runs, Run{
			Network: networks[i*len(networks)/27], Parameters: []float64{3.5 + 0.3*float64(i)}, Seed: uint64(i),
			Start: Start{Kind: []StartKind{Noise, CriticalMode}[i%2]},
			Integration: []Integration{
				{}, {Step: 0.01}, {Transient: new(7.77)}, {Average: new(3.1)}, until(9.01, 0), {Step: 0.013, Transient: new(5.0), Average: new(40.0)}, {MaxTime: 11},
			}[i%7],
		})
	}
	for _, backend := range kernel.Available() {
		for i, r := range integrateAll(t, m, backend.Name, runs) {
			if alone := integrate(t, m, runs[i]); exactly(r) != exactly(alone) || r.Status == Invalid {
				t.Fatalf("%s, run %d:\ntogether %s\nalone    %s", backend.Name, i, exactly(r), exactly(alone))
			}
		}
	}
}

func TestARunGoesOnFromAnySnapshot(t *testing.T) {
	predation := newModel(t, nil, [3]string{"h", "h*(1 - 0.3*h) - p*h/(1+h)", "0.002"}, [3]string{"p", "5*p*h/(1+h) - p", "0.008"})
	all := Measures{Series: true, SeriesPoints: 20, Clusters: true, Transients: true, Predator: 1, Wave: true, MeanField: true}
	chain := newModel(t, nil, [3]string{"u", "u*(1-u) - u*v/(u+.5)", "0.35"}, [3]string{"v", "u*v/(u+.5) - v/4 - v*w/(v+.5)", "0.005"},
		[3]string{"w", "v*w/(v+.5) - w/2", "0.005"})
	for i, c := range []struct {
		*Model
		Run
	}{
		{brusselator(t), Run{Network: ring(t, 6), Parameters: []float64{4.1}, Integration: Integration{Average: new(50.0)}}},
		{brusselator(t), Run{Network: ring(t, 6), Parameters: []float64{6}, Integration: Integration{Step: 0.003, Transient: new(200.0), Average: new(10.0)}}},
		{predation, Run{Network: ring(t, 5), Start: Start{Kind: LogUniform}, Integration: Integration{Transient: new(700.0), MaxTime: 2000}, Measures: all}},
		{chain, Run{Network: ring(t, 7), Integration: Integration{MaxTime: 30000}}},
		{lorenz(t), Run{Network: ring(t, 3), Integration: Integration{MaxTime: 100}}},
		{lorenz(t), Run{Network: ring(t, 3), Integration: Integration{Transient: new(15.0), Average: new(0.0)}}},
		{brusselator(t), Run{Network: ring(t, 6), Parameters: []float64{400}}},
		// Its prey dips below the smallest number, so it begins again in logarithms.
		{newModel(t, nil, [3]string{"h", "h*(1 - h/60) - p*h/(1+h)", "0.5"}, [3]string{"p", "1.5*p*h/(1+h) - p/10", "0.5"}),
			Run{Network: ring(t, 3), Start: Start{Kind: LogUniform}, Integration: Integration{Transient: new(2000.0), Average: new(1200.0)}}},
		{newModel(t, nil, [3]string{"x", "y", "0.01"}, [3]string{"y", "100*(1 - x^2)*y - x", "0"}), Run{Network: ring(t, 3), Integration: Integration{Transient: new(200.0), Average: new(200.0)}}},
	} {
		want, restarts := integrate(t, c.Model, c.Run), 0
		for {
			it, _ := NewIntegrator(c.Model, IntegratorOptions{})
			it.Add(c.Run)
			it.Add(Run{ID: 1, Network: c.Network, Parameters: c.Parameters, Start: c.Start, Integration: until(0.77, 0)}) // which stops it in mid-stretch
			results, err := it.Advance(0)
			c.Resume, _ = it.Snapshot(0)
			it.Close()
			if at := slices.IndexFunc(results, func(r Result) bool { return r.ID == 0 }); err != nil || at >= 0 {
				if err != nil || exactly(results[at]) != exactly(want) || restarts < 3 {
					t.Errorf("case %d, after %d restarts: %v\ngot  %.600s\nwant %.600s", i, restarts, err, exactly(results[at]), exactly(want))
				}
				break
			}
			restarts++
		}
		c.Resume = []byte("not a snapshot")
		if got := integrate(t, c.Model, c.Run); exactly(got) != exactly(want) {
			t.Errorf("case %d: a damaged snapshot changed the result", i)
		}
	}
}

func TestMeasuresNeverChangeTheRun(t *testing.T) {
	predation := newModel(t, nil, [3]string{"h", "h*(1 - 0.3*h) - p*h/(1+h)", "2^-9"}, [3]string{"p", "5*p*h/(1+h) - p", "2^-7"})
	n, _ := Topology{Kind: "random", Nodes: 10, MeanDegree: 4}.Generate(1)
	for _, in := range []Integration{
		{Transient: new(900.0), Average: new(100.0)}, {Transient: new(100.0), MaxTime: 1000}, {MaxTime: 1000},
		{Step: 1e-3, Transient: new(20.0), Average: new(100.0)}, {Transient: new(300.0), Average: new(0.0)},
	} {
		var runs []Run
		for _, m := range []Measures{
			{}, {Series: true}, {Clusters: true, Predator: 1}, {Transients: true, Predator: 1}, {Wave: true}, {MeanField: true, Competitors: []int{0, 1}},
		} {
			runs = append(runs, Run{Network: n, Start: Start{Kind: LogUniform}, Integration: in, Measures: m})
		}
		results := integrateAll(t, predation, "auto", runs)
		for i, r := range results[1:] {
			tables := r.Tables
			if r.Tables = nil; len(tables) == 0 || len(r.Final) == 0 || exactly(r) != exactly(results[0]) {
				t.Errorf("with %+v got\n%.300s\nand without\n%.300s", runs[i+1].Measures, exactly(r), exactly(results[0]))
			}
		}
	}
}

func TestAddKeepsNothingOfTheCallers(t *testing.T) {
	m := newModel(t, []string{"k"}, [3]string{"u", "k - u", "0"}, [3]string{"v", "0", "0"})
	it, _ := NewIntegrator(m, IntegratorOptions{})
	defer it.Close()
	run := Run{
		Network: network(t, 2), Parameters: []float64{0}, Start: values(0, 0, 0, 0), Integration: until(0, 0), Measures: Measures{Competitors: []int{0, 1}},
	}
	for k := 1.0; k <= 3; k++ {
		run.ID, run.Parameters[0], run.Start.Values[0], *run.Integration.Average = int64(k), k, -k, k
		it.Add(run)
	}
	run.Measures.Competitors[1] = 99
	ended := 0
	for it.Busy() {
		results, _ := it.Advance(time.Second)
		for _, r := range results {
			k := float64(r.ID)
			near(t, "u(k)", r.Final[0], k-2*k*math.Exp(-k), 1e-8)
			ended++
		}
	}
	near(t, "the runs", float64(ended), 3, 0)
}
