package coordinator

import (
	"context"
	"fmt"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/turingsweep/turingsweep/internal/version"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// service answers the calls in coordinator.proto.
type service struct {
	pb.UnimplementedCoordinatorServiceServer
	*Coordinator
}

func (s service) Join(_ context.Context, r *pb.JoinRequest) (*pb.JoinResponse, error) {
	if r.GetProgramVersion() != version.Program() {
		return nil, status.Errorf(codes.FailedPrecondition,
			"the worker is turingsweep %s and the coordinator is %s; use the same binary for both", r.GetProgramVersion(), version.Program())
	}
	s.log.Info("a worker joined", "worker", r.GetWorker(), "kernel", r.GetKernel(), "threads", r.GetThreads())
	return &pb.JoinResponse{
		Sweep: s.store.Plan.Resolved(), SweepDigest: s.store.Digest, LeaseDuration: durationpb.New(s.leaseDuration),
	}, nil
}

// admit checks that a caller works on this sweep, and notes that it is alive.
func (s service) admit(caller *pb.Caller) error {
	if caller.GetSweepDigest() != s.store.Digest || caller.GetWorker() == "" {
		return status.Error(codes.FailedPrecondition, "the coordinator now serves a different sweep")
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.workers[caller.GetWorker()] = time.Now()
	return nil
}

func (s service) Lease(ctx context.Context, r *pb.LeaseRequest) (*pb.LeaseResponse, error) {
	if err := s.admit(r.GetCaller()); err != nil {
		return nil, err
	}
	patience := time.NewTimer(s.leaseDuration / 3)
	defer patience.Stop()
	for {
		s.mu.Lock()
		shard, ok := s.leases.Acquire(r.GetCaller().GetWorker(), time.Now())
		finished, changed := s.leases.Left() == 0, s.changed
		s.mu.Unlock()
		if ok {
			return &pb.LeaseResponse{Shard: s.store.Shard(shard)}, nil
		}
		if finished || !r.GetWait() {
			return &pb.LeaseResponse{Finished: finished}, nil
		}
		select {
		case <-changed:
		case <-patience.C:
			return &pb.LeaseResponse{}, nil
		case <-ctx.Done():
			return nil, status.FromContextError(ctx.Err()).Err()
		}
	}
}

func (s service) Renew(_ context.Context, r *pb.RenewRequest) (*pb.RenewResponse, error) {
	if err := s.admit(r.GetCaller()); err != nil {
		return nil, err
	}
	shards := make([]int, len(r.GetShards()))
	for i, shard := range r.GetShards() {
		shards[i] = int(shard)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.leases.Renew(r.GetCaller().GetWorker(), shards, time.Now())
	return &pb.RenewResponse{Finished: s.leases.Left() == 0}, nil
}

func (s service) Submit(_ context.Context, r *pb.SubmitRequest) (*pb.SubmitResponse, error) {
	if err := s.admit(r.GetCaller()); err != nil {
		return nil, err
	}
	shard := int(r.GetResult().GetShard().GetIndex())
	if err := s.store.Verify(r.GetResult()); err != nil {
		return nil, status.Errorf(codes.InvalidArgument, "the result of shard %d was refused: %v", shard, err)
	}
	s.mu.Lock()
	duplicate := s.leases.Done(shard)
	s.mu.Unlock()
	// Two workers may get here with one shard. They write the same bytes, each atomically.
	if !duplicate {
		if err := s.store.Put(r.GetResult()); err != nil {
			s.fail(fmt.Errorf("cannot store a result: %w; what is stored is safe, so mend this and run the same command again", err))
			return nil, status.Error(codes.Unavailable, "the coordinator cannot store results")
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.complete(shard)
	return &pb.SubmitResponse{Finished: s.leases.Left() == 0}, nil
}

func (s service) Leave(_ context.Context, r *pb.LeaveRequest) (*pb.LeaveResponse, error) {
	if err := s.admit(r.GetCaller()); err != nil {
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.leases.Release(r.GetCaller().GetWorker())
	delete(s.workers, r.GetCaller().GetWorker())
	s.announce()
	return &pb.LeaveResponse{}, nil
}
