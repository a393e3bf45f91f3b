package worker

import (
	"math"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/version"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
	"github.com/turingsweep/turingsweep/sweeps"
)

// job is a shard under way: it yields the runs, and collects their results.
type job struct {
	plan             *sweeps.Plan
	result           *pb.ShardResult
	first            int64
	started, missing int64
}

func newJob(plan *sweeps.Plan, shard *pb.Shard) *job {
	return &job{
		plan: plan, first: shard.GetFirstRun(), missing: shard.GetRuns(),
		result: &pb.ShardResult{Shard: shard, Runs: make([]*pb.Run, shard.GetRuns()), ProgramVersion: version.Program()},
	}
}

func (j *job) owns(run int64) bool {
	return run >= j.first && run < j.first+int64(len(j.result.GetRuns()))
}

// ready reports whether next has a run to look at.
func (j *job) ready() bool { return j.owns(j.first + j.started) }

// next analyses the next run's grid point if it is new, and returns the run if it is to be integrated.
func (j *job) next() (engine.Run, bool) {
	at := j.plan.Place(j.first + j.started)
	run, values, err := j.plan.Run(at)
	if at.Opens || j.started == 0 {
		j.result.Points = append(j.result.Points, j.analyse(at, run, values, err))
	}
	if j.started++; err != nil {
		nan := math.NaN()
		j.record(engine.Result{
			ID: at.Run, Status: engine.Invalid, Message: err.Error(),
			Amplitude: nan, AmplitudeError: nan, Frequency: nan, Step: nan, Time: nan,
		})
	}
	return run, err == nil
}

func (j *job) analyse(at sweeps.Place, run engine.Run, values []float64, err error) *pb.Point {
	point := &pb.Point{Index: at.Point, Values: values}
	var s *engine.Stability
	if err == nil {
		s, err = engine.Analyse(j.plan.Model(), run.Parameters, run.Network)
	}
	if err != nil {
		point.Message = err.Error()
	} else {
		point.Stability = stabilityMessage(s, j.plan.Output().Nodes)
	}
	if at.Opens {
		for _, t := range j.plan.Thresholds(at) {
			point.Thresholds = append(point.Thresholds, &pb.Threshold{
				Value: t.Value, Stability: stabilityMessage(&t.Stability, false), GrowthSlope: t.GrowthSlope,
				Criticality: string(t.Criticality), AmplitudeCoefficient: t.AmplitudeCoefficient,
			})
		}
	}
	return point
}

func stabilityMessage(s *engine.Stability, withShape bool) *pb.Stability {
	m := &pb.Stability{
		Steady: s.Steady, Instability: string(s.Instability), GrowthRate: s.GrowthRate, Frequency: s.Frequency,
		Mode: int64(s.Mode), LaplacianEigenvalue: s.Eigenvalue, Multiplicity: int64(s.Multiplicity),
		UnstableModes: int64(s.UnstableModes), Participation: s.Participation, ModeDegree: s.ModeDegree,
	}
	if withShape {
		m.Shape = s.Shape
	}
	return m
}

func (j *job) record(r engine.Result) {
	m := &pb.Run{
		Run: r.ID, Status: string(r.Status), Message: r.Message, Regime: string(r.Regime),
		Amplitude: r.Amplitude, AmplitudeError: r.AmplitudeError, Frequency: r.Frequency,
		Means: r.Means, Extinct: r.Extinct, Dt: r.Step, Time: r.Time,
	}
	if j.plan.Output().Nodes {
		m.NodeAmplitudes, m.Final = r.NodeAmplitudes, r.Final
	}
	j.result.Runs[r.ID-j.first], j.missing = m, j.missing-1
}
