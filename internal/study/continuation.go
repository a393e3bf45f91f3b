package study

import (
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/design"
)

// Continuation says which branches to follow on each line of the grid.
type Continuation struct {
	// Thresholds is the number of crossings from which branches start.
	Thresholds, MaxPoints int64
	// Runs is set if branches also start from the ends of the line's runs.
	Runs      bool
	StepScale float64
}

// ContinuationAt returns the task of following the base state along a place's line.
func (s *Sweep) ContinuationAt(at design.Place) (engine.Continuation, Origin, error) {
	// A threshold at the end of the range would be missed, so the range reaches beyond it by this share of its length.
	const margin = 1e-4
	axis := &s.Grid.Axes[0]
	task := engine.Continuation{
		Parameters: s.ParametersAt(at),
		Vary:       axis.Parameter,
		MaxPoints:  int(s.Continuation.MaxPoints),
		StepScale:  s.Continuation.StepScale,
	}
	origin, err := s.origin(at)
	if err != nil {
		return task, origin, err
	}
	for i := range axis.Scale.Points {
		task.Values = append(task.Values, origin.Value(axis.Scale.Value(i)))
	}
	task.Low = slices.Min(task.Values)
	task.High = slices.Max(task.Values)
	task.From = task.Values[0]
	if axis.FromThreshold {
		task.From = origin.Threshold
		beyond := margin * max(task.High-task.From, task.From-task.Low, margin*math.Abs(task.From))
		task.Low = min(task.Low, task.From-beyond)
		task.High = max(task.High, task.From+beyond)
	}
	return task, origin, nil
}
