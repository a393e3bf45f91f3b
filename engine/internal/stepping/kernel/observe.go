package kernel

import (
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/codegen/vec"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
)

// ExtraSums is how many sums a step's method may add to an observation.
const ExtraSums = 2

// observationLayout holds the slots and the array that observations use.
type observationLayout struct {
	perNode int // one over the number of nodes
	weight  int
	// Observe adds to these, which are consecutive: one slot, ExtraSums slots, one for each species, and two for each phase.
	squaredSpread, extra, totals, circles, end int
	// projections has a slot for each mode and species.
	projections int
	// nodeSums is an array, of which column 0 is used.
	nodeSums int
	// observed holds the cell of each observable, or its slot in the place of the column.
	observed []cell
}

func (a *Assembler) layOutObservation() observationLayout {
	species := a.program.species
	phases := 0
	for i := range species {
		if a.program.system.IsPhase(i) {
			phases++
		}
	}
	return observationLayout{
		perNode: a.Slots(1), weight: a.Slots(1), squaredSpread: a.Slots(1), extra: a.Slots(ExtraSums), totals: a.Slots(species),
		circles: a.Slots(2 * phases), end: a.Slots(0),
		projections: a.Slots(ModesPerProjection * species), nodeSums: a.Array(),
	}
}

func (p *Program) projection(mode, species int) int {
	return p.observation.projections + mode*p.species + species
}

// coordinate is a value of a node, and the slot of its sum over the network.
type coordinate struct {
	value vec.Value
	total int
}

// coordinates returns the species, and the values between which distances are taken. For those, a phase is a point on a circle.
func (a *Assembler) coordinates(b *vec.Builder) (species, measured []coordinate) {
	p := &a.program
	s, circle := p.system, p.observation.circles
	for i := range p.species {
		x := b.Load(State, i)
		for side, op := range []vec.Op{vec.Max, vec.Min} {
			if s.Bounds != nil && s.Bounds[i][side] != model.None {
				x = b.Do(op, a.fixed(b, s.Bounds[i][side]), x)
			}
		}
		if species = append(species, coordinate{x, p.observation.totals + i}); !s.IsPhase(i) {
			measured = append(measured, species[i])
			continue
		}
		radius, perUnit := a.Circle(b, i)
		angle := b.Do(vec.Mul, x, perUnit)
		measured = append(measured,
			coordinate{b.Do(vec.Mul, b.Cos(angle), radius), circle}, coordinate{b.Do(vec.Mul, b.Sin(angle), radius), circle + 1})
		circle += 2
	}
	return species, measured
}

// totalsPass sums each coordinate over the network.
func (a *Assembler) totalsPass() vec.Pass {
	p := &a.program
	b := &vec.Builder{}
	species, measured := a.coordinates(b)
	for _, c := range append(species, slices.DeleteFunc(measured, func(c coordinate) bool { return c.total < p.observation.circles })...) {
		b.Indexed(vec.AddTo, c.total, c.value)
	}
	return b.Pass()
}

// observablePasses leave each of the system's observables in its slot or its cell.
func (a *Assembler) observablePasses() []vec.Pass {
	f := a.formulas
	s := a.newSchedule(State, 0, f.observed)
	s.prepare(f.observed)
	once, each := s.lowering(), s.lowering()
	for i, id := range f.observed {
		if a.program.system.Observables[i].PerNode {
			c := a.newCell()
			each.b.Store(c.array, c.column, each.value(id))
			a.program.observation.observed = append(a.program.observation.observed, c)
		} else {
			slot := a.Slots(1)
			once.b.Indexed(vec.SetSlot, slot, once.value(id))
			a.program.observation.observed = append(a.program.observation.observed, cell{-1, slot})
		}
	}
	s.done(once, nil)
	s.done(each, nil)
	return s.passes
}

// squaredDistance returns this node's squared distance from the network means.
func (a *Assembler) squaredDistance(b *vec.Builder) vec.Value {
	p := &a.program
	sum := b.Const(0)
	_, measured := a.coordinates(b)
	for _, c := range measured {
		d := b.Do(vec.NegMulAdd, b.Slot(c.total), b.Slot(p.observation.perNode), c.value)
		sum = b.Do(vec.MulAdd, d, d, sum)
	}
	return sum
}

func (a *Assembler) observePass(extra func(*vec.Builder) [ExtraSums]vec.Value) vec.Pass {
	p := &a.program
	b := &vec.Builder{}
	b.Indexed(vec.AddTo, p.observation.squaredSpread, a.squaredDistance(b))
	for i, term := range extra(b) {
		b.Indexed(vec.AddTo, p.observation.extra+i, term)
	}
	return b.Pass()
}

func (a *Assembler) accumulatePass() vec.Pass {
	p := &a.program
	b, sums := &vec.Builder{}, p.observation.nodeSums
	weight := b.Slot(p.observation.weight)
	// A lane without weight may hold NaN, which a product with zero would keep.
	amplitude := b.Do(vec.And, b.Do(vec.Less, b.Const(0), weight), b.Do(vec.Sqrt, a.squaredDistance(b)))
	b.Store(sums, 0, b.Do(vec.MulAdd, weight, amplitude, b.Load(sums, 0)))
	return b.Pass()
}

func (p *Program) projectPass() vec.Pass {
	b := &vec.Builder{}
	for mode := range ModesPerProjection {
		for i := range p.species {
			b.Indexed(vec.MulAddTo, p.projection(mode, i), b.Indexed(vec.Table, mode), b.Load(State, i))
		}
	}
	return b.Pass()
}

// Observe measures every lane, for Amplitude, Extra, Mean and Accumulate.
func (b *Batch) Observe() {
	b.clearSlots(b.at.squaredSpread, b.at.end)
	b.machine.Run(observeRoutine, 1, nil)
}

// Amplitude returns the root of a lane's summed squared distances from the network means.
func (b *Batch) Amplitude(lane int) float64 { return math.Sqrt(*b.Slot(b.at.squaredSpread, lane)) }

// Extra returns one of the sums that were given to Assembler.Finish.
func (b *Batch) Extra(lane, sum int) float64 { return *b.Slot(b.at.extra+sum, lane) }

// Mean returns the network mean of a species.
func (b *Batch) Mean(lane, species int) float64 {
	return *b.Slot(b.at.totals+species, lane) * *b.Slot(b.at.perNode, lane)
}

// Observed appends the value of each observable, or its values on all nodes.
func (b *Batch) Observed(lane int, values []float64) []float64 {
	for _, c := range b.at.observed {
		if c.array < 0 {
			values = append(values, *b.Slot(c.column, lane))
			continue
		}
		for node := range b.nodes {
			values = append(values, *b.value(c.array, lane, node, c.column))
		}
	}
	return values
}

// Weigh sets a lane's weight in the next Accumulate. It is zero otherwise.
func (b *Batch) Weigh(lane int, weight float64) { *b.Slot(b.at.weight, lane) = weight }

// Accumulate adds each node's weighted amplitude to its sum. It follows Observe.
func (b *Batch) Accumulate() {
	b.machine.Run(accumulateRoutine, 1, nil)
	b.clearSlots(b.at.weight, b.at.weight+1)
}

// NodeSums returns what Accumulate has added up for each node.
func (b *Batch) NodeSums(lane int) []float64 {
	sums := make([]float64, b.nodes)
	for node := range sums {
		sums[node] = *b.value(b.at.nodeSums, lane, node, 0)
	}
	return sums
}

// SetNodeSums replaces a lane's sums.
func (b *Batch) SetNodeSums(lane int, sums []float64) {
	for node, sum := range sums {
		*b.value(b.at.nodeSums, lane, node, 0) = sum
	}
}

// Modes is up to ModesPerProjection vectors over the nodes, laid out for Project.
type Modes []float64

// Modes lays out vectors for Project.
func (b *Batch) Modes(vectors [][]float64) Modes {
	table := make(Modes, ModesPerProjection*b.nodes)
	for mode, vector := range vectors {
		for node, v := range vector {
			table[node*ModesPerProjection+mode] = v
		}
	}
	return table
}

// Project projects every lane's state on the modes, for Energy.
func (b *Batch) Project(modes Modes) {
	b.clearSlots(b.program.projection(0, 0), b.program.projection(ModesPerProjection, 0))
	b.machine.Run(projectRoutine, 1, modes)
}

// Energy returns the squared projection on a mode, summed over species.
func (b *Batch) Energy(lane, mode int) float64 {
	sum := 0.0
	for i := range b.species {
		p := *b.Slot(b.program.projection(mode, i), lane)
		sum += p * p
	}
	return sum
}
