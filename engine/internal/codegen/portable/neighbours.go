package portable

import (
	"math"

	"github.com/turingsweep/turingsweep/engine/internal/codegen/vec"
)

// outflows fills a block that starts at a node.
func (m *machine) outflows(dst []float64, node int) {
	for lanes := m.program.Lanes; len(dst) > 0; dst, node = dst[lanes:], node+1 {
		if weights := m.memory.Weights[m.memory.Outflow[node]:]; m.program.Weighting == vec.PerLane {
			copy(dst[:lanes], weights)
		} else if w := weights[0]; lanes == groupSize {
			d := (*group)(dst)
			d[0], d[1], d[2], d[3], d[4], d[5], d[6], d[7] = w, w, w, w, w, w, w, w
		} else {
			fill(dst[:lanes], w)
		}
	}
}

// sumNeighbours sums a column for each node of a block that starts at a node.
func (m *machine) sumNeighbours(dst, column []float64, node int) {
	if m.program.Weighting == vec.Unweighted && m.program.Lanes == groupSize {
		groupSums(groups(dst), groups(column), m.program.Neighbours[node:])
		return
	}
	for lanes := m.program.Lanes; len(dst) > 0; dst, node = dst[lanes:], node+1 {
		switch list := m.program.Neighbours[node]; {
		case len(list) == 0:
			clear(dst[:lanes])
		case m.program.Weighting == vec.Unweighted:
			plainSum(dst[:lanes], column, list)
		default:
			weightedSum(dst[:lanes], column, list, m.memory.Weights[m.memory.FirstWeight[node]:], m.memory.WeightStride)
		}
	}
}

// groupSums is plainSum for nodes that each fill a group.
func groupSums(dst, column []group, lists [][]int32) {
	for i, list := range lists[:len(dst)] {
		if len(list) == 0 {
			dst[i] = group{}
			continue
		}
		x := &column[list[0]]
		s0, s1, s2, s3, s4, s5, s6, s7 := x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7]
		for _, j := range list[1:] {
			x = &column[j]
			s0, s1, s2, s3, s4, s5, s6, s7 = s0+x[0], s1+x[1], s2+x[2], s3+x[3], s4+x[4], s5+x[5], s6+x[6], s7+x[7]
		}
		d := &dst[i]
		d[0], d[1], d[2], d[3], d[4], d[5], d[6], d[7] = s0, s1, s2, s3, s4, s5, s6, s7
	}
}

// plainSum takes four lanes at a time where it can.
func plainSum(out, column []float64, list []int32) {
	lane, lanes := 0, len(out)
	for ; lane+4 <= lanes; lane += 4 {
		x := (*[4]float64)(column[int(list[0])*lanes+lane:])
		s0, s1, s2, s3 := x[0], x[1], x[2], x[3]
		for _, j := range list[1:] {
			x = (*[4]float64)(column[int(j)*lanes+lane:])
			s0, s1, s2, s3 = s0+x[0], s1+x[1], s2+x[2], s3+x[3]
		}
		*(*[4]float64)(out[lane:]) = [4]float64{s0, s1, s2, s3}
	}
	for ; lane < lanes; lane++ {
		sum := column[int(list[0])*lanes+lane]
		for _, j := range list[1:] {
			sum += column[int(j)*lanes+lane]
		}
		out[lane] = sum
	}
}

func weightedSum(out, column []float64, list []int32, weights []float64, stride int) {
	for lane := range out {
		w := weights[lane%stride:]
		sum := w[0] * column[int(list[0])*len(out)+lane]
		for k, j := range list[1:] {
			sum = math.FMA(w[(k+1)*stride], column[int(j)*len(out)+lane], sum)
		}
		out[lane] = sum
	}
}
