package conserve_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/system/conserve"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

const nodes, species = 5, 3

// binding has a ligand, a receptor that stays on its node, and their complex, on a network of two parts.
// It also returns the weights of each total over all values.
func binding() (totals conserve.Totals, weights [][]float64) {
	ligand, receptor := model.Law{Weights: []float64{1, 0, 1}}, model.Law{Weights: []float64{0, 1, 1}, Pivot: 1}
	parts, volumes := [][]int{{0, 2, 4}, {1, 3}}, []float64{1, 2, 3, 4, 5}
	for _, part := range parts {
		ofPart := make([]float64, nodes*species)
		for _, node := range part {
			ofNode := make([]float64, nodes*species)
			copy(ofNode[node*species:], receptor.Weights)
			floats.ScaleTo(ofPart[node*species:][:species], volumes[node], ligand.Weights)
			weights = append(weights, ofNode)
		}
		weights = append(weights, ofPart)
	}
	return conserve.Of([]conserve.Weighted{{Law: ligand, Nodes: volumes}}, []model.Law{receptor}, parts), weights
}

// sizes returns positive values whose species lie up to some decades from 1.
func sizes(rng *rand.Rand, decades float64) []float64 {
	x := make([]float64, nodes*species)
	for s := range species {
		size := math.Pow(10, decades*(2*rng.Float64()-1))
		for node := range nodes {
			x[node*species+s] = size * (0.5 + rng.Float64())
		}
	}
	return x
}

func TestRemoveLeavesWhatChangesNoTotal(t *testing.T) {
	totals, weights := binding()
	for seed := range uint64(100) {
		rng := numeric.Random(seed)
		units, v := sizes(rng, 12), dense.Random(rng, nodes*species)
		directions := totals.Directions(units)
		if directions.Len() != len(weights) {
			t.Fatalf("seed %d: %d directions for %d totals, in the units %.2g",
				seed, directions.Len(), len(weights), units[:species])
		}
		removed := slices.Clone(v)
		directions.Remove(v)
		floats.Sub(removed, v)
		if along := floats.Dot(removed, v); !(math.Abs(along) < 1e-10) {
			t.Errorf("seed %d: the projection is oblique by %g", seed, along)
		}
		for k, w := range weights {
			scaled := floats.MulTo(make([]float64, len(w)), w, units)
			if change := floats.Dot(scaled, v) / dense.Length(scaled); !(math.Abs(change) < 1e-10) {
				t.Errorf("seed %d: total %d changes by %g", seed, k, change)
			}
		}
	}
}

func TestATotalOfFixedValuesHasNoDirection(t *testing.T) {
	totals, weights := binding()
	units := slices.Repeat([]float64{1, 0, 0}, nodes)
	if got := totals.Directions(units).Len(); got != len(weights)-nodes {
		t.Errorf("got %d directions", got)
	}
	if none := (conserve.Totals{}); none.Any() || !totals.Any() || none.Directions(units).Len() != 0 {
		t.Error("the zero value has totals, or the other has none")
	}
}

func TestRestoreGivesTheTotalsAndKeepsSignsAndZeros(t *testing.T) {
	totals, weights := binding()
	for seed := range uint64(100) {
		rng := numeric.Random(seed)
		like := sizes(rng, 12)
		like[0] = 0
		x := floats.MulTo(make([]float64, len(like)), like, sizes(rng, 1))
		totals.Restore(x, like)
		if x[0] != 0 || !(slices.Min(x[1:]) > 0) {
			t.Errorf("seed %d: got %v", seed, x)
		}
		for k, w := range weights {
			if ratio := floats.Dot(w, x) / floats.Dot(w, like); !(math.Abs(ratio-1) < 1e-9) {
				t.Errorf("seed %d: total %d is off by %g", seed, k, ratio-1)
			}
		}
	}
}
