package tables

import (
	"slices"
	"strings"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/table"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// How a run is stored, and the columns that read it back.

type result = engine.Result

var runRecord = table.Record[result, pb.Run]{
	Message: func(r *table.Row) *pb.Run { return r.Result },
	Tables:  func(m *pb.Run) *[]*pb.Table { return &m.Tables },
}

// outcomeFields come before the measures' columns in bifurcation.
var outcomeFields = []table.Field[result, pb.Run]{
	table.Typed("status", func(r *result) string { return string(r.Status) },
		func(m *pb.Run) *string { return &m.Status }),
	table.Typed("regime", func(r *result) string { return string(r.Regime) },
		func(m *pb.Run) *string { return &m.Regime }),
	table.Typed("amplitude", func(r *result) float64 { return r.Amplitude },
		func(m *pb.Run) *float64 { return &m.Amplitude }),
	table.Typed("amplitude_error", func(r *result) float64 { return r.AmplitudeError },
		func(m *pb.Run) *float64 { return &m.AmplitudeError }),
	table.Typed("frequency", func(r *result) float64 { return r.Frequency },
		func(m *pb.Run) *float64 { return &m.Frequency }),
	table.Typed("overlap", func(r *result) float64 { return r.Overlap },
		func(m *pb.Run) *float64 { return &m.Overlap }),
	table.PerSpecies("mean_", func(r *result) []float64 { return r.Means },
		func(m *pb.Run) *[]float64 { return &m.Means }),
	table.Custom(func(r *result) []bool { return r.Extinct }, func(m *pb.Run) *[]bool { return &m.Extinct },
		func([]string) []string { return []string{"extinct"} }, listExtinct),
	table.Typed("extinction_time", func(r *result) float64 { return r.ExtinctionTime },
		func(m *pb.Run) *float64 { return &m.ExtinctionTime }),
}

// closingFields come after them. A new column goes at the end, with table.New.
var closingFields = []table.Field[result, pb.Run]{
	table.Typed("dt", func(r *result) float64 { return r.Step }, func(m *pb.Run) *float64 { return &m.Dt }),
	table.Typed("time", func(r *result) float64 { return r.Time }, func(m *pb.Run) *float64 { return &m.Time }),
	table.Typed("message", func(r *result) string { return r.Message }, func(m *pb.Run) *string { return &m.Message }),
	table.New[pb.Run](1, attractorColumn, func(r *result) string { return string(r.Attractor) }),
	table.New[pb.Run](1, exponentColumn, func(r *result) float64 { return r.LeadingExponent }),
	table.New[pb.Run](1, exponentErrorColumn, func(r *result) float64 { return r.LeadingExponentError }),
	table.New[pb.Run](1, "method", func(r *result) string { return r.Method }),
}

const (
	attractorColumn     = "attractor"
	exponentColumn      = "leading_exponent"
	exponentErrorColumn = "leading_exponent_error"
)

// AttractorOf returns what a stored run ended on, or "".
func AttractorOf(run *pb.Run) engine.Attractor {
	return engine.Attractor(table.Own(run.GetTables()).Text(attractorColumn))
}

// hasAttractorCell is false for the runs of the first release.
func hasAttractorCell(r *table.Row) bool { return slices.Contains(r.Cells.Columns, attractorColumn) }

func listExtinct(extinct []bool, _ int, species []string) string {
	var names []string
	for s, gone := range extinct {
		if gone {
			names = append(names, species[s])
		}
	}
	return strings.Join(names, " ")
}

// Lists that travel with a run as tables, and are written to no file of their own.
const (
	nodeFrequencyTable = "node frequencies"
	meanErrorTable     = "mean errors"
)

func listTable(name string, values []float64) *pb.Table {
	return &pb.Table{Name: name, Columns: []string{"value"}, Values: values}
}

// RunMessage returns a run's result as it is stored.
func RunMessage(s *study.Sweep, r *engine.Result) *pb.Run {
	m := &pb.Run{Run: r.ID, Tables: append(table.Messages(r.Tables), observedTables(s, r)...)}
	if s.Nodes {
		m.NodeAmplitudes = r.NodeAmplitudes
		m.Final = r.Final
	}
	if s.Nodes && r.NodeFrequencies != nil {
		m.Tables = append(m.Tables, listTable(nodeFrequencyTable, r.NodeFrequencies))
	}
	if s.Grid.ThereAndBack && r.MeanErrors != nil {
		m.Tables = append(m.Tables, listTable(meanErrorTable, r.MeanErrors))
	}
	return runRecord.Encode(r, m, outcomeFields, closingFields)
}
