package study

import (
	"errors"
	"fmt"
	"runtime"
	"slices"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/design"
)

// The search for thresholds along the first axis.

// scanIntervals is the least number of parts into which the first axis is cut to find thresholds.
const scanIntervals = 64

// Thresholds returns a point's share of its line's thresholds; see sweeps.Plan.Thresholds.
func (s *Sweep) Thresholds(at design.Place) []engine.Threshold {
	if !s.Grid.HasControl() || s.SkipAnalysis {
		return nil
	}
	// Where the analysis fails there is no threshold, and the point's own row says why.
	var found []engine.Threshold
	switch a, position := &s.Grid.Axes[0], s.Grid.Position(at, 0); {
	case a.FromThreshold && position == 0:
		found, _ = s.bracketed(at)
	case !a.FromThreshold && a.Scale.Next(position) >= 0:
		from, to := at.Coordinates[0], a.Scale.Value(a.Scale.Next(position))
		found, _ = s.scan(at, from, to, ScanParts(a.Scale.Points-1))
		// The first round's points search the whole line, as they would without refinement.
		// The merge drops what is found twice.
		if s.Grid.Levels > 0 && s.Grid.Level(at) == 0 {
			end := a.Scale.Value(s.nextOfFirstRound(position))
			further, _ := s.scan(at, to, end, ScanParts((a.Scale.Points-1)/s.Grid.Stride()))
			found = append(found, further...)
		}
	}
	return found
}

// ScanParts returns into how many parts to cut each of an axis's intervals, in the search for thresholds.
func ScanParts(intervals int64) int { return int(1 + (scanIntervals-1)/intervals) }

// nextOfFirstRound is the first axis's Next without the points that refinement adds.
func (s *Sweep) nextOfFirstRound(position int64) int64 {
	next := s.Grid.Axes[0].Scale.Next(position)
	if next < 0 {
		return next
	}
	return next + s.Grid.Stride() - 1
}

func (s *Sweep) scan(at design.Place, from, to float64, intervals int) ([]engine.Threshold, error) {
	network, err := s.Network(at)
	if err != nil {
		return nil, err
	}
	return engine.Thresholds(s.Model, network, engine.Scan{
		Parameters: s.ParametersAt(at), Vary: s.Grid.Axes[0].Parameter, From: from, To: to, Intervals: intervals,
	})
}

// ErrNoThreshold reports that a threshold axis has nothing to count its distances from.
var ErrNoThreshold = errors.New("no threshold")

// bracketed returns the thresholds of a threshold axis. Distances count from the first.
func (s *Sweep) bracketed(at design.Place) ([]engine.Threshold, error) {
	const linesPerCPU = 32 // several times the lanes, each of which may be on its own line
	kept := func() int { return linesPerCPU * runtime.NumCPU() }
	return s.crossings.get(at.Line, kept, func() ([]engine.Threshold, error) {
		a := s.Grid.Axes[0]
		found, err := s.scan(at, a.Bracket[0], a.Bracket[1], scanIntervals)
		// Beyond a fold there is no state to be near.
		found = slices.DeleteFunc(found, func(t engine.Threshold) bool { return t.Fold() })
		if len(found) > 0 {
			return found, nil
		}
		if err == nil {
			err = errors.New("the steady state's stability does not change there")
		}
		return nil, fmt.Errorf("%w of %s between %g and %g: %w", ErrNoThreshold, a.Name, a.Bracket[0], a.Bracket[1], err)
	})
}
