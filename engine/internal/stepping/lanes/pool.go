package lanes

import (
	"slices"
	"time"

	"github.com/turingsweep/turingsweep/engine/internal/stepping/kernel"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/ode"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
)

// Pool runs tasks side by side. It is for one goroutine.
type Pool struct {
	backend kernel.Backend
	method  ode.Method

	waiting []Task
	// changed is set when a task has come or gone.
	changed bool
	// aside is set if a task may have work of its own. The others wait for it, so that no lane is stepped in vain.
	aside bool

	// needs is what the current batch can do, and stiff is set if a task may have a stiff stretch.
	needs ode.Needs
	stiff bool

	batches []*batch // the current one last
	current *batch
	seats   []seat // by lane
	active  int
	clock   int // counts steps, to keep the lanes' samples together
	watch   watchList
}

// seat is a lane's task, if it has one, and its progress.
type seat struct {
	task    Task
	stretch *Stretch
	// hold is how many steps the lane stands still before it goes on.
	hold int
	dt   float64 // as set in the batch
	// energies is where projections go, while weighed is set.
	energies []float64
	weighed  bool
}

func (s *seat) due() bool { return s.task != nil && s.stretch.Left == 0 }

// NewPool returns an idle pool. Close it after use.
func NewPool(backend kernel.Backend, method ode.Method) *Pool {
	return &Pool{backend: backend, method: method}
}

// Method returns that of all its tasks.
func (p *Pool) Method() ode.Method { return p.method }

// Width returns the number of tasks that can run at once.
func (p *Pool) Width() int { return slices.Max(p.backend.Widths) }

// Len returns the number of tasks that are waiting or under way.
func (p *Pool) Len() int { return p.active + len(p.waiting) }

// Blocked reports whether the latest task must wait for those of another network.
func (p *Pool) Blocked() bool {
	if len(p.waiting) == 0 {
		return false
	}
	n := p.waiting[len(p.waiting)-1].Network()
	return n.Nodes() > largestMixed(p.backend) &&
		(p.waiting[0].Network() != n || slices.ContainsFunc(p.Running(), func(t Task) bool { return t.Network() != n }))
}

// Add queues a task.
func (p *Pool) Add(t Task) { p.waiting, p.changed = append(p.waiting, t), true }

// Running returns the tasks that have a lane.
func (p *Pool) Running() (tasks []Task) {
	for _, s := range p.seats {
		if s.task != nil {
			tasks = append(tasks, s.task)
		}
	}
	return tasks
}

// Cancel drops the chosen tasks.
func (p *Pool) Cancel(chosen func(Task) bool) {
	p.waiting, p.changed = slices.DeleteFunc(p.waiting, chosen), true
	for i := range p.seats {
		if s := &p.seats[i]; s.task != nil && chosen(s.task) {
			s.task.Drop()
			p.vacate(s)
		}
	}
}

func (p *Pool) vacate(s *seat) {
	*s, p.active, p.changed = seat{dt: s.dt}, p.active-1, true
}

// Close frees the generated code, and drops all tasks.
func (p *Pool) Close() {
	p.Cancel(func(Task) bool { return true })
	for _, b := range p.batches {
		b.kernel.Close()
	}
	*p = Pool{backend: p.backend, method: p.method}
}

// Advance steps until a task is done or about so much time has passed, and returns the tasks that are done.
func (p *Pool) Advance(limit time.Duration) (done []Task, err error) {
	const nodesPerReading = 4096 // reading the clock costs as much as a step of a small network
	if err := p.fill(); err != nil || p.active == 0 {
		return nil, err
	}
	between := max(1, nodesPerReading/p.current.packing.first.Nodes())
	for deadline := time.Now().Add(limit); ; {
		if err := p.fill(); err != nil {
			return nil, err
		}
		for i := 0; i < between && len(done) == 0 && !p.aside && !p.changed; i++ {
			p.step()
			done = p.observe()
		}
		if len(done) == 0 && p.aside {
			done = p.workAside()
		}
		if len(done) > 0 {
			return done, nil
		}
		if time.Now().After(deadline) {
			return nil, nil
		}
	}
}

// fill starts the waiting tasks that can share a batch with those under way, in the narrowest batch that holds them.
func (p *Pool) fill() error {
	if !p.changed {
		return nil
	}
	p.changed = false
	tasks := p.Running()
	if len(tasks)+len(p.waiting) == 0 {
		return nil
	}
	// Only the last stage differs in a checked scheme, so either gives the costs.
	first := slices.Concat(tasks, p.waiting[:min(1, len(p.waiting))])[0]
	packing := &packing{backend: p.backend, scheme: p.method.Scheme(first.Needs() & ode.Checked)}
	var seen []*graph.Network
	for _, t := range tasks {
		if !slices.Contains(seen, t.Network()) {
			packing.include(t.Network())
			seen = append(seen, t.Network())
		}
	}
	for len(p.waiting) > 0 && len(tasks) < p.Width() {
		next := p.waiting[0]
		if !slices.Contains(seen, next.Network()) && !packing.admit(next.Network()) {
			break
		}
		seen, tasks, p.waiting = append(seen, next.Network()), append(tasks, next), p.waiting[1:]
	}
	if p.active == 0 { // a stiff kind is kept meanwhile, as the next task is likely to need it too
		p.needs &^= ode.Checked
	}
	for _, t := range tasks {
		p.needs |= t.Needs()
	}
	packing.scheme = p.method.Scheme(p.needs)
	if err := p.repack(packing, p.backend.WidthFor(len(tasks))); err != nil {
		return err
	}
	for _, t := range tasks[p.active:] {
		i := slices.IndexFunc(p.seats, func(s seat) bool { return s.task == nil })
		t.Enter(p.current.lane(i))
		p.seats[i].task, p.seats[i].stretch = t, t.Stretch()
		p.align(&p.seats[i])
	}
	p.active, p.watch = len(tasks), newWatchList(p.current.kernel, p.seats)
	return nil
}

// repack moves the tasks under way to a batch for the packing, unless they are in one.
func (p *Pool) repack(packing *packing, width int) error {
	// Small batches are kept, because tasks often go back and forth between a few. Large ones are too big to.
	const mostKept, largestKept = 8, 1000
	at := slices.IndexFunc(p.batches, func(b *batch) bool { return b.width == width && b.packing.serves(packing) })
	if at < 0 {
		b, err := packing.compile(p.backend, width)
		if err != nil {
			return err
		}
		at, p.batches = len(p.batches), append(p.batches, b)
	}
	if p.batches[at] == p.current {
		return nil
	}
	p.current = p.batches[at]
	p.seats = slices.DeleteFunc(p.seats, func(s seat) bool { return s.task == nil })
	p.seats = append(p.seats, make([]seat, width-p.active)...)
	for i, s := range p.seats {
		p.current.stepper.SetStep(i, s.dt)
		if s.task != nil {
			s.task.Enter(p.current.lane(i))
		}
	}
	p.batches = append(slices.Delete(p.batches, at, at+1), p.current)
	for len(p.batches) > 1 && (len(p.batches) > mostKept || p.batches[0].packing.first.Nodes() > largestKept) {
		p.batches[0].kernel.Close()
		p.batches = slices.Delete(p.batches, 0, 1)
	}
	return nil
}

// align holds a lane back until its next sample will fall together with those of the others.
func (p *Pool) align(s *seat) {
	const longestPeriod = 16 // steps; samples further apart cost too little to wait for
	if s.stretch.Steps == 0 {
		p.aside = true
		return
	}
	if kind := s.stretch.Choice.Kind; kind.Stiff() {
		p.stiff, p.changed = true, p.changed || kind.Needs()&^p.needs != 0
	}
	period := min(s.stretch.Steps&-s.stretch.Steps, longestPeriod)
	s.hold = -p.clock & (period - 1)
}

// workAside does a slice of the first task's own work.
func (p *Pool) workAside() (done []Task) {
	at := slices.IndexFunc(p.seats, func(s seat) bool { return s.task != nil && s.stretch.Steps == 0 })
	if p.aside = at >= 0; !p.aside {
		return nil
	}
	s := &p.seats[at]
	if s.task.Proceed() {
		done = append(done, s.task)
		p.vacate(s)
	} else {
		p.align(s)
	}
	return done
}

// commonest returns the kind of step that most lanes wait for. The others stand still, so that like runs gather.
func (p *Pool) commonest() (kind ode.Kind) {
	var counts [ode.Kinds]int
	stiff := false
	for i := 0; i < len(p.seats) && p.stiff; i++ {
		if s := &p.seats[i]; s.task != nil {
			own := s.stretch.Choice.Kind
			counts[own]++
			stiff = stiff || own.Stiff()
			if counts[own] > counts[kind] {
				kind = own
			}
		}
	}
	p.stiff = stiff
	return kind
}

// step advances the lanes of one kind until one ends its hold or its stretch.
func (p *Pool) step() {
	steps, kind := LongestStretch, p.commonest()
	for i := range p.seats {
		s, dt := &p.seats[i], 0.0
		switch {
		case s.task == nil || s.stretch.Choice.Kind != kind:
		case s.hold > 0:
			steps = min(steps, s.hold)
		default:
			steps, dt = min(steps, s.stretch.Left), s.stretch.Step
			if kind.Stiff() {
				p.current.stepper.SetRadius(i, s.stretch.Choice.Radius)
			}
		}
		if dt != s.dt {
			s.dt = dt
			p.current.stepper.SetStep(i, dt)
		}
	}
	p.current.stepper.Step(kind, steps)
	if !kind.Stiff() {
		p.clock += steps
	}
	for i := range p.seats {
		switch s := &p.seats[i]; {
		case s.task == nil || s.stretch.Choice.Kind != kind:
		case s.hold > 0:
			s.hold -= steps
		default:
			s.stretch.Left -= steps
		}
	}
}

// observe serves the lanes whose stretch has ended.
func (p *Pool) observe() (done []Task) {
	var due uint64 // a bit for each lane
	weighed := false
	for i := range p.seats {
		s := &p.seats[i]
		s.weighed = false
		if !s.due() {
			continue
		}
		if due == 0 {
			p.current.kernel.Observe()
		}
		s.energies, s.weighed = s.task.Observe()
		due, weighed = due|1<<i, weighed || s.weighed
	}
	if weighed {
		p.current.kernel.Accumulate()
		p.watch.project(p.current.kernel, p.seats)
	}
	for i := range p.seats {
		switch s := &p.seats[i]; {
		case due&(1<<i) == 0:
		case s.task.Proceed():
			done = append(done, s.task)
			p.vacate(s)
		default:
			p.align(s)
		}
	}
	return done
}
