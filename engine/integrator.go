package engine

import (
	"slices"
	"time"

	"github.com/turingsweep/turingsweep/engine/internal/kernel"
)

// Kernel is a way to run the RK4 step.
type Kernel struct {
	Name string
	// Lanes is how many runs it takes at once.
	Lanes int
}

// ChooseKernel returns what a name in [IntegratorOptions] means on this machine.
func ChooseKernel(name string) (Kernel, error) {
	backend, err := kernel.Choose(name)
	if err != nil {
		return Kernel{}, err
	}
	return Kernel{backend.Name, slices.Max(backend.Widths)}, nil
}

// IntegratorOptions configures an [Integrator].
type IntegratorOptions struct {
	// Kernel is "auto" (or empty), "avx512", "avx2" or "portable". All give the same bits.
	Kernel string
}

// Integrator simulates runs of one model on one core, side by side in the lanes
// of a vector. Add runs while it is Hungry, and call Advance while it is Busy.
type Integrator struct {
	model   *Model
	backend kernel.Backend

	waiting []*setup
	done    []Result

	network *Network
	batches map[int]*kernel.Batch // for the network, by width
	batch   *kernel.Batch
	lanes   []lane
	active  int
	clock   int // counts steps, to keep the lanes' samples together
	watch   watchList
}

// lane is a simulation's progress through its current stretch.
type lane struct {
	*simulation
	// hold is how many steps the lane stands still before it takes the steps left.
	hold, left int
	dt         float64 // as set in the batch
	sampled    bool
}

// NewIntegrator returns an idle integrator. Close it after use.
func NewIntegrator(m *Model, options IntegratorOptions) (*Integrator, error) {
	backend, err := kernel.Choose(options.Kernel)
	if err != nil {
		return nil, err
	}
	return &Integrator{model: m, backend: backend, batches: map[int]*kernel.Batch{}}, nil
}

func (it *Integrator) widest() int { return slices.Max(it.backend.Widths) }

// Hungry reports whether another run would find a free lane.
func (it *Integrator) Hungry() bool { return it.active+len(it.waiting)+len(it.done) < it.widest() }

// Busy reports whether any run has yet to be returned.
func (it *Integrator) Busy() bool { return it.active+len(it.waiting)+len(it.done) > 0 }

// Add queues a run. One that cannot start comes back as an invalid result.
func (it *Integrator) Add(r Run) {
	if s, err := prepare(it.model, r); err != nil {
		it.done = append(it.done, failure(r.ID, Invalid, err.Error()))
	} else {
		it.waiting = append(it.waiting, s)
	}
}

// Advance integrates until a run ends or about so much time has passed, and returns the runs that ended.
func (it *Integrator) Advance(limit time.Duration) ([]Result, error) {
	if err := it.fill(); err != nil {
		return nil, err
	}
	// Reading the clock costs as much as a step of a small network.
	between := max(1, 4096/max(1, it.nodes()))
	for deadline := time.Now().Add(limit); it.active > 0 && len(it.done) == 0; {
		for i := 0; i < between && len(it.done) == 0; i++ {
			it.step()
			it.observe()
		}
		if time.Now().After(deadline) {
			break
		}
	}
	done := it.done
	it.done = nil
	return done, nil
}

func (it *Integrator) nodes() int {
	if it.network == nil {
		return 0
	}
	return it.network.Nodes()
}

// Close frees the generated code.
func (it *Integrator) Close() {
	for _, b := range it.batches {
		b.Close()
	}
	clear(it.batches)
	it.batch, it.lanes, it.active = nil, nil, 0
}

// fill starts the waiting runs that share the current network, in the narrowest batch that holds them.
func (it *Integrator) fill() error {
	if it.active == 0 && len(it.waiting) > 0 && it.waiting[0].Network != it.network {
		it.Close()
		it.network = it.waiting[0].Network
	}
	var starting []*setup
	it.waiting = slices.DeleteFunc(it.waiting, func(s *setup) bool {
		starts := s.Network == it.network && it.active+len(starting) < it.widest()
		if starts {
			starting = append(starting, s)
		}
		return starts
	})
	if it.active+len(starting) == 0 {
		return nil
	}
	if width := it.backend.WidthFor(it.active + len(starting)); width != len(it.lanes) {
		if err := it.resize(width); err != nil {
			return err
		}
	}
	for _, s := range starting {
		i := slices.IndexFunc(it.lanes, func(l lane) bool { return l.simulation == nil })
		it.lanes[i].simulation = s.begin(it.batch, i)
		it.schedule(&it.lanes[i])
		it.active++
	}
	if len(starting) > 0 || it.watch.stale {
		it.watch = newWatchList(it.batch, it.lanes)
	}
	return nil
}

func (it *Integrator) resize(width int) error {
	if it.batches[width] == nil {
		b, err := kernel.NewBatch(it.backend, width, it.model.system, it.network.neighbours)
		if err != nil {
			return err
		}
		it.batches[width] = b
	}
	it.batch, it.watch.stale = it.batches[width], true
	it.lanes = slices.DeleteFunc(it.lanes, func(l lane) bool { return l.simulation == nil })
	it.lanes = append(it.lanes, make([]lane, width-it.active)...)
	for i := range it.lanes {
		it.batch.SetStep(i, it.lanes[i].dt)
		if it.lanes[i].simulation != nil {
			it.lanes[i].moveTo(it.batch, i)
		}
	}
	return nil
}

// schedule starts a lane's next stretch. The lane first waits, for up to three
// steps, until its sample will fall together with those of the others.
func (it *Integrator) schedule(l *lane) {
	period := min(l.next.steps&-l.next.steps, usualStride)
	l.hold, l.left = -it.clock&(period-1), l.next.steps
}

// step advances all lanes until one ends its hold or its stretch.
func (it *Integrator) step() {
	steps := blindStride
	for i := range it.lanes {
		l, dt := &it.lanes[i], 0.0
		switch {
		case l.simulation == nil:
		case l.hold > 0:
			steps = min(steps, l.hold)
		default:
			steps, dt = min(steps, l.left), l.next.dt
		}
		if dt != l.dt {
			l.dt = dt
			it.batch.SetStep(i, dt)
		}
	}
	it.batch.Step(steps)
	it.clock += steps
	for i := range it.lanes {
		if l := &it.lanes[i]; l.hold > 0 {
			l.hold -= steps
		} else {
			l.left -= steps
		}
	}
}

func (l *lane) due() bool { return l.simulation != nil && l.left == 0 }

// observe serves the lanes whose stretch has ended.
func (it *Integrator) observe() {
	observed, sampled := false, false
	for i := range it.lanes {
		l := &it.lanes[i]
		if l.sampled = false; l.due() {
			if !observed {
				it.batch.Observe()
			}
			l.sampled = l.absorb()
			observed, sampled = true, sampled || l.sampled
		}
	}
	if sampled {
		it.batch.Accumulate()
		it.watch.project(it.batch, it.lanes)
	}
	for i := range it.lanes {
		l := &it.lanes[i]
		if !l.due() {
			continue
		}
		if l.sampled {
			l.commitSample()
		}
		if l.proceed(); l.phase != finished {
			it.schedule(l)
			continue
		}
		it.done = append(it.done, l.result)
		l.simulation, it.active, it.watch.stale = nil, it.active-1, true
	}
}

// Integrate simulates one run to its end, with the fastest kernel.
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
