package worker

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/turingsweep/turingsweep/internal/link"
)

// rejoiner is a connection that outlasts its coordinator. It repeats a call
// that gets no answer, reading the join file again each time.
type rejoiner struct {
	path     string
	patience time.Duration
	log      hclog.Logger

	mu   sync.Mutex
	conn *grpc.ClientConn
}

func (r *rejoiner) Invoke(ctx context.Context, method string, request, reply any, options ...grpc.CallOption) error {
	const firstDelay, longestDelay = 50 * time.Millisecond, 3 * time.Second
	began := time.Now()
	for delay := firstDelay; ; delay = min(2*delay, longestDelay) {
		conn, err := r.connect()
		if err == nil {
			if err = conn.Invoke(ctx, method, request, reply, options...); err == nil {
				return nil
			}
		}
		// A call is also cancelled when another thread drops the connection.
		code := status.Code(err)
		absent := code == codes.Unavailable || code == codes.Canceled || errors.Is(err, fs.ErrNotExist)
		if s, ok := status.FromError(err); ok {
			err = errors.New(s.Message())
		}
		switch {
		case ctx.Err() != nil:
			return context.Cause(ctx)
		case !absent:
			return err
		case time.Since(began) > r.patience:
			return fmt.Errorf("no coordinator has answered for %v: %w", r.patience, err)
		case delay == firstDelay:
			r.log.Info("waiting for the coordinator", "reason", err)
		}
		r.drop(conn)
		pause(ctx, delay/2+rand.N(delay)) // at random, so that a thousand workers do not return at once
	}
}

func (r *rejoiner) NewStream(context.Context, *grpc.StreamDesc, string, ...grpc.CallOption) (grpc.ClientStream, error) {
	return nil, errors.New("the coordinator has no streaming calls")
}

func (r *rejoiner) connect() (*grpc.ClientConn, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.conn != nil {
		return r.conn, nil
	}
	file, err := link.Read(r.path)
	if err != nil {
		return nil, err
	} else if file.Finished {
		return nil, errFinished
	}
	r.conn, err = file.Dial()
	return r.conn, err
}

// drop closes a connection, unless another thread has replaced it already.
func (r *rejoiner) drop(conn *grpc.ClientConn) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if conn != nil && conn == r.conn {
		_, r.conn = conn.Close(), nil
	}
}

func (r *rejoiner) close() { r.drop(r.conn) }
