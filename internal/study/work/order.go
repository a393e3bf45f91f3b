package work

import (
	"cmp"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/internal/study"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// The order in which work is begun. It decides how long the last runs keep other lanes and cores idle, and no result.

// turn sorts work network by network, so that spectra and batches are used while they last,
// and within each the longest first.
type turn struct {
	network int64
	// length is the binary exponent of the steps expected of each run. It is so coarse that most
	// neighbours stay together, with the analysis and the thresholds that they share.
	length int
}

// turnOfRuns returns that of some consecutive runs.
func turnOfRuns(s *study.Sweep, first, runs int64) turn {
	const slack = 1 + 1e-6 // equal forecasts stay equal, in spite of rounding, at a power of two
	steps := slack * s.Effort().Of(first, float64(runs)) / float64(runs)
	return turn{network: first / s.RunsTogether(), length: math.Ilogb(steps)}
}

// inTurn returns the numbers below count, in the order of their turns.
func inTurn(count int, of func(i int) turn) []int {
	order, turns := make([]int, count), make([]turn, count)
	for i := range order {
		order[i] = i
		turns[i] = of(i)
	}
	slices.SortFunc(order, func(i, j int) int {
		return cmp.Or(
			cmp.Compare(turns[i].network, turns[j].network),
			cmp.Compare(turns[j].length, turns[i].length),
			cmp.Compare(i, j),
		)
	})
	return order
}

// ShardOrder returns the numbers of the shards from first to before end, in the order in which to lease them.
func ShardOrder(s *study.Sweep, first, end int, shard func(index int) *pb.Shard) []int {
	order := inTurn(end-first, func(i int) turn {
		held := shard(first + i)
		return kindOf(s, held).turn(held)
	})
	for i := range order {
		order[i] += first
	}
	return order
}

// unitOrder returns the first run of each chain or analysis in a shard, in the order in which to start them.
func unitOrder(s *study.Sweep, shard *pb.Shard) (firsts []int64) {
	length := s.Grid.Chain()
	units := int((shard.GetRuns() + length - 1) / length)
	first := func(i int) int64 { return runOf(shard, int64(i)*length) }
	for _, i := range inTurn(units, func(i int) turn { return turnOfRuns(s, first(i), length) }) {
		firsts = append(firsts, first(i))
	}
	return firsts
}
