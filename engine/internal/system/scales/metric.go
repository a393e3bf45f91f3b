package scales

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/system/conserve"
	"github.com/turingsweep/turingsweep/internal/elementary"
)

// Metric measures displacements of a network's state, which is laid out as [node][species], so that each species counts
// alike.
type Metric struct {
	// Units holds that of each value. One whose unit is zero is held fixed.
	Units []float64
	// Periods holds that of each species that is a phase. It may be nil.
	Periods []float64

	totals    conserve.Totals
	conserved conserve.Directions
	// logarithmic lists the values whose displacements are those of their logarithms.
	logarithmic []int
}

// Conserving returns the metric in which no disturbance may change some totals.
func (m Metric) Conserving(totals conserve.Totals) Metric {
	m.totals, m.conserved = totals, totals.Directions(m.Units)
	return m
}

// InLogarithms returns the metric that takes the logarithms of some values, which must stay positive. Their
// units then depend on the state, and are those of x. That suits a density which swings over many decades.
func (m Metric) InLogarithms(values []int, x []float64) Metric {
	m.logarithmic = values
	return m.At(x)
}

// At returns the metric for small displacements of a state.
func (m Metric) At(x []float64) Metric {
	if m.logarithmic == nil {
		return m
	}
	m.Units = slices.Clone(m.Units)
	for _, i := range m.logarithmic {
		m.Units[i] = x[i]
	}
	return m.Conserving(m.totals)
}

// Difference returns a - b, the short way round for the species that have a period.
func Difference(a, b, periods []float64) []float64 {
	difference := floats.SubTo(make([]float64, len(a)), a, b)
	for species, period := range periods {
		for i := species; period > 0 && i < len(a); i += len(periods) {
			difference[i] = math.Remainder(difference[i], period)
		}
	}
	return difference
}

// Scaled converts a small displacement to the units, in place.
func (m Metric) Scaled(v []float64) []float64 {
	for i, unit := range m.Units {
		if unit > 0 {
			v[i] /= unit
		} else {
			v[i] = 0
		}
	}
	return v
}

// Unscaled converts one back, in place.
func (m Metric) Unscaled(v []float64) []float64 { return floats.MulTo(v, v, m.Units) }

// Gap returns a - b in the units.
func (m Metric) Gap(a, b []float64) []float64 {
	gap := m.Scaled(Difference(a, b, m.Periods))
	for _, i := range m.logarithmic {
		gap[i] = math.Log(a[i] / b[i])
	}
	return gap
}

// Moved returns x plus a displacement in the units.
func (m Metric) Moved(x, by []float64) []float64 {
	moved := floats.MulTo(make([]float64, len(x)), by, m.Units)
	floats.Add(moved, x)
	for _, i := range m.logarithmic {
		moved[i] = x[i] * elementary.Exp(by[i])
	}
	if m.logarithmic != nil { // a total is not linear in the logarithms
		m.totals.Restore(moved, x)
	}
	return moved
}

// Project removes from a scaled displacement what no disturbance may change.
func (m Metric) Project(v []float64) {
	for i, unit := range m.Units {
		if unit == 0 {
			v[i] = 0
		}
	}
	m.conserved.Remove(v)
}

// Dimension returns the number of directions that Project leaves.
func (m Metric) Dimension() int {
	return floats.Count(func(unit float64) bool { return unit > 0 }, m.Units) - m.conserved.Len()
}
