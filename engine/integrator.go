package engine

import (
	"slices"
	"time"

	"github.com/turingsweep/turingsweep/engine/internal/run/simulate"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/kernel"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/lanes"
)

// Kernel is a way to run the RK4 step.
type Kernel struct {
	Name string
	// Lanes is how many runs it takes at once.
	Lanes int
}

// ChooseKernel returns what a name in [IntegratorOptions] means on this machine.
//
// It is low-level: [NewIntegrator] makes the same choice.
func ChooseKernel(name string) (Kernel, error) {
	backend, err := kernel.Choose(name)
	if err != nil {
		return Kernel{}, err
	}
	return Kernel{backend.Name, slices.Max(backend.Widths)}, nil
}

// IntegratorOptions configures an [Integrator].
type IntegratorOptions struct {
	// Kernel is "auto" (or empty), "avx512", "avx2", "neon" or "portable". All give the same bits.
	Kernel string
}

// Integrator simulates runs of one model on one core, side by side in the lanes
// of a vector. Add runs while it is Hungry, and call Advance while it is Busy. It is for one goroutine.
type Integrator struct {
	model *Model
	pool  *lanes.Pool
	// latest is the last run added, whose analysis the next may share.
	latest  *simulate.Setup
	invalid []Result
}

// NewIntegrator returns an idle integrator for a model, which may not be nil. Close it after use.
func NewIntegrator(m *Model, options IntegratorOptions) (*Integrator, error) {
	backend, err := kernel.Choose(options.Kernel)
	if err != nil {
		return nil, err
	}
	return &Integrator{model: m, pool: lanes.NewPool(backend, m.noisy)}, nil
}

// Hungry reports whether another run would find a free lane.
func (it *Integrator) Hungry() bool {
	// Runs that must wait for another network's are better left to other cores.
	return !it.pool.Blocked() && it.pool.Len()+len(it.invalid) < it.pool.Width()
}

// Busy reports whether any run has yet to be returned.
func (it *Integrator) Busy() bool { return it.pool.Len()+len(it.invalid) > 0 }

// Add queues a run. One that cannot start comes back as an invalid result.
// It keeps only the network: the caller may reuse the run's lists and durations at once.
func (it *Integrator) Add(r Run) {
	setup, err := it.model.setUp(r, it.latest)
	if err != nil {
		it.invalid = append(it.invalid, Failure(r.ID, Invalid, err.Error()))
		return
	}
	it.latest = setup
	it.pool.Add(simulate.New(r.ID, setup, r.Resume))
}

// Advance integrates until a run ends or about so much time has passed, and
// returns the runs that ended. The results are the caller's.
func (it *Integrator) Advance(limit time.Duration) ([]Result, error) {
	if results := it.invalid; len(results) > 0 {
		it.invalid = nil
		return results, nil
	}
	done, err := it.pool.Advance(limit)
	var results []Result
	for _, task := range done {
		s := task.(*simulate.Simulation)
		if err := s.Result().Err; err != nil {
			return nil, err
		}
		results = append(results, resultOf(s))
	}
	return results, err
}

// Snapshot returns the state of a run under way, for [Run.Resume], and the time
// that it has reached. The state is nil if there is nothing to save. Only the
// same version of the program can read it.
//
// It is low-level: a worker makes its checkpoints with it.
func (it *Integrator) Snapshot(id int64) (state []byte, time float64) {
	for _, task := range it.pool.Running() {
		if s := task.(*simulate.Simulation); s.ID == id {
			return s.Snapshot()
		}
	}
	return nil, 0
}

// Progress estimates how far the chosen runs under way have come: the sum of their shares done, and the
// longest that one still needs at its speed so far. A run that stops by itself may need far longer.
//
// It is low-level: a worker reports it to its coordinator.
func (it *Integrator) Progress(chosen func(id int64) bool) (done float64, left time.Duration) {
	const longest = 1e18
	for _, task := range it.pool.Running() {
		if s := task.(*simulate.Simulation); chosen(s.ID) {
			share, seconds := s.Progress()
			done, left = done+share, max(left, time.Duration(min(seconds*1e9, longest)))
		}
	}
	return done, left
}

// Cancel drops the runs whose ID is chosen. They give no result.
func (it *Integrator) Cancel(chosen func(id int64) bool) {
	it.invalid = slices.DeleteFunc(it.invalid, func(r Result) bool { return chosen(r.ID) })
	it.pool.Cancel(func(task lanes.Task) bool { return chosen(task.(*simulate.Simulation).ID) })
}

// Close frees the generated code, and drops any runs that are left.
func (it *Integrator) Close() {
	it.pool.Close()
	it.latest, it.invalid = nil, nil
}

// Integrate simulates one run to its end, with the fastest kernel. A run that cannot start gives an
// invalid result, and the error is only that of compiling the kernel.
func Integrate(m *Model, r Run) (Result, error) {
	it, err := NewIntegrator(m, IntegratorOptions{})
	if err != nil {
		return Result{}, err
	}
	defer it.Close()
	for it.Add(r); ; {
		if results, err := it.Advance(time.Second); err != nil {
			return Result{}, err
		} else if len(results) > 0 {
			return results[0], nil
		}
	}
}
