package worker

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// session is what a worker's threads share: the shards that it holds, and the results on their way out.
type session struct {
	client  pb.CoordinatorServiceClient
	caller  *pb.Caller
	results chan *pb.ShardResult

	mu   sync.Mutex
	held map[int64]bool
}

func newSession(client pb.CoordinatorServiceClient, caller *pb.Caller, threads int) *session {
	return &session{client: client, caller: caller, results: make(chan *pb.ShardResult, threads), held: map[int64]bool{}}
}

// take returns a shard to compute, or nil if none is free.
func (s *session) take(ctx context.Context, wait bool) (*pb.Shard, error) {
	reply, err := s.client.Lease(ctx, &pb.LeaseRequest{Caller: s.caller, Wait: wait})
	if reply.GetFinished() {
		return nil, errFinished
	} else if reply.GetShard() == nil {
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.held[reply.GetShard().GetIndex()] { // ours again after its lease ran out, and still under way
		return nil, nil
	}
	s.held[reply.GetShard().GetIndex()] = true
	return reply.GetShard(), nil
}

// hand queues a result, so that computing goes on while it is stored.
func (s *session) hand(ctx context.Context, result *pb.ShardResult) error {
	select {
	case s.results <- result:
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

func (s *session) submitResults(ctx context.Context) error {
	for {
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case result := <-s.results:
			reply, err := s.client.Submit(ctx, &pb.SubmitRequest{Caller: s.caller, Result: result})
			if err != nil {
				return err
			} else if reply.GetFinished() {
				return errFinished
			}
			s.mu.Lock()
			delete(s.held, result.GetShard().GetIndex())
			s.mu.Unlock()
		}
	}
}

func (s *session) keepLeases(ctx context.Context, interval time.Duration) error {
	for pause(ctx, interval) {
		s.mu.Lock()
		shards := slices.Collect(maps.Keys(s.held))
		s.mu.Unlock()
		if reply, err := s.client.Renew(ctx, &pb.RenewRequest{Caller: s.caller, Shards: shards}); err != nil {
			return err
		} else if reply.GetFinished() {
			return errFinished
		}
	}
	return context.Cause(ctx)
}

// leave hands back what is unfinished, even after ctx has ended. If that fails, the leases run out.
func (s *session) leave(ctx context.Context) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*time.Second)
	defer cancel()
	_, _ = s.client.Leave(ctx, &pb.LeaveRequest{Caller: s.caller})
}

// pause sleeps, and reports whether ctx is still live.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
