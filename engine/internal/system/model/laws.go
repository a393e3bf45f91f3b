package model

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Law is a linear conservation law: Weights·f(x) = 0 for all x.
type Law struct {
	Weights []float64
	// Pivot is a species whose weight is 1 here, and 0 in the other laws of the same list.
	Pivot int
}

// cancelled is the share of its terms below which a sum counts as zero. It allows
// for the rounding of f, and for what elimination adds to that.
const cancelled = 1e-10

// regular is a condition number far from that of rounding.
const regular = 1e8

// Laws returns a basis of the conservation laws, in reduced echelon form: the null
// space of f's values at many states about the species' typical sizes.
func (l Local) Laws(sizes []float64) []Law {
	n, states := len(l.system.Species), l.system.samples()
	// Most models have no law, and show it at the first few states.
	few := l.sampleRates(inUnits(states[:n], sizes))
	if len(few) == n*n && dense.FromRows(few, n).LeastSquares().Condition() < regular {
		return nil
	}
	samples := l.sampleRates(inUnits(states, sizes))
	if len(samples) < 2*n*n { // the model's domain is too narrow for the samples to tell
		return nil
	}
	// A leak may be too slight for the whole to show, and yet be clear at some state.
	return slices.DeleteFunc(echelon(nullSpace(samples, sizes[:n]), numeric.Rising(n, func(i int) int { return i }), 0), func(law Law) bool {
		for rates := range slices.Chunk(samples, n) {
			if uncancelled(law.Weights, rates) > cancelled {
				return true
			}
		}
		return false
	})
}

// sampleRates returns f, row after row, at those states where it is finite. Its switches are set at random.
func (l Local) sampleRates(states [][]float64) (rows []float64) {
	ratesAt := l.Rates
	if tape := l.system.rates; tape.Switches() {
		// f is linear in each switch's weight, so a law that holds at random weights holds on every side of them all.
		rng := rand.New(rand.NewPCG(3, 4))
		ratesAt = func(x []float64) []float64 { return tape.Relaxed(l.with(x), l.system.isSpecies, rng.Float64) }
	}
	for _, x := range states {
		if rates := ratesAt(x); numeric.Finite(rates...) {
			rows = append(rows, rates...)
		}
	}
	return rows
}

// nullSpace scales the rows and columns of a matrix to a largest entry of one, so that the species' units do not matter.
func nullSpace(rows, sizes []float64) (basis [][]float64) {
	const null = 1e-12 // a singular value, or a weight, of some thousand roundings
	n := len(sizes)
	scaled, units := slices.Clone(rows), make([]float64, n)
	for row := range slices.Chunk(scaled, n) {
		floats.Div(row, sizes)
		floats.Scale(1/cmp.Or(floats.Norm(row, math.Inf(1)), 1), row)
		for i, v := range row {
			units[i] = max(units[i], math.Abs(v))
		}
	}
	for i := range scaled {
		scaled[i] /= cmp.Or(units[i%n], 1)
	}
	var svd mat.SVD
	var right mat.Dense
	if !svd.Factorize(mat.NewDense(len(scaled)/n, n, scaled), mat.SVDThinV) {
		return nil
	}
	svd.VTo(&right)
	for k := svd.Rank(null); k < n; k++ {
		basis = append(basis, mat.Col(nil, k, &right))
	}
	// In echelon form, a species that a law lacks has a weight that is plainly rounding.
	for _, law := range echelon(basis, numeric.Falling(n, func(i int) float64 { return units[i] }), 1/regular) {
		for i, weight := range law.Weights {
			law.Weights[i] = 0
			if math.Abs(weight) > null {
				law.Weights[i] = weight / cmp.Or(units[i], 1) / sizes[i]
			}
		}
	}
	return basis
}

// uncancelled returns |c·rates| as a share of its terms. It is NaN if those are zero or not finite.
func uncancelled(c, rates []float64) float64 {
	sum, terms := 0.0, 0.0
	for i, weight := range c {
		sum, terms = sum+weight*rates[i], terms+math.Abs(weight*rates[i])
	}
	return math.Abs(sum) / terms
}

// eliminate subtracts a multiple of one row from another, and leaves no rounding where they cancel.
func eliminate(row []float64, factor float64, other []float64) {
	for i, v := range other {
		if rest := row[i] - factor*v; math.Abs(rest) > cancelled*math.Abs(row[i]) {
			row[i] = rest
		} else {
			row[i] = 0
		}
	}
}

// echelon reduces rows in place, with their pivots taken in an order of the species. None is a negligible entry.
func echelon(rows [][]float64, order []int, negligible float64) (laws []Law) {
	for _, species := range order {
		k, at, largest := len(laws), -1, negligible
		for i := k; i < len(rows); i++ {
			if size := math.Abs(rows[i][species]); size > largest {
				at, largest = i, size
			}
		}
		if at < 0 {
			continue
		}
		rows[k], rows[at] = rows[at], rows[k]
		floats.Scale(1/rows[k][species], rows[k])
		for other, row := range rows {
			if other != k {
				eliminate(row, row[species], rows[k])
			}
		}
		laws = append(laws, Law{rows[k], species})
	}
	for _, law := range laws {
		for i, weight := range law.Weights { // so that a weight of 1 or 2 is exactly that
			if short, _ := strconv.ParseFloat(strconv.FormatFloat(weight, 'g', 6, 64), 64); math.Abs(short-weight) <= cancelled*math.Abs(weight) {
				law.Weights[i] = short
			}
		}
	}
	return laws
}

// ByMobility returns another basis of the same laws. The immobile ones involve no species
// that moves, so they hold on each node by itself. The others hold for a whole connected network.
func ByMobility(laws []Law, diffusion []float64) (mobile, immobile []Law) {
	var rows [][]float64
	for _, law := range laws {
		rows = append(rows, slices.Clone(law.Weights))
	}
	for _, law := range echelon(rows, numeric.Falling(len(diffusion), func(i int) float64 { return diffusion[i] }), 0) {
		if diffusion[law.Pivot] > 0 {
			mobile = append(mobile, law)
		} else {
			immobile = append(immobile, law)
		}
	}
	return mobile, immobile
}
