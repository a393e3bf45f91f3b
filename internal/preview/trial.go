package preview

import (
	"math/bits"
	"slices"
	"time"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/work"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// The length of a trial, in seconds. It ends early if it has seen enoughRuns to their ends.
const (
	longestTrial, shortestTrial = 2.0, 0.25
	enoughRuns, mostRuns        = 256, 4096
	// A longer first slice is not all compiling, but also what each run does at its first sample.
	longestCompiling = 0.1
	// links is how many runs of a hysteresis chain are done in a row. The first only leads in to the others.
	links = 6
)

// trial does some of a sweep's runs as a worker would, with their analyses and measures, and times them.
type trial struct {
	sweep      *study.Sweep
	integrator *engine.Integrator
	// lanes is how many runs the sweep can have under way at once.
	lanes   int64
	waiting []int64
	open    map[int64]openRun
	// networks and lines hold the seconds that each took to prepare, which its runs share.
	networks, lines map[int64]float64
	timings         []timing
}

type openRun struct {
	work work.Work
	// position is that in timings.
	position int
}

// try returns what a trial says of a sweep.
func try(s *study.Sweep, kernel engine.Kernel) (cost, error) {
	c := cost{once: clock()} // `run` reads and checks the sweep too
	integrator, err := engine.NewIntegrator(s.Model, engine.IntegratorOptions{Kernel: kernel.Name})
	if err != nil {
		return c, err
	}
	defer integrator.Close()
	t := &trial{
		sweep: s, integrator: integrator, lanes: s.Grid.Runs() / s.Grid.Chain(), waiting: sample(s, int64(kernel.Lanes)),
		open: map[int64]openRun{}, networks: map[int64]float64{}, lines: map[int64]float64{},
	}
	compiling, err := t.run()
	const perRun, perRow = 15e-6, 2e-6 // to store and merge
	c.once += compiling + perRun*s.Grid.FirstRound() + perRow*s.Rows()
	if networks := float64(s.Grid.Networks) * s.Topologies(); networks > 1 {
		c.once += networks * mean(t.networks)
	}
	if s.Grid.FromThreshold() {
		c.once += s.Grid.FirstRound() / float64(s.Grid.Starts*max(s.Grid.Chain(), (s.Grid.Axes[0].Scale.Points-1)/s.Grid.Stride()+1)) * mean(t.lines)
	}
	if continued := slices.DeleteFunc(slices.Clone(t.timings), func(r timing) bool { return r.leadsIn }); len(continued) > 0 {
		t.timings = continued
	}
	c.runs, c.timings, c.fixed = s.Grid.FirstRound(), t.timings, s.Integration.Fixed()
	return c, err
}

func mean(seconds map[int64]float64) (m float64) {
	for _, s := range seconds {
		m += s / float64(len(seconds))
	}
	return m
}

// sample returns distinct runs, of which the first few, however many, are spread evenly over the sweep.
func sample(s *study.Sweep, lanes int64) (runs []int64) {
	// Of a large ensemble one member stands for all, but not the first, which Check has prepared already.
	first, count, bundle := int64(0), s.Grid.Runs(), int64(1)
	if perMember := count / s.Grid.Networks; s.Grid.Networks > 1 && perMember >= 2*lanes && !s.SharesBatches() {
		first, count = perMember, perMember
	}
	if !s.SharesBatches() && count > s.RunsTogether() { // only neighbours on one network fill the lanes
		bundle = min(lanes, s.RunsTogether())
	}
	for _, i := range spread((count+bundle-1)/bundle, mostRuns/bundle) {
		for run := i * bundle; run < min(count, (i+1)*bundle); run++ {
			runs = append(runs, first+run)
		}
	}
	return runs
}

// spread returns up to most of the numbers below count, without repeats. Its stride is near count over the
// golden ratio, which leaves the most even gaps, and has no factor in common with count and so with any axis.
func spread(count, most int64) (numbers []int64) {
	const golden = 0x9e3779b97f4a7c15 // 2^64 over the golden ratio
	high, _ := bits.Mul64(uint64(count), golden)
	stride := int64(high)
	for gcd(stride, count) != 1 {
		stride++
	}
	for i := count / 2; int64(len(numbers)) < min(count, most); i = (i + stride) % count {
		numbers = append(numbers, i)
	}
	return numbers
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// run fills in the timings, and returns the seconds of the first slice, which compiles the kernel.
func (t *trial) run() (compiling float64, err error) {
	began, stepping := clock(), 0.0
	wanted := func() bool {
		spent := clock() - began
		return spent < shortestTrial || spent < longestTrial && len(t.timings)-len(t.open) < enoughRuns
	}
	// A slow analysis must not leave the lanes empty, or the steps untimed.
	filling := func() bool {
		return len(t.timings) == 0 || t.sweep.Protocol.Simulates() && stepping == 0 && clock()-began < 2*longestTrial
	}
	for first := true; ; first = false {
		for len(t.waiting) > 0 && t.integrator.Hungry() && int64(len(t.open)) < t.lanes && (wanted() || filling()) {
			t.begin(t.waiting[0])
			t.waiting = t.waiting[1:]
		}
		if len(t.open) == 0 || !wanted() && stepping >= shortestTrial/2 {
			break
		}
		slice := 20 * time.Millisecond
		if first {
			slice = time.Microsecond
		}
		before := clock()
		results, err := t.integrator.Advance(slice)
		if err != nil {
			return 0, err
		}
		if seconds := clock() - before; first {
			compiling = min(seconds, longestCompiling)
			for _, r := range t.open {
				t.timings[r.position].besides += (seconds - compiling) / float64(len(t.open))
			}
		} else {
			stepping += seconds
			for _, r := range t.open {
				t.timings[r.position].stepping += seconds / float64(len(t.open))
			}
		}
		for _, result := range results {
			t.end(result)
		}
	}
	for id, r := range t.open {
		t.timings[r.position].share, _ = t.integrator.Progress(func(other int64) bool { return other == id })
	}
	return compiling, nil
}

// begin starts a run. Within a hysteresis chain it has the sweep's own start, as the run before it is not known.
func (t *trial) begin(id int64) {
	at := t.sweep.Grid.Place(id)
	var network *engine.Network // held, so that it stays cached
	prepare(t.networks, id/t.sweep.RunsTogether(), func() {
		if network, _ = t.sweep.Network(at); network != nil { // the run reports any error
			_, _ = engine.Analyse(t.sweep.Model, t.sweep.ParametersAt(at), network)
		}
	})
	prepare(t.lines, at.Line, func() { _, _, _ = t.sweep.Run(at) })
	chain := t.sweep.Grid.Chain()
	t.next(work.Begin(t.sweep, &pb.Shard{FirstRun: id, Runs: min(links, chain-id%chain)}, nil, nil), id, at.Continues)
}

func (t *trial) next(w work.Work, id int64, leadsIn bool) {
	before := clock()
	step, _ := w.Next(work.Slice{}) // a run or an analysis that fails says so in its row
	integrate := step.Run != nil
	if integrate {
		t.integrator.Add(*step.Run)
		t.open[id] = openRun{w, len(t.timings)}
	}
	t.timings = append(t.timings, timing{besides: clock() - before, ended: !integrate, leadsIn: leadsIn})
}

// prepare does and times the work for a key that is new.
func prepare(seconds map[int64]float64, key int64, do func()) {
	if _, known := seconds[key]; !known {
		before := clock()
		do()
		seconds[key] = clock() - before
	}
}

func (t *trial) end(result engine.Result) {
	before, r := clock(), t.open[result.ID]
	r.work.Record(result)
	delete(t.open, result.ID)
	t.timings[r.position].besides += clock() - before
	t.timings[r.position].ended = true
	if r.work.Owns(result.ID + 1) {
		t.next(r.work, result.ID+1, false)
	}
}
