package finding

import (
	"fmt"
	"math"
)

// Spread describes the first threshold of each network.
type Spread struct {
	Networks  int64   `json:"networks"`
	Threshold moments `json:"threshold"`
	Degree    moments `json:"mode_degree"`
}

// Add takes a network's threshold, and the mean degree of the nodes that carry its critical mode.
func (s *Spread) Add(threshold, degree float64) {
	s.Networks++
	s.Threshold.add(threshold, s.Networks)
	s.Degree.add(degree, s.Networks)
}

func (s *Spread) describeThresholds() string {
	return fmt.Sprintf("%d have a threshold: %s", s.Networks, s.Threshold.describe(7))
}

func (s *Spread) lines() []Line {
	return []Line{{"networks", s.describeThresholds()}, {"", "critical degree: " + s.Degree.describe(3)}}
}

func (s *Spread) sentence() string { return "Of the networks, " + s.describeThresholds() + "." }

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
	m.Deviation = math.Sqrt(m.squares / float64(count-1))
	m.Min = min(m.Min, v)
	m.Max = max(m.Max, v)
}

func (m moments) describe(digits int) string {
	return fmt.Sprintf("mean %.*g, standard deviation %.2g, from %.*g to %.*g",
		digits, m.Mean, m.Deviation, digits, m.Min, digits, m.Max)
}
