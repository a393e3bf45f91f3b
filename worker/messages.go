package worker

import (
	"github.com/turingsweep/turingsweep/engine"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
	"github.com/turingsweep/turingsweep/sweeps"
)

// analyse describes a grid point. The error, if any, is why the point has no run.
func analyse(plan *sweeps.Plan, at sweeps.Place, run engine.Run, values []float64, err error) *pb.Point {
	point := &pb.Point{Index: at.Point, Values: values}
	var s *engine.Stability
	if err == nil {
		s, err = engine.Analyse(plan.Model(), run.Parameters, run.Network)
	}
	if err != nil {
		point.Message = err.Error()
	} else {
		point.Stability = stabilityMessage(s, plan.Output().Nodes)
		if s.Mode == 0 {
			point.Message = run.Network.Limitation()
		}
	}
	return point
}

// addFindings adds what only one shard needs to say about a point.
func addFindings(point *pb.Point, plan *sweeps.Plan, at sweeps.Place, run engine.Run) {
	for _, t := range plan.Thresholds(at) {
		point.Thresholds = append(point.Thresholds, &pb.Threshold{
			Value: t.Value, Stability: stabilityMessage(&t.Stability, false), GrowthSlope: t.GrowthSlope,
			Criticality: string(t.Criticality), AmplitudeCoefficient: t.AmplitudeCoefficient,
			ContinuousThreshold: t.Continuous.Value, ContinuousEigenvalue: t.Continuous.Eigenvalue, ContinuousFrequency: t.Continuous.Frequency,
		})
	}
	if plan.Output().Dispersion && point.GetStability() != nil {
		tables, _ := engine.Dispersion(plan.Model(), run.Parameters, run.Network) // fails only where the analysis does
		point.Tables = tableMessages(tables)
	}
}

func stabilityMessage(s *engine.Stability, withShape bool) *pb.Stability {
	m := &pb.Stability{
		Steady: s.Steady, Instability: string(s.Instability), GrowthRate: s.GrowthRate, Frequency: s.Frequency,
		Mode: int64(s.Mode), LaplacianEigenvalue: s.Eigenvalue, LaplacianEigenvalueImag: s.EigenvalueImag, Multiplicity: int64(s.Multiplicity),
		UnstableModes: int64(s.UnstableModes), Participation: s.Participation, ModeDegree: s.ModeDegree,
	}
	for _, c := range s.Conditions {
		m.Conditions = append(m.Conditions, c.String())
	}
	if withShape {
		m.Shape = s.Shape
	}
	return m
}

func runMessage(r engine.Result, withNodes bool) *pb.Run {
	m := &pb.Run{
		Run: r.ID, Status: string(r.Status), Message: r.Message, Regime: string(r.Regime),
		Amplitude: r.Amplitude, AmplitudeError: r.AmplitudeError, Frequency: r.Frequency, Overlap: r.Overlap,
		Means: r.Means, Extinct: r.Extinct, ExtinctionTime: r.ExtinctionTime, Dt: r.Step, Time: r.Time, Tables: tableMessages(r.Tables),
	}
	if withNodes {
		m.NodeAmplitudes, m.Final = r.NodeAmplitudes, r.Final
	}
	return m
}

func tableMessages(tables []engine.Table) (messages []*pb.Table) {
	for _, t := range tables {
		m := &pb.Table{Name: t.Name, Values: t.Values}
		for _, c := range t.Columns {
			m.Columns = append(m.Columns, c.Name)
		}
		messages = append(messages, m)
	}
	return messages
}
