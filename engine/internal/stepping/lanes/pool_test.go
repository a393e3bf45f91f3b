package lanes

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/turingsweep/turingsweep/engine/internal/stepping/kernel"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/ode"
	"github.com/turingsweep/turingsweep/engine/internal/system/field"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
)

// wave is a task for u' = −ku + Lu on a ring. It starts on a mode, which each step of RK4 multiplies by a known factor.
type wave struct {
	field   *field.Field
	mode    []float64 // of length 1
	rate    float64
	plan    []Stretch // those still to come
	stretch Stretch
	lane    Lane

	// size is what the steps so far should have left of the mode.
	size            float64
	energy          []float64
	worst           float64 // relative error of an energy
	final           []float64
	asides, dropped int
}

func (w *wave) Network() *graph.Network { return w.field.Network() }
func (w *wave) Needs() ode.Needs        { return 0 }
func (w *wave) Watched() [][][]float64  { return [][][]float64{{w.mode}} }
func (w *wave) Stretch() *Stretch       { return &w.stretch }
func (w *wave) Drop()                   { w.dropped++ }

func (w *wave) Enter(l Lane) {
	x := w.mode
	if w.lane.Batch != nil {
		x = w.lane.Batch.State(w.lane.Index, nil)
	}
	w.lane = l
	l.Batch.SetGraph(l.Index, &w.Network().Adjacency)
	l.Batch.Load(l.Index, w.field)
	l.Batch.SetState(l.Index, x)
}

func (w *wave) Observe() ([]float64, bool) { return w.energy, true }

func (w *wave) Proceed() bool {
	if w.stretch.Steps == 0 {
		w.asides++
	} else {
		z := w.rate * w.stretch.Step
		w.size *= math.Pow(1+z+z*z/2+z*z*z/6+z*z*z*z/24, float64(w.stretch.Steps))
		w.worst = max(w.worst, math.Abs(w.energy[0]/(w.size*w.size)-1))
	}
	if len(w.plan) == 0 {
		w.final = w.lane.Batch.State(w.lane.Index, nil)
		return true
	}
	w.stretch, w.plan = w.plan[0], w.plan[1:]
	return false
}

// ring has edges of one weight, which join each node to those so many places away.
type ring struct {
	nodes, stride int
	weight        float64
}

func (r ring) network(t *testing.T) *graph.Network {
	var labels []string
	var edges []graph.Edge
	for i := range r.nodes {
		labels = append(labels, strconv.Itoa(i))
		edges = append(edges, graph.Edge{From: i, To: (i + r.stride) % r.nodes})
	}
	n, err := graph.New(labels, edges, slices.Repeat([]float64{r.weight}, r.nodes), false)
	if err != nil {
		t.Fatal(err)
	}
	return n
}

func decay(t *testing.T) *model.System {
	s, err := model.New(model.Equations{
		Species: []string{"u"}, Parameters: []string{"k"},
		Rates: map[string]string{"u": "-k*u"}, Diffusion: map[string]string{"u": "1"},
	})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// waves returns the same tasks each time. Each has its own rate and stretches, and they take the rings in turn.
func waves(t *testing.T, s *model.System, count int, rings ...ring) (all []*wave) {
	rng := rand.New(rand.NewPCG(1, 2))
	var networks []*graph.Network
	for _, r := range rings {
		networks = append(networks, r.network(t))
	}
	for i := range count {
		r, k := rings[i%len(rings)], rng.Float64()
		f, err := field.New(s, networks[i%len(rings)], []float64{k}, 0)
		if err != nil {
			t.Fatal(err)
		}
		angle := 2 * math.Pi / float64(r.nodes)
		w := &wave{field: f, rate: 2*r.weight*(math.Cos(angle*float64(r.stride))-1) - k, size: 1, energy: []float64{0}}
		for node := range r.nodes {
			w.mode = append(w.mode, math.Sqrt(2/float64(r.nodes))*math.Cos(angle*float64(node)))
		}
		for range 1 + rng.IntN(8) {
			steps := []int{0, 1, 3, 8, 20, LongestStretch}[rng.IntN(6)]
			w.plan = append(w.plan, Stretch{Step: 0.002 * (0.1 + rng.Float64()), Steps: steps, Left: steps})
		}
		w.stretch = Stretch{Step: 0.1, Steps: 2, Left: 2}
		all = append(all, w)
	}
	return all
}

func newPool(t *testing.T, name string, s *model.System) *Pool {
	backend, err := kernel.Choose(name)
	if err != nil {
		t.Fatal(err)
	}
	p := NewPool(backend, ode.NewRK4(s))
	t.Cleanup(p.Close)
	return p
}

// finish returns how many tasks were handed back, and the most that were left running.
func finish(t *testing.T, p *Pool) (returned, together int) {
	for p.Len() > 0 {
		done, err := p.Advance(time.Millisecond)
		if err != nil {
			t.Fatal(err)
		}
		returned += len(done)
		together = max(together, len(p.Running())+len(done))
	}
	return returned, together
}

func (w *wave) check(t *testing.T) {
	t.Helper()
	if len(w.final) != len(w.mode) || !(w.worst < 1e-10) {
		t.Fatalf("the last state is %v, and an energy was off by %v", w.final, w.worst)
	}
	for node, got := range w.final {
		if want := w.size * w.mode[node]; !(math.Abs(got-want) < 1e-11*w.size) {
			t.Fatalf("node %d ends at %v, want %v", node, got, want)
		}
	}
}

func TestEachTaskGetsItsOwnStepsWhateverSharesTheBatch(t *testing.T) {
	const count = 20
	s := decay(t)
	for name, c := range map[string]struct {
		rings []ring
		share bool
	}{
		"one network":    {[]ring{{7, 1, 1}}, true},
		"tiny networks":  {[]ring{{7, 1, 1}, {7, 2, 0.5}, {7, 3, 2}}, true},
		"small networks": {[]ring{{20, 1, 1}, {20, 1, 0.5}, {20, 3, 2}}, true},
		"several sizes":  {[]ring{{5, 1, 1}, {9, 2, 1}}, false},
	} {
		for _, backend := range []string{"auto", "portable"} {
			t.Run(name+" "+backend, func(t *testing.T) {
				pool, together := newPool(t, backend, s), waves(t, s, count, c.rings...)
				for _, w := range together {
					pool.Add(w)
				}
				if returned, most := finish(t, pool); returned != count || (most > 1) != c.share {
					t.Errorf("%d of %d tasks came back, and up to %d ran together", returned, count, most)
				}
				for i, alone := range waves(t, s, count, c.rings...) {
					pool.Add(alone)
					finish(t, pool)
					together[i].check(t)
					if !slices.Equal(together[i].final, alone.final) || together[i].asides != alone.asides {
						t.Errorf("task %d ends at %v, and on its own at %v", i, together[i].final, alone.final)
					}
				}
			})
		}
	}
}

func TestCancellingATaskLeavesTheOthers(t *testing.T) {
	s := decay(t)
	pool := newPool(t, "auto", s)
	all := waves(t, s, pool.Width()+3, ring{7, 1, 1})
	for _, w := range all {
		pool.Add(w)
	}
	first, err := pool.Advance(0)
	if err != nil || len(pool.Running()) == 0 {
		t.Fatalf("%d tasks are running: %v", len(pool.Running()), err)
	}
	running, waiting := pool.Running()[0].(*wave), all[len(all)-1]
	pool.Cancel(func(task Task) bool { return task == running || task == waiting })
	if returned, _ := finish(t, pool); returned+len(first) != len(all)-2 {
		t.Errorf("%d of %d tasks came back", returned+len(first), len(all))
	}
	if running.dropped != 1 || running.final != nil || waiting.final != nil {
		t.Errorf("the cancelled tasks are %+v and %+v", running, waiting)
	}
	for _, w := range all {
		if w != running && w != waiting {
			w.check(t)
		}
	}
}

func TestATaskOnAnotherLargeNetworkIsBlocked(t *testing.T) {
	s := decay(t)
	pool, all := newPool(t, "auto", s), waves(t, s, 3, ring{200, 1, 1}, ring{200, 2, 1})
	pool.Add(all[0])
	pool.Add(all[2])
	if pool.Blocked() {
		t.Error("two tasks on one network block each other")
	}
	pool.Add(all[1])
	if !pool.Blocked() {
		t.Error("a task on another network is not blocked")
	}
	finish(t, pool)
	for _, w := range all {
		w.check(t)
	}
}
