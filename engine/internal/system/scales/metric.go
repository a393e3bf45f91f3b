package scales

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/system/conserve"
)

// Metric measures displacements of a network's state, which is laid out as [node][species], so that each species counts alike.
type Metric struct {
	// Units holds that of each value. One whose unit is zero is held fixed.
	Units []float64
	// Periods holds that of each species that is a phase. It may be nil.
	Periods []float64
	// Conserved holds the directions, in those units, in which no disturbance may lie.
	Conserved conserve.Directions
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

// Scaled converts a displacement to the units, in place.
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
func (m Metric) Gap(a, b []float64) []float64 { return m.Scaled(Difference(a, b, m.Periods)) }

// Moved returns x plus a displacement in the units.
func (m Metric) Moved(x, by []float64) []float64 {
	moved := floats.MulTo(make([]float64, len(x)), by, m.Units)
	floats.Add(moved, x)
	return moved
}

// Project removes from a scaled displacement what no disturbance may change.
func (m Metric) Project(v []float64) {
	for i, unit := range m.Units {
		if unit == 0 {
			v[i] = 0
		}
	}
	m.Conserved.Remove(v)
}

// Dimension returns the number of directions that Project leaves.
func (m Metric) Dimension() int {
	return floats.Count(func(unit float64) bool { return unit > 0 }, m.Units) - m.Conserved.Len()
}
