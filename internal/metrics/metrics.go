// Package metrics shows a coordinator's progress to Prometheus.
package metrics

import (
	"context"
	"net"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// Serve answers /metrics at an address until ctx ends, and returns the address that it got.
// The page holds only counts, so it needs no token.
func Serve(ctx context.Context, address string, progress func() *pb.StatusResponse) (string, error) {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	gauge := func(name, help string, get func(*pb.StatusResponse) int64) {
		registry.MustRegister(prometheus.NewGaugeFunc(prometheus.GaugeOpts{Namespace: "turingsweep", Name: name, Help: help},
			func() float64 { return float64(get(progress())) }))
	}
	gauge("runs", "Runs in the sweep.", (*pb.StatusResponse).GetRuns)
	gauge("runs_ended", "Runs that have ended.", (*pb.StatusResponse).GetEndedRuns)
	gauge("shards", "Shards in the sweep.", (*pb.StatusResponse).GetShards)
	gauge("shards_stored", "Shards that are safely on disk.", (*pb.StatusResponse).GetStoredShards)
	gauge("shards_leased", "Shards that a worker holds.", (*pb.StatusResponse).GetLeasedShards)
	gauge("workers", "Workers heard from within the lease time.", (*pb.StatusResponse).GetWorkers)

	listener, err := (&net.ListenConfig{}).Listen(ctx, "tcp", address)
	if err != nil {
		return "", err
	}
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))
	server := &http.Server{Handler: mux, ReadHeaderTimeout: 10 * time.Second, WriteTimeout: 10 * time.Second, IdleTimeout: time.Minute}
	context.AfterFunc(ctx, func() { _ = server.Close() })
	go func() { _ = server.Serve(listener) }() // a sweep goes on without its metrics
	return listener.Addr().String(), nil
}
