package coordinator_test

import (
	"fmt"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/turingsweep/turingsweep/internal/sweeptest"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// BenchmarkThousandWorkers has workers that compute nothing, each on its own TLS connection over loopback.
func BenchmarkThousandWorkers(b *testing.B) {
	const workers = 1000
	plan := sweeptest.Load(b, "fig4b", "sweep={sigma_u: {from: 0.5, to: 0.6, points: 32768}}")
	var shards int64
	var spent time.Duration
	for b.Loop() {
		s, _, file := listen(b, plan)
		clients, callers := make([]pb.CoordinatorServiceClient, workers), make([]*pb.Caller, workers)
		for i := range clients {
			conn, err := file.Dial()
			must(b, err)
			defer conn.Close()
			clients[i] = pb.NewCoordinatorServiceClient(conn)
			callers[i] = join(b, clients[i], fmt.Sprint(i))
		}
		began := time.Now()
		var group errgroup.Group
		for i, client := range clients {
			group.Go(func() error {
				for {
					lease, err := client.Lease(b.Context(), &pb.LeaseRequest{Caller: callers[i]})
					if lease.GetShard() == nil {
						_, _ = client.Leave(b.Context(), &pb.LeaveRequest{Caller: callers[i]})
						return err
					}
					if _, err := client.Submit(b.Context(), &pb.SubmitRequest{Caller: callers[i], Result: madeUp(lease.GetShard())}); err != nil {
						return err
					}
				}
			})
		}
		must(b, group.Wait())
		shards, spent = shards+s.Progress().GetStoredShards(), spent+time.Since(began)
		must(b, <-s.waited)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(shards)/spent.Seconds(), "shards/s")
}

// madeUp returns a result of full size for 50 nodes and 3 species.
func madeUp(shard *pb.Shard) *pb.ShardResult {
	result := &pb.ShardResult{Shard: shard}
	for run := shard.GetFirstRun(); run < shard.GetFirstRun()+shard.GetRuns(); run++ {
		result.Points = append(result.Points, &pb.Point{Index: run, Values: []float64{0}})
		result.Runs = append(result.Runs, &pb.Run{
			Run: run, Status: "ok", Regime: "uniform", Means: make([]float64, 3), Extinct: make([]bool, 3),
			NodeAmplitudes: make([]float64, 50), Final: make([]float64, 150),
		})
	}
	return result
}
