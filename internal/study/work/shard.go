package work

import (
	"errors"
	"slices"

	"github.com/turingsweep/turingsweep/internal/study"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// How a sweep is cut into shards.

// ShardRuns returns how many runs to put in a shard. A shard fills a vector where it can, and holds whole units.
func ShardRuns(s *study.Sweep) int64 {
	const (
		lanes     = 8        // of the widest kernel
		mostRuns  = 4096     // bounds what one lost shard costs
		mostBytes = 32 << 20 // well within a message
		ownValues = 64       // about how many numbers a run's own row and its grid point's take
	)
	total := int64(s.Grid.FirstRound())
	chain := s.Grid.Chain()
	grain := int64(lanes) // the runs that should stay together
	if chain > 1 {
		grain = chain
	} else if !s.SharesBatches() {
		grain = min(grain, total/s.Grid.Networks)
	}
	grains := max(1, min(mostRuns/grain, 1+(total-1)/(wantedShards(s)*grain)))
	runsThatFit := mostBytes / (8 * (ownValues + s.TableValues()))
	return min(grain*grains, chain*max(1, runsThatFit/chain))
}

// wantedShards is a few thousand. A sweep that is known to be brief gets fewer, or storing them would outweigh the
// work. That counts steps of one species on one node.
func wantedShards(s *study.Sweep) int64 {
	const (
		fewest          = 64   // keeps the cores of one machine busy
		most            = 4096 // enough to spread over a cluster, and few enough for a shared file system
		workOfShard     = 4e7  // some 50 ms
		stepsOfAnalysis = 200  // that cost as much as the analysis of a grid point
	)
	nodes := float64(s.MostNodes())
	spectra := float64(s.Grid.Networks) * s.Topologies()
	stepping := s.Grid.FirstRound() * (stepsOfAnalysis + s.Steps()) * nodes * float64(len(s.Species))
	total := stepping + spectra*nodes*nodes*nodes
	return int64(max(fewest, min(most, total/workOfShard)))
}

// Interdependent reports whether any shard has Needs.
func Interdependent(s *study.Sweep) bool { return s.Continuation != nil && s.Continuation.Runs }

// CheckParts refuses to cut a sweep into so many parts that know nothing of each other, if some work needs results.
func CheckParts(s *study.Sweep, count int) error {
	const advice = "which one part of a job array does not have; use a coordinator with workers"
	switch {
	case count <= 1:
		return nil
	case s.Grid.Levels > 0:
		return errors.New("refine chooses each round from all the results so far, " + advice)
	case Interdependent(s):
		return errors.New("continuation.runs starts from the results of runs, " + advice)
	}
	return nil
}

// runOf returns the i-th run of a shard.
func runOf(shard *pb.Shard, i int64) int64 {
	if shard.GetListed() != nil {
		return shard.GetListed()[i]
	}
	return shard.GetFirstRun() + i
}

// indexIn is the inverse of runOf. It returns -1 for a run of another shard.
func indexIn(shard *pb.Shard, run int64) int64 {
	if shard.GetListed() != nil {
		i, found := slices.BinarySearch(shard.GetListed(), run)
		if !found {
			return -1
		}
		return int64(i)
	}
	i := run - shard.GetFirstRun()
	if i < 0 || i >= shard.GetRuns() {
		return -1
	}
	return i
}
