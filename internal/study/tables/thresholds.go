package tables

import (
	"cmp"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/design"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/table"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

type threshold = engine.Threshold

var thresholdRecord = table.Record[threshold, pb.Threshold]{
	Message: func(r *table.Row) *pb.Threshold { return r.Threshold },
	Tables:  func(m *pb.Threshold) *[]*pb.Table { return &m.Tables },
}

// crossingFields come before the mode's columns.
var crossingFields = []table.Field[threshold, pb.Threshold]{
	table.Typed("threshold", func(t *threshold) float64 { return t.Value },
		func(m *pb.Threshold) *float64 { return &m.Value }),
	table.Typed("growth_slope", func(t *threshold) float64 { return t.GrowthSlope },
		func(m *pb.Threshold) *float64 { return &m.GrowthSlope }),
}

// onsetFields come after them. A new column goes at the end, with table.New.
var onsetFields = []table.Field[threshold, pb.Threshold]{
	table.Typed("criticality", func(t *threshold) string { return string(t.Criticality) },
		func(m *pb.Threshold) *string { return &m.Criticality }),
	table.Typed("amplitude_coefficient", func(t *threshold) float64 { return t.AmplitudeCoefficient },
		func(m *pb.Threshold) *float64 { return &m.AmplitudeCoefficient }),
	table.Typed("continuous_threshold", func(t *threshold) float64 { return t.Continuous.Value },
		func(m *pb.Threshold) *float64 { return &m.ContinuousThreshold }),
	table.Typed("continuous_eigenvalue", func(t *threshold) float64 { return t.Continuous.Eigenvalue },
		func(m *pb.Threshold) *float64 { return &m.ContinuousEigenvalue }),
	table.Typed("continuous_frequency", func(t *threshold) float64 { return t.Continuous.Frequency },
		func(m *pb.Threshold) *float64 { return &m.ContinuousFrequency }),
}

// ThresholdMessage returns a threshold as it is stored.
func ThresholdMessage(t *engine.Threshold) *pb.Threshold {
	m := &pb.Threshold{Stability: stabilityMessage(&t.Stability)}
	return thresholdRecord.Encode(t, m, crossingFields, onsetFields)
}

// originOf returns that of the distances from a stored threshold.
func originOf(t *pb.Threshold) study.Origin { return study.OriginOf(t.GetValue(), t.GetGrowthSlope()) }

func thresholdsStage(s *study.Sweep) stage {
	columns := slices.Concat(
		placeColumns(&s.Grid, everyAxis),
		[]table.Column{parameterColumn(&s.Grid)},
		thresholdRecord.Columns(s.Species, crossingFields),
		stabilityRecord.Columns(s.Species, modeFields),
		thresholdRecord.Columns(s.Species, onsetFields),
		table.Named(fitColumns...),
	)
	l := &line{grid: &s.Grid}
	end := func(out Output) error {
		l.flush(out)
		return nil
	}
	return stage{Table: Table{Name: Thresholds, Columns: columns}, reads: readers{StoredRuns: l.add}, end: end}
}

// line collects the points that differ only along the first axis. Its thresholds
// wait for its end, when their exponents can be fitted.
type line struct {
	grid      *design.Grid
	index     int64
	crossings []table.Row
	curve     amplitudeCurve
}

func (l *line) add(r *table.Row, out Output) {
	if r.Line != l.index {
		l.flush(out)
		l.index = r.Line
	}
	if isOK(r) && len(r.Values) > 0 && !r.Back {
		l.curve.add(r)
	}
	if !r.Opens {
		return
	}
	if l.grid.Levels > 0 && !l.grid.FromThreshold() {
		l.dropRepeats(r)
	}
	thresholds := r.Analysis.GetThresholds()
	for i, t := range thresholds {
		if l.hasFold(t) {
			continue
		}
		crossing := placeOf(r)
		crossing.Threshold = t
		crossing.Stability = t.GetStability()
		crossing.Values[0] = t.GetValue()
		crossing.Coordinates[0] = 0
		if i > 0 {
			crossing.Coordinates[0] = originOf(thresholds[0]).Distance(t.GetValue())
		}
		l.crossings = append(l.crossings, crossing)
	}
}

// hasFold reports whether a threshold is a fold that the line has already. One on a grid point is seen from both sides.
func (l *line) hasFold(t *pb.Threshold) bool {
	const same = 1e-8 // of its value
	return math.IsInf(t.GetGrowthSlope(), 0) && slices.ContainsFunc(l.crossings, func(earlier table.Row) bool {
		return earlier.Threshold.GetGrowthSlope() == t.GetGrowthSlope() && math.Abs(earlier.Values[0]-t.GetValue()) <= same*math.Abs(t.GetValue())
	})
}

// dropRepeats removes the crossings that a point of the first round has seen from afar, and that this point has too.
func (l *line) dropRepeats(r *table.Row) {
	scale := &l.grid.Axes[0].Scale
	for _, t := range r.Analysis.GetThresholds() {
		step := math.Abs(scale.Value(l.grid.Position(r.Place, 0)+1) - r.Values[0])
		resolution := step / float64(study.ScanParts(scale.Points-1))
		l.crossings = slices.DeleteFunc(l.crossings, func(earlier table.Row) bool {
			sameSide := originOf(earlier.Threshold).Side == originOf(t).Side
			return sameSide && math.Abs(earlier.Values[0]-t.GetValue()) < resolution
		})
	}
}

func (l *line) flush(out Output) {
	slices.SortStableFunc(l.crossings, func(a, b table.Row) int { return cmp.Compare(a.Values[0], b.Values[0]) })
	for i := range l.crossings {
		r := &l.crossings[i]
		// The fit reaches halfway to the next threshold on the unstable side.
		reach := math.Inf(1)
		next := i + int(originOf(r.Threshold).Side)
		if next >= 0 && next < len(l.crossings) {
			reach = math.Abs(l.crossings[next].Values[0]-r.Values[0]) / 2
		}
		r.Cells = fitCells(l.curve.fit(r.Threshold, reach))
		out.Write(Thresholds, r)
	}
	l.crossings = l.crossings[:0]
	l.curve = amplitudeCurve{points: l.curve.points[:0]}
}
