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
	model   *Model
	backend kernel.Backend
	// pools holds that for the model's own method, and then one for each that a run has turned to.
	pools []*lanes.Pool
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
	return &Integrator{model: m, backend: backend, pools: []*lanes.Pool{lanes.NewPool(backend, m.noisy)}}, nil
}

// held returns the number of runs that have yet to be returned.
func (it *Integrator) held() int {
	count := len(it.invalid)
	for _, pool := range it.pools {
		count += pool.Len()
	}
	return count
}

// queue adds a simulation to the pool for its method.
func (it *Integrator) queue(s *simulate.Simulation) {
	at := 0
	if method := s.Method(); method != nil {
		at = slices.IndexFunc(it.pools, func(p *lanes.Pool) bool { return p.Method() == method })
		if at < 0 {
			at, it.pools = len(it.pools), append(it.pools, lanes.NewPool(it.backend, method))
		}
	}
	it.pools[at].Add(s)
}

// running returns the simulations that have a lane.
func (it *Integrator) running() (all []*simulate.Simulation) {
	for _, pool := range it.pools {
		for _, task := range pool.Running() {
			all = append(all, task.(*simulate.Simulation))
		}
	}
	return all
}

// Hungry reports whether another run would find a free lane.
func (it *Integrator) Hungry() bool {
	// Runs that must wait for another network's are better left to other cores.
	return !it.pools[0].Blocked() && it.held() < it.pools[0].Width()
}

// Busy reports whether any run has yet to be returned.
func (it *Integrator) Busy() bool { return it.held() > 0 }

// Add queues a run. One that cannot start comes back as an invalid result.
// It keeps only the network: the caller may reuse the run's lists and durations at once.
func (it *Integrator) Add(r Run) {
	setup, err := it.model.setUp(r, it.latest)
	if err != nil {
		it.invalid = append(it.invalid, Failure(r.ID, Invalid, err.Error()))
		return
	}
	it.latest = setup
	it.queue(simulate.New(r.ID, setup, r.Resume))
}

// Advance integrates until a run ends or about so much time has passed, and
// returns the runs that ended. The results are the caller's.
func (it *Integrator) Advance(limit time.Duration) ([]Result, error) {
	if results := it.invalid; len(results) > 0 {
		it.invalid = nil
		return results, nil
	}
	var results []Result
	for at := 0; at < len(it.pools); at++ { // a run that begins again may add one
		done, err := it.pools[at].Advance(limit / time.Duration(it.busyPools()))
		if err != nil {
			return nil, err
		}
		for _, task := range done {
			s := task.(*simulate.Simulation)
			switch result := s.Result(); {
			case result.Err != nil:
				return nil, result.Err
			case result.Again != nil:
				it.queue(result.Again)
			default:
				results = append(results, resultOf(s))
			}
		}
	}
	return results, nil
}

// busyPools returns among how many the time is shared, which is one at least.
func (it *Integrator) busyPools() (count int) {
	for _, pool := range it.pools {
		count += min(1, pool.Len())
	}
	return max(1, count)
}

// Snapshot returns the state of a run under way, for [Run.Resume], and the time
// that it has reached. The state is nil if there is nothing to save. Only the
// same version of the program can read it.
//
// It is low-level: a worker makes its checkpoints with it.
func (it *Integrator) Snapshot(id int64) (state []byte, time float64) {
	for _, s := range it.running() {
		if s.ID == id {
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
	for _, s := range it.running() {
		if chosen(s.ID) {
			share, seconds := s.Progress()
			done, left = done+share, max(left, time.Duration(min(seconds*1e9, longest)))
		}
	}
	return done, left
}

// Cancel drops the runs whose ID is chosen. They give no result.
func (it *Integrator) Cancel(chosen func(id int64) bool) {
	it.invalid = slices.DeleteFunc(it.invalid, func(r Result) bool { return chosen(r.ID) })
	for _, pool := range it.pools {
		pool.Cancel(func(task lanes.Task) bool { return chosen(task.(*simulate.Simulation).ID) })
	}
}

// Close frees the generated code, and drops any runs that are left.
func (it *Integrator) Close() {
	for _, pool := range it.pools {
		pool.Close()
	}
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
