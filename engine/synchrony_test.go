package engine

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
)

// detuned is z' = az − (1 + 2i)|z|²z + D(1 − i)Lz. At a = 1, and with μ = DΛ, its modes have the exponents
// μ − 1 + √(1 − 4μ − μ²). That is zero at μ = −1, where its slope is 1/2.
func detuned(t *testing.T) *Model {
	return newModel(t, []string{"a", "D"},
		[3]string{"x", "a*x - (x - 2*y)*(x^2 + y^2) + D*laplacian(x + y)", "0"},
		[3]string{"y", "a*y - (y + 2*x)*(x^2 + y^2) + D*laplacian(y - x)", "0"})
}

func TestSynchronyThresholdsOfARing(t *testing.T) {
	m, five := detuned(t), ring(t, 5)
	slowest := 2*math.Cos(2*math.Pi/5) - 2
	for _, scan := range []Scan{{From: 0.2, To: 2, Intervals: 5}, {From: 2, To: 0.2, Intervals: 5}} {
		scan.Parameters, scan.Vary = []float64{1, 0}, 1
		found, err := SynchronyThresholds(t.Context(), m, five, scan)
		if err != nil || len(found) != 1 {
			t.Fatalf("got %v and %v", found, err)
		}
		got := found[0]
		if !(math.Abs(got.Value+1/slowest) <= got.Error && got.Error < 1e-5) || got.UnstableAbove ||
			!(math.Abs(got.ExponentSlope-slowest/2) < 1e-4 && math.Abs(got.Eigenvalue-slowest) < 1e-12) ||
			got.Multiplicity != 2 || got.Kind != "plus-one" || got.Attractor != Periodic ||
			!(math.Abs(got.Period-math.Pi) < 1e-7) {
			t.Errorf("got %+v, want %v", got, -1/slowest)
		}
		if eigenvalues, _, _ := five.Modes(); math.Abs(eigenvalues[got.Mode-1]-slowest) > 1e-12 {
			t.Errorf("mode %d is not the slowest of %v", got.Mode, eigenvalues)
		}

		s, _ := NewSynchrony(m)
		table, _ := s.Thresholds(scan.Parameters, five, 1, slices.Values(scan.values(0)), 6)
		want := []float64{got.Value, got.Error, 1, got.ExponentSlope, 0, float64(got.Mode), got.Eigenvalue, 0, 2, 0, got.Period}
		if !slices.Equal(table.Values, want) {
			t.Errorf("the table has %v, want %v", table.Values, want)
		}
	}
}

func TestSynchronyThatStaysStableHasNoThreshold(t *testing.T) {
	scan := Scan{Parameters: []float64{1, 0}, Vary: 1, From: 1, To: 2, Intervals: 2}
	if found, err := SynchronyThresholds(t.Context(), detuned(t), ring(t, 5), scan); found != nil || err != nil {
		t.Errorf("got %v and %v", found, err)
	}
}

func TestSynchronyThresholdsSayWhyThereAreNone(t *testing.T) {
	m, five := detuned(t), ring(t, 5)
	good := Scan{Parameters: []float64{1, 0}, Vary: 1, From: 1, To: 2, Intervals: 2}
	river, _ := NewNetwork(Graph{Labels: []string{"spring", "lake"}, Edges: []Edge{{0, 1}}, Directed: true})
	for want, c := range map[string]struct {
		model   *Model
		network *Network
		scan    Scan
	}{
		"depend on t":        {newModel(t, []string{"a", "D"}, [3]string{"u", "a*sin(t) - u", "D"}), five, good},
		"inflow and outflow": {m, river, good},
		"varies parameter 2": {m, five, Scan{Parameters: []float64{1, 0}, Vary: 2}},
		"no smooth cycle":    {m, five, Scan{Parameters: []float64{0, 1}, From: -2, To: -1, Intervals: 2}},
		"is negative":        {newModel(t, []string{"a", "D"}, [3]string{"u", "a - u", "-D"}), five, good},
	} {
		_, err := SynchronyThresholds(t.Context(), c.model, c.network, c.scan)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := SynchronyThresholds(ctx, m, five, good); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling got %v", err)
	}
}
