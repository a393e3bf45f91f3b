package engine

import "gonum.org/v1/gonum/floats"

// values returns the ends of the scan's intervals, in its order. If it gives no number of them, it has so many.
func (s Scan) values(intervals int) []float64 {
	if s.Intervals > 0 {
		intervals = s.Intervals
	}
	values := floats.Span(make([]float64, intervals+1), s.From, s.To)
	values[intervals] = s.To // the sum of the steps may be off by rounding
	return values
}
