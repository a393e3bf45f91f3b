package kernel

import (
	"fmt"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/codegen/vec"
	"github.com/turingsweep/turingsweep/engine/internal/system/field"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
)

// Batch holds one run in each lane. No lane ever affects another.
type Batch struct {
	program *Program
	at      observationLayout
	species int
	machine vec.Machine
	memory  *vec.Memory
	lanes   int
	nodes   int
	// pattern holds the edges that any lane may use, if each has its own network.
	pattern [][]int32
	// stepsPerCall keeps a call near a millisecond, because Go cannot interrupt generated code.
	stepsPerCall int
}

// NewBatch compiles a program for one network in all lanes.
func NewBatch(backend Backend, lanes int, p *Program, g *graph.Network) (*Batch, error) {
	weighting := vec.Unweighted
	if g.Weights != nil {
		weighting = vec.Weighted
	}
	var layers [][]vec.Edge
	for k, layer := range g.Named(p.system.Layers) {
		if layers = append(layers, nil); p.layers[k] {
			layers[k] = edgesOf(layer)
		}
	}
	b, err := compile(backend, lanes, p, vec.Program{Neighbours: g.Neighbours, Weighting: weighting, Layers: layers})
	if err != nil {
		return nil, err
	}
	m := b.memory
	for node, at := range m.Outflow {
		m.Weights[at] = g.Outflow[node]
	}
	for node, weights := range g.Weights {
		for k, weight := range weights {
			m.Weights[m.FirstWeight[node]+k*m.WeightStride] = weight
		}
	}
	return b, nil
}

// edgesOf lets a few nodes take turns, so that no addition waits for the one before. Each still has its neighbours in order.
func edgesOf(n *graph.Network) (edges []vec.Edge) {
	const together = 8
	for first := 0; first < n.Nodes(); first += together {
		for k, before := 0, -1; len(edges) > before; k++ {
			before = len(edges)
			for to := first; to < min(first+together, n.Nodes()); to++ {
				if k < len(n.Neighbours[to]) {
					edges = append(edges, vec.Edge{To: int32(to), From: n.Neighbours[to][k], Weight: n.Weight(to, k)})
				}
			}
		}
	}
	return edges
}

// NewMixedBatch compiles a program for lanes that each have their own network,
// whose edges must all be in the pattern. It needs Program.Mixes.
func NewMixedBatch(backend Backend, lanes int, p *Program, pattern [][]int32) (*Batch, error) {
	b, err := compile(backend, lanes, p, vec.Program{Neighbours: pattern, Weighting: vec.PerLane})
	if err == nil {
		b.pattern = pattern
	}
	return b, err
}

func compile(backend Backend, lanes int, p *Program, on vec.Program) (*Batch, error) {
	on.Routines, on.Arrays, on.Columns, on.Slots, on.Lanes = p.routines, p.arrays, p.species, p.slots, lanes
	machine, err := backend.compile(on)
	if err != nil {
		return nil, fmt.Errorf("compiling the %s kernel: %w", backend.Name, err)
	}
	const instructionsPerCall = 4 << 20
	b := &Batch{
		program: p, at: p.observation, species: p.species, machine: machine, memory: machine.Memory(), lanes: lanes, nodes: len(on.Neighbours),
		stepsPerCall: max(1, instructionsPerCall/p.Cost(on.Neighbours, on.Weighting != vec.Unweighted)),
	}
	for lane := range lanes {
		*b.Slot(b.at.perNode, lane) = 1 / float64(b.nodes)
	}
	return b, nil
}

// SetGraph gives a lane of a mixed batch its network. In any other batch it does nothing.
func (b *Batch) SetGraph(lane int, g *graph.Adjacency) {
	for node, list := range b.pattern {
		m, own := b.memory, 0
		m.Weights[m.Outflow[node]+lane] = g.Outflow[node]
		for k, j := range list {
			weight := 0.0
			if own < len(g.Neighbours[node]) && g.Neighbours[node][own] == j {
				weight, own = g.Weight(node, own), own+1
			}
			m.Weights[m.FirstWeight[node]+k*m.WeightStride+lane] = weight
		}
	}
}

// Close frees the batch's code.
func (b *Batch) Close() { b.machine.Close() }

// Load gives a lane all that stays fixed in a run: its parameters, and what follows from them on each node.
func (b *Batch) Load(lane int, on *field.Field) {
	p, f := b.program, b.program.formulas
	values := on.EvalIn(f.graph, b.species, slices.Concat(p.fixedSlots, p.fixedCells), nil)
	for i, id := range p.fixedSlots {
		*b.Slot(f.slots[id], lane) = values[i][0]
	}
	for i, id := range p.fixedCells {
		c := f.cells[id]
		for node := range b.nodes {
			*b.value(c.array, lane, node, c.column) = field.On(values[len(p.fixedSlots)+i], node)
		}
	}
}

// FlushBelow is where a dying species becomes exactly zero. Subnormal numbers
// are slow, and rounding keeps them from ever reaching it.
const FlushBelow = 0x1p-960

// Flush returns x, or zero if its size is below FlushBelow. A step applies it to each new state.
func Flush(b *vec.Builder, x vec.Value) vec.Value {
	return b.Do(vec.AndNot, b.Do(vec.Less, b.Abs(x), b.Const(FlushBelow)), x)
}

// SetState sets a lane's state, given as [node][species].
func (b *Batch) SetState(lane int, x []float64) {
	for i, v := range x {
		if math.Abs(v) < FlushBelow {
			v = 0
		}
		*b.value(State, lane, i/b.species, i%b.species) = v
	}
}

// State appends a lane's state to x, as [node][species].
func (b *Batch) State(lane int, x []float64) []float64 {
	x, m := slices.Grow(x, b.nodes*b.species), b.memory
	for node := range b.nodes {
		for i, at := 0, m.At(State, node, 0, lane); i < b.species; i, at = i+1, at+m.ColumnStride {
			x = append(x, m.Data[at])
		}
	}
	return x
}

// Value returns one value of a lane's state.
func (b *Batch) Value(lane, node, species int) float64 { return *b.value(State, lane, node, species) }

// Step takes so many steps in every lane.
func (b *Batch) Step(steps int) {
	for ; steps > 0; steps -= b.stepsPerCall {
		b.machine.Run(stepRoutine, min(steps, b.stepsPerCall), nil)
	}
}

func (b *Batch) value(array, lane, node, column int) *float64 {
	return &b.memory.Data[b.memory.At(array, node, column, lane)]
}

// Slot returns where a lane keeps a slot of Assembler.Slots.
func (b *Batch) Slot(index, lane int) *float64 { return &b.memory.Slots[index*b.lanes+lane] }

func (b *Batch) clearSlots(first, end int) { clear(b.memory.Slots[first*b.lanes : end*b.lanes]) }
