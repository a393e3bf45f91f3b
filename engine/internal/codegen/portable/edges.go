package portable

import (
	"math"

	"github.com/turingsweep/turingsweep/engine/internal/codegen/vec"
)

// runEdges is runBlock for a pass over edges.
func (m *machine) runEdges(p pass, edges []vec.Edge) {
	lanes := m.program.Lanes
	count := (len(edges)*lanes + groupSize - 1) / groupSize
	on := func(in *vec.Instr, node int32) []float64 {
		return m.memory.Data[m.memory.At(in.Array, int(node), in.Index, 0):][:lanes]
	}
	for i := range p.code {
		in, result := &p.code[i], &p.values[i]
		switch a, b := p.values[in.Args[0]], p.values[in.Args[1]]; in.Op {
		case vec.Const, vec.Slot:
		case vec.Load, vec.Other, vec.Weight:
			for k, e := range edges {
				switch dst := flat(result.groups)[k*lanes:][:lanes]; in.Op {
				case vec.Load:
					copy(dst, on(in, e.To))
				case vec.Other:
					copy(dst, on(in, e.From))
				default:
					fill(dst, e.Weight)
				}
			}
		case vec.AddAt:
			for k, e := range edges {
				for lane, sums := 0, on(in, e.To); lane < lanes; lane++ {
					at := k*lanes + lane
					sums[lane] = math.FMA(a.at(at / groupSize)[at%groupSize], b.at(at / groupSize)[at%groupSize], sums[lane])
				}
			}
		default:
			apply(in, result.groups[:count], a, b, p.values[in.Args[2]])
		}
	}
}
