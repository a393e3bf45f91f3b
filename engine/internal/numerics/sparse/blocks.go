package sparse

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
)

// Down a river the matrix is far from normal, but triangular. Its blocks alone have its eigenvalues without loss.

// blocks returns the strongly connected sets of rows, by Tarjan's method. Each depends only on those before it.
func (m Matrix) blocks() (blocks [][]int32) {
	var open []int32
	low := make([]int, len(m)) // 0 until it is seen
	var visit func(i int32)
	visit = func(i int32) {
		open = append(open, i)
		depth := len(open)
		low[i] = depth
		for _, e := range m[i] {
			if e.Value == 0 {
				continue
			} else if low[e.Column] == 0 {
				visit(e.Column)
			}
			low[i] = min(low[i], low[e.Column])
		}
		if low[i] == depth {
			for _, member := range open[depth-1:] {
				low[member] = math.MaxInt
			}
			blocks, open = append(blocks, slices.Sorted(slices.Values(open[depth-1:]))), open[:depth-1]
		}
	}
	for i := range m {
		if low[i] == 0 {
			visit(int32(i))
		}
	}
	return blocks
}

// part returns the matrix of some rows and their columns, in that order.
func (m Matrix) part(rows []int32) Matrix {
	place, part := make(map[int32]int32, len(rows)), make(Matrix, len(rows))
	for k, i := range rows {
		place[i] = int32(k)
	}
	for k, i := range rows {
		for _, e := range m[i] {
			if column, in := place[e.Column]; in {
				part[k] = append(part[k], Entry{column, e.Value})
			}
		}
		slices.SortFunc(part[k], byColumn)
	}
	return part
}

// extend returns a block's eigenvector as one of the whole, with what it drives in the later rows.
func (m Matrix) extend(of dense.Eigen, block, later []int32) (vector [2][]float64) {
	driven := make([]float64, 2*len(later))
	for part := range vector {
		vector[part] = make([]float64, len(m))
		for k, i := range block {
			vector[part][i] = of.Vector[part][k]
		}
		image := m.Times(vector[part])
		for k, i := range later {
			driven[2*k+part] = image[i]
		}
	}
	if floats.Norm(driven, 1) == 0 {
		return vector
	}
	// The real and imaginary parts of each unknown lie side by side.
	doubled := make(Matrix, len(driven))
	for k, row := range m.part(later) {
		for part := range int32(2) {
			entries := []Entry{{int32(2*k) + 1 - part, imag(of.Value) * float64(1-2*part)}}
			for _, e := range row {
				entries = append(entries, Entry{2*e.Column + part, e.Value})
			}
			slices.SortFunc(entries, byColumn)
			doubled[2*k+int(part)] = entries
		}
	}
	response := doubled.Resolvent(real(of.Value))(driven)
	if response == nil {
		return [2][]float64{}
	}
	for k, i := range later {
		vector[0][i], vector[1][i] = response[2*k], response[2*k+1]
	}
	return vector
}
