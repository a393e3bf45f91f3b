package engine

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"testing"
	"time"
)

// newModel builds a model from "species: rate; diffusion" entries and parameter names.
func newModel(t testing.TB, parameters []string, entries ...[3]string) *Model {
	t.Helper()
	return guessed(t, "", parameters, entries...)
}

// guessed is a model with one guess for all its species.
func guessed(t testing.TB, guess string, parameters []string, entries ...[3]string) *Model {
	t.Helper()
	e := Equations{Parameters: parameters, Guess: map[string]string{}, Rates: map[string]string{}, Diffusion: map[string]string{}}
	for _, entry := range entries {
		e.Species, e.Rates[entry[0]], e.Diffusion[entry[0]] = append(e.Species, entry[0]), entry[1], entry[2]
		if guess != "" {
			e.Guess[entry[0]] = guess
		}
	}
	m, err := NewModel(e)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// brusselator has its Turing threshold on a ring of six at dv = 4.
func brusselator(t testing.TB) *Model {
	return newModel(t, []string{"dv"}, [3]string{"u", "2 - 5*u + u^2*v", "1"}, [3]string{"v", "4*u - u^2*v", "dv"})
}

func network(t testing.TB, nodes int, edges ...Edge) *Network {
	t.Helper()
	labels := make([]string, nodes)
	for i := range labels {
		labels[i] = strconv.Itoa(i + 1)
	}
	n, err := NewNetwork(Graph{Labels: labels, Edges: edges})
	if err != nil {
		t.Fatal(err)
	}
	return n
}

func ring(t testing.TB, nodes int) *Network {
	var edges []Edge
	for i := range nodes {
		edges = append(edges, Edge{i, (i + 1) % nodes})
	}
	return network(t, nodes, edges...)
}

func values(x ...float64) Start { return Start{Kind: Values, Values: x} }

func until(end, dt float64) Integration {
	return Integration{Step: dt, Transient: new(0.0), Average: &end}
}

func integrate(t testing.TB, m *Model, r Run) Result {
	t.Helper()
	result, err := Integrate(m, r)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// integrateAll runs side by side, and returns the results in the order given.
func integrateAll(t testing.TB, m *Model, kernel string, runs []Run) []Result {
	t.Helper()
	it, err := NewIntegrator(m, IntegratorOptions{Kernel: kernel})
	if err != nil {
		t.Fatal(err)
	}
	defer it.Close()
	for i, r := range runs {
		r.ID = int64(i)
		it.Add(r)
	}
	results := make([]Result, len(runs))
	for it.Busy() {
		done, err := it.Advance(time.Second)
		if err != nil {
			t.Fatal(err)
		}
		for _, r := range done {
			results[r.ID] = r
		}
	}
	return results
}

func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if ok := math.Abs(got-want) <= tolerance; !ok {
		t.Errorf("%s is %.12g, want %.12g ± %.2g", what, got, want, tolerance)
	}
}

func expect(t testing.TB, r Result, status Status, regimes ...Regime) {
	t.Helper()
	if r.Status != status || len(regimes) > 0 && !slices.Contains(regimes, r.Regime) {
		t.Errorf("got %s, %s (%s), want %s, %v", r.Status, r.Regime, r.Message, status, regimes)
	}
}

// exactly prints a result so that equal text means equal bits.
func exactly(r Result) string {
	r.ID = 0
	return fmt.Sprintf("%+v", r)
}
