package dataset

import (
	"fmt"
	"math"

	"github.com/turingsweep/turingsweep/internal/table"
)

type thresholdSpread struct {
	Networks  int64   `json:"networks"`
	Threshold moments `json:"threshold"`
	Degree    moments `json:"mode_degree"`
}

// moments is a running mean and standard deviation, by Welford's method.
type moments struct {
	Mean      float64 `json:"mean"`
	Deviation float64 `json:"standard_deviation"`
	Min       float64 `json:"min"`
	Max       float64 `json:"max"`
	squares   float64
}

func (m *moments) add(v float64, count int64) {
	if count == 1 {
		*m = moments{Mean: v, Min: v, Max: v}
		return
	}
	delta := v - m.Mean
	m.Mean += delta / float64(count)
	m.squares += delta * (v - m.Mean)
	m.Deviation, m.Min, m.Max = math.Sqrt(m.squares/float64(count-1)), min(m.Min, v), max(m.Max, v)
}

func (m moments) describe(digits int) string {
	return fmt.Sprintf("mean %.[1]*[2]g, standard deviation %.2[3]g, from %.[1]*[4]g to %.[1]*[5]g", digits, m.Mean, m.Deviation, m.Min, m.Max)
}

func (m *Manifest) addToSpread(r *table.Row) {
	if m.Spread == nil {
		m.Spread = &thresholdSpread{}
	}
	m.Spread.Networks++
	m.Spread.Threshold.add(r.Threshold.GetValue(), m.Spread.Networks)
	m.Spread.Degree.add(r.Stability.GetModeDegree(), m.Spread.Networks)
}
