package study

import (
	"math"

	"github.com/turingsweep/turingsweep/internal/design"
)

// Origin places the values of the first axis. On a threshold axis they are distances from the Threshold, towards
// the Side (+1 or -1) that is unstable. On any other, the Threshold is 0 and the Side +1.
type Origin struct{ Threshold, Side float64 }

// OriginOf returns that of the distances from a threshold, given the slope of the growth rate there.
func OriginOf(threshold, growthSlope float64) Origin {
	return Origin{Threshold: threshold, Side: math.Copysign(1, growthSlope)}
}

// Value returns the parameter's at a coordinate.
func (o Origin) Value(coordinate float64) float64 { return o.Threshold + o.Side*coordinate }

// Distance is the inverse of Value.
func (o Origin) Distance(value float64) float64 { return o.Side * (value - o.Threshold) }

// origin returns that of a place's line.
func (s *Sweep) origin(at design.Place) (Origin, error) {
	if !s.Grid.FromThreshold() {
		return Origin{Side: 1}, nil
	}
	found, err := s.bracketed(at)
	if err != nil {
		return Origin{}, err
	}
	return OriginOf(found[0].Value, found[0].GrowthSlope), nil
}
