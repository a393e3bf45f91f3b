package coordinator_test

import (
	"crypto/tls"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/status"

	"github.com/turingsweep/turingsweep/coordinator"
	"github.com/turingsweep/turingsweep/internal/link"
	"github.com/turingsweep/turingsweep/internal/output/dataset"
	"github.com/turingsweep/turingsweep/internal/output/store"
	"github.com/turingsweep/turingsweep/internal/sweeptest"
	"github.com/turingsweep/turingsweep/internal/version"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
	"github.com/turingsweep/turingsweep/sweeps"
	"github.com/turingsweep/turingsweep/worker"
)

func listen(t testing.TB, plan *sweeps.Plan) (s *serving, joinFile string, file link.File) {
	dir := t.TempDir()
	s, joinFile = serve(t, plan, dir, coordinator.Options{}), filepath.Join(dir, link.FileName)
	must(t, s.Listen(t.Context(), coordinator.Endpoint{Listen: "127.0.0.1:0"}))
	file, err := link.Read(joinFile)
	must(t, err)
	return s, joinFile, file
}

func TestAClientWithoutTheSecretsGetsAndChangesNothing(t *testing.T) {
	s, joinFile, file := listen(t, quick(t))
	shards, err := store.Open(cleanRun(t))
	must(t, err)
	result, err := shards.Get(0)
	must(t, err)
	caller, wrong := &pb.Caller{Worker: "w", SweepDigest: shards.Digest, ProgramVersion: version.Program()}, file
	wrong.Token += "x"
	with := func(c credentials.TransportCredentials) func() (*grpc.ClientConn, error) {
		return func() (*grpc.ClientConn, error) {
			return grpc.NewClient(file.Address, grpc.WithTransportCredentials(c), grpc.WithNoProxy())
		}
	}
	for name, dial := range map[string]func() (*grpc.ClientConn, error){
		"no TLS": with(insecure.NewCredentials()), "no token": with(credentials.NewTLS(&tls.Config{InsecureSkipVerify: true})), "a wrong token": wrong.Dial,
	} {
		conn, err := dial()
		must(t, err)
		defer conn.Close()
		client, ctx := pb.NewCoordinatorServiceClient(conn), t.Context()
		_, joinErr := client.Join(ctx, &pb.JoinRequest{Worker: "w", ProgramVersion: version.Program()})
		_, leaseErr := client.Lease(ctx, &pb.LeaseRequest{Caller: caller})
		_, submitErr := client.Submit(ctx, &pb.SubmitRequest{Caller: caller, Result: result})
		_, statusErr := client.Status(ctx, &pb.StatusRequest{})
		_, healthErr := healthpb.NewHealthClient(conn).Check(ctx, &healthpb.HealthCheckRequest{})
		for _, err := range []error{joinErr, leaseErr, submitErr, statusErr, healthErr} {
			if code := status.Code(err); code != codes.Unauthenticated && code != codes.Unavailable {
				t.Errorf("with %s got %v", name, err)
			}
		}
	}
	if p := s.Progress(); p.GetStoredShards()+p.GetLeasedShards()+p.GetWorkers() != 0 {
		t.Errorf("got %v", p)
	}
	if info, err := os.Stat(joinFile); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("got %v, %v", info, err)
	}

	conn, err := file.Dial()
	must(t, err)
	defer conn.Close()
	if reply, err := healthpb.NewHealthClient(conn).Check(t.Context(), &healthpb.HealthCheckRequest{}); reply.GetStatus() != healthpb.HealthCheckResponse_SERVING {
		t.Errorf("got %v, %v", reply, err)
	}
	if _, err := pb.NewCoordinatorServiceClient(conn).Join(t.Context(), &pb.JoinRequest{Worker: "w", ProgramVersion: "0.0.1"}); !strings.Contains(fmt.Sprint(err), `version is "0.0.1"`) {
		t.Errorf("got %v", err)
	}
}

func TestAWorkerRefusesAnotherCertificate(t *testing.T) {
	s, _, file := listen(t, quick(t))
	other, err := link.NewIdentity()
	must(t, err)
	file.Certificate = other.Certificate
	err = worker.Join(t.Context(), sweeptest.Write(t, "join.json", string(link.Encode(file))), worker.Options{Patience: time.Millisecond})
	if err == nil || !strings.Contains(err.Error(), "certificate is not the one") || s.Progress().GetWorkers() != 0 {
		t.Errorf("got %v", err)
	}
}

func TestResultsMustFitTheirShard(t *testing.T) {
	s := serve(t, quick(t), t.TempDir(), coordinator.Options{})
	shards, err := store.Open(cleanRun(t))
	must(t, err)
	caller := join(t, s.client, "w")
	for name, spoil := range map[string]func(*pb.ShardResult){
		"another shard's":  func(r *pb.ShardResult) { r.Shard = shards.Shard(1) },
		"no such shard":    func(r *pb.ShardResult) { r.Shard.Index = -1 },
		"a run twice":      func(r *pb.ShardResult) { r.Runs[1] = r.GetRuns()[0] },
		"too few nodes":    func(r *pb.ShardResult) { r.Runs[0].Final = r.GetRuns()[0].GetFinal()[1:] },
		"an unknown state": func(r *pb.ShardResult) { r.Runs[0].Status = "fine" },
		"no grid points":   func(r *pb.ShardResult) { r.Points = nil },
		"a ragged table":   func(r *pb.ShardResult) { r.Runs[0].Tables = []*pb.Table{{Values: []float64{1}}} },
	} {
		result, err := shards.Get(0)
		must(t, err)
		spoil(result)
		if _, err := s.client.Submit(t.Context(), &pb.SubmitRequest{Caller: caller, Result: result}); status.Code(err) != codes.InvalidArgument {
			t.Errorf("%s: got %v", name, err)
		}
	}
	_, _ = s.client.Leave(t.Context(), &pb.LeaveRequest{Caller: caller})
}

func TestMessagesAboveFourMiBGetThrough(t *testing.T) {
	var edges strings.Builder
	for i := range 120_000 {
		fmt.Fprintf(&edges, "a-patch-with-a-long-name-%d a-patch-with-a-long-name-%d\n", i, i+1)
	}
	plan := sweeptest.Load(t, "fig4b", "network.file="+sweeptest.Write(t, "path.edges", edges.String()),
		"sweep={sigma_u: [0.5, 0.6]}", "start=noise", "integrate={dt: 0.1, transient: 0, average: 0.2}", "output.csv=false")
	s, joinFile, _ := listen(t, plan)
	must(t, worker.Join(t.Context(), joinFile, worker.Options{}))
	must(t, <-s.waited)
	if m, err := dataset.ReadManifest(filepath.Dir(joinFile)); err != nil || m.Tables["nodes"] != 240_002 || len(plan.Resolved()) < 4<<20 {
		t.Errorf("got %v", err)
	}
}
