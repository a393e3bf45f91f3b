package sparse

import (
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/internal/elementary"
)

// symmetrisingUnits returns those in which a strong current no longer makes the eigenvalues
// sensitive, or nil if there is no such current.
//
// Along a chain with rates a downstream and b upstream, the eigenvectors grow by √(a/b) at each node. The usual
// balancing of row and column norms does not see that, since each inner node has the same two rates in both.
// So the units are chosen along a spanning tree of the links that go both ways, to give each the same size in both.
// Powers of two would not do: their steps cost more than a mild current gains.
func (m Matrix) symmetrisingUnits() []float64 {
	const (
		slight = 10   // powers of two, which cost an eigenvalue three digits at most
		widest = 1800 // powers of two that a float64 spans, with room for the units that they are multiplied by
	)
	logs, seen := make([]float64, len(m)), make([]bool, len(m))
	for root := range m {
		if seen[root] {
			continue
		}
		seen[root] = true
		for queue := []int{root}; len(queue) > 0; queue = queue[1:] {
			i := queue[0]
			for _, e := range m[i] {
				back := m.at(int(e.Column), int32(i))
				if seen[e.Column] || e.Value == 0 || back == nil || *back == 0 {
					continue
				}
				seen[e.Column] = true
				logs[e.Column] = logs[i] + math.Log2(math.Abs(*back/e.Value))/2
				queue = append(queue, int(e.Column))
			}
		}
	}
	low, high := slices.Min(logs), slices.Max(logs)
	if !(high-low > slight && high-low < widest) {
		return nil
	}
	units := make([]float64, len(m))
	for i, log := range logs {
		units[i] = elementary.Exp(math.Ln2 * (log - (low+high)/2))
	}
	// The squares of the entries exceed those of the eigenvalues by the departure from normality (Henrici 1962).
	// Round a loop the current cannot be scaled away, and the attempt makes that grow.
	if !(m.Scaled(units).squares() < m.squares()) {
		return nil
	}
	return units
}

// squares returns the sum of those of all entries.
func (m Matrix) squares() (sum float64) {
	for _, row := range m {
		for _, e := range row {
			sum += e.Value * e.Value
		}
	}
	return sum
}

// symmetric reports whether the matrix equals its transpose.
func (m Matrix) symmetric() bool {
	for i, row := range m {
		for _, e := range row {
			if back := m.at(int(e.Column), int32(i)); e.Value != 0 && (back == nil || *back != e.Value) {
				return false
			}
		}
	}
	return true
}

// cooperative reports whether no entry beside the diagonal is negative. By Perron and
// Frobenius, an eigenvector with no negative entry then belongs to the rightmost eigenvalue.
func (m Matrix) cooperative() bool {
	for i, row := range m {
		if slices.ContainsFunc(row, func(e Entry) bool { return e.Value < 0 && int(e.Column) != i }) {
			return false
		}
	}
	return true
}
