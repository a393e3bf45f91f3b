package tables

import (
	"math"
	"slices"
	"strings"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/spec"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/finding"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// How branches are stored.

// BranchMessage returns a branch as it is stored.
func BranchMessage(b *engine.Branch, origin study.Origin) *pb.Branch {
	m := &pb.Branch{Parent: int64(b.Parent), Mode: int64(b.Mode), Threshold: origin.Threshold, Side: origin.Side}
	for _, p := range b.Points {
		m.Points = append(m.Points, &pb.BranchPoint{
			Value: p.Value, Period: p.Period, Amplitude: p.Amplitude, Means: p.Means,
			Unstable: int64(p.Unstable), Neutral: int64(p.Neutral), LeadingExponent: p.LeadingExponent,
			Label: p.Label, Mode: int64(p.Mode), Message: p.Message,
			State: p.State, NodeAmplitudes: p.NodeAmplitudes,
		})
	}
	return m
}

// FailedBranch returns one that has only the reason why it could not be followed.
func FailedBranch(species int, message string) *pb.Branch {
	nan := math.NaN()
	return &pb.Branch{Parent: -1, Points: []*pb.BranchPoint{{
		Value: nan, Amplitude: nan, Means: slices.Repeat([]float64{nan}, species),
		Unstable: -1, LeadingExponent: nan,
		Label: finding.Lost, Message: message,
	}}}
}

// BranchPointOf returns what tells a stored point from others.
func BranchPointOf(p *pb.BranchPoint) engine.BranchPoint {
	return engine.BranchPoint{
		Value: p.GetValue(), Period: p.GetPeriod(), Amplitude: p.GetAmplitude(), Means: p.GetMeans(),
		Label: p.GetLabel(), State: p.GetState(), NodeAmplitudes: p.GetNodeAmplitudes(),
	}
}

// causes says why a branch is not the whole story.
type causes struct {
	// atLimit is set if it has the most points allowed, and would go on at one of its ends.
	atLimit bool
	// repeated is set if it starts at a repeated eigenvalue, where there may be further branches.
	repeated bool
}

// recoverCauses reads them from the messages at a branch's ends, since shards store nothing else of them.
func recoverCauses(points []*pb.BranchPoint) causes {
	first := points[0].GetMessage()
	last := points[len(points)-1].GetMessage()
	return causes{
		atLimit:  strings.Contains(first, spec.BranchIsFull) || strings.Contains(last, spec.BranchIsFull),
		repeated: strings.Contains(last, spec.BranchStartsAtRepeated),
	}
}
