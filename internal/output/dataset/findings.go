package dataset

import (
	"fmt"
	"math"
	"slices"
)

// note keeps the first finding of each kind.
func (m *Manifest) note(label, format string, args ...any) {
	if !slices.ContainsFunc(m.Findings, func(l Line) bool { return l.Label == label }) {
		m.Findings = append(m.Findings, Line{label, fmt.Sprintf(format, args...)})
	}
}

func (m *Manifest) addLoop(parameter string, l *loop) {
	end := func(verb string, between [2]float64) string {
		if math.IsNaN(between[0]) {
			return "never " + verb
		}
		return fmt.Sprintf("%s between %s = %.7g and %.7g", verb, parameter, between[0], between[1])
	}
	m.note("hysteresis", "the pattern %s, and %s", end("appears", l.appears), end("disappears", l.disappears))
}

func (m *Manifest) addWave(r *row) {
	if wavelength := r.measurement.value("wavelength"); wavelength > 0 {
		motion := "neither stands nor travels steadily"
		if speed := r.measurement.value("wave_speed"); speed == 0 {
			motion = "stands"
		} else if !math.IsNaN(speed) {
			motion = fmt.Sprintf("travels at speed %.4g", speed)
		}
		m.note("wave", "in run %d the pattern has wavelength %.4g, and %s", r.Run, wavelength, motion)
	}
}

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

func (m *Manifest) addToSpread(r *row) {
	if m.Spread == nil {
		m.Spread = &thresholdSpread{}
	}
	m.Spread.Networks++
	m.Spread.Threshold.add(r.threshold.GetValue(), m.Spread.Networks)
	m.Spread.Degree.add(r.stability.GetModeDegree(), m.Spread.Networks)
}
