package sparse

import (
	"container/heap"
	"maps"
	"slices"
)

// Exact returns a function that solves (shift - m) x = b by elimination without pivoting, which suits a shift that
// outweighs all growth. A pivot of zero makes the solutions infinite or NaN. It returns nil if the
// elimination would take more than so many operations for each row, as it would where there are hubs.
func (m Matrix) Exact(shift float64, operations int) func(b []float64) []float64 {
	keep := func(pivot, _ float64) float64 { return pivot }
	return m.withFill(shift, operations, func(filled Matrix) Matrix { return filled.eliminate(keep) })
}

// withFill is Exact by some way to factorise within a pattern, which it gives room for all that fills in.
func (m Matrix) withFill(shift float64, operations int, factorise func(Matrix) Matrix) func(b []float64) []float64 {
	order, later := m.eliminationOrder(operations * len(m))
	if order == nil {
		return nil
	}
	place, filled := make([]int32, len(m)), make(Matrix, len(m))
	for k, i := range order {
		place[i] = int32(k)
	}
	for k, i := range order {
		filled[k] = append(filled[k], Entry{int32(k), shift})
		for _, j := range later[i] {
			filled[k] = append(filled[k], Entry{Column: place[j]})
			filled[place[j]] = append(filled[place[j]], Entry{Column: int32(k)})
		}
		slices.SortFunc(filled[k], byColumn)
		for _, e := range m[i] {
			at, _ := slices.BinarySearchFunc(filled[k], Entry{Column: place[e.Column]}, byColumn)
			filled[k][at].Value -= e.Value
		}
	}
	factors := factorise(filled)
	return func(b []float64) []float64 {
		x := make([]float64, len(b))
		for k, i := range order {
			x[k] = b[i]
		}
		for k, v := range factors.substitute(x) {
			x[order[k]] = v
		}
		return x
	}
}

// eliminationOrder takes a row with the fewest neighbours each time. It also returns those that each then has, or nil
// beyond a budget.
func (m Matrix) eliminationOrder(budget int) (order []int32, later [][]int32) {
	linked, queue := make([]map[int32]bool, len(m)), &degrees{}
	for i := range linked {
		linked[i] = map[int32]bool{}
	}
	for i, row := range m {
		for _, e := range row {
			if int(e.Column) != i {
				linked[i][e.Column], linked[e.Column][int32(i)] = true, true
			}
		}
	}
	for i, neighbours := range linked {
		heap.Push(queue, [2]int32{int32(len(neighbours)), int32(i)})
	}
	later = make([][]int32, len(m))
	for len(order) < len(m) {
		next := heap.Pop(queue).([2]int32)
		i := next[1]
		if linked[i] == nil || len(linked[i]) != int(next[0]) { // it has changed since
			continue
		} else if budget -= len(linked[i]) * len(linked[i]); budget < 0 {
			return nil, nil
		}
		order, later[i], linked[i] = append(order, i), slices.Sorted(maps.Keys(linked[i])), nil
		for _, j := range later[i] {
			for _, k := range later[i] {
				linked[j][k] = true
			}
			delete(linked[j], i)
			delete(linked[j], j)
			heap.Push(queue, [2]int32{int32(len(linked[j])), j})
		}
	}
	return order, later
}

// degrees is a heap of numbers of neighbours, each with its row.
type degrees [][2]int32

func (d *degrees) Len() int           { return len(*d) }
func (d *degrees) Less(i, j int) bool { return slices.Compare((*d)[i][:], (*d)[j][:]) < 0 }
func (d *degrees) Swap(i, j int)      { (*d)[i], (*d)[j] = (*d)[j], (*d)[i] }
func (d *degrees) Push(x any)         { *d = append(*d, x.([2]int32)) }

func (d *degrees) Pop() any {
	last := (*d)[len(*d)-1]
	*d = (*d)[:len(*d)-1]
	return last
}
