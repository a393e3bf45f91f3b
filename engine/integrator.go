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
	// Kernel is "auto" (or empty), "avx512", "avx2", "neon" or "portable". All give the same bits.
	Kernel string
}

// Integrator simulates runs of one model on one core, side by side in the lanes
// of a vector. Add runs while it is Hungry, and call Advance while it is Busy.
type Integrator struct {
	model   *Model
	backend kernel.Backend

	waiting []*setup
	latest  *setup
	done    []Result

	// changed is set when a run has come or gone.
	changed bool

	compiled []compiled // the latest last
	nodes    int
	batch    *kernel.Batch
	lanes    []lane
	active   int
	clock    int // counts steps, to keep the lanes' samples together
	watch    watchList
}

type compiled struct {
	*packing
	width int
	batch *kernel.Batch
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
	return &Integrator{model: m, backend: backend}, nil
}

func (it *Integrator) widest() int { return slices.Max(it.backend.Widths) }

// Hungry reports whether another run would find a free lane.
func (it *Integrator) Hungry() bool {
	// Runs that must wait for another network's are better left to other cores.
	if last := len(it.waiting) - 1; last >= 0 && it.waiting[last].Network.Nodes() > largestMixed {
		n := it.waiting[last].Network
		if it.waiting[0].Network != n || slices.ContainsFunc(it.lanes, func(l lane) bool { return l.simulation != nil && l.Network != n }) {
			return false
		}
	}
	return it.active+len(it.waiting)+len(it.done) < it.widest()
}

// Busy reports whether any run has yet to be returned.
func (it *Integrator) Busy() bool { return it.active+len(it.waiting)+len(it.done) > 0 }

// Add queues a run. One that cannot start comes back as an invalid result.
func (it *Integrator) Add(r Run) {
	if s, err := prepare(it.model, r, it.latest); err != nil {
		it.done = append(it.done, Failure(r.ID, Invalid, err.Error()))
	} else {
		it.waiting, it.latest, it.changed = append(it.waiting, s), s, true
	}
}

// Advance integrates until a run ends or about so much time has passed, and returns the runs that ended.
func (it *Integrator) Advance(limit time.Duration) ([]Result, error) {
	if err := it.fill(); err != nil {
		return nil, err
	}
	// Reading the clock costs as much as a step of a small network.
	between := max(1, 4096/max(1, it.nodes))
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

// Close frees the generated code.
func (it *Integrator) Close() {
	for _, c := range it.compiled {
		c.batch.Close()
	}
	*it = Integrator{model: it.model, backend: it.backend}
}

// fill starts the waiting runs that can share a batch with those under way, in the narrowest batch that holds them.
func (it *Integrator) fill() error {
	if !it.changed {
		return nil
	}
	it.changed = false
	p := &packing{system: it.model.system}
	var seen []*Network
	for _, l := range it.lanes {
		if l.simulation != nil && !slices.Contains(seen, l.Network) {
			p.include(l.Network)
			seen = append(seen, l.Network)
		}
	}
	var starting []*setup
	for len(it.waiting) > 0 && it.active+len(starting) < it.widest() {
		next := it.waiting[0]
		if !slices.Contains(seen, next.Network) && !p.admit(next.Network) {
			break
		}
		seen, starting, it.waiting = append(seen, next.Network), append(starting, next), it.waiting[1:]
	}
	if p.first == nil {
		return nil
	}
	if slices.ContainsFunc(starting, (*setup).adapts) || slices.ContainsFunc(it.lanes, func(l lane) bool { return l.simulation != nil && l.adapts() }) {
		p.system = it.model.checkedSystem
	}
	if err := it.repack(p, it.backend.WidthFor(it.active+len(starting))); err != nil {
		return err
	}
	for _, s := range starting {
		it.start(s, slices.IndexFunc(it.lanes, func(l lane) bool { return l.simulation == nil }))
		it.active++
	}
	it.watch = newWatchList(it.batch, it.lanes)
	return nil
}

// repack moves the runs under way to a batch for the packing, unless they are in one.
func (it *Integrator) repack(p *packing, width int) error {
	at := slices.IndexFunc(it.compiled, func(c compiled) bool { return c.width == width && c.serves(p) })
	if at < 0 {
		b, err := p.compile(it.backend, width)
		if err != nil {
			return err
		}
		at, it.compiled = len(it.compiled), append(it.compiled, compiled{p, width, b})
	}
	chosen := it.compiled[at]
	if chosen.batch == it.batch {
		return nil
	}
	it.batch, it.nodes = chosen.batch, p.first.Nodes()
	it.lanes = slices.DeleteFunc(it.lanes, func(l lane) bool { return l.simulation == nil })
	it.lanes = append(it.lanes, make([]lane, width-it.active)...)
	for i := range it.lanes {
		it.batch.SetStep(i, it.lanes[i].dt)
		if it.lanes[i].simulation != nil {
			it.lanes[i].moveTo(it.batch, i)
		}
	}
	// Small batches are kept, because runs often go back and forth between a few. Large ones are too big to.
	it.compiled = append(slices.Delete(it.compiled, at, at+1), chosen)
	for len(it.compiled) > 1 && (len(it.compiled) > 8 || it.compiled[0].first.Nodes() > 1000) {
		it.compiled[0].batch.Close()
		it.compiled = slices.Delete(it.compiled, 0, 1)
	}
	return nil
}

// schedule starts a lane's next stretch. The lane first waits, for a few
// steps at most, until its sample will fall together with those of the others.
func (it *Integrator) schedule(l *lane) {
	period := min(l.next.steps&-l.next.steps, quietStride)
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
		l.simulation, it.active, it.changed = nil, it.active-1, true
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
