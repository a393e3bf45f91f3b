package worker

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"time"

	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// Supervise is [Join] with the computing in a child process, which command
// returns for a worker's name. The child should call Join with that name, and exit
// with 0, or on an error with 1. If it ends in any other way, as when it panics or
// runs out of memory, the coordinator is told and a new one starts.
//
// This is what tells a crash from a time limit, which takes the supervisor too.
func Supervise(ctx context.Context, joinFile string, options Options, command func(name string) *exec.Cmd) error {
	const mostQuickCrashes, quick, grace = 100, time.Minute, time.Second
	options = options.withDefaults()
	for crashes := 0; ; crashes++ {
		name, began := newName(), time.Now()
		err := runChild(ctx, command(name), options)
		exit := &exec.ExitError{}
		if !errors.As(err, &exit) || exit.ExitCode() == 1 {
			return err
		}
		if !pause(ctx, grace) { // a kill of all processes may reach the child first
			return context.Cause(ctx)
		}
		options.Logger.Error("the computing process crashed", "how", exit.String())
		if err := reportCrash(ctx, joinFile, options, name, exit.String()); errors.Is(err, errFinished) {
			return nil
		} else if err != nil {
			return err
		}
		if time.Since(began) > quick {
			crashes = 0
		} else if crashes == mostQuickCrashes {
			return errors.New("the computing process keeps crashing")
		}
	}
}

// runChild gives the child a pipe as its input, which closes if this process dies.
func runChild(ctx context.Context, child *exec.Cmd, options Options) error {
	lifeline, err := child.StdinPipe()
	if err != nil {
		return err
	}
	if err := child.Start(); err != nil {
		return err
	}
	options.Logger.Debug("started a computing process", "pid", child.Process.Pid)
	defer context.AfterFunc(ctx, func() { _ = lifeline.Close() })()
	return child.Wait()
}

// Supervised returns a context for the child of [Supervise], which ends when the supervisor stops or dies.
func Supervised(ctx context.Context) context.Context {
	ctx, cancel := context.WithCancel(ctx)
	go func() {
		_, _ = os.Stdin.Read(make([]byte, 1)) // nothing is ever written
		cancel()
	}()
	return ctx
}

func reportCrash(ctx context.Context, joinFile string, options Options, name, how string) error {
	conn := newRejoiner(joinFile, options)
	defer conn.close()
	_, err := pb.NewCoordinatorServiceClient(conn).Leave(ctx, &pb.LeaveRequest{Caller: &pb.Caller{Worker: name}, Crash: how})
	return err
}
