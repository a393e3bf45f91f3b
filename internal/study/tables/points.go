package tables

import (
	"slices"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/table"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// The table critical_modes, which has the linear analysis of each grid point.

type stability = engine.Stability

var stabilityRecord = table.Record[stability, pb.Stability]{
	Message: func(r *table.Row) *pb.Stability { return r.Stability },
	Tables:  func(m *pb.Stability) *[]*pb.Table { return &m.Tables },
}

var growthFields = []table.Field[stability, pb.Stability]{
	table.Typed("growth_rate", func(s *stability) float64 { return s.GrowthRate },
		func(m *pb.Stability) *float64 { return &m.GrowthRate }),
}

// modeFields describe a critical mode, here and in thresholds.
var modeFields = []table.Field[stability, pb.Stability]{
	table.Typed("instability", func(s *stability) string { return string(s.Instability) },
		func(m *pb.Stability) *string { return &m.Instability }),
	table.Typed("frequency", func(s *stability) float64 { return s.Frequency },
		func(m *pb.Stability) *float64 { return &m.Frequency }),
	table.Typed("laplacian_eigenvalue", func(s *stability) float64 { return s.Eigenvalue },
		func(m *pb.Stability) *float64 { return &m.LaplacianEigenvalue }),
	table.Typed("laplacian_eigenvalue_imag", func(s *stability) float64 { return s.EigenvalueImag },
		func(m *pb.Stability) *float64 { return &m.LaplacianEigenvalueImag }),
	table.Typed("mode", func(s *stability) int64 { return int64(s.Mode) },
		func(m *pb.Stability) *int64 { return &m.Mode }).Only(hasModes),
	table.Typed("multiplicity", func(s *stability) int64 { return int64(s.Multiplicity) },
		func(m *pb.Stability) *int64 { return &m.Multiplicity }).Only(hasModes),
	table.Typed("participation", func(s *stability) float64 { return s.Participation },
		func(m *pb.Stability) *float64 { return &m.Participation }).Only(hasShape),
	table.Typed("mode_degree", func(s *stability) float64 { return s.ModeDegree },
		func(m *pb.Stability) *float64 { return &m.ModeDegree }).Only(hasShape),
}

// steadyFields describe the steady state. A new column goes at the end, with table.New.
var steadyFields = []table.Field[stability, pb.Stability]{
	table.Typed("unstable_modes", func(s *stability) int64 { return int64(s.UnstableModes) },
		func(m *pb.Stability) *int64 { return &m.UnstableModes }).Only(hasModes),
	table.PerSpecies("steady_", func(s *stability) []float64 { return s.Steady },
		func(m *pb.Stability) *[]float64 { return &m.Steady }),
	table.Custom(conditionTexts, func(m *pb.Stability) *[]string { return &m.Conditions }, conditionNames,
		func(texts []string, i int, _ []string) string {
			if i < len(texts) {
				return texts[i]
			}
			return ""
		}),
}

func conditionNames(species []string) []string {
	if len(species) != 3 {
		return nil
	}
	return []string{"condition_12", "condition_13", "condition_14"}
}

func conditionTexts(s *stability) (texts []string) {
	for _, c := range s.Conditions {
		texts = append(texts, c.String())
	}
	return texts
}

func stabilityMessage(s *stability) *pb.Stability {
	return stabilityRecord.Encode(s, &pb.Stability{}, growthFields, modeFields, steadyFields)
}

// PointMessage returns a grid point's linear analysis as it is stored, without the point's index and values.
func PointMessage(s *study.Sweep, analysis *engine.Stability) *pb.Point {
	m := stabilityMessage(analysis)
	if s.Nodes {
		m.Shape = analysis.Shape
	}
	if s.Nodes && analysis.Base != nil {
		m.Tables = append(m.Tables, &pb.Table{Name: baseTable, Columns: s.Species, Values: analysis.Base})
	}
	return &pb.Point{Stability: m, Message: analysis.Limitation}
}

func analysed(r *table.Row) bool { return r.Stability != nil }
func hasModes(r *table.Row) bool { return r.Stability.GetMode() > 0 }

func hasShape(r *table.Row) bool { return r.Stability.GetParticipation() > 0 }

func unstable(r *table.Row) bool {
	return analysed(r) && engine.Instability(r.Stability.GetInstability()) != engine.Stable
}

// pointStages returns those that every protocol has.
func pointStages(s *study.Sweep) []stage {
	stages := []stage{criticalModesStage(s), thresholdsStage(s)}
	for _, a := range s.Analyses() {
		stages = append(stages, analysisStages(&s.Grid, a)...)
	}
	return stages
}

func criticalModesStage(s *study.Sweep) stage {
	columns := slices.Concat(
		placeColumns(&s.Grid, everyAxis),
		stabilityRecord.Columns(s.Species, slices.Concat(growthFields, modeFields, steadyFields)),
		[]table.Column{table.Text("message", func(r *table.Row) string { return r.Analysis.GetMessage() })},
	)
	write := func(r *table.Row, out Output) {
		if r.Opens {
			point := *r
			point.Cells = table.Cells{} // the run's, some of whose names are a mode's too
			out.Write(CriticalModes, &point)
		}
	}
	return stage{Table: Table{Name: CriticalModes, Columns: columns}, reads: readers{StoredRuns: write}}
}
